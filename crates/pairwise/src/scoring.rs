/// What an alignment pays for each difference. A match earns one point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Scoring {
    /// The cost of two different bases.
    pub mismatch: u8,
    /// The cost of a pair in which either base is ambiguous.
    pub ambiguous: u8,
    /// The cost of a gap, beside that of its bases.
    pub gap_open: u8,
    /// The cost of each base of a gap.
    pub gap_extend: u8,
    /// The most that any gap costs. A long indel is hardly less likely than a middling one, and without
    /// this limit it is cheaper to clip away whatever follows it.
    pub dearest_gap: u8,
    /// The cost of leaving an end of the read unaligned, however long it is.
    pub clip: u8,
}

impl Scoring {
    /// The default: the scores of BWA-MEM (Li, 2013), but for the limit on the cost of a gap.
    pub const SHORT_READS: Self =
        Self { mismatch: 4, ambiguous: 1, gap_open: 6, gap_extend: 1, dearest_gap: 24, clip: 5 };

    /// The cost of a gap of `len` bases.
    #[inline]
    pub(crate) fn gap(self, len: usize) -> i32 {
        (i32::from(self.gap_open) + i32::from(self.gap_extend) * len as i32).min(self.dearest_gap.into())
    }
}

impl Default for Scoring {
    fn default() -> Self {
        Self::SHORT_READS
    }
}
