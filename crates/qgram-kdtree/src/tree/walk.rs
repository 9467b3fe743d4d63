//! Best-first search (Arya and Mount, 1993), for several queries at once and in as many steps as wanted.

use fearless_simd::{Level, dispatch, prelude::*};
use seqcore::memory::prefetch;

use super::distance::{Counts, to_boxes, to_windows};
use super::kdtree::{KdTree, LANES};
use super::layout::position;
use super::profile::{Point, Profile, STRETCH};
use super::queue::{BucketQueue, Visit};
use crate::planes::low_bits;

/// The buckets that are chosen before any is scanned, so that each can be fetched ahead.
const BATCH: usize = 64;
/// The nodes that are opened together, so that their cache misses overlap.
const OPENED: usize = 8;
/// How many groups ahead their counts are fetched.
const AHEAD: usize = 3;

/// A window near a probe. Nearer ones sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Hit {
    pub(super) distance: u8,
    pub(super) start: u32,
    pub(super) probe: u32,
}

/// Up to 64 windows of a bucket, which wait to be compared with a probe.
#[derive(Clone, Copy, Debug)]
struct Group {
    number: usize,
    lanes: u64,
    probe: u32,
}

/// The state of a search. Its probes share one queue, so the budget goes to whichever has the nearest box.
#[derive(Debug, Default)]
pub(super) struct Walk {
    probes: Vec<(Point, Counts)>,
    queue: BucketQueue,
    groups: Vec<Group>,
    /// Recent hits, with the number of their window in place of its start.
    near: Vec<Hit>,
    /// What the last step found, nearest first.
    pub(super) hits: Vec<Hit>,
}

/// What one step may spend, and what it keeps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) buckets: usize,
    pub(super) hits: usize,
    pub(super) farthest: u8,
}

impl Walk {
    pub(super) fn clear(&mut self) {
        self.probes.clear();
        self.queue.clear();
    }

    /// Adds a query. Probes are numbered from zero.
    pub(super) fn add_probe(&mut self, profile: &Profile) {
        self.queue.push(0, Visit { node: 1, probe: self.probes.len() as u32 });
        self.probes.push((profile.point, Counts::of(profile)));
    }

    /// Scans the nearest buckets that are left, and returns how many. It stops early once the boxes
    /// prove that no other holds a window that it would keep.
    pub(super) fn advance(&mut self, level: Level, tree: &KdTree, step: Step) -> usize {
        self.hits.clear();
        if step.hits == 0 {
            return 0;
        }
        let scanned = dispatch!(level, simd => self.run(simd, tree, step));
        self.hits.sort_unstable();
        self.hits.truncate(step.hits);
        scanned
    }

    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, tree: &KdTree, mut step: Step) -> usize {
        let mut scanned = 0;
        loop {
            let limit = STRETCH * usize::from(step.farthest);
            let chosen = self.choose_buckets(simd, tree, BATCH.min(step.buckets - scanned), limit);
            if chosen == 0 {
                return scanned;
            }
            scanned += chosen;
            for at in 0..self.groups.len() {
                self.scan(simd, tree, at, step.farthest);
                if self.near.len() >= LANES {
                    self.keep(tree, &mut step);
                }
            }
            self.keep(tree, &mut step);
        }
    }

    /// Lists the groups of the next `count` buckets, and returns how many buckets there were.
    #[inline(always)]
    fn choose_buckets<S: Simd>(&mut self, simd: S, tree: &KdTree, count: usize, limit: usize) -> usize {
        self.groups.clear();
        let mut chosen = 0;
        while chosen < count {
            let (mut inner, mut waiting) = ([(0, Visit { node: 0, probe: 0 }); OPENED], 0);
            while waiting < OPENED
                && chosen < count
                && let Some(visit) = self.queue.pop(limit)
            {
                if visit.node < tree.shape.first_leaf() {
                    let at = position(visit.node, tree.shape.levels);
                    // A node may straddle two cache lines.
                    prefetch(&tree.nodes, at);
                    prefetch(&tree.nodes, at + 1);
                    inner[waiting] = (at, visit);
                    waiting += 1;
                } else if let windows = tree.shape.windows_under(visit.node)
                    && !windows.is_empty()
                {
                    chosen += 1;
                    for number in windows.start / LANES..windows.end.div_ceil(LANES) {
                        let first = number * LANES;
                        let lanes =
                            low_bits(windows.end - first) & !low_bits(windows.start.saturating_sub(first));
                        self.groups.push(Group { number, lanes, probe: visit.probe });
                    }
                }
            }
            if waiting == 0 {
                break;
            }
            for &(at, Visit { node, probe }) in inner[..waiting].iter().rev() {
                let [left, right] = to_boxes(simd, &self.probes[probe as usize].0, &tree.nodes[at]);
                self.queue.push(left, Visit { node: 2 * node, probe });
                self.queue.push(right, Visit { node: 2 * node + 1, probe });
            }
        }
        chosen
    }

    #[inline(always)]
    fn scan<S: Simd>(&mut self, simd: S, tree: &KdTree, at: usize, farthest: u8) {
        let Group { number, lanes, probe } = self.groups[at];
        let later = tree.group(self.groups.get(at + AHEAD).map_or(number, |group| group.number));
        let distances = to_windows(simd, &self.probes[probe as usize].1, tree.group(number), later);
        let mut near = distances.simd_le(farthest).to_bitmask() & lanes;
        let distances = distances.to_array();
        while near != 0 {
            let lane = near.trailing_zeros() as usize;
            near &= near - 1;
            let window = number * LANES + lane;
            prefetch(&tree.starts, window);
            self.near.push(Hit { distance: distances[lane], start: window as u32, probe });
        }
    }

    /// Looks up the starts of recent hits, and drops those that can no longer be among the nearest.
    #[inline(always)]
    fn keep(&mut self, tree: &KdTree, step: &mut Step) {
        self.hits
            .extend(self.near.drain(..).map(|hit| Hit { start: tree.starts[hit.start as usize], ..hit }));
        if self.hits.len() / 2 >= step.hits {
            step.farthest = self.hits.select_nth_unstable(step.hits - 1).1.distance;
            self.hits.truncate(step.hits);
        }
    }
}
