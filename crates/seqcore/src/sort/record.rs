//! The few fields of a BAM record that sorting and indexing need.

use std::ops::Range;

/// The length field and the fixed fields.
pub(super) const FIXED_LEN: usize = 36;

/// A record with its length field. It has at least [`FIXED_LEN`] bytes.
#[derive(Clone, Copy)]
pub(super) struct Record<'a>(pub(super) &'a [u8]);

/// The whole records that lie end to end in `bytes`.
pub(super) fn records(mut bytes: &[u8]) -> impl Iterator<Item = Record<'_>> {
    std::iter::from_fn(move || {
        bytes.split_off(..4 + u32::from_le_bytes(*bytes.first_chunk()?) as usize).map(Record)
    })
}

impl Record<'_> {
    fn word(self, at: usize) -> u32 {
        u32::from_le_bytes([0, 1, 2, 3].map(|byte| self.0[at + byte]))
    }

    /// Orders by contig and position. Those without a contig come last.
    pub(super) fn key(self) -> u64 {
        u64::from(self.word(4)) << 32 | u64::from(self.word(8).wrapping_add(1))
    }

    pub(super) fn is_mapped(self) -> bool {
        self.0[18] & 4 == 0
    }

    fn cigar(self) -> Range<usize> {
        let start = FIXED_LEN + usize::from(self.0[12]);
        start..start + 4 * usize::from(self.word(16) as u16)
    }

    /// Its contig, and the bases that it covers or at least one.
    pub(super) fn place(self) -> Option<(usize, Range<usize>)> {
        let [contig, start] = [4, 8].map(|at| usize::try_from(self.word(at).cast_signed()).ok());
        let runs = self.0.get(self.cigar()).filter(|_| self.is_mapped()).unwrap_or_default();
        let runs = runs.as_chunks().0.iter().map(|&run| u32::from_le_bytes(run) as usize);
        // M, D, N, = and X take bases of the reference.
        let len: usize = runs.filter(|run| matches!(run & 15, 0 | 2 | 3 | 7 | 8)).map(|run| run >> 4).sum();
        Some((contig?, start?..start? + len.max(1)))
    }

    /// Whether its fields fit its length, and its contig is one of so many.
    pub(super) fn is_sound(self, contigs: usize) -> bool {
        let bases = self.word(20) as usize;
        let fits = self.cigar().end + bases.div_ceil(2) + bases <= self.0.len();
        fits && (self.word(4) == u32::MAX || (self.word(4) as usize) < contigs)
    }
}
