//! Keeps long reads on disk, filed by tile: their columns, their blocks and their exits.

use std::ops::Range;
use std::sync::Mutex;

use seqcore::{Alignment, Read, Reference, dna};

use super::block::{self, Block, Counts};
use super::exit::{Exit, strands_of};
use super::row::{self, Origin, Row};
use super::score::Tally;
use crate::Error;
use crate::ale::matches::check_fit;
use crate::calls::Side;
use crate::gatherer::SURE_MAPQ;
use crate::layout::{intersect, overlap, widen};
use crate::store::codec::{Decoder, Encode};
use crate::store::placed::{TILE_LEN, tiles_of};
use crate::store::spool::{Spool, lock};

/// A tile's rows reach this far into its neighbours.
pub(crate) const MARGIN: usize = 1024;

pub(crate) struct LongReads {
    rows: Spool,
    blocks: Spool,
    exits: Spool,
    /// By library.
    tallies: Mutex<Vec<Tally>>,
}

impl LongReads {
    pub(crate) fn new(assembly_len: usize) -> Self {
        let [rows, blocks, exits] = [(); 3].map(|()| Spool::new(assembly_len.div_ceil(TILE_LEN)));
        Self { rows, blocks, exits, tallies: Mutex::default() }
    }

    pub(crate) fn tile_count(&self) -> usize {
        self.rows.bucket_count()
    }

    pub(super) fn has_rows(&self, tile: usize) -> bool {
        self.rows.byte_count(tile) > 0
    }

    /// What the reads of each library add up to. Libraries past the end have no long reads.
    pub(crate) fn tallies(&self) -> Vec<Tally> {
        lock(&self.tallies).clone()
    }

    /// Files a read by its primary and then its supplementary alignments, and returns the counts of all their columns.
    pub(crate) fn add<'a>(
        &self,
        assembly: &Reference,
        library: usize,
        key: u64,
        read: Read<'_>,
        parts: impl Iterator<Item = &'a Alignment>,
    ) -> Result<Counts, Error> {
        let (strands, lot) = (strands_of(read.bases), key as u16);
        let (mut blocks, mut trusted, mut all) = (Vec::new(), Vec::new(), Counts::default());
        for (rank, alignment) in parts.enumerate() {
            check_fit(assembly, read, alignment)?;
            let (reverse, start) =
                (alignment.reverse, assembly.span(alignment.contig).start + alignment.start);
            let facing = &assembly.all_bases()[start..start + alignment.cigar.reference_len()];
            let (mut columns, clipped) = row::columns_of(alignment, &strands[usize::from(reverse)]);
            row::shift_gaps_left(&mut columns, |at| dna::code(facing[at]));
            let (own, whole) = block::cut(&columns, facing);
            all = all.zip(whole, |a, b| a + b);
            blocks.extend(own.into_iter().map(|(before, counts)| {
                let (start, skipped) = (start + before.assembly_len(), clipped + before.read_len());
                let tails = [skipped, read.bases.len() - skipped - counts.read_len()];
                Block { span: start..start + counts.assembly_len(), reverse, library, lot, counts, tails }
            }));
            // A further part of which the aligner is unsure may be of a copy that the assembly lacks.
            let is_trusted = rank == 0 || alignment.mapq >= SURE_MAPQ;
            trusted.resize(blocks.len(), is_trusted);
            if is_trusted {
                self.file_row(&Row::new(Origin { library, reverse }, start, columns), lot)?;
            }
        }
        let mut record = Vec::new();
        for (block, _) in blocks.iter().zip(trusted).filter(|&(_, is_trusted)| is_trusted) {
            record.clear();
            block.encode(&mut record);
            tiles_of(&block.span).try_for_each(|tile| self.blocks.append(tile, &record))?;
            for (side, base) in [(Side::Left, block.span.start), (Side::Right, block.span.end - 1)] {
                record.clear();
                Exit::of(block, side, &blocks, &strands, assembly)
                    .iter()
                    .for_each(|exit| exit.encode(&mut record));
                self.exits.append(base / TILE_LEN, &record)?;
            }
        }
        let tallies = &mut *lock(&self.tallies);
        tallies.resize(tallies.len().max(library + 1), Tally::default());
        tallies[library].add(read.bases.len(), &mut blocks);
        Ok(all)
    }

    fn file_row(&self, row: &Row, lot: u16) -> Result<(), Error> {
        let mut record = Vec::new();
        tiles_of(&row.span()).try_for_each(|tile| {
            let part = intersect(&widen(&(tile * TILE_LEN..(tile + 1) * TILE_LEN), MARGIN), &row.span());
            record.clear();
            let origin = row.origin.library << 1 | usize::from(row.origin.reverse);
            [part.start, part.len(), origin, lot.into()].into_iter().for_each(|value| record.put(value));
            record.put_bytes(row.columns_of(&part).unwrap_or_default());
            self.rows.append(tile, &record)
        })
    }

    /// The rows of a tile that `samples` lets through by their lot and span, in a fixed order.
    pub(crate) fn rows(
        &self,
        tile: usize,
        samples: impl Fn(u16, &Range<usize>) -> bool,
    ) -> Result<Vec<Row>, Error> {
        let mut rows = Vec::new();
        for_each_record(&self.rows, tile..tile + 1, |_, decoder| {
            let [start, len, origin, lot] = [(); 4].map(|()| decoder.get());
            let columns = decoder.bytes();
            if samples(lot as u16, &(start..start + len)) {
                rows.push(Row::new(
                    Origin { library: origin >> 1, reverse: origin & 1 == 1 },
                    start,
                    columns.to_vec(),
                ));
            }
        })?;
        rows.sort_unstable_by(|a, b| (a.start, a.origin, &a.columns).cmp(&(b.start, b.origin, &b.columns)));
        Ok(rows)
    }

    /// Shows each block that overlaps a stretch once, in no fixed order.
    pub(crate) fn for_each_block(
        &self,
        span: &Range<usize>,
        mut visit: impl FnMut(Block),
    ) -> Result<(), Error> {
        for_each_record(&self.blocks, tiles_of(span), |tile, decoder| {
            let block = Block::decode(decoder);
            if overlap(&block.span, span) && block.span.start.max(span.start) / TILE_LEN == tile {
                visit(block);
            }
        })
    }

    /// The exits in the tiles of a stretch that pass a test, from left to right.
    pub(crate) fn exits(
        &self,
        span: &Range<usize>,
        keep: impl Fn(&Exit) -> bool,
    ) -> Result<Vec<Exit>, Error> {
        let mut exits = Vec::new();
        for_each_record(&self.exits, tiles_of(span), |_, decoder| {
            exits.extend(Some(Exit::decode(decoder)).filter(&keep))
        })?;
        exits.sort_unstable();
        Ok(exits)
    }
}

fn for_each_record(
    spool: &Spool,
    tiles: Range<usize>,
    mut take: impl FnMut(usize, &mut Decoder<'_>),
) -> Result<(), Error> {
    intersect(&tiles, &(0..spool.bucket_count())).try_for_each(|tile| {
        spool.for_each_chunk(tile, |chunk| {
            let mut decoder = Decoder(chunk);
            while !decoder.is_empty() {
                take(tile, &mut decoder);
            }
            Ok(())
        })
    })
}
