//! BAM files. Threads take compressed blocks in turn and inflate them at once. Records straddle blocks,
//! so they take turns again to find the whole ones, and then decode those at once.

use std::io::{self, BufRead};
use std::mem;
use std::sync::{Condvar, Mutex, PoisonError};

use libdeflater::Decompressor;

use super::bam_record;
use super::batch::{Batch, invalid_record};
use super::header::Header;
use crate::input::{Buffered, Input, bgzf, explain, failure};
use crate::pipeline::lock;
use crate::{Error, Reference};

pub(super) const MAGIC: &[u8] = b"BAM\x01";
const CHUNK_BYTES: usize = 1 << 17;
/// No read comes near this, so a longer record is damage.
const LONGEST_RECORD: usize = 1 << 29;

pub(super) struct Bam {
    file: String,
    stream: Mutex<Stream>,
    seam: Mutex<Seam>,
    turn_passed: Condvar,
}

struct Stream {
    bytes: Buffered,
    /// Whether `bytes` are BGZF blocks. If not, they are already decompressed.
    in_blocks: bool,
    end_marker_due: bool,
    ended: bool,
    next_number: u64,
}

/// Where one chunk meets the next.
#[derive(Default)]
struct Seam {
    turn: u64,
    /// Content that no whole record has claimed.
    pending: Vec<u8>,
    records_before: u64,
    broken: bool,
}

#[derive(Default)]
pub(super) struct Scratch {
    inflater: Decompressor,
    blocks: Vec<u8>,
    block_ends: Vec<usize>,
    content: Vec<u8>,
    record_ends: Vec<usize>,
}

/// Whether the first BGZF block of `input` starts a BAM file.
pub(super) fn starts_in_blocks(input: &mut Input) -> bool {
    let mut content = Vec::new();
    let Ok(Some(block)) = bgzf::peek_block(&mut input.bytes) else { return false };
    bgzf::inflate(&mut Decompressor::new(), block, &mut content).is_ok() && content.starts_with(MAGIC)
}

impl Bam {
    pub(super) fn open(
        input: Input,
        in_blocks: bool,
        reference: &Reference,
    ) -> Result<(Self, Header<'_>), Error> {
        let Input { name: file, bytes, .. } = input;
        let mut stream = Stream { bytes, in_blocks, end_marker_due: false, ended: false, next_number: 0 };
        let (mut scratch, mut pending, mut used) = (Scratch::default(), Vec::new(), 0);
        let mut take = |len: usize| {
            while pending.len() - used < len {
                let filled = stream.fill(&mut scratch).and_then(|more| scratch.inflate().map(|()| more));
                pending.extend_from_slice(&scratch.content);
                if !filled.map_err(|error| damage(&file, error))? && pending.len() - used < len {
                    return Err(damage(&file, io::ErrorKind::UnexpectedEof.into()));
                }
            }
            used += len;
            Ok(pending[used - len..used].to_vec())
        };
        let count = |bytes: Vec<u8>| length_at(&bytes).unwrap_or(0);
        take(MAGIC.len())?;
        let text = take(4).map(count).and_then(&mut take)?;
        let mut header = Header::parse(&text, reference).map_err(|cause| Error::invalid(&file, cause))?;
        // Records count contigs in the binary list, which the text need not repeat.
        header.contigs.clear();
        for _ in 0..count(take(4)?) {
            let name = take(4).map(count).and_then(&mut take)?;
            let name = name.strip_suffix(&[0]).unwrap_or(&name);
            header.add_contig(name, Some(count(take(4)?))).map_err(|cause| Error::invalid(&file, cause))?;
        }
        let seam = Mutex::new(Seam { pending: pending.split_off(used), ..Seam::default() });
        Ok((Self { file, stream: Mutex::new(stream), seam, turn_passed: Condvar::new() }, header))
    }

