//! Finds every alignment of two frames, best first, in the manner of Waterman and Eggert (1987).
//!
//! An anchor is the end of the best local alignment of two pieces outside what is already aligned. It is extended
//! through the whole frames, which rejoins the pieces.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fearless_simd::{Level, dispatch, prelude::*};

use super::candidate::Candidate;
use super::extend::Extender;
use super::row::{Rows, WIDTH, first_reaching};
use super::taken::{Taken, cleared};
use crate::hit::Path;
use crate::ranking::{Comparison, Found};
use crate::scheme::Scheme;

/// Satellites would have no end of them.
const MOST_ANCHORS: usize = 32;
/// An alignment that is largely composition counts as so many, since more like it would follow.
const BIASED_USES: usize = 11;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Anchor {
    score: i16,
    candidate: Reverse<usize>,
    /// The row and the column after its last pair.
    end: (usize, usize),
    /// It must be sought again if a later path lies near.
    paths_before: usize,
}

pub(super) struct PairAligner<'c> {
    level: Level,
    comparison: &'c Comparison<'c>,
    rows: Rows,
    peaks: Vec<i16>,
    extender: Extender,
}

impl<'c> PairAligner<'c> {
    pub(super) fn new(level: Level, comparison: &'c Comparison<'c>) -> Self {
        Self {
            level,
            comparison,
            rows: Rows::default(),
            peaks: Vec::new(),
            extender: Extender::new(level, comparison.scheme),
        }
    }

    /// The candidates are of one pair of frames.
    pub(super) fn align<'a>(&mut self, candidates: &mut [Candidate<'a>]) -> Vec<Found<'a>> {
        let (mut taken, mut found, mut uses) = (Taken::default(), Vec::new(), vec![0; candidates.len()]);
        let mut queue: BinaryHeap<Anchor> =
            (0..candidates.len()).filter_map(|index| self.anchor(candidates, index, &taken)).collect();
        while let Some(anchor) = queue.pop() {
            let Reverse(index) = anchor.candidate;
            let candidate @ Candidate { query, target, .. } = candidates[index];
            let is_new = |&path: &usize| path >= anchor.paths_before;
            if !taken.near(query.range(), target.range()).iter().any(is_new) {
                let (ours, theirs) = (&query.frame.codes, &target.frame.codes);
                let path = taken.own_part(
                    self.extender.extend(ours, theirs, anchor.end),
                    anchor.end.0,
                    [ours, theirs],
                    self.comparison.scheme,
                );
                let explained = self.comparison.explained(&path, query.frame, target.frame);
                if !path.0.is_empty() {
                    let promise = candidate.promise(anchor.score, self.comparison);
                    found.push(Found {
                        query: query.frame,
                        target: target.frame,
                        path: path.clone(),
                        explained,
                        promise,
                    });
                }
                taken.add(path);
                uses[index] += if explained > f64::from(anchor.score) / 4.0 { BIASED_USES } else { 1 };
            }
            if uses[index] < MOST_ANCHORS {
                queue.extend(self.anchor(candidates, index, &taken));
            }
        }
        found
    }

    fn anchor(&mut self, candidates: &mut [Candidate<'_>], index: usize, taken: &Taken) -> Option<Anchor> {
        let (candidate, comparison) = (&mut candidates[index], self.comparison);
        let near = taken.near(candidate.query.range(), candidate.target.range());
        let near: Vec<&Path> = near.into_iter().map(|path| &taken.paths[path]).collect();
        let (score, end) = dispatch!(self.level, simd => best_end(simd, &mut self.rows, &mut self.peaks, candidate, &near, comparison.scheme));
        candidate.narrow(&self.peaks, score, comparison);
        (candidate.promise(score, comparison) <= comparison.limit).then_some(Anchor {
            score,
            candidate: Reverse(index),
            end,
            paths_before: taken.paths.len(),
        })
    }
}

/// Also lists the highest score of each row, or more.
#[inline(always)]
fn best_end<S: Simd>(
    simd: S,
    rows: &mut Rows,
    peaks: &mut Vec<i16>,
    Candidate { query, target, .. }: &Candidate<'_>,
    taken: &[&Path],
    scheme: &Scheme,
) -> (i16, (usize, usize)) {
    let cells = 0..rows.start(target.codes.iter().copied()).next_multiple_of(WIDTH);
    let cell_of = |column: usize| column.clamp(target.start, target.range().end) - target.start + 1;
    let (mut best, mut end) = (0, (0, 0));
    peaks.clear();
    for (row, &code) in query.range().zip(query.codes) {
        let highest = rows.fill(simd, code, cells.clone(), scheme);
        peaks.push(highest);
        for path in taken.iter().filter(|path| path.rows().contains(&row)) {
            let columns = cleared(path, row);
            rows.erase(cell_of(columns.start)..cell_of(columns.end).max(cell_of(columns.start)));
        }
        // The highest cell may be one of those erased.
        while best < highest
            && let Some(cell) = first_reaching(simd, &rows.cells()[cells.clone()], best + 1)
        {
            (best, end) = (rows.cells()[cell], (row + 1, target.start + cell));
        }
    }
    (best, end)
}

#[cfg(test)]
mod tests {
    use harness::strategies::seeded;
    use proptest::prelude::*;

    use super::*;
    use crate::frames::{Frame, Piece};
    use crate::gapped::tests::{cases, scheme, slow};

    proptest! {
        #![proptest_config(seeded(400))]

        #[test]
        fn every_level_finds_and_traces_the_best_local_alignment((is_dna, query, targets) in cases(260, 1)) {
            let (scheme, target) = (scheme(is_dna), &targets[0]);
            let frames = [&query, target].map(|codes| Frame { sequence: 0, number: 1, codes: codes.clone(), masked: None });
            let [ours, theirs] = frames.each_ref().map(|frame| Piece::new(frame, 0..frame.codes.len()));
            let (expected, mut paths) = (slow(scheme).best_local(&query, target), Vec::new());
            for level in harness::simd_levels!() {
                let (candidate, mut rows) = (Candidate { query: ours, target: theirs, is_cut: false }, Rows::default());
                let (score, end) = dispatch!(level, simd => best_end(simd, &mut rows, &mut Vec::new(), &candidate, &[], scheme));
                prop_assert_eq!(i64::from(score), expected);
                let mut extender = Extender::new(level, scheme);
                extender.extend(&[0; 300], &[0; 300], (150, 150));
                paths.push(extender.extend(&query, target, end));
            }
            let runs = paths[0].0.iter().map(|run| (run.row, run.column, run.len));
            prop_assert_eq!(slow(scheme).of_runs(&query, target, runs), expected);
            prop_assert!(paths.iter().all(|path| *path == paths[0]));
        }
    }
}
