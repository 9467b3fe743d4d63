//! Counts the alignments over each base of the target, and masks those that have too many.

use std::ops::Range;

use crate::{Aligner, Alignment, Found, Sequence};

/// The runs of positions below `len` that pass a test.
pub(crate) fn runs(len: usize, test: impl Fn(usize) -> bool) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let start = (at..len).find(|&at| test(at))?;
        at = (start..len).find(|&at| !test(at)).unwrap_or(len);
        Some(start..at)
    })
}

impl Aligner {
    /// As [`align`](Self::align), but after `report` has seen a strand, its alignments count towards
    /// [`Options::masking`](crate::Options::masking). `report` also learns how many bases that masks.
    pub fn align_and_mask<E>(
        &mut self,
        query: Sequence,
        mut report: impl FnMut(&Self, &Found, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.options.any_or_none {
            return self.align(query).iter().try_for_each(|found| self.mask(found, &mut report));
        }
        let (strands, mut allowance) = (self.strands(query), self.most_reported());
        for together in strands.chunks(if self.weighs_strands_together() { 2 } else { 1 }) {
            for strand in self.gather(together.to_vec()) {
                let mut found = self.finish(strand);
                found.spend(&mut allowance);
                self.mask(&found, &mut report)?;
            }
        }
        Ok(())
    }

    fn mask<E>(
        &mut self,
        found: &Found,
        report: &mut impl FnMut(&Self, &Found, usize) -> Result<(), E>,
    ) -> Result<(), E> {
        let letters = &self.target.letters;
        self.census.resize(letters.len(), 0);
        let (limit, mut spent) = (self.options.masking, Vec::new());
        for at in found.alignments.iter().flat_map(Alignment::in_target) {
            self.census[at] = self.census[at].saturating_add(1);
            spent.extend((self.census[at] == limit && letters[at].is_ascii_uppercase()).then_some(at));
        }
        // The report needs the bases as they were aligned.
        let reported = report(self, found, spent.len());
        for at in spent {
            self.target.letters[at] = b'x';
            self.codes.set(at, b'x');
        }
        reported
    }
}
