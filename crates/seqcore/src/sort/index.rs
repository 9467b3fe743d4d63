//! Indexes a sorted BAM file while it is written.

use std::io;
use std::ops::Range;

use noodles::bgzf::VirtualPosition;
use noodles::core::Position;
use noodles::csi::binning_index::index::reference_sequence::bin::Chunk;
use noodles::{bam, csi};

use super::record::records;
use crate::Error;
use crate::encode::bgzf::{CONTENT_LEN, compress_blocks};

/// The index of a sorted BAM file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BamIndex {
    /// `bai`, or `csi` if a contig has over 536 million bases.
    pub extension: &'static str,
    /// The content of its file.
    pub bytes: Vec<u8>,
    /// How many records it covers.
    pub records: u64,
}

struct Entry {
    place: Option<(usize, Range<usize>)>,
    is_mapped: bool,
    /// Where the record ends: a block's offset in its piece, and an offset in that block's content.
    end: (usize, usize),
}

/// Whole records in whole blocks.
pub(super) struct Piece {
    pub(super) compressed: Vec<u8>,
    entries: Vec<Entry>,
}

impl Piece {
    pub(super) fn new(content: &[u8], level: u8) -> Result<Self, Error> {
        let mut starts = vec![0];
        let compressed = compress_blocks(content, level, |end| starts.push(end))?;
        let mut at = 0;
        let entries = records(content).map(|record| {
            at += record.0.len();
            let end = if at == content.len() {
                (compressed.len(), 0)
            } else {
                (starts[at / CONTENT_LEN], at % CONTENT_LEN)
            };
            Entry { place: record.place(), is_mapped: record.is_mapped(), end }
        });
        Ok(Self { entries: entries.collect(), compressed })
    }
}

pub(super) struct Indexer {
    bins: bam::index::Indexer,
    lengths: Vec<usize>,
    /// The bytes of the file so far.
    written: u64,
    records: u64,
}

fn failed(cause: impl ToString) -> Error {
    Error::invalid("the index", cause.to_string())
}

fn position(offset: usize) -> Position {
    Position::new(offset + 1).unwrap_or(Position::MIN)
}

impl Indexer {
    pub(super) fn new(lengths: Vec<usize>, written: u64) -> Result<Self, Error> {
        let longest = position(lengths.iter().max().map_or(0, |len| len.saturating_sub(1)));
        let bins = bam::index::Indexer::builder().set_max_position_hint(longest).build().map_err(failed)?;
        Ok(Self { bins, lengths, written, records: 0 })
    }

    pub(super) fn add(&mut self, piece: &Piece) -> Result<(), Error> {
        let at = |(block, within): (usize, usize)| {
            VirtualPosition::from((self.written + block as u64) << 16 | within as u64)
        };
        let mut start = at((0, 0));
        for Entry { place, is_mapped, end } in &piece.entries {
            // On a circular contig an alignment may run past the end.
            let place = place.as_ref().map(|(contig, span)| {
                let last = self.lengths[*contig].saturating_sub(1);
                (*contig, position(span.start.min(last)), position((span.end - 1).min(last)), *is_mapped)
            });
            self.bins.add_record(place, Chunk::new(start, at(*end))).map_err(failed)?;
            start = at(*end);
        }
        self.written += piece.compressed.len() as u64;
        self.records += piece.entries.len() as u64;
        Ok(())
    }

    pub(super) fn finish(self) -> Result<BamIndex, Error> {
        let write = || -> io::Result<_> {
            Ok(match self.bins.build(self.lengths.len()) {
                bam::Index::Bai(index) => {
                    let mut writer = bam::bai::io::Writer::new(Vec::new());
                    writer.write_index(&index)?;
                    ("bai", writer.into_inner())
                }
                bam::Index::Csi(index) => {
                    let mut writer = csi::io::Writer::new(Vec::new());
                    writer.write_index(&index)?;
                    ("csi", writer.into_inner().finish()?)
                }
            })
        };
        let (extension, bytes) = write().map_err(failed)?;
        Ok(BamIndex { extension, bytes, records: self.records })
    }
}
