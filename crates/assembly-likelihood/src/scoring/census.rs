//! What can be counted record by record, before mates meet.

use seqcore::{Mate, QualityOffset, Record, Role};

use crate::long::profile::Profile;

/// How many reads a file holds. A pair counts as two.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadCounts {
    /// All reads: the primary records.
    pub total: u64,
    /// Their bases.
    pub bases: u64,
    /// The reads that the aligner mapped.
    pub mapped: u64,
    /// The reads that are scored: all but duplicates, failed reads, reads without bases, and their mates.
    pub scored: u64,
    /// The reads that are both mapped and scored.
    pub placed: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Census {
    pub(super) counts: ReadCounts,
    pub(super) has_long_reads: bool,
    lowest_quality: u8,
    highest_quality: u8,
}

impl Default for Census {
    fn default() -> Self {
        Self {
            counts: ReadCounts::default(),
            has_long_reads: false,
            lowest_quality: u8::MAX,
            highest_quality: 0,
        }
    }
}

impl Census {
    #[inline]
    pub(super) fn count(&mut self, record: &Record<'_>) {
        if record.role != Role::Primary {
            return;
        }
        self.counts.total += 1;
        self.counts.bases += record.read.bases.len() as u64;
        self.counts.mapped += u64::from(record.alignment.is_some());
        self.has_long_reads |= record.mate == Mate::Only
            && Profile::of(record.read, record.alignment.as_ref()).is_long() == Some(true);
        // One quality that is too low for Phred+64 settles the guess.
        if QualityOffset::guess(self.lowest_quality.saturating_add(b'!'), b'h') == QualityOffset::Phred64 {
            let qualities = record.read.qualities.iter().copied();
            self.lowest_quality = qualities.clone().fold(self.lowest_quality, u8::min);
            self.highest_quality = qualities.fold(self.highest_quality, u8::max);
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.counts.total += other.counts.total;
        self.counts.bases += other.counts.bases;
        self.counts.mapped += other.counts.mapped;
        self.has_long_reads |= other.has_long_reads;
        self.lowest_quality = self.lowest_quality.min(other.lowest_quality);
        self.highest_quality = self.highest_quality.max(other.highest_quality);
    }

    /// The stated offset, or else the one that the qualities suggest.
    pub(super) fn quality_offset(&self, stated: Option<QualityOffset>) -> QualityOffset {
        let character = |quality: u8| quality.saturating_add(b'!');
        stated
            .unwrap_or(QualityOffset::guess(character(self.lowest_quality), character(self.highest_quality)))
    }
}
