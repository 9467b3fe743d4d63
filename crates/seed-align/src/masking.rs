//! Counts the alignments over each base of the target, and masks those that have too many.

use std::ops::Range;

use crate::Alignment;

/// Returns how many bases were newly masked. A `limit` of zero masks none.
pub(crate) fn count_and_mask(
    census: &mut Vec<u32>,
    letters: &mut [u8],
    alignments: &[Alignment],
    limit: u32,
) -> usize {
    census.resize(letters.len(), 0);
    let mut masked = 0;
    for at in alignments.iter().flat_map(Alignment::in_target) {
        census[at] = census[at].saturating_add(u32::from(letters[at].is_ascii_uppercase()));
        if limit > 0 && census[at] >= limit && letters[at].is_ascii_uppercase() {
            (letters[at], masked) = (b'x', masked + 1);
        }
    }
    masked
}

/// The runs of positions below `len` that pass a test.
pub(crate) fn runs(len: usize, test: impl Fn(usize) -> bool) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = (at..len).find(|&at| test(at))?;
        at = (start..len).find(|&at| !test(at)).unwrap_or(len);
        Some(start..at)
    })
}
