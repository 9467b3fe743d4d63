//! Long, noisy reads: how they are stored, and the model of their errors.
//!
//! Their qualities are never used. A read's alignments are cut into blocks that fit as well as such reads
//! do; a block's end with more of the read behind it is an exit. Coordinates are those of the whole assembly.

pub(crate) mod block;
pub(crate) mod consensus;
pub(crate) mod exit;
pub(crate) mod learn;
pub(crate) mod model;
pub(crate) mod profile;
pub(crate) mod row;
pub(crate) mod score;
pub(crate) mod store;
pub(crate) mod view;
pub(crate) mod votes;
pub(crate) mod wavefront;

use std::ops::Range;

use crate::ale::coverage::Coverage;

/// Deeper places are sampled down to this.
pub(crate) const DEEPEST: u64 = 100;

/// Whether the read with some lot is in the sample of a stretch.
pub(crate) fn samples(coverage: &Coverage, lot: u16, span: &Range<usize>) -> bool {
    let depth = coverage.depth.get(span.start.midpoint(span.end)).copied().unwrap_or(0);
    u64::from(lot) * u64::from(depth) < DEEPEST << 16
}
