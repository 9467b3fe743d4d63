//! The kd-tree (Bentley, 1975) over the windows of one length.

use std::ops::Range;

use super::profile::packed_len;

/// The windows whose counts are stored side by side.
pub(super) const LANES: usize = 64;

/// The bounding boxes of a node's two children: both lower corners, then both upper ones.
pub(super) type Node = [u8; 64];
/// Two counts of each of 64 windows.
pub(super) type Row = [u8; LANES];

/// A complete tree. Each leaf is a bucket of windows, or is empty.
#[derive(Debug)]
pub(super) struct KdTree {
    pub(super) q: usize,
    pub(super) window: usize,
    pub(super) shape: Shape,
    /// In van Emde Boas order.
    pub(super) nodes: Vec<Node>,
    /// Where each window starts in the genome, bucket by bucket.
    pub(super) starts: Vec<u32>,
    /// The counts of the first 64 windows, then those of the next 64.
    pub(super) rows: Vec<Row>,
}

impl KdTree {
    /// The counts of the windows from `64 * group` on.
    #[inline(always)]
    pub(super) fn group(&self, group: usize) -> &[Row] {
        &self.rows[group * packed_len(self.q)..][..packed_len(self.q)]
    }
}

/// Which windows lie under which node. It follows from their number alone.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    windows: usize,
    buckets: usize,
    bucket_levels: usize,
    /// The levels of nodes above the leaves.
    pub(super) levels: u32,
}

impl Shape {
    pub(super) fn new(windows: usize, bucket_levels: usize) -> Self {
        let buckets = windows.div_ceil(1 << bucket_levels);
        Self { windows, buckets, bucket_levels, levels: buckets.max(2).next_power_of_two().ilog2() }
    }

    /// The number of the first leaf. All lower numbers but zero are inner nodes.
    #[inline(always)]
    pub(super) fn first_leaf(self) -> usize {
        1 << self.levels
    }

    #[inline(always)]
    pub(super) fn windows_under(self, node: usize) -> Range<usize> {
        let depth = node.ilog2();
        let edge = |rank: usize| {
            let bucket = (rank as u64 * self.buckets as u64) >> depth;
            ((bucket as usize) << self.bucket_levels).min(self.windows)
        };
        let rank = node - (1 << depth);
        edge(rank)..edge(rank + 1)
    }
}
