use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Error;

/// The memory that the unwritten ends of all buckets may take, unless they are very many.
const BUFFER_BUDGET: usize = 16 << 20;

/// Buckets of records that many threads append to. Full chunks go to one nameless temporary file.
pub(crate) struct Spool {
    buckets: Vec<Mutex<Bucket>>,
    chunk_len: usize,
    file: Mutex<Option<File>>,
}

#[derive(Default)]
struct Bucket {
    /// The offset and length of each chunk in the file.
    written: Vec<(u64, usize)>,
    unwritten: Vec<u8>,
}

/// Locks without spreading a panic: the guarded data is whole between statements.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Spool {
    pub(crate) fn new(buckets: usize) -> Self {
        Self {
            buckets: (0..buckets).map(|_| Mutex::default()).collect(),
            chunk_len: (BUFFER_BUDGET / buckets.max(1)).clamp(4 << 10, 256 << 10),
            file: Mutex::new(None),
        }
    }

    pub(crate) fn bucket_count(&self) -> usize {
        self.buckets.len()
    }

    /// Appends whole records. They are never split between chunks.
    pub(crate) fn append(&self, bucket: usize, records: &[u8]) -> Result<(), Error> {
        let bucket = &mut *lock(&self.buckets[bucket]);
        if bucket.unwritten.len() + records.len() > self.chunk_len && !bucket.unwritten.is_empty() {
            let offset = self.write(&bucket.unwritten).map_err(Error::Scratch)?;
            bucket.written.push((offset, bucket.unwritten.len()));
            bucket.unwritten.clear();
        }
        if bucket.unwritten.capacity() == 0 {
            bucket.unwritten.reserve_exact(self.chunk_len);
        }
        bucket.unwritten.extend_from_slice(records);
        Ok(())
    }

    fn write(&self, chunk: &[u8]) -> io::Result<u64> {
        let file = &mut *lock(&self.file);
        let file = match file {
            Some(file) => file,
            None => file.insert(tempfile::tempfile()?),
        };
        let offset = file.seek(SeekFrom::End(0))?;
        file.write_all(chunk)?;
        Ok(offset)
    }

    pub(crate) fn byte_count(&self, bucket: usize) -> usize {
        let bucket = lock(&self.buckets[bucket]);
        bucket.written.iter().map(|&(_, len)| len).sum::<usize>() + bucket.unwritten.len()
    }

    pub(crate) fn chunk_count(&self, bucket: usize) -> usize {
        lock(&self.buckets[bucket]).written.len() + 1
    }

    /// Appends one chunk of a bucket to `out`.
    pub(crate) fn read_chunk(&self, bucket: usize, chunk: usize, out: &mut Vec<u8>) -> Result<(), Error> {
        let bucket = lock(&self.buckets[bucket]);
        let Some(&(offset, len)) = bucket.written.get(chunk) else {
            out.extend_from_slice(&bucket.unwritten);
            return Ok(());
        };
        drop(bucket);
        let from = out.len();
        out.resize(from + len, 0);
        let mut file = lock(&self.file);
        let file = file.as_mut().ok_or(Error::Scratch(io::ErrorKind::NotFound.into()))?;
        file.seek(SeekFrom::Start(offset))
            .and_then(|_| file.read_exact(&mut out[from..]))
            .map_err(Error::Scratch)
    }

    /// Shows a bucket's chunks to `visit`, one at a time.
    pub(crate) fn for_each_chunk(
        &self,
        bucket: usize,
        mut visit: impl FnMut(&[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut bytes = Vec::new();
        (0..self.chunk_count(bucket)).try_for_each(|chunk| {
            bytes.clear();
            self.read_chunk(bucket, chunk, &mut bytes)?;
            visit(&bytes)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_come_back_whole_from_memory_and_from_disk() {
        let spool = Spool::new(5000);
        let record = |i: usize| vec![i as u8; 1 + i * 37 % 6000];
        (0..60).for_each(|i| spool.append(i % 2, &record(i)).unwrap());
        for bucket in 0..3 {
            let mut seen = Vec::new();
            spool
                .for_each_chunk(bucket, |chunk| {
                    seen.extend_from_slice(chunk);
                    Ok(())
                })
                .unwrap();
            let sent: Vec<u8> = (0..60).filter(|i| i % 2 == bucket).flat_map(record).collect();
            assert_eq!(spool.byte_count(bucket), sent.len());
            assert_eq!(seen, sent);
        }
        assert!(spool.chunk_count(0) > 2);
    }
}
