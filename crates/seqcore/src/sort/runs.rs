//! Sorted runs of records: how they are read, made and merged.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::mem;
use std::ops::Range;
use std::path::Path;

use rayon::prelude::*;

use super::header::{Header, append_exactly};
use super::record::{FIXED_LEN, Record, records};
use crate::Error;
use crate::input::{FETCH_AGAIN, Input, explain, failure};

const SPILL_BUFFER: usize = 1 << 17;

enum Source {
    Stream(Box<dyn BufRead + Send>),
    Memory(Vec<u8>, std::vec::IntoIter<(u64, Range<usize>)>),
}

pub(super) struct Run {
    name: String,
    source: Source,
    contigs: usize,
    records: u64,
}

impl Run {
    pub(super) fn open(path: &Path) -> Result<(Header, Self), Error> {
        let Input { name, mut bytes, .. } = Input::open(path)?.decompressed()?;
        let header = Header::read(&mut bytes).map_err(|error| failure(&name, explain("BAM", error)))?;
        let header = header
            .ok_or_else(|| Error::invalid(&name, "this is not BAM; map with --format bam, or convert it"))?;
        let contigs = header.lengths().len();
        Ok((header, Self { name, source: Source::Stream(Box::new(bytes)), contigs, records: 0 }))
    }

    fn of_checked(source: Source) -> Self {
        Self { name: "a temporary file".into(), source, contigs: usize::MAX, records: 0 }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// Appends the next record and gives its key, or `None` at the end.
    fn append_next(&mut self, out: &mut Vec<u8>) -> Result<Option<u64>, Error> {
        let start = out.len();
        let has_more = match &mut self.source {
            Source::Memory(bytes, order) => {
                order.next().map(|(_, span)| out.extend_from_slice(&bytes[span])).is_some()
            }
            Source::Stream(bytes) => {
                append_record(bytes, out).map_err(|error| failure(&self.name, explain("BAM", error)))?
            }
        };
        self.records += 1;
        let record = Record(&out[start..]);
        if has_more && !(record.0.len() >= FIXED_LEN && record.is_sound(self.contigs)) {
            return Err(self.invalid(format!("it is damaged; {FETCH_AGAIN}")));
        }
        Ok(has_more.then(|| record.key()))
    }

    fn invalid(&self, cause: String) -> Error {
        Error::invalid(format!("{}, record {}", self.name, self.records), cause)
    }
}

fn append_record(bytes: &mut dyn BufRead, out: &mut Vec<u8>) -> io::Result<bool> {
    let buffered = bytes.fill_buf()?;
    if buffered.is_empty() {
        return Ok(false);
    }
    let whole = records(buffered).next();
    if let Some(Record(record)) = whole {
        out.extend_from_slice(record);
        let len = record.len();
        bytes.consume(len);
        return Ok(true);
    }
    let mut len = [0; 4];
    bytes.read_exact(&mut len)?;
    out.extend(len);
    append_exactly(bytes, u32::from_le_bytes(len), out).map(|()| true)
}

/// Turns records in any order into sorted runs, of which the last stays in memory.
pub(super) struct Sorter {
    memory: usize,
    bytes: Vec<u8>,
    order: Vec<(u64, Range<usize>)>,
    spilled: Vec<Run>,
}

impl Sorter {
    pub(super) fn new(memory: usize) -> Self {
        Self { memory, bytes: Vec::new(), order: Vec::new(), spilled: Vec::new() }
    }

    pub(super) fn add(&mut self, mut run: Run) -> Result<(), Error> {
        loop {
            if self.bytes.len() + size_of_val(&self.order[..]) > self.memory {
                let spilled = self.spill().map_err(Error::Scratch)?;
                self.spilled.push(Run::of_checked(Source::Stream(Box::new(spilled))));
            }
            let start = self.bytes.len();
            let Some(key) = run.append_next(&mut self.bytes)? else { return Ok(()) };
            self.order.push((key, start..self.bytes.len()));
        }
    }

    fn sort(&mut self) {
        let record = |span: &Range<usize>| &self.bytes[span.clone()];
        self.order.par_sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| record(&a.1).cmp(record(&b.1))));
    }

    fn spill(&mut self) -> io::Result<BufReader<impl Read + Send + use<>>> {
        self.sort();
        let mut out = BufWriter::with_capacity(SPILL_BUFFER, zstd::Encoder::new(tempfile::tempfile()?, 1)?);
        self.order.drain(..).try_for_each(|(_, span)| out.write_all(&self.bytes[span]))?;
        self.bytes.clear();
        let mut file = out.into_inner()?.finish()?;
        file.rewind()?;
        Ok(BufReader::with_capacity(SPILL_BUFFER, zstd::Decoder::new(file)?))
    }

    pub(super) fn finish(mut self) -> Vec<Run> {
        self.sort();
        self.spilled.push(Run::of_checked(Source::Memory(self.bytes, self.order.into_iter())));
        self.spilled
    }
}

pub(super) struct Merge {
    runs: Vec<Run>,
    /// The key and the bytes of each run's next record, and the run's index.
    heads: BinaryHeap<Reverse<(u64, Vec<u8>, usize)>>,
}

impl Merge {
    pub(super) fn new(mut runs: Vec<Run>) -> Result<Self, Error> {
        let mut heads = BinaryHeap::new();
        for (index, run) in runs.iter_mut().enumerate() {
            let mut record = Vec::new();
            heads.extend(run.append_next(&mut record)?.map(|key| Reverse((key, record, index))));
        }
        Ok(Self { runs, heads })
    }

    /// Replaces `out` with the next records, until it has `len` bytes. After an error there are none.
    pub(super) fn fill(&mut self, out: &mut Vec<u8>, len: usize) -> Result<(), Error> {
        let mut heads = mem::take(&mut self.heads);
        out.clear();
        while out.len() < len
            && let Some(mut head) = heads.peek_mut()
        {
            let Reverse((key, record, index)) = &mut *head;
            out.append(record);
            let run = &mut self.runs[*index];
            match run.append_next(record)? {
                Some(next) if next >= *key => *key = next,
                Some(_) => {
                    return Err(run.invalid(
                        "it is out of order, though the header says SO:coordinate; correct the header".into(),
                    ));
                }
                None => drop(PeekMut::pop(head)),
            }
        }
        self.heads = heads;
        Ok(())
    }
}
