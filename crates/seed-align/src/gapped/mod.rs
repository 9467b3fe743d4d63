//! Extends HSPs with gaps, the best first.
//!
//! Each alignment walls in those after it, so the order matters. Threads work ahead on the next few anchors,
//! and a result is accepted in its turn unless a wall has since gone up in the area that it explored.

mod axis;
mod bounds;
mod row;
#[cfg(target_arch = "x86_64")]
mod row_avx2;
mod sweep;
mod walls;

use std::cmp::Reverse;
use std::collections::{HashSet, VecDeque};
use std::ops::Range;

use rayon::prelude::*;

use self::axis::Axis;
use self::row::Costs;
use self::sweep::{Scratch, Step, Sweep};
use self::walls::{Wall, Walls};
use crate::alignment::{Alignment, Hsp, Segment};
use crate::scores::{self, Table, slot};
use crate::{Limit, Options, Sequence};

/// An HSP's anchor is the middle of its best stretch of this length.
const ANCHOR_WINDOW: usize = 31;
/// Anchors that are under way for each thread.
const AHEAD: usize = 24;
/// An anchor this near an earlier one that is still under way will likely be walled in by it, and waits.
const NEAR: (usize, usize) = (20_000, 2_000);

pub(crate) struct Extender<'a> {
    pub(crate) options: &'a Options,
    pub(crate) scores: &'a Table,
    pub(crate) sequences: [&'a Sequence; 2],

    pub(crate) threshold: i64,
}

/// The extension of one anchor, given the first so many walls.
struct Attempt {
    alignment: Option<Alignment>,
    explored: Vec<(Range<usize>, Range<usize>)>,
    walls: usize,
}

type Point = (usize, usize);

impl Extender<'_> {
    /// The alignments by their start in the target, and whether the limit on depth was passed. `given` are taken as found.
    pub(crate) fn run(&self, mut hsps: Vec<Hsp>, given: Vec<Alignment>) -> (Vec<Alignment>, bool) {
        hsps.sort_by_key(|hsp| (Reverse(hsp.score), hsp.segment.query, hsp.segment.target));
        let mut anchors: Vec<(i64, Point)> =
            hsps.par_iter().map(|hsp| (hsp.score, self.anchor(hsp.segment))).collect();
        anchors.sort_by_key(|&(score, (target, query))| (Reverse(score), query, target));
        let (mut seen, mut walls) = (HashSet::new(), Walls::default());
        let mut anchors = anchors.into_iter().map(|(_, anchor)| anchor).filter(|&anchor| seen.insert(anchor));
        given.into_iter().for_each(|path| walls.add(path));
        let threads = rayon::current_num_threads();
        let (mut queue, ahead) =
            (VecDeque::<(Point, Option<Attempt>)>::new(), if threads > 1 { AHEAD * threads } else { 1 });
        let (mut pairs, most_pairs) = (
            0,
            self.options.depth_limit.map_or(f64::INFINITY, Limit::value)
                * self.sequences[1].letters.len() as f64,
        );
        let is_open = |walls: &Walls, anchor: Point| !walls.hold(anchor);
        let is_fresh = |walls: &Walls, attempt: &Attempt| {
            let disturbs =
                |wall: &Wall| attempt.explored.iter().any(|(rows, columns)| wall.enters(rows, columns));
            !walls.all[attempt.walls..].iter().any(disturbs)
        };
        while pairs as f64 <= most_pairs {
            queue.retain(|&(anchor, _)| is_open(&walls, anchor));
            let room = ahead - queue.len();
            queue.extend(
                anchors
                    .by_ref()
                    .filter(|&anchor| is_open(&walls, anchor))
                    .take(room)
                    .map(|anchor| (anchor, None)),
            );
            if queue.is_empty() {
                break;
            }
            for (_, attempt) in &mut queue {
                *attempt = attempt
                    .take()
                    .filter(|attempt| is_fresh(&walls, attempt))
                    .map(|attempt| Attempt { walls: walls.all.len(), ..attempt });
            }
            self.work_ahead(queue.make_contiguous(), &walls);
            while let Some((anchor, attempt)) = queue.front_mut().filter(|_| pairs as f64 <= most_pairs) {
                if is_open(&walls, *anchor) {
                    let Some(attempt) = attempt.take_if(|attempt| is_fresh(&walls, attempt)) else { break };
                    pairs += attempt
                        .alignment
                        .iter()
                        .flat_map(|path| &path.segments)
                        .map(|segment| segment.len)
                        .sum::<usize>();
                    attempt.alignment.into_iter().for_each(|path| walls.add(path));
                }
                queue.pop_front();
            }
        }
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

    fn work_ahead(&self, queue: &mut [(Point, Option<Attempt>)], walls: &Walls) {
        let is_near =
            |a: Point, b: Point| a.0.abs_diff(b.0) < NEAR.0 && (a.0 + b.1).abs_diff(a.1 + b.0) < NEAR.1;
        let must_wait = |index: usize| {
            queue[..index].iter().any(|(other, attempt)| {
                is_near(*other, queue[index].0)
                    && attempt.as_ref().is_none_or(|done| done.alignment.is_some())
            })
        };
        let is_ready: Vec<bool> =
            (0..queue.len()).map(|index| queue[index].1.is_none() && !must_wait(index)).collect();
        let ready: Vec<_> = queue.iter_mut().zip(is_ready).filter(|(_, is_ready)| *is_ready).collect();
        ready
            .into_par_iter()
            .with_max_len(1)
            .for_each(|((anchor, attempt), _)| *attempt = Some(self.extend(*anchor, walls)));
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
        let (mut behind, mut ahead) = (Scratch::default(), Scratch::default());
        let (left, right) = rayon::join(|| sweeps[0].run(&mut behind), || sweeps[1].run(&mut ahead));
        let score = left.end.score + right.end.score;
        let alignment = (score >= self.threshold || self.options.all_bounds).then(|| {
            let (left, right) =
                rayon::join(|| sweeps[0].trace(&left, &mut behind), || sweeps[1].trace(&right, &mut ahead));
            let used = |gap: Step| left.iter().filter(|&&step| step != gap).count();
            let start = (anchor.0 + 1 - used(Step::Across), anchor.1 + 1 - used(Step::Down));
            self.assemble(start, &[left, right.into_iter().rev().collect()].concat(), score)
        });
        let mut explored = [left.explored, right.explored].concat();
        if left.has_met_wall || right.has_met_wall {
            // What a wall blocks depends on the others in its rows, however far away.
            explored.iter_mut().for_each(|(_, columns)| *columns = 0..usize::MAX);
        }
        Attempt { alignment: alignment.flatten(), explored, walls: walls.all.len() }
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
