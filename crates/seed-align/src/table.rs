//! Where each seed word lies in the target.
//!
//! Most keys do not occur, so a bitmap says which do, and only those have a list. It is a sixteenth the size
//! of a plain table, and the variants of a word share a few of its cache lines.
//!
//! To build it, threads deal the words into buckets by the top of their keys, and then sort a bucket each,
//! which fits their cache.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use seqcore::memory::prefetch;

use crate::Share;
use crate::huge::HugeArray;
use crate::seed::Packer;

/// A table has at most so many keys for each position. Heavier seeds lose their top bits.
const SPARSENESS_BITS: u32 = 7;
const MOST_BITS: u32 = 30;
const BUCKET_BITS: u32 = u16::BITS;
/// Less of the target than this is not worth a thread.
const SHORTEST_PIECE: usize = 1 << 16;
/// So many ends can be read from the start of any list.
pub(crate) const READ_AHEAD: usize = 4;
/// The keys that share a cache line of the bitmap differ only in so many low bits.
pub(crate) const LINE_BITS: u32 = 8;

/// Thirty-two keys: which are present, and how many before them are.
type Group = [u32; 2];

#[inline(always)]
fn look_up(groups: &[Group], key: usize) -> (bool, u32) {
    let [present, before] = groups[key >> 5];
    (present >> (key & 31) & 1 == 1, before + (present & ((1 << (key & 31)) - 1)).count_ones())
}

pub(crate) struct SeedTable {
    pub(crate) packer: Packer,
    mask: u64,
    groups: HugeArray<Group>,
    /// Where the list of each present key starts, and where the last one ends.
    starts: HugeArray<u32>,
    /// The ends of the words, each list from right to left.
    ends: HugeArray<u32>,
    longest_list: usize,
}

/// The words of one bucket.
struct Bucket<'a> {
    ends: &'a mut [u32],
    /// The rest of their keys.
    keys: &'a [u16],
    groups: &'a mut [Group],
}

fn split<T>(mut items: &mut [T], lengths: impl IntoIterator<Item = usize>) -> Vec<&mut [T]> {
    lengths.into_iter().filter_map(|len| items.split_off_mut(..len)).collect()
}

fn offsets(lengths: &[usize]) -> Vec<usize> {
    lengths.iter().scan(0, |sum, len| Some(std::mem::replace(sum, *sum + len))).collect()
}

impl Bucket<'_> {
    /// Fills the bitmap, and returns how many keys are present.
    fn mark(&mut self) -> usize {
        self.keys.iter().for_each(|&key| self.groups[usize::from(key >> 5)][0] |= 1 << (key & 31));
        let count = |sum: u32, [present, before]: &mut Group| {
            *before = sum;
            sum + present.count_ones()
        };
        self.groups.iter_mut().fold(0, count) as usize
    }

    /// Puts the ends into their lists. So many lists and words lie in earlier buckets.
    fn sort(&mut self, starts: &mut [u32], [lists, words]: [usize; 2]) {
        let ranked = |(&key, &end): (&u16, &u32)| (look_up(self.groups, key.into()).1, end);
        let ranked: Vec<(u32, u32)> = self.keys.iter().zip(&*self.ends).map(ranked).collect();
        ranked.iter().for_each(|&(rank, _)| starts[rank as usize] += 1);
        let mut total = words as u32;
        for start in starts.iter_mut() {
            total += *start;
            *start = total;
        }
        for (rank, end) in ranked {
            starts[rank as usize] -= 1;
            self.ends[starts[rank as usize] as usize - words] = end;
        }
        self.groups.iter_mut().for_each(|[_, before]| *before += lists as u32);
    }
}

struct Words<'a> {
    target: &'a [u8],
    packer: &'a Packer,
    step: usize,
    mask: u64,
}

impl Words<'_> {
    /// Shows the end and the key of those whose last base lies in a piece.
    fn for_each(&self, piece: Range<usize>, mut visit: impl FnMut(u32, u64)) {
        let start = (piece.start + 1).saturating_sub(self.packer.len);
        dispatch!(Level::new(), _ => self.packer.for_each_word(&self.target[start..piece.end], |end, key| {
            if self.step == 1 || (start + end).is_multiple_of(self.step) {
                visit((start + end) as u32, key & self.mask);
            }
        }));
    }
}

