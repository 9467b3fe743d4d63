//! Blocks on disk, for passes over reads that may have come from a pipe.

use std::fs::File;
use std::io::{self, Seek};
use std::sync::{Mutex, PoisonError};

use seqcore::{Read, ReadBatch, ReadSource, hash_bytes, mix, run_in_order};

use crate::Error;
use crate::codec::{Cursor, put, put_bytes, read_frame, write_frame};

/// The fragments of a block. It is part of the cluster file's format.
pub(crate) const BLOCK: usize = 2048;

/// A single read, or two mates.
pub(crate) type Pair<'a> = (Read<'a>, Option<Read<'a>>);

pub(crate) fn reads_of<'a>((first, second): Pair<'a>) -> impl Iterator<Item = Read<'a>> {
    [first].into_iter().chain(second)
}

/// The fragments of a block of reads.
pub(crate) fn fragments(block: &[u8]) -> Vec<Pair<'_>> {
    let mut cursor = Cursor(block);
    let mut fragment = || {
        let (is_pair, name) = (cursor.flag()?, cursor.bytes()?);
        let mut read = || Some(Read::new(name, cursor.bytes()?, cursor.bytes()?));
        Some((read()?, if is_pair { Some(read()?) } else { None }))
    };
    std::iter::from_fn(&mut fragment).collect()
}

/// Extends a digest of the reads' names, bases and pairing.
pub(crate) fn digest(before: u64, fragments: &[Pair<'_>]) -> u64 {
    let of = |&(first, second): &Pair<'_>| {
        hash_bytes(0, first.name)
            ^ hash_bytes(1, first.bases)
            ^ second.map_or(0, |read| hash_bytes(2, read.bases))
    };
    fragments.iter().map(of).fold(before, |digest, own| mix(digest ^ own))
}

pub(crate) struct Spool {
    file: File,
    pub(crate) blocks: u64,
}

impl Spool {
    pub(crate) fn new() -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile()?, blocks: 0 })
    }

    pub(crate) fn push(&mut self, block: &[u8]) -> io::Result<()> {
        self.blocks += 1;
        write_frame(&mut self.file, block)
    }

    /// Gives the blocks from the first.
    pub(crate) fn reader(&mut self) -> io::Result<impl FnMut(&mut Vec<u8>) -> io::Result<()> + Send> {
        self.file.rewind()?;
        Ok(|block: &mut Vec<u8>| read_frame(&mut self.file, block))
    }

    /// Copies the reads, and shows each block while the next is read. Blocks do not depend on the layout of the files.
    pub(crate) fn of_reads(
        mut source: ReadSource,
        mut visit: impl FnMut(&[Pair<'_>]) -> Result<(), Error> + Send,
    ) -> Result<Self, Error> {
        let (mut spool, mut batch, mut taken) = (Self::new()?, ReadBatch::default(), 0);
        let mut fill = |block: &mut Vec<u8>| -> Result<(), Error> {
            block.clear();
            let mut room = BLOCK;
            while room > 0 {
                for fragment in batch.fragments().skip(taken).take(room) {
                    put(block, fragment.second.is_some().into());
                    put_bytes(block, fragment.first.name);
                    for read in reads_of((fragment.first, fragment.second)) {
                        put_bytes(block, read.bases);
                        put_bytes(block, read.qualities);
                    }
                    (room, taken) = (room - 1, taken + 1);
                }
                if room > 0 {
                    taken = 0;
                    if !source.read_batch(&mut batch)? {
                        break;
                    }
                }
            }
            Ok(())
        };
        let (mut block, mut next) = (Vec::new(), Vec::new());
        fill(&mut block)?;
        while !block.is_empty() {
            let (filled, visited) = rayon::join(
                || spool.push(&block).map_err(Error::from).and_then(|()| fill(&mut next)),
                || visit(&fragments(&block)),
            );
            visited.and(filled)?;
            std::mem::swap(&mut block, &mut next);
        }
        Ok(spool)
    }

    /// Runs `work` on the blocks of reads in parallel, and `sink` on its results in order. `companion` is called for each
    /// block in order, to fetch what goes with it.
    pub(crate) fn each_block<C, T: Send, E: From<Error> + Send>(
        &mut self,
        companion: impl FnMut() -> Result<C, Error> + Send,
        work: impl Fn(&[Pair<'_>], C) -> Result<T, E> + Sync,
        sink: impl FnMut(T) -> Result<(), E> + Send,
    ) -> Result<(), E> {
        let numbers = 0..self.blocks;
        let shared = Mutex::new((numbers, self.reader().map_err(Error::from)?, companion));
        let job = |block: &mut Vec<u8>| {
            let mut guard = shared.lock().unwrap_or_else(PoisonError::into_inner);
            let (numbers, read, companion) = &mut *guard;
            let (number, fetched) =
                (numbers.next()?, read(block).map_err(Error::from).and_then(|()| companion()));
            drop(guard);
            Some((number, fetched.map_err(E::from).and_then(|own| work(&fragments(block), own))))
        };
        run_in_order(job, sink)
    }
}
