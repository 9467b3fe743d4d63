//! Smith-Waterman scores of one query against 32 targets at once, a byte each, as Rognes (2011) lays them out.
//!
//! Scores are held less 128, so that saturation is the floor at zero. A cell takes nine operations.

use fearless_simd::{Level, dispatch, i8x32, prelude::*, u8x32};

use crate::scheme::{BEYOND, CODES, Scheme};

pub(super) const LANES: usize = 32;
/// The columns that are filled in one pass down the query, and kept in registers.
pub(super) const STRIP: usize = 4;

/// Lays up to 32 targets side by side, in a number of columns that is a multiple of `multiple`.
pub(super) fn interleave(targets: &[&[u8]], multiple: usize, columns: &mut Vec<[u8; LANES]>) {
    let longest = targets.iter().map(|target| target.len()).max().unwrap_or(0);
    columns.clear();
    columns.resize(longest.next_multiple_of(multiple), [BEYOND; LANES]);
    for (lane, target) in (0..LANES).zip(targets) {
        columns.iter_mut().zip(*target).for_each(|(column, &code)| column[lane] = code);
    }
}

/// The best score that ends in a cell, and the best that goes on from it with a gap along the row.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Edge([[i8; LANES]; 2]);

pub(super) struct Rescorer {
    level: Level,
    scheme: &'static Scheme,
    columns: Vec<[u8; LANES]>,
    edges: Vec<Edge>,
    peaks: Vec<[u8; LANES]>,
}

impl Rescorer {
    pub(super) fn new(level: Level, scheme: &'static Scheme) -> Self {
        Self { level, scheme, columns: Vec::new(), edges: Vec::new(), peaks: Vec::new() }
    }

    /// The best local score of each target, or 255 where it is higher.
    pub(super) fn scores(&mut self, query: &[u8], targets: &[&[u8]]) -> [u8; LANES] {
        interleave(targets, STRIP, &mut self.columns);
        self.edges.clear();
        self.edges.resize(query.len(), Edge([[i8::MIN; LANES]; 2]));
        self.peaks.clear();
        dispatch!(self.level, simd => self.fill(simd, query))
    }

    /// The best score that ends in each strip of a target's columns.
    pub(super) fn peaks(&self, lane: usize) -> impl Iterator<Item = u8> {
        self.peaks.iter().map(move |peaks| peaks[lane])
    }

    #[inline(always)]
    fn fill<S: Simd>(&mut self, simd: S, query: &[u8]) -> [u8; LANES] {
        let scheme = self.scheme;
        let (zero, extend) = (i8x32::splat(simd, i8::MIN), i8x32::splat(simd, scheme.gap_extend as i8));
        let open = i8x32::splat(simd, scheme.gap(1) as i8);
        let letters = query.iter().max().map_or(0, |&highest| usize::from(highest) + 1);
        let (mut overall, mut scores) = (u8x32::splat(simd, 0), [[zero; STRIP]; CODES]);
        for strip in self.columns.as_chunks::<STRIP>().0 {
            for (scores, row) in scores.iter_mut().zip(&scheme.scores).take(letters) {
                for (score, codes) in scores.iter_mut().zip(strip) {
                    *score = i8x32::from_slice(simd, row).swizzle_dyn(u8x32::from_slice(simd, codes));
                }
            }
            let (mut diagonals, mut down, mut best) = ([zero; STRIP], [zero; STRIP], zero);
            for (Edge([edge, gap]), &code) in self.edges.iter_mut().zip(query) {
                let scores = &scores[usize::from(code) % CODES];
                let (mut left, mut along) = (i8x32::from_slice(simd, edge), i8x32::from_slice(simd, gap));
                for column in 0..STRIP {
                    let cell = diagonals[column].saturating_add(scores[column]).max(down[column]).max(along);
                    (diagonals[column], left, best) = (left, cell, best.max(cell));
                    let opened = cell.saturating_sub(open);
                    down[column] = down[column].saturating_sub(extend).max(opened);
                    along = along.saturating_sub(extend).max(opened);
                }
                left.store_slice(edge);
                along.store_slice(gap);
            }
            let peak: u8x32<S> = (best ^ zero).bitcast();
            overall = overall.max(peak);
            self.peaks.push(peak.into());
        }
        overall.into()
    }
}

#[cfg(test)]
mod tests {
    use harness::strategies::seeded;
    use proptest::prelude::*;

    use super::*;
    use crate::gapped::tests::{cases, scheme, slow};

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn every_level_equals_the_scalar_programme((is_dna, query, targets) in cases(200, LANES)) {
            let targets: Vec<&[u8]> = targets.iter().map(Vec::as_slice).collect();
            let best = |target: &&[u8]| slow(scheme(is_dna)).best_local(&query, target).min(255) as u8;
            let expected: Vec<u8> = targets.iter().map(best).collect();
            for level in harness::simd_levels!() {
                let mut rescorer = Rescorer::new(level, scheme(is_dna));
                rescorer.scores(&[0; 250], &[&[0_u8; 250][..]; LANES]);
                prop_assert_eq!(&rescorer.scores(&query, &targets)[..targets.len()], &expected);
            }
        }
    }
}
