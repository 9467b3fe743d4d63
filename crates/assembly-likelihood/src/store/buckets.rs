//! Records dealt by a hash, so that those with the same hash meet in a bucket that fits in memory.

use std::sync::{Mutex, MutexGuard};

use rayon::prelude::*;

use super::codec::{Decoder, Encode};
use super::spool::{Spool, lock};
use crate::Error;

const BUCKETS: usize = 256;
/// A larger bucket is dealt again, by the next byte of the hash.
const LARGEST_BUCKET: usize = 4 << 20;
/// A thread's piles, one for each bucket, stay in its cache at this size.
const PILE_LEN: usize = 2 << 10;
/// How many buckets each thread works on before their results are handed over.
const BUCKETS_PER_TURN: usize = 8;
/// A record starts with its length and its hash.
const FRAME_LEN: usize = 4 + 8;

pub(crate) struct Buckets {
    spool: Spool,
    /// Which byte of the hash picks the bucket.
    level: usize,
    /// For each thread, the records that it has not yet put into each bucket.
    piles: Vec<Mutex<Vec<Vec<u8>>>>,
}

/// One thread's way to add many small records, without a lock for each.
pub(crate) struct Hand<'a> {
    buckets: &'a Buckets,
    piles: MutexGuard<'a, Vec<Vec<u8>>>,
}

impl Hand<'_> {
    #[inline]
    pub(crate) fn add(&mut self, hash: u64, write: impl FnOnce(&mut Vec<u8>)) -> Result<(), Error> {
        let bucket = self.buckets.bucket_of(hash);
        let pile = &mut self.piles[bucket];
        frame(pile, hash, write);
        if pile.len() >= PILE_LEN {
            self.buckets.spool.append(bucket, pile)?;
            pile.clear();
        }
        Ok(())
    }
}

#[inline]
fn frame(out: &mut Vec<u8>, hash: u64, write: impl FnOnce(&mut Vec<u8>)) {
    let start = out.len();
    out.extend_from_slice(&[0; 4]);
    out.put_word(hash);
    write(out);
    let len = (out.len() - start) as u32;
    out[start..start + 4].copy_from_slice(&len.to_le_bytes());
}

impl Buckets {
    pub(crate) fn new() -> Self {
        let piles = (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        Self { spool: Spool::new(BUCKETS), level: 0, piles }
    }

    fn bucket_of(&self, hash: u64) -> usize {
        usize::from(hash.to_le_bytes()[self.level])
    }

    /// Adds the record that `write` appends to its argument.
    pub(crate) fn add(
        &self,
        hash: u64,
        scratch: &mut Vec<u8>,
        write: impl FnOnce(&mut Vec<u8>),
    ) -> Result<(), Error> {
        scratch.clear();
        frame(scratch, hash, write);
        self.spool.append(self.bucket_of(hash), scratch)
    }

    pub(crate) fn hand(&self) -> Hand<'_> {
        let mut piles = lock(&self.piles[rayon::current_thread_index().unwrap_or(0) % self.piles.len()]);
        piles.resize_with(BUCKETS, Vec::new);
        Hand { buckets: self, piles }
    }

    /// Shows each bucket's [`records`] to `work`, in parallel. `sink` gets the results in an order that
    /// depends only on the set of records.
    pub(crate) fn drain<T: Send, E: From<Error> + Send>(
        &self,
        work: &(impl Fn(&[u8]) -> Result<T, E> + Sync),
        sink: &mut impl FnMut(T) -> Result<(), E>,
    ) -> Result<(), E> {
        for piles in &self.piles {
            let piles = std::mem::take(&mut *lock(piles));
            piles.iter().enumerate().try_for_each(|(bucket, pile)| self.spool.append(bucket, pile))?;
        }
        let (small, large): (Vec<usize>, Vec<usize>) = (0..BUCKETS)
            .filter(|&bucket| self.spool.byte_count(bucket) > 0)
            .partition(|&bucket| self.spool.byte_count(bucket) <= LARGEST_BUCKET || self.level == 7);
        let load_and_work = |bytes: &mut Vec<u8>, &bucket: &usize| {
            bytes.clear();
            (0..self.spool.chunk_count(bucket))
                .try_for_each(|chunk| self.spool.read_chunk(bucket, chunk, bytes))?;
            work(bytes)
        };
        for turn in small.chunks(BUCKETS_PER_TURN * rayon::current_num_threads()) {
            let results: Vec<Result<T, E>> = turn.par_iter().map_init(Vec::new, load_and_work).collect();
            results.into_iter().try_for_each(|result| sink(result?))?;
        }
        large.into_iter().try_for_each(|bucket| self.deal_again(bucket)?.drain(work, sink))
    }

    fn deal_again(&self, bucket: usize) -> Result<Self, Error> {
        let finer = Self { level: self.level + 1, ..Self::new() };
        (0..self.spool.chunk_count(bucket)).into_par_iter().try_for_each_init(Vec::new, |bytes, chunk| {
            bytes.clear();
            self.spool.read_chunk(bucket, chunk, bytes)?;
            let mut hand = finer.hand();
            records(bytes).try_for_each(|(hash, record)| hand.add(hash, |out| out.extend_from_slice(record)))
        })?;
        Ok(finer)
    }
}

/// The hash and the content of each record of a bucket.
pub(crate) fn records(mut bytes: &[u8]) -> impl Iterator<Item = (u64, &[u8])> {
    std::iter::from_fn(move || {
        let len = u32::from_le_bytes(*bytes.first_chunk()?) as usize;
        let (frame, content) = bytes.split_off(..len)?.split_at_checked(FRAME_LEN)?;
        Some((Decoder(&frame[4..]).word(), content))
    })
}
