use std::ops::Range;

use crate::ErrorKind;
use crate::call::LONGEST_SMALL_ERROR;

/// The sign that a finding rests on, from the most exact to the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sign {
    Pileup,
    Clips,
    /// Long reads that leave and do not come back.
    Departure,
    /// Clips at both ends of a repeat.
    Edges,
    /// Few reads on two copies in a row.
    Seam,
    /// Tails too short to place.
    ShortClips,
    Excess,
    Pairs,
    Hole,
    /// A few torn pairs and clipped reads round a hole.
    Sparse,
    InsertShift,
}

/// A proposed call.
#[derive(Clone, Debug)]
pub(super) struct Finding {
    pub(super) sign: Sign,
    pub(super) kind: ErrorKind,
    /// Empty for an error between two bases.
    pub(super) span: Range<usize>,
    pub(super) confidence: f64,
    pub(super) size: Option<usize>,
    pub(super) evidence: String,
}

/// The kind of an error of `len` bases too many.
pub(super) fn extra(len: usize) -> ErrorKind {
    if len <= LONGEST_SMALL_ERROR { ErrorKind::ExtraBases } else { ErrorKind::ExtraSegment }
}

/// The kind of an error of `len` bases too few.
pub(super) fn missing(len: usize) -> ErrorKind {
    if len <= LONGEST_SMALL_ERROR { ErrorKind::MissingBases } else { ErrorKind::MissingSegment }
}

/// Bases for a sentence: short ones in full, others by their number.
pub(super) fn spell(bases: &[u8]) -> String {
    match bases.len() {
        0..=12 => String::from_utf8_lossy(bases).into_owned(),
        len => format!("{len} bases"),
    }
}
