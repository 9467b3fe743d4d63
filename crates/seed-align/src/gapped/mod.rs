//! Extends HSPs with gaps, the best first.

mod axis;
mod bounds;
mod row;
#[cfg(target_arch = "x86_64")]
mod row_avx2;
mod schedule;
mod sweep;
mod walls;

use std::cmp::Reverse;
use std::collections::HashSet;
use std::ops::Range;

use rayon::prelude::*;

use self::axis::Axis;
use self::row::Costs;
use self::schedule::Attempt;
use self::sweep::{Step, Sweep};
use self::walls::Walls;
use crate::alignment::{Alignment, Hsp, Segment};
use crate::scores::{self, Table, slot};
use crate::{Limit, Options, Sequence};

/// An HSP's anchor is the middle of its best stretch of this length.
const ANCHOR_WINDOW: usize = 31;

pub(crate) struct Extender<'a> {
    pub(crate) options: &'a Options,
    pub(crate) scores: &'a Table,
    pub(crate) sequences: [&'a Sequence; 2],

    pub(crate) threshold: i64,
}

type Point = (usize, usize);

impl Extender<'_> {
    /// The alignments by their start in the target, and whether the limit on depth was passed. `given` are taken as found.
    pub(crate) fn run(&self, hsps: Vec<Hsp>, given: Vec<Alignment>) -> (Vec<Alignment>, bool) {
        let mut anchors: Vec<(i64, Point)> =
            hsps.par_iter().map(|hsp| (hsp.score, self.anchor(hsp.segment))).collect();
        anchors.sort_by_key(|&(score, (target, query))| (Reverse(score), query, target));
        let (mut seen, mut walls) = (HashSet::new(), Walls::default());
        let anchors = anchors.into_iter().map(|(_, anchor)| anchor).filter(|&anchor| seen.insert(anchor));
        given.into_iter().for_each(|path| walls.add(path));
        let most_pairs = self.options.depth_limit.map_or(f64::INFINITY, Limit::value)
            * self.sequences[1].letters.len() as f64;
        let pairs =
            schedule::extend_all(anchors, &mut walls, most_pairs, |anchor, walls| self.extend(anchor, walls));
        let is_too_deep = pairs as f64 > most_pairs;
        let mut found: Vec<Alignment> = walls.all.into_iter().map(|wall| wall.path).collect();
        found.retain(|path| {
            self.scores.units(path.score) >= self.threshold
                && !(is_too_deep && matches!(self.options.depth_limit, Some(Limit::Discard(_))))
        });
        found.reverse();
        found.sort_by_key(|path| path.in_target().start);
        (found, is_too_deep)
    }

    fn anchor(&self, segment: Segment) -> Point {
        let [target, query] = self.sequences.map(Sequence::letters);
        let score = |at: usize| {
            i64::from(self.scores.gapped[slot(target[segment.target + at])][slot(query[segment.query + at])])
        };
        let (mut window, mut best) = (0, (0, ANCHOR_WINDOW.min(segment.len) / 2));
        for end in ANCHOR_WINDOW..segment.len {
            window += score(end) - score(end - ANCHOR_WINDOW);
            best = if window > best.0 { (window, end - ANCHOR_WINDOW / 2) } else { best };
        }
        (segment.target + best.1, segment.query + best.1)
    }

    fn extend(&self, anchor: Point, walls: &Walls) -> Attempt {
        let Table { gap_open, gap_extend, .. } = *self.scores;
        let costs = Costs {
            open: gap_open + gap_extend,
            extend: gap_extend,
            y_drop: self.scores.drop(self.options.y_drop),
        };
        let sweeps = [true, false].map(|is_backward| {
            let [target, query] =
                [(self.sequences[0], anchor.0), (self.sequences[1], anchor.1)].map(|(sequence, at)| {
                    let (room, origin) = (sequence.room(at), at + 1);
                    let len = if is_backward { origin - room.start } else { room.end.saturating_sub(origin) };
                    Axis { letters: &sequence.letters, origin, len, is_backward }
                });
            Sweep { scores: self.scores, costs, y_trim: self.options.y_trim, target, query, walls }
        });

        let (left, right) = rayon::join(|| sweeps[0].run(), || sweeps[1].run());
        let score = left.end.score + right.end.score;
        let alignment = (score >= self.threshold || self.options.all_bounds).then(|| {
            let (left, right) = rayon::join(|| sweeps[0].trace(&left), || sweeps[1].trace(&right));
            let used = |gap: Step| left.iter().filter(|&&step| step != gap).count();
            let start = (anchor.0 + 1 - used(Step::Across), anchor.1 + 1 - used(Step::Down));
            self.assemble(start, &[left, right.into_iter().rev().collect()].concat(), score)
        });
        Attempt {
            alignment: alignment.flatten(),
            bounds: (left.has_met_wall || right.has_met_wall).then(|| walls.neighbours(anchor)),
            explored: [left.explored, right.explored].concat(),
            walls: walls.all.len(),
        }
    }

    fn assemble(&self, (mut target, mut query): Point, steps: &[Step], mut score: i64) -> Option<Alignment> {
        let mut alignment = Alignment { score: 0.0, segments: Vec::new() };
        for run in steps.chunk_by(|a, b| a == b) {
            alignment.segments.extend((run[0] == Step::Pair).then_some(Segment::new(
                target,
                query,
                run.len(),
            )));
            target += if run[0] == Step::Across { 0 } else { run.len() };
            query += if run[0] == Step::Down { 0 } else { run.len() };
        }
        // If one side found nothing, the other may begin with a gap, which is no part of the alignment.
        if [steps.first()?, steps.last()?] != [&Step::Pair; 2] {
            let [target, query] = self.sequences.map(Sequence::letters);
            let cost = |gap: Range<usize>| {
                if gap.is_empty() {
                    0
                } else {
                    i64::from(self.scores.gap_open) + i64::from(self.scores.gap_extend) * gap.len() as i64
                }
            };
            let parts = alignment.steps().map(|(down, across, segment)| {
                scores::sum(&self.scores.gapped, segment, target, query) - cost(down) - cost(across)
            });
            score = parts.sum();
        }
        alignment.score = self.scores.score(score);
        Some(alignment).filter(|alignment| !alignment.segments.is_empty())
    }
}
