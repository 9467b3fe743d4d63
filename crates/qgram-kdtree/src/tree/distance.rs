//! The two L1 kernels: from a query to 64 windows, and from its point to two boxes.

use fearless_simd::{prelude::*, u8x16, u8x64};
use seqcore::memory::prefetch;

use super::kdtree::{Node, Row};
use super::profile::{Point, Profile};

/// A query's counts, each repeated in every lane of a word, so that loading it fills a vector.
#[derive(Clone, Debug)]
pub(super) struct Counts([u32; 256]);

impl Counts {
    pub(super) fn of(profile: &Profile) -> Self {
        Self(profile.counts.map(|count| u32::from_ne_bytes([count; 4])))
    }
}

/// The distances to 64 windows. Each has a lane of its own, so nothing is summed across a vector.
/// Memory sets the pace, so the rows of a `later` call are fetched meanwhile.
#[inline(always)]
pub(super) fn to_windows<S: Simd>(simd: S, query: &Counts, rows: &[Row], later: &[Row]) -> u8x64<S> {
    let mut sums = [u8x64::splat(simd, 0); 2];
    for (at, (row, counts)) in rows.iter().zip(query.0.as_chunks::<2>().0).enumerate() {
        prefetch(later, at);
        let row = u8x64::from_slice(simd, row);
        for (half, theirs) in [row & 15, row >> 4].into_iter().enumerate() {
            let ours: u8x64<S> = fearless_simd::u32x16::splat(simd, counts[half]).bitcast();
            sums[half] += ours.max(theirs) - ours.min(theirs);
        }
    }
    sums[0] + sums[1]
}

/// The distances to the boxes of a node's children.
#[inline(always)]
pub(super) fn to_boxes<S: Simd>(simd: S, point: &Point, node: &Node) -> [usize; 2] {
    let point = u8x16::from_slice(simd, point);
    let mut distances = [0; 2];
    for (child, distance) in distances.iter_mut().enumerate() {
        let lower = u8x16::from_slice(simd, &node[16 * child..][..16]);
        let upper = u8x16::from_slice(simd, &node[32 + 16 * child..][..16]);
        let gaps = lower.saturating_sub(point) | point.saturating_sub(upper);
        *distance = gaps.to_array().iter().map(|&gap| u32::from(gap)).sum::<u32>() as usize;
    }
    distances
}