/// The ends of all words and the low bits of their keys, bucket after bucket, and the size of each bucket.
fn deal(words: &Words<'_>) -> (HugeArray<u32>, Vec<u16>, Vec<usize>) {
    let (len, mask) = (words.target.len(), words.mask);
    let buckets = (mask >> BUCKET_BITS) as usize + 1;
    let piece = len.div_ceil(rayon::current_num_threads()).max(SHORTEST_PIECE);
    let piece_at = |index: usize| index * piece..len.min((index + 1) * piece);
    let count = |index: usize| {
        let mut counts = vec![0; buckets];
        words.for_each(piece_at(index), |_, key| counts[(key >> BUCKET_BITS) as usize] += 1);
        counts
    };
    let counts: Vec<Vec<usize>> = (0..len.div_ceil(piece)).into_par_iter().map(count).collect();
    let of_bucket = |bucket: usize| counts.iter().map(move |counts| counts[bucket]);
    let sizes: Vec<usize> = (0..buckets).map(|bucket| of_bucket(bucket).sum()).collect();
    let total: usize = sizes.iter().sum();

    let (mut ends, mut keys) = (HugeArray::new(0, total + READ_AHEAD), vec![0; total]);
    let lengths = || (0..buckets).flat_map(of_bucket);
    let mut places: Vec<Vec<_>> = counts.iter().map(|_| Vec::new()).collect();
    for (index, (ends, keys)) in
        split(&mut ends, lengths()).into_iter().zip(split(&mut keys, lengths())).enumerate()
    {
        places[index % counts.len()].push(ends.iter_mut().zip(keys));
    }
    places.into_par_iter().enumerate().for_each(|(index, mut places)| {
        words.for_each(piece_at(index), |end, key| {
            if let Some(place) = places[(key >> BUCKET_BITS) as usize].next() {
                (*place.0, *place.1) = (end, key as u16);
            }
        })
    });
    (ends, keys, sizes)
}

impl SeedTable {
    /// The target must have fewer than 2^32 letters.
    pub(crate) fn new(target: &[u8], packer: Packer, step: usize, max_word_count: Option<Share>) -> Self {
        let wanted =
            max_word_count.map_or((target.len() / step + 1).ilog2() + SPARSENESS_BITS, |_| MOST_BITS);
        let mask = (1u64 << packer.bits.min(wanted).min(MOST_BITS)) - 1;
        let (mut ends, mut keys, sizes) = deal(&Words { target, packer: &packer, step, mask });
        let mut groups = HugeArray::new([0; 2], (mask >> 5) as usize + 1);
        let mut buckets: Vec<Bucket<'_>> = split(&mut ends, sizes.iter().copied())
            .into_iter()
            .zip(split(&mut keys, sizes.iter().copied()))
            .zip(groups.chunks_mut(1 << (BUCKET_BITS - 5)))
            .map(|((ends, keys), groups)| Bucket { ends, keys, groups })
            .collect();
        let lists: Vec<usize> = buckets.par_iter_mut().map(Bucket::mark).collect();
        let count: usize = lists.iter().sum();
        let mut starts = HugeArray::new(0, count + 1);
        starts[count] = sizes.iter().sum::<usize>() as u32;
        (buckets, split(&mut starts, lists.iter().copied()), offsets(&lists), offsets(&sizes))
            .into_par_iter()
            .for_each(|(mut bucket, starts, lists, words)| bucket.sort(starts, [lists, words]));
        let longest_list = max_word_count.map_or(usize::MAX, |limit| longest_list(limit, &starts));
        Self { packer, mask, groups, starts, ends, longest_list }
    }

    /// Whether keys are cut short, so that a list may hold other words too.
    pub(crate) fn is_lossy(&self) -> bool {
        self.mask.count_ones() < self.packer.bits
    }

    /// Whether a key is present, and if so the index of its list.
    #[inline(always)]
    pub(crate) fn rank(&self, key: u64) -> (bool, u32) {
        look_up(&self.groups, (key & self.mask) as usize)
    }

    #[inline(always)]
    pub(crate) fn list(&self, rank: u32) -> Range<u32> {
        let list = self.starts[rank as usize]..self.starts[rank as usize + 1];
        if list.len() <= self.longest_list { list } else { 0..0 }
    }

    #[inline(always)]
    pub(crate) fn prefetch_rank(&self, key: u64) {
        prefetch(&self.groups, (key & self.mask) as usize >> 5);
    }

    #[inline(always)]
    pub(crate) fn prefetch_list(&self, rank: u32) {
        prefetch(&self.starts, rank as usize);
    }

    #[inline(always)]
    pub(crate) fn ends(&self) -> &[u32] {
        &self.ends
    }
}

fn longest_list(limit: Share, starts: &[u32]) -> usize {
    if let Share::Count(count) = limit {
        return count;
    }
    let mut counts: Vec<u32> = starts.windows(2).map(|pair| pair[1] - pair[0]).collect();
    counts.sort_unstable();
    let (wanted, mut kept) = (limit.of(counts.iter().map(|&count| count as usize).sum()), 0);
    let suffices = |count: &usize| {
        kept += count;
        kept >= wanted
    };
    counts.into_iter().map(|count| count as usize).find(suffices).unwrap_or(usize::MAX)
}
