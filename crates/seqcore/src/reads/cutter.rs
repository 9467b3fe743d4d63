use std::collections::VecDeque;
use std::mem;
use std::sync::Mutex;

use super::chunk::Chunk;
use super::mates::are_adjacent_mates;
use crate::fastx::FastxReader;
use crate::pipeline::lock;
use crate::{Error, ReadBatch};

/// A chunk takes about this much of each file, which keeps a batch in the second-level cache.
const CHUNK_RECORDS: usize = 1024;
const CHUNK_BYTES: usize = 1 << 18;

/// Cuts chunks from one file or from two mate files, for any number of threads.
///
/// Each file has its own lock, and a thread takes the second before it lets go of the first. Chunks
/// so stay in order while two threads inflate the two files at once.
pub(super) struct Cutter {
    first: Mutex<Lead>,
    second: Option<Mutex<Records>>,
    /// One process may feed two pipes, and would block on the second while we drain the first.
    lockstep: bool,
}

struct Lead {
    records: Records,
    put_back: VecDeque<Chunk>,
    next_number: u64,
    skipped: u64,
    /// Records whose pairing depends on those still to come.
    undecided: ReadBatch,
    name_before_undecided: Vec<u8>,
    paused: bool,
}

/// A reader that stays silent after its end or an error.
struct Records(Option<FastxReader>);

impl Records {
    #[inline]
    fn read(&mut self, out: &mut ReadBatch, error: &mut Option<Error>) -> bool {
        match self.0.as_mut().map(|reader| reader.read_record(out)) {
            Some(Ok(true)) => return true,
            Some(Err(fault)) => *error = Some(fault),
            Some(Ok(false)) | None => {}
        }
        self.0 = None;
        false
    }
}

fn is_full(records: &ReadBatch) -> bool {
    // Pairing holds back up to two records, and a chunk must keep some.
    records.len() >= CHUNK_RECORDS
        || (records.len() > 2 && records.bases.len() + records.names.len() >= CHUNK_BYTES)
}

impl Cutter {
    pub(super) fn new(first: FastxReader, second: Option<FastxReader>, lockstep: bool) -> Self {
        let lead = Lead {
            records: Records(Some(first)),
            put_back: VecDeque::new(),
            next_number: 0,
            skipped: 0,
            undecided: ReadBatch::default(),
            name_before_undecided: Vec::new(),
            paused: false,
        };
        Self { first: Mutex::new(lead), second: second.map(|file| Mutex::new(Records(Some(file)))), lockstep }
    }

    /// Makes `chunks` the next to be cut, and numbers from zero again.
    pub(super) fn put_back(&mut self, chunks: Vec<Chunk>) {
        let mut lead = lock(&self.first);
        chunks.into_iter().rev().for_each(|chunk| lead.put_back.push_front(chunk));
        (lead.next_number, lead.paused) = (0, false);
    }

    /// Whether [`cut_unpaired`](Self::cut_unpaired) ended at pairs.
    pub(super) fn has_pairs_ahead(&self) -> bool {
        self.second.is_some() || lock(&self.first).paused
    }

    /// The chunks that were put back and not cut again.
    pub(super) fn take_held(&mut self) -> VecDeque<Chunk> {
        mem::take(&mut lock(&self.first).put_back)
    }

    /// Replaces `chunk` with the next one and gives its number, or `None` at the end.
    pub(super) fn cut(&self, chunk: &mut Chunk) -> Option<u64> {
        let mut lead = lock(&self.first);
        let number = lead.next_number;
        lead.next_number += 1;
        let Some(second) = self.second.as_ref().filter(|_| lead.put_back.is_empty()) else {
            lead.cut_alone(chunk);
            return (!chunk.is_empty()).then_some(number);
        };
        lead.start(chunk);
        let Chunk { records: [firsts, seconds], errors: [first_error, second_error], .. } = chunk;
        while !is_full(firsts) && lead.records.read(firsts, first_error) {
            if self.lockstep && !lock(second).read(seconds, second_error) {
                break;
            }
        }
        lead.skipped += firsts.len() as u64;
        // Asking for one more after the first file has ended shows whether the second is longer.
        let wanted = firsts.len() + usize::from(lead.records.0.is_none());
        let mut second = lock(second);
        drop(lead);
        while seconds.len() < wanted && second.read(seconds, second_error) {}
        (!chunk.is_empty()).then_some(number)
    }

    /// As [`cut`](Self::cut), but ends before the first chunk that holds a pair.
    pub(super) fn cut_unpaired(&self, chunk: &mut Chunk) -> Option<u64> {
        let mut lead = lock(&self.first);
        if lead.paused || self.second.is_some() {
            return None;
        }
        lead.cut_alone(chunk);
        if chunk.has_pairs() {
            lead.put_back.push_front(mem::take(chunk));
            lead.paused = true;
        }
        lead.next_number += 1;
        (!chunk.is_empty()).then_some(lead.next_number - 1)
    }
}

impl Lead {
    fn start(&self, chunk: &mut Chunk) {
        chunk.records.iter_mut().for_each(ReadBatch::clear);
        (chunk.skipped, chunk.errors) = (self.skipped, [None, None]);
    }

    /// Cuts a chunk without the help of a mate file, and marks the pairs in it.
    fn cut_alone(&mut self, chunk: &mut Chunk) {
        if let Some(earlier) = self.put_back.pop_front() {
            *chunk = earlier;
            return;
        }
        self.start(chunk);
        let records = &mut chunk.records[0];
        (0..self.undecided.len()).for_each(|index| records.push(self.undecided.read(index), None));
        while !is_full(records) && self.records.read(records, &mut chunk.errors[0]) {}

        let decidable = if self.records.0.is_some() { records.len() - 2 } else { records.len() };
        let mut next = 0;
        while next < decidable {
            let name = |index: usize| if index < records.len() { records.read(index).name } else { &[] };
            let before = next.checked_sub(1).map_or(&self.name_before_undecided[..], name);
            let paired = next + 1 < records.len()
                && are_adjacent_mates([before, name(next), name(next + 1), name(next + 2)]);
            records.ends[next].mate_follows = paired;
            next += 1 + usize::from(paired);
        }
        self.undecided.clear();
        (next..records.len()).for_each(|index| self.undecided.push(records.read(index), None));
        if let Some(last) = next.checked_sub(1) {
            records.read(last).name.clone_into(&mut self.name_before_undecided);
        }
        records.truncate(next);
        self.skipped += next as u64;
    }
}
