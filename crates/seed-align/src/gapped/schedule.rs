//! Shares the anchors among threads.
//!
//! Each alignment walls in those after it, so the order matters. Threads work ahead on the next few anchors,
//! and a result is accepted in its turn unless a wall that has gone up since could have changed it.

use std::collections::VecDeque;
use std::ops::Range;

use rayon::prelude::*;

use super::Point;
use super::walls::{Wall, Walls};
use crate::Alignment;

/// The most anchors that are under way for each thread.
const AHEAD: usize = 24;
/// An anchor waits for an earlier one whose alignment may well reach it: one within so many bases or twice the
/// longest alignment so far, and within so many diagonals and one for every `DRIFT` bases between them.
const NEAR: (usize, usize) = (20_000, 2_000);
const DRIFT: usize = 16;

/// The extension of one anchor.
pub(super) struct Attempt {
    pub(super) alignment: Option<Alignment>,
    /// Rectangles of rows and columns that hold all that it looked at.
    pub(super) explored: Vec<(Range<usize>, Range<usize>)>,
    /// If it met a wall, the anchor's neighbours, which decide how much that blocked.
    pub(super) bounds: Option<[Option<usize>; 2]>,
    /// How many walls it is known to hold for.
    pub(super) walls: usize,
}

impl Attempt {
    fn checked(self, anchor: Point, walls: &Walls) -> Option<Self> {
        let newer = &walls.all[self.walls..];
        let disturbs = |wall: &Wall| self.explored.iter().any(|(rows, columns)| wall.enters(rows, columns));
        let has_same_bounds = || self.bounds.is_none_or(|bounds| bounds == walls.neighbours(anchor));
        (newer.is_empty() || !newer.iter().any(disturbs) && has_same_bounds())
            .then_some(Self { walls: walls.all.len(), ..self })
    }
}

/// Adds the alignment of each anchor that lies on no wall, until they have more than `most_pairs`. Returns how
/// many pairs they have.
pub(super) fn extend_all(
    mut anchors: impl Iterator<Item = Point>,
    walls: &mut Walls,
    most_pairs: f64,
    extend: impl Fn(Point, &Walls) -> Attempt + Sync,
) -> usize {
    let threads = rayon::current_num_threads();
    let (mut queue, mut ahead, mut pairs) = (VecDeque::<(Point, Option<Attempt>)>::new(), 1, 0);
    while pairs as f64 <= most_pairs {
        queue.retain(|&(anchor, _)| !walls.hold(anchor));
        let open = anchors.by_ref().filter(|&anchor| !walls.hold(anchor));
        queue.extend(open.take(ahead - queue.len().min(ahead)).map(|anchor| (anchor, None)));
        if queue.is_empty() {
            break;
        }
        for (anchor, attempt) in &mut queue {
            *attempt = attempt.take().and_then(|attempt| attempt.checked(*anchor, walls));
        }
        let is_ready: Vec<bool> = (0..queue.len()).map(|index| is_ready(&queue, index, walls)).collect();
        let ready: Vec<_> = queue.iter_mut().zip(is_ready).filter(|(_, is_ready)| *is_ready).collect();
        ready
            .into_par_iter()
            .with_max_len(1)
            .for_each(|((anchor, attempt), _)| *attempt = Some(extend(*anchor, walls)));
        while let Some((anchor, attempt)) = queue.front_mut().filter(|_| pairs as f64 <= most_pairs) {
            if !walls.hold(*anchor) {
                let Some(attempt) = attempt.take().and_then(|attempt| attempt.checked(*anchor, walls)) else {
                    break;
                };
                if let Some(path) = attempt.alignment {
                    pairs += path.segments.iter().map(|segment| segment.len).sum::<usize>();
                    walls.add(path);
                }
            }
            queue.pop_front();
        }
        // The first anchors tell how long alignments get, and so which later ones are worth starting.
        ahead = if threads > 1 { (2 * ahead).min(AHEAD * threads) } else { 1 };
    }
    pairs
}

fn is_ready(queue: &VecDeque<(Point, Option<Attempt>)>, index: usize, walls: &Walls) -> bool {
    let ((target, query), attempt) = &queue[index];
    let stands_in_the_way = |((other_target, other_query), attempt): &(Point, Option<Attempt>)| {
        let (apart, aside) =
            (target.abs_diff(*other_target), (target + other_query).abs_diff(query + other_target));
        apart < NEAR.0.max(2 * walls.longest)
            && aside < NEAR.1 + apart / DRIFT
            && attempt.as_ref().is_none_or(|done| done.alignment.is_some())
    };
    attempt.is_none() && !queue.iter().take(index).any(stands_in_the_way)
}