    /// Decodes the next chunk into `batch` and gives its number, or `None` at the end.
    pub(super) fn decode_next(
        &self,
        scratch: &mut Scratch,
        header: &Header<'_>,
        batch: &mut Batch,
    ) -> Option<(u64, Result<(), Error>)> {
        let mut stream = lock(&self.stream);
        if stream.ended {
            return None;
        }
        let more = stream.fill(scratch);
        stream.ended = !matches!(more, Ok(true));
        let number = stream.next_number;
        stream.next_number += 1;
        drop(stream);
        let more = scratch.inflate().and(more);

        // The thread whose turn it is runs nothing but inflation until then, so this wait ends.
        let seam = self.turn_passed.wait_while(lock(&self.seam), |seam| seam.turn != number);
        let mut seam = seam.unwrap_or_else(PoisonError::into_inner);
        let before = seam.records_before;
        let joined = more.and_then(|more| seam.claim_records(scratch, more));
        seam.broken |= joined.is_err();
        seam.turn += 1;
        drop(seam);
        self.turn_passed.notify_all();

        let decoded = joined.map_err(|error| damage(&self.file, error)).and_then(|()| {
            let mut start = 0;
            scratch.record_ends.iter().zip(before + 1..).try_for_each(|(&end, count)| {
                let record = &scratch.content[mem::replace(&mut start, end) + 4..end];
                bam_record::decode(record, header, batch).map_err(|cause| {
                    invalid_record(&self.file, "record", count, bam_record::name(record), cause)
                })
            })
        });
        Some((number, decoded))
    }
}

fn damage(file: &str, error: io::Error) -> Error {
    failure(file, explain("BAM", error))
}

fn length_at(bytes: &[u8]) -> Option<usize> {
    bytes.first_chunk().map(|&len| u32::from_le_bytes(len) as usize)
}

impl Stream {
    /// Copies out the next chunk; false if it is the last.
    fn fill(&mut self, scratch: &mut Scratch) -> io::Result<bool> {
        scratch.blocks.clear();
        scratch.block_ends.clear();
        scratch.content.clear();
        if !self.in_blocks {
            scratch.content.extend_from_slice(self.bytes.peek(CHUNK_BYTES)?);
            self.bytes.consume(scratch.content.len());
            return Ok(scratch.content.len() == CHUNK_BYTES);
        }
        let mut content_len = 0;
        while content_len < CHUNK_BYTES && scratch.blocks.len() < CHUNK_BYTES {
            let Some(block) = bgzf::peek_block(&mut self.bytes)? else {
                return match (self.bytes.available().is_empty(), self.end_marker_due) {
                    (true, false) => Ok(false),
                    (true, true) => Err(io::ErrorKind::UnexpectedEof.into()),
                    (false, _) => Err(io::Error::other("a block has no valid header")),
                };
            };
            content_len = bgzf::content_len(block).saturating_add(content_len);
            self.end_marker_due = bgzf::content_len(block) > 0;
            scratch.blocks.extend_from_slice(block);
            scratch.block_ends.push(scratch.blocks.len());
            let len = block.len();
            self.bytes.consume(len);
        }
        Ok(true)
    }
}

impl Scratch {
    fn inflate(&mut self) -> io::Result<()> {
        let mut start = 0;
        self.block_ends.iter().try_for_each(|&end| {
            bgzf::inflate(
                &mut self.inflater,
                &self.blocks[mem::replace(&mut start, end)..end],
                &mut self.content,
            )
        })
    }
}

impl Seam {
    /// Trades the content of a chunk for the records that it completes.
    fn claim_records(&mut self, scratch: &mut Scratch, more_follows: bool) -> io::Result<()> {
        scratch.record_ends.clear();
        if self.broken {
            return Ok(());
        }
        self.pending.extend_from_slice(&scratch.content);
        let mut end = 0;
        while let Some(len) = length_at(&self.pending[end..]) {
            if !(bam_record::FIXED_LEN..LONGEST_RECORD).contains(&len) {
                let number = self.records_before + scratch.record_ends.len() as u64 + 1;
                return Err(io::Error::other(format!("record {number} has an impossible length")));
            }
            if end + 4 + len > self.pending.len() {
                break;
            }
            end += 4 + len;
            scratch.record_ends.push(end);
        }
        if end > 0 {
            mem::swap(&mut self.pending, &mut scratch.content);
            self.pending.clear();
            self.pending.extend_from_slice(&scratch.content[end..]);
            self.records_before += scratch.record_ends.len() as u64;
        }
        if more_follows || self.pending.is_empty() {
            Ok(())
        } else {
            Err(io::ErrorKind::UnexpectedEof.into())
        }
    }
}
