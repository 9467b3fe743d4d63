//! The bytes of an index file. A regular file is read by all threads at once, and a pipe in order.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use bytemuck::Pod;
use rayon::prelude::*;
use seqcore::memory::ask_for_huge_pages;

use crate::Error;

const CUT_SHORT: &str = "it is cut short";
/// One task fills about this much, so that two threads seldom wait for the same huge page.
const TASK_BYTES: usize = 8 << 20;

pub(super) struct Source {
    pub(super) name: String,
    bytes: Bytes,
}

enum Bytes {
    File { file: File, len: u64, at: u64 },
    Stream(Box<dyn Read + Send + Sync>),
}

impl Source {
    /// Opens a path, or standard input for `-`, and reads up to `len` bytes of it.
    pub(super) fn open(path: &Path, len: usize) -> Result<(Self, Vec<u8>), Error> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "standard input".into() } else { path.display().to_string() };
        let mut start = Vec::new();
        let mut open = || -> io::Result<Bytes> {
            if is_stdin {
                io::stdin().take(len as u64).read_to_end(&mut start)?;
                return Ok(Bytes::Stream(Box::new(io::stdin())));
            }
            let file = File::open(path)?;
            let at = (&file).take(len as u64).read_to_end(&mut start)? as u64;
            let metadata = file.metadata()?;
            Ok(if cfg!(unix) && metadata.is_file() {
                Bytes::File { file, len: metadata.len(), at }
            } else {
                Bytes::Stream(Box::new(file))
            })
        };
        match open() {
            Ok(bytes) => Ok((Self { name, bytes }, start)),
            Err(source) => Err(Error::Io { file: name, source }),
        }
    }

    /// What follows the bytes that [`open`](Self::open) read.
    pub(super) fn into_rest(self) -> Box<dyn Read + Send + Sync> {
        match self.bytes {
            Bytes::File { file, .. } => Box::new(file),
            Bytes::Stream(stream) => stream,
        }
    }

    pub(super) fn damaged(&self, cause: &'static str) -> Error {
        damaged(&self.name, cause)
    }

    pub(super) fn words<const N: usize>(&mut self) -> Result<[u32; N], Error> {
        let words = self.array(N, N, |_, _| Ok(()))?;
        Ok(std::array::from_fn(|at| words[at]))
    }

    pub(super) fn expect_end(&mut self) -> Result<(), Error> {
        let more = match &mut self.bytes {
            Bytes::File { len, at, .. } => at < len,
            Bytes::Stream(stream) => stream.read(&mut [0]).map_err(|error| failure(&self.name, error))? > 0,
        };
        if more { Err(self.damaged("other data follows its end")) } else { Ok(()) }
    }

    /// Reads `count` items, and shows `check` each numbered part. Memory is taken only for bytes that exist.
    pub(super) fn array<T: Pod + Send + Sync>(
        &mut self,
        count: usize,
        part_items: usize,
        check: impl Fn(usize, &[T]) -> Result<(), &'static str> + Sync,
    ) -> Result<Vec<T>, Error> {
        let name = &self.name;
        let no_memory = || failure(name, io::ErrorKind::OutOfMemory.into());
        match &mut self.bytes {
            Bytes::File { file, len, at } => {
                let (start, part_bytes) = (*at, part_items * size_of::<T>());
                *at = start.saturating_add((count as u64).saturating_mul(size_of::<T>() as u64));
                if at > len {
                    return Err(damaged(name, CUT_SHORT));
                }
                let mut items = untouched_array(count).ok_or_else(no_memory)?;
                let parts = items.par_chunks_mut(part_items).enumerate();
                let faults = parts.with_min_len(TASK_BYTES / part_bytes).map(|(number, part)| {
                    read_at(file, bytemuck::cast_slice_mut(part), start + (number * part_bytes) as u64)
                        .map_err(|error| failure(name, error))?;
                    check(number, part).map_err(|cause| damaged(name, cause))
                });
                faults.find_first(Result::is_err).unwrap_or(Ok(())).map(|()| items)
            }
            Bytes::Stream(stream) => {
                let mut items = Vec::new();
                while items.len() < count {
                    let (from, more) = (items.len(), part_items.min(count - items.len()));
                    items.try_reserve(more).map_err(|_| no_memory())?;
                    items.resize(from + more, T::zeroed());
                    let part = &mut items[from..];
                    stream
                        .read_exact(bytemuck::cast_slice_mut(part))
                        .map_err(|error| failure(name, error))?;
                    check(from / part_items, part).map_err(|cause| damaged(name, cause))?;
                }
                items.shrink_to_fit();
                Ok(items)
            }
        }
    }
}

fn damaged(file: &str, cause: &'static str) -> Error {
    Error::DamagedIndex { file: file.into(), cause }
}

fn failure(file: &str, source: io::Error) -> Error {
    match source.kind() {
        io::ErrorKind::UnexpectedEof => damaged(file, CUT_SHORT),
        _ => Error::Io { file: file.into(), source },
    }
}

#[cfg(unix)]
fn read_at(file: &File, bytes: &mut [u8], at: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, at)
}

#[cfg(not(unix))]
fn read_at(_: &File, _: &mut [u8], _: u64) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Zeros on huge pages that are not yet touched, so that the threads that fill them share the page faults.
fn untouched_array<T: bytemuck::Pod>(len: usize) -> Option<Vec<T>> {
    let mut items = bytemuck::try_zeroed_vec(len).ok()?;
    ask_for_huge_pages(&mut items);
    Some(items)
}
