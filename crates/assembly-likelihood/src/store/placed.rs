//! Reads at their chosen places, filed by tile of the assembly.

use std::ops::Range;

use super::codec::{Decoder, Encode};
use super::spool::Spool;
use super::trace::Trace;
use crate::fixed::Fixed;
use crate::{Error, Pairing};

/// Small enough that a tile's counters stay in cache and a local query stays cheap.
pub(crate) const TILE_LEN: usize = 1 << 14;

/// One read at its place. Coordinates are those of the whole assembly.
#[derive(Clone)]
pub(crate) struct Placed<'a> {
    pub(crate) span: Range<usize>,
    pub(crate) reverse: bool,
    pub(crate) pairing: Pairing,
    /// Whether the aligner was unsure of this read's place, and of its mate's.
    pub(crate) unsure: [bool; 2],
    /// Empty when there is no placed mate.
    pub(crate) mate: Range<usize>,
    pub(crate) library: usize,
    /// A uniform random number that mates share, for sampling.
    pub(crate) lot: u16,
    /// The fragment's placement score.
    pub(crate) placement: Fixed,
    /// The fragment's insert score.
    pub(crate) insert: Fixed,
    pub(crate) trace: &'a [u8],
}

impl<'a> Placed<'a> {
    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        out.put(self.span.start);
        out.put(self.span.len());
        out.put(
            self.library << 6
                | usize::from(self.unsure[1]) << 5
                | usize::from(self.unsure[0]) << 4
                | (self.pairing as usize) << 1
                | usize::from(self.reverse),
        );
        out.put(self.mate.start);
        out.put(self.mate.len());
        out.extend_from_slice(&self.lot.to_le_bytes());
        out.put_word(self.placement as u64);
        out.put_word(self.insert as u64);
        out.put_bytes(self.trace);
    }

    #[inline]
    pub(crate) fn decode(decoder: &mut Decoder<'a>) -> Self {
        let (start, len, flags) = (decoder.get(), decoder.get(), decoder.get());
        let (mate_start, mate_len) = (decoder.get(), decoder.get());
        Self {
            span: start..start + len,
            reverse: flags & 1 == 1,
            pairing: Pairing::ALL.get(flags >> 1 & 7).copied().unwrap_or(Pairing::Single),
            mate: mate_start..mate_start + mate_len,
            unsure: [flags >> 4 & 1 == 1, flags >> 5 & 1 == 1],
            library: flags >> 6,
            lot: u16::from_le_bytes([decoder.byte(), decoder.byte()]),
            placement: decoder.word() as Fixed,
            insert: decoder.word() as Fixed,
            trace: decoder.bytes(),
        }
    }

    /// Whether the pairing may be only the aligner's choice among the copies of a repeat.
    pub(crate) fn is_unsure(&self) -> bool {
        self.unsure[0] || self.unsure[1] && self.pairing.is_in_order()
    }

    pub(crate) fn trace(&self) -> Trace<'a> {
        Trace::decode(&self.span, self.trace)
    }
}

/// The tiles that a stretch of the assembly touches.
pub(crate) fn tiles_of(span: &Range<usize>) -> Range<usize> {
    span.start / TILE_LEN..span.end.div_ceil(TILE_LEN)
}

/// Every placed read, in each tile that it touches.
pub(crate) struct Tiles {
    spool: Spool,
    assembly_len: usize,
}

impl Tiles {
    pub(crate) fn new(assembly_len: usize) -> Self {
        Self { spool: Spool::new(assembly_len.div_ceil(TILE_LEN)), assembly_len }
    }

    pub(crate) fn count(&self) -> usize {
        self.spool.bucket_count()
    }

    pub(crate) fn span(&self, tile: usize) -> Range<usize> {
        tile * TILE_LEN..self.assembly_len.min((tile + 1) * TILE_LEN)
    }

    pub(crate) fn file(&self, read: &Placed<'_>, scratch: &mut Vec<u8>) -> Result<(), Error> {
        scratch.clear();
        read.encode(scratch);
        tiles_of(&read.span).try_for_each(|tile| self.spool.append(tile, scratch))
    }

    /// Shows the reads that start in a tile, so that all tiles together show each read once.
    pub(crate) fn for_each_starting(
        &self,
        tile: usize,
        mut visit: impl FnMut(Placed<'_>),
    ) -> Result<(), Error> {
        self.for_each(tile, |read, _| {
            if read.span.start / TILE_LEN == tile {
                visit(read);
            }
        })
    }

    /// Shows each read of a tile, with its encoding, in no fixed order.
    pub(crate) fn for_each(
        &self,
        tile: usize,
        mut visit: impl FnMut(Placed<'_>, &[u8]),
    ) -> Result<(), Error> {
        self.spool.for_each_chunk(tile, |chunk| {
            let mut decoder = Decoder(chunk);
            while !decoder.is_empty() {
                let record = decoder.0;
                let read = Placed::decode(&mut decoder);
                visit(read, &record[..record.len() - decoder.0.len()]);
            }
            Ok(())
        })
    }
}
