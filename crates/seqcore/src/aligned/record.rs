use crate::{Alignment, Read, Role};

/// Which read of its fragment a record holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Mate {
    /// A single read.
    Only,
    /// The first of a pair.
    First,
    /// The second of a pair.
    Second,
}

/// One record of a SAM, BAM or CRAM file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record<'a> {
    /// The read as it was sequenced, less any hard-clipped bases. The bases are empty if the record has none.
    pub read: Read<'a>,
    /// Its place in its fragment.
    pub mate: Mate,
    /// Its index in [`AlignmentSource::libraries`](crate::AlignmentSource::libraries).
    pub library: usize,
    /// The record's standing among those of its read.
    pub role: Role,
    /// Whether it is marked as a PCR or optical duplicate.
    pub duplicate: bool,
    /// Whether it is marked as having failed quality control.
    pub failed_qc: bool,
    /// Where it lies. The alignment stays inside its contig, has at least one matched base, and covers
    /// exactly the read's bases if there are any. Its score is the `AS` tag, or zero.
    pub alignment: Option<Alignment>,
}
