//! The reads over one stretch, in an order that the input's does not affect.

use std::ops::Range;

use crate::Error;
use crate::ale::coverage::Coverage;
use crate::layout::overlap;
use crate::store::codec::Decoder;
use crate::store::placed::{Placed, TILE_LEN, Tiles, tiles_of};
use crate::store::trace::Trace;

/// Deeper places are sampled down to this. It bounds memory, and more reads would add no certainty.
pub(super) const DEEPEST_PILE: u32 = 300;

/// A mostly clipped read must match this many bases, or twice as many if both its tails reach `ISLAND_TAIL`.
const SHORTEST_ANCHOR: usize = 28;
const ISLAND_TAIL: usize = 5;

/// Of pairs with the same ends only this many are kept, so that one molecule cannot outvote the rest.
const MOST_COPIES: usize = 2;

/// A read of another repeat copy has so many changes of this quality, and one in twenty bases.
const COUSIN_CHANGES: usize = 6;
const SURE_QUALITY: u8 = 20;

pub(crate) struct Pile {
    records: Vec<u8>,
}

pub(crate) struct PileRead<'a> {
    pub(crate) placed: Placed<'a>,
    pub(crate) trace: Trace<'a>,
}

/// A pile's reads, sorted by start.
pub(crate) struct PileReads<'a> {
    reads: Vec<PileRead<'a>>,
    longest: usize,
    /// The number of reads before PCR copies were dropped, and of the molecules that they come from.
    pub(super) copies: (f64, f64),
}

impl Pile {
    pub(crate) fn load(tiles: &Tiles, coverage: &Coverage, span: Range<usize>) -> Result<Self, Error> {
        let mut records = Vec::new();
        for tile in tiles_of(&span) {
            tiles.for_each(tile, |read, record| {
                let first_seen_here = read.span.start.max(span.start) / TILE_LEN == tile;
                if first_seen_here
                    && overlap(&read.span, &span)
                    && is_sampled(&read, coverage)
                    && !is_stray(&read)
                {
                    records.extend_from_slice(record);
                }
            })?;
        }
        Ok(Self { records })
    }

    pub(crate) fn reads(&self) -> PileReads<'_> {
        let mut decoder = Decoder(&self.records);
        let mut order: Vec<(usize, &[u8])> = Vec::new();
        while !decoder.is_empty() {
            let record = decoder.0;
            let start = Placed::decode(&mut decoder).span.start;
            order.push((start, &record[..record.len() - decoder.0.len()]));
        }
        order.sort_unstable();
        let decode = |&(_, record)| {
            let placed = Placed::decode(&mut Decoder(record));
            PileRead { trace: placed.trace(), placed }
        };
        let mut reads: Vec<PileRead<'_>> = Vec::with_capacity(order.len());
        let (mut families, mut family_size) = (0, 0);
        for read in order.iter().map(decode) {
            let is_copy = reads.last().is_some_and(|last| last.mirrors(&read));
            (families, family_size) = if is_copy { (families, family_size + 1) } else { (families + 1, 1) };
            // Single reads share their ends by chance too often to be dropped for it.
            if family_size <= MOST_COPIES || read.placed.mate.is_empty() {
                reads.push(read);
            }
        }
        let longest = reads.iter().map(|read| read.placed.span.len()).max().unwrap_or(0);
        let copies = (order.len() as f64, f64::from(families) + chance_copies(&reads));
        PileReads { longest, copies, reads }
    }
}

/// How many single reads would mirror another by chance, with two strands at each position.
fn chance_copies(reads: &[PileRead<'_>]) -> f64 {
    let (Some(first), Some(last)) = (reads.first(), reads.last()) else { return 0.0 };
    let singles = reads.iter().filter(|read| read.placed.mate.is_empty()).count() as f64;
    let density = singles / (2 * (last.placed.span.start + 1 - first.placed.span.start)) as f64;
    if density > 0.0 { singles * (1.0 + (-density).exp_m1() / density) } else { 0.0 }
}

/// Whether only a scrap of a read matches. Reads of sequence that the assembly lacks gather on such scraps.
fn is_stray(read: &Placed<'_>) -> bool {
    let trace = read.trace();
    let (core, [left, right]) = (trace.core, trace.tails);
    let is_island = left.len.min(right.len) >= ISLAND_TAIL;
    core.len() < left.len + right.len && core.len() < SHORTEST_ANCHOR << usize::from(is_island)
}

fn is_sampled(read: &Placed<'_>, coverage: &Coverage) -> bool {
    let Range { start, end } = read.span;
    let depth = coverage.depth[start].max(coverage.depth[start.midpoint(end)]).max(coverage.depth[end - 1]);
    u64::from(read.lot) * u64::from(depth) < u64::from(DEEPEST_PILE) << 16
}

impl<'a> PileReads<'a> {
    pub(crate) fn all(&self) -> &[PileRead<'a>] {
        &self.reads
    }

    /// The reads that could touch a stretch.
    pub(super) fn near(&self, span: &Range<usize>) -> &[PileRead<'a>] {
        let until = |start: usize| self.reads.partition_point(|read| read.placed.span.start < start);
        &self.reads[until(span.start.saturating_sub(self.longest))..until(span.end + 1)]
    }

    /// The reads whose cores hold the whole of a stretch.
    pub(super) fn covering(&self, span: Range<usize>) -> impl Iterator<Item = &PileRead<'a>> {
        let first = self.reads.partition_point(|read| read.placed.span.start + self.longest < span.end);
        let near = self.reads[first..].iter().take_while(move |read| read.placed.span.start <= span.start);
        near.filter(move |read| read.trace.core.start <= span.start && span.end <= read.trace.core.end)
    }
}

impl PileRead<'_> {
    /// Whether it may be a PCR copy of another read, and so no independent witness.
    pub(super) fn mirrors(&self, other: &Self) -> bool {
        let identity =
            |read: &Self| (read.placed.span.clone(), read.placed.reverse, read.placed.mate.clone());
        identity(self) == identity(other)
    }

    /// Whether it differs so much that it is of another member of a repeat family, which the assembly may lack.
    pub(super) fn is_of_a_cousin(&self) -> bool {
        let sure = self.trace.changes().filter(|change| change.quality >= SURE_QUALITY).count();
        self.placed.unsure[0] && sure >= COUSIN_CHANGES && 20 * sure >= self.trace.core.len()
    }

    /// Whether it has an insertion or a deletion in a stretch.
    pub(super) fn has_gap_in(&self, span: &Range<usize>, shortest: usize) -> bool {
        self.trace.changes().any(|change| {
            change.removed.abs_diff(change.bases.len()) >= shortest
                && change.at <= span.end
                && span.start <= change.at + change.removed
        })
    }
}
