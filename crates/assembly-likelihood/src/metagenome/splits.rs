//! Clusters of reads that are split at one point.

use std::ops::Range;

use crate::Error;
use crate::calls::Side;
use crate::layout::intersect;
use crate::store::placed::{Tiles, tiles_of};

/// A shorter tail could not be placed, so it does not make a split read.
const SHORTEST_TAIL: usize = 20;

pub(super) struct Cluster {
    /// From the first boundary at which a read is split to the last.
    pub(super) span: Range<usize>,
    pub(super) reads: usize,
}

/// The boundaries in a stretch at which short reads are split, with the way that their tails go.
pub(super) fn within(tiles: &Tiles, span: &Range<usize>) -> Result<Vec<(usize, Side)>, Error> {
    let mut splits = Vec::new();
    for tile in tiles_of(span) {
        let own = intersect(span, &tiles.span(tile));
        tiles.for_each(tile, |read, _| {
            let trace = read.trace();
            for (at, side) in [(trace.core.start, Side::Left), (trace.core.end, Side::Right)] {
                let last_base = at - usize::from(side == Side::Right && at > 0);
                if trace.tails[side as usize].len >= SHORTEST_TAIL && own.contains(&last_base) {
                    splits.push((at, side));
                }
            }
        })?;
    }
    Ok(splits)
}

/// Groups boundaries that follow each other within `slack`.
pub(super) fn clusters(boundaries: impl Iterator<Item = usize>, slack: usize) -> Vec<Cluster> {
    let mut boundaries: Vec<usize> = boundaries.collect();
    boundaries.sort_unstable();
    let groups = boundaries.chunk_by(|a, b| b - a <= slack);
    groups.map(|group| Cluster { span: group[0]..group[group.len() - 1], reads: group.len() }).collect()
}
