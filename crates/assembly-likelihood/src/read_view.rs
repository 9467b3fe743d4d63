use crate::Pairing;
use crate::calls::PileRead;

/// A placed read, as a picture of the evidence needs it. Positions are those of its contig.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadView {
    /// The first aligned base.
    pub start: usize,
    /// The position after the last aligned base.
    pub end: usize,
    /// Whether it lies on the reverse strand.
    pub reverse: bool,
    /// How many bases are clipped on the left and on the right.
    pub clipped: [usize; 2],
    /// How it stands to its mate.
    pub pairing: Pairing,
    /// Where it differs from the assembly.
    pub differences: Vec<Difference>,
}

/// A read's bases in place of a stretch of the assembly: a mismatch, an insertion or a deletion.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The first base of the assembly that is replaced, or the base after an insertion.
    pub start: usize,
    /// The position after the last; equal to `start` for an insertion.
    pub end: usize,
    /// What the read has there; nothing for a deletion.
    pub bases: Vec<u8>,
}

impl ReadView {
    pub(crate) fn new(read: &PileRead<'_>, contig_start: usize) -> Self {
        let differences = read.trace.changes().map(|change| Difference {
            start: change.at - contig_start,
            end: change.at + change.removed - contig_start,
            bases: change.bases.to_vec(),
        });
        Self {
            start: read.trace.core.start - contig_start,
            end: read.trace.core.end - contig_start,
            reverse: read.placed.reverse,
            clipped: read.trace.tails.map(|tail| tail.len),
            pairing: read.placed.pairing,
            differences: differences.collect(),
        }
    }
}
