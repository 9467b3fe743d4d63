//! The reads themselves, on disk and filed by place, for when they must be aligned again.

use std::ops::Range;

use rayon::prelude::*;
use seqcore::{Alignment, Op, Read, Reference, dna};

use crate::Error;
use crate::store::codec::{Decoder, Encode};
use crate::store::placed::{TILE_LEN, tiles_of};
use crate::store::spool::Spool;
use crate::store::trace::TRUSTED_QUALITY;

/// A read remembers this many of its places.
const MOST_PLACES: usize = 4;

/// One read. The order of the fields gives fragments an order that the input's does not affect.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct BankRead {
    /// As sequenced, with N for each base of low quality.
    pub(super) bases: Vec<u8>,
    /// Where it would start with no clip, and whether on the reverse strand. The primary place is first.
    pub(super) places: Vec<(usize, bool)>,
}

impl BankRead {
    pub(super) fn span(&self, (start, _): (usize, bool)) -> Range<usize> {
        start..start + self.bases.len()
    }
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fragment {
    /// A uniform random number, for sampling.
    pub(super) key: u64,
    pub(super) library: usize,
    pub(super) reads: Vec<BankRead>,
}

/// A fragment where it lies in a chunk of the bank.
pub(super) struct Stored<'a> {
    pub(super) key: u64,
    library: usize,
    pub(super) bases: [&'a [u8]; 2],
    places: [&'a [u8]; 2],
}

impl<'a> Stored<'a> {
    fn decode(decoder: &mut Decoder<'a>) -> Self {
        let (key, library) = (decoder.word(), decoder.get());
        let [first, second] = [(); 2].map(|()| (decoder.bytes(), decoder.bytes()));
        Self { key, library, bases: [first.0, second.0], places: [first.1, second.1] }
    }

    fn places(&self, mate: usize) -> impl Iterator<Item = (usize, bool)> + use<'a> {
        let mut decoder = Decoder(self.places[mate]);
        std::iter::from_fn(move || (!decoder.is_empty()).then(|| decoder.get()))
            .map(|place| (place >> 1, place & 1 == 1))
    }

    /// The primary places of its reads.
    pub(super) fn spans(&self) -> impl Iterator<Item = Range<usize>> {
        (0..2).filter_map(|mate| self.places(mate).next().map(|(at, _)| at..at + self.bases[mate].len()))
    }

    pub(super) fn to_owned(&self) -> Fragment {
        let reads = (0..2).filter(|&mate| !self.bases[mate].is_empty());
        let read =
            |mate: usize| BankRead { bases: self.bases[mate].to_vec(), places: self.places(mate).collect() };
        Fragment { key: self.key, library: self.library, reads: reads.map(read).collect() }
    }
}

/// Each fragment lies in the tile where each of its reads starts. The last bucket holds, once more, those
/// with a read that is clipped or has no place.
pub(crate) struct Bank {
    spool: Spool,
}

/// Puts fragments into the bank. It keeps buffers, so each thread has its own.
pub(crate) struct Teller<'a> {
    bank: &'a Bank,
    assembly: &'a Reference,
    reads: Vec<u8>,
    scratch: Vec<u8>,
    tiles: Vec<usize>,
    count: usize,
    is_loose: bool,
}

impl<'a> Teller<'a> {
    pub(crate) fn new(bank: &'a Bank, assembly: &'a Reference) -> Self {
        let (reads, scratch, tiles) = Default::default();
        Self { bank, assembly, reads, scratch, tiles, count: 0, is_loose: false }
    }

