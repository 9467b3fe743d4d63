use fearless_simd::{Level, dispatch};
use seqcore::{Cigar, Op};

use crate::fill::{LONGEST_READ, Matrix};
use crate::trace::trace;
use crate::{Band, Scoring};

/// The best alignment of a read within a band.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LocalAlignment {
    /// Its score, with the penalties for clipped ends.
    pub score: i32,
    /// The first aligned position of the target.
    pub target_start: usize,
    /// Its steps, soft clips included. Each gap lies between two matches, as far left as it can.
    pub cigar: Cigar,
}

/// Aligns reads with affine gaps and clipped ends. It keeps its memory from one call to the next.
#[derive(Clone, Debug)]
pub struct BandedAligner {
    scoring: Scoring,
    level: Level,
    matrix: Matrix,
    runs: Vec<(Op, usize)>,
}

impl BandedAligner {
    /// An aligner that uses the widest vectors of this CPU.
    pub fn new(scoring: Scoring) -> Self {
        Self { scoring, level: Level::new(), matrix: Matrix::default(), runs: Vec::new() }
    }

    /// The best alignment of `read` to any part of `target`. Of equals, it is the one that ends
    /// nearest the centre of the band.
    ///
    /// `None` if nothing scores better than clipping the read away, or if the read has over 30,000 bases.
    pub fn align(&mut self, read: &[u8], target: &[u8], band: Band) -> Option<LocalAlignment> {
        if read.is_empty() || read.len() > LONGEST_READ {
            return None;
        }
        let (matrix, scoring) = (&mut self.matrix, self.scoring);
        let (peak, diagonal) = dispatch!(self.level, simd => {
            matrix.load(read, target, band, scoring);
            matrix.fill(simd, scoring);
            matrix.peak()
        });
        if peak <= 0 {
            return None;
        }
        let column = trace(&self.matrix, scoring, peak, diagonal, &mut self.runs)?;
        Some(LocalAlignment {
            score: peak - 2 * i32::from(scoring.clip),
            target_start: usize::try_from(band.diagonals().start + column as i64).ok()?,
            cigar: self.runs.iter().rev().copied().collect(),
        })
    }
}

#[cfg(test)]
mod tests {
    use harness::slow_align::Costs;
    use harness::strategies::{awkward_dna, edited, edits, seeded};
    use proptest::prelude::*;
    use seqcore::dna;

    use super::*;

    fn codes(letters: &[u8]) -> Vec<u8> {
        letters.iter().copied().map(dna::code).collect()
    }

    fn scorings() -> impl Strategy<Value = Scoring> {
        let any = (0..9_u8, 0..4_u8, 0..12_u8, 1..4_u8, 8..60_u8, 0..12_u8).prop_map(
            |(mismatch, ambiguous, gap_open, gap_extend, dearest_gap, clip)| Scoring {
                mismatch,
                ambiguous,
                gap_open,
                gap_extend,
                dearest_gap,
                clip,
            },
        );
        prop_oneof![Just(Scoring::default()), any]
    }

    proptest! {
        #![proptest_config(seeded(1500))]

        #[test]
        fn every_level_equals_the_scalar_programme(
            target in awkward_dna(0..220),
            (skipped, len) in (0..40_usize, 1..200_usize),
            edits in edits(0..8, 40),
            (centre, reach) in (-60..100_i32, 0..100_usize),
            scoring in scorings(),
        ) {
            let source: Vec<u8> = target.iter().copied().skip(skipped).take(len).collect();
            let (read, band) = (edited(&source, &edits), Band::around(centre, reach));
            let mut costs = Costs::default();
            (costs.mismatch, costs.ambiguous) = (scoring.mismatch.into(), scoring.ambiguous.into());
            (costs.gap_open, costs.gap_extend) = (scoring.gap_open.into(), scoring.gap_extend.into());
            (costs.dearest_gap, costs.clip) = (scoring.dearest_gap.into(), scoring.clip.into());

            // One aligner serves all levels, after a larger job, so that stale cells would show.
            let mut aligner = BandedAligner::new(scoring);
            aligner.align(&[0; 250], &[0; 250], Band::around(0, 60));
            let found = aligner.align(&codes(&read), &codes(&target), band);
            let best = costs.best_score(&read, &target, band.diagonals()).filter(|&best| best > -2 * costs.clip);
            prop_assert_eq!(found.as_ref().map(|found| found.score), best);
            if let Some(found) = &found {
                prop_assert_eq!(costs.score(&read, &target, found.target_start, &found.cigar), Ok(found.score));
            }
            for level in harness::simd_levels!() {
                aligner.level = level;
                prop_assert_eq!(&aligner.align(&codes(&read), &codes(&target), band), &found);
            }
        }
    }

    #[test]
    fn the_longest_read_does_not_overflow_and_a_longer_one_is_declined() {
        let bases: Vec<u8> = (0..=LONGEST_READ as u64).map(|at| seqcore::mix(at) as u8 % 4).collect();
        let mut aligner = BandedAligner::new(Scoring::default());
        let mut score = |read| {
            aligner.align(read, &bases[..LONGEST_READ - 1], Band::around(0, 0)).map(|found| found.score)
        };
        assert_eq!(score(&bases[..LONGEST_READ]), Some(LONGEST_READ as i32 - 1 - 5));
        assert_eq!(score(&bases), None);
    }
}
