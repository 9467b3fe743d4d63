use crate::Cigar;

/// What an alignment is among those of its read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Role {
    /// The mapper's choice.
    #[default]
    Primary,
    /// Another place where the same bases fit.
    Secondary,
    /// The place of bases that the primary alignment clips.
    Supplementary,
}

/// Where a read lies on a reference.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Alignment {
    /// The contig's index in the reference.
    pub contig: usize,
    /// The first aligned position of the contig, counted from zero.
    pub start: usize,
    /// Whether it is the read's reverse complement that lies there.
    pub reverse: bool,
    /// The steps, along the forward strand of the reference.
    pub cigar: Cigar,
    /// The mapper's own score. Higher is better.
    pub score: i32,
    /// The Phred-scaled chance that the read belongs elsewhere; 255 when unknown.
    pub mapq: u8,
    /// Its standing among the read's alignments.
    pub role: Role,
    /// Whether the mate lies at the distance and in the orientation that the library suggests.
    pub proper_pair: bool,
}

impl Alignment {
    /// A primary alignment with no score and an unknown mapping quality.
    pub fn new(contig: usize, start: usize, reverse: bool, cigar: Cigar) -> Self {
        Self { contig, start, reverse, cigar, score: 0, mapq: 255, role: Role::Primary, proper_pair: false }
    }

    /// The position after the last aligned one.
    #[inline]
    pub fn end(&self) -> usize {
        self.start.saturating_add(self.cigar.reference_len())
    }
}