    /// The alignments must be known to fit the assembly.
    pub(crate) fn push(&mut self, read: Read<'_>, alignments: &[Alignment]) {
        self.scratch.clear();
        self.scratch.extend(read.bases.iter().enumerate().map(|(at, &base)| {
            let is_trusted = read.qualities.get(at).is_none_or(|&quality| quality >= TRUSTED_QUALITY);
            if is_trusted && dna::code(base) != dna::AMBIGUOUS { base } else { b'N' }
        }));
        self.reads.put_bytes(&self.scratch);
        self.scratch.clear();
        let whole = alignments.iter().filter(|alignment| alignment.role != seqcore::Role::Supplementary);
        for (rank, alignment) in whole.take(MOST_PLACES).enumerate() {
            let clip = alignment.cigar.iter().take_while(|&(op, _)| op == Op::SoftClip).map(|(_, len)| len);
            let start =
                self.assembly.span(alignment.contig).start + alignment.start.saturating_sub(clip.sum());
            let start = start.min(self.assembly.all_bases().len() - 1);
            self.scratch.put(start << 1 | usize::from(alignment.reverse));
            if rank == 0 {
                self.tiles.push(start / TILE_LEN);
                self.is_loose |= alignment.cigar.iter().any(|(op, _)| op == Op::SoftClip);
            }
        }
        self.reads.put_bytes(&self.scratch);
        self.is_loose |= self.scratch.is_empty();
        self.count += 1;
    }

    /// Moves the reads that were pushed since the last call into a record of another file.
    pub(crate) fn export(&mut self, out: &mut Vec<u8>) {
        out.put_bytes(&self.reads);
        out.put(self.count << 1 | usize::from(self.is_loose));
        out.put(self.tiles.len());
        self.tiles.drain(..).for_each(|tile| out.put(tile));
        self.reads.clear();
        (self.count, self.is_loose) = (0, false);
    }

    /// Takes back what [`export`](Self::export) wrote, and says whether it fits the bank.
    pub(crate) fn import(&mut self, decoder: &mut Decoder<'_>) -> bool {
        decoder.bytes().clone_into(&mut self.reads);
        let count = decoder.get();
        (self.count, self.is_loose) = (count >> 1, count & 1 == 1);
        self.tiles.extend((0..decoder.get().min(2)).map(|_| decoder.get()));
        self.tiles.iter().all(|&tile| tile < self.bank.loose())
    }

    /// Files the reads that were pushed since the last call as one fragment.
    pub(crate) fn file(&mut self, key: u64, library: usize) -> Result<(), Error> {
        let record = &mut self.scratch;
        record.clear();
        record.put_word(key);
        record.put(library);
        record.append(&mut self.reads);
        (std::mem::take(&mut self.count)..2).for_each(|_| record.extend([0, 0]));
        self.tiles.dedup();
        self.tiles.extend(std::mem::take(&mut self.is_loose).then_some(self.bank.loose()));
        self.tiles.drain(..).try_for_each(|bucket| self.bank.spool.append(bucket, record))
    }
}

impl Bank {
    pub(crate) fn new(assembly_len: usize) -> Self {
        Self { spool: Spool::new(assembly_len.div_ceil(TILE_LEN) + 1) }
    }

    fn loose(&self) -> usize {
        self.spool.bucket_count() - 1
    }

    /// The fragments that are filed in the tiles of a stretch and pass a test. Some may come twice.
    pub(super) fn filed_in(
        &self,
        span: &Range<usize>,
        keep: impl Fn(&Stored<'_>) -> bool,
    ) -> Result<Vec<Fragment>, Error> {
        let mut found = Vec::new();
        for tile in tiles_of(span).take_while(|&tile| tile < self.loose()) {
            self.spool.for_each_chunk(tile, |chunk| {
                found.extend(stored(chunk).filter(&keep).map(|fragment| fragment.to_owned()));
                Ok(())
            })?;
        }
        Ok(found)
    }

    /// Shows all fragments, or only the loose ones, in no fixed order. Some come more than once.
    pub(super) fn scan(&self, only_loose: bool, visit: impl Fn(&Stored<'_>) + Sync) -> Result<(), Error> {
        let buckets = if only_loose { self.loose() } else { 0 }..=self.loose();
        let chunks =
            buckets.flat_map(|bucket| (0..self.spool.chunk_count(bucket)).map(move |at| (bucket, at)));
        chunks.collect::<Vec<_>>().into_par_iter().try_for_each_init(Vec::new, |bytes, (bucket, chunk)| {
            bytes.clear();
            self.spool.read_chunk(bucket, chunk, bytes)?;
            stored(bytes).for_each(|fragment| visit(&fragment));
            Ok(())
        })
    }
}

fn stored(chunk: &[u8]) -> impl Iterator<Item = Stored<'_>> {
    let mut decoder = Decoder(chunk);
    std::iter::from_fn(move || (!decoder.is_empty()).then(|| Stored::decode(&mut decoder)))
}
