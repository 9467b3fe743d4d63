//! ALE's placement score for long reads, with a learned error rate in place of their qualities.

use rayon::prelude::*;

use super::block::{Block, Counts};
use super::store::LongReads;
use crate::ale::choose::ReadScores;
use crate::ale::library::LibraryTally;
use crate::store::placed::{Placed, TILE_LEN};
use crate::{Error, Library, Pairing, fixed};

/// A block's value in the placement track is its score for this many bases, about a short read's.
const TRACK_BASES: f64 = 100.0;

/// How often a library's reads differ from the assembly, as shares of the aligned columns.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ErrorRates {
    /// The read has another base.
    pub substitution: f64,
    /// The read has a base too many.
    pub insertion: f64,
    /// The read lacks a base.
    pub deletion: f64,
}

impl ErrorRates {
    /// All three together.
    pub fn total(self) -> f64 {
        self.substitution + self.insertion + self.deletion
    }

    /// The bases of a read for each base of the genome.
    pub(crate) fn stretch(self) -> f64 {
        (1.0 - self.deletion) / (1.0 - self.insertion)
    }
}

/// The sums over the long reads of one library. Each base of a read counts once.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub(crate) reads: u64,
    placed_reads: u64,
    aligned: Counts,
    unaligned: u64,
    /// The blocks of each read after its first.
    breaks: u64,
}

impl Tally {
    pub(super) fn add(&mut self, read_len: usize, blocks: &mut [Block]) {
        blocks.sort_by_key(|block| (block.in_read(false).start, block.span.start));
        let (mut reached, mut counted) = (0, 0);
        for block in &*blocks {
            let part = block.in_read(false);
            let fresh = part.end.saturating_sub(part.start.max(reached)) as u64;
            let counts = block.counts.zip(block.counts, |count, _| count * fresh / part.len().max(1) as u64);
            self.aligned = self.aligned.zip(counts, |a, b| a + b);
            (reached, counted) = (reached.max(part.end), counted + counts.read_len());
        }
        self.reads += 1;
        self.placed_reads += u64::from(!blocks.is_empty());
        self.unaligned += read_len.saturating_sub(counted) as u64;
        self.breaks += blocks.len().saturating_sub(1) as u64;
    }

    pub(crate) fn library(&self, name: &str) -> Library {
        let mut tally = LibraryTally::default();
        (tally.reads, tally.placed_reads, tally.placed_bases) =
            (self.reads, self.placed_reads, self.aligned.read_len() as u64);
        let mut library = Library::fit(name.into(), &tally);
        library.error_rates = Some(self.rates());
        library
    }

    pub(crate) fn rates(&self) -> ErrorRates {
        let Counts { matched, substituted, inserted, deleted } = self.aligned;
        let share = |count: u64| (count + 1) as f64 / (matched + self.aligned.errors() + 100) as f64;
        ErrorRates { substitution: share(substituted), insertion: share(inserted), deletion: share(deleted) }
    }

    /// ln P(bases) - ln Z (2.6-2.9, 2.20). A base that is not aligned could be any of four.
    fn score(&self, counts: Counts, unaligned: u64) -> f64 {
        let wrong = self.rates().total();
        let normaliser = (1.0 - wrong).powi(2) + wrong * wrong / 4.0;
        counts.matched as f64 * (1.0 - wrong).ln() + counts.errors() as f64 * (wrong / 4.0).ln()
            - unaligned as f64 * 4f64.ln()
            - (counts.read_len() as u64 + unaligned) as f64 * normaliser.ln()
    }
}

/// Shows every block to `file` as a placed read, and returns the score of all reads. A break scores `floor`.
pub(crate) fn place_all(
    reads: &LongReads,
    floor: f64,
    file: &(impl Fn(&Placed<'_>, &mut Vec<u8>) -> Result<(), Error> + Sync),
) -> Result<ReadScores, Error> {
    let tallies = reads.tallies();
    (0..reads.tile_count()).into_par_iter().try_for_each_init(Vec::new, |scratch, tile| {
        let (span, mut filed) = (tile * TILE_LEN..(tile + 1) * TILE_LEN, Ok(()));
        reads.for_each_block(&span, |block| {
            if span.contains(&block.span.start) && filed.is_ok() {
                let score =
                    tallies[block.library].score(block.counts, 0) * TRACK_BASES / block.span.len() as f64;
                let placed = Placed {
                    span: block.span,
                    reverse: block.reverse,
                    pairing: Pairing::Single,
                    unsure: [false; 2],
                    mate: 0..0,
                    library: block.library,
                    lot: block.lot,
                    placement: fixed::from_f64(score.max(floor)),
                    insert: 0,
                    trace: &[],
                };
                filed = file(&placed, scratch);
            }
        })?;
        filed
    })?;
    let scores =
        tallies.iter().map(|tally| tally.score(tally.aligned, tally.unaligned) + floor * tally.breaks as f64);
    Ok(ReadScores { placement: scores.map(fixed::sum_from_f64).sum(), insert: 0 })
}
