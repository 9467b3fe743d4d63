//! Where each seed word lies in the target.
//!
//! Most keys do not occur, so a bitmap says which do, and only those have a list. It is a sixteenth the size
//! of a plain table, and the variants of a word share a few of its cache lines.

use std::ops::Range;

use seqcore::memory::{large_array, prefetch};

use crate::Share;
use crate::seed::Packer;

/// A table has at most so many keys for each position. Heavier seeds lose their top bits.
const SPARSENESS_BITS: u32 = 7;
const MOST_BITS: u32 = 30;

/// Thirty-two keys.
#[derive(Clone, Copy, Default)]
struct Group {
    present: u32,
    /// How many keys before these are present.
    before: u32,
}

pub(crate) struct SeedTable {
    pub(crate) packer: Packer,
    mask: u64,
    groups: Vec<Group>,
    /// Where the list of each present key starts, and where the last one ends.
    starts: Vec<u32>,
    /// The ends of the words, each list from right to left.
    ends: Vec<u32>,
    longest_list: usize,
}

impl SeedTable {
    /// The target must have fewer than 2^32 letters.
    pub(crate) fn new(target: &[u8], packer: Packer, step: usize, max_word_count: Option<Share>) -> Self {
        let wanted = if max_word_count.is_some() {
            MOST_BITS
        } else {
            (target.len() / step + 1).ilog2() + SPARSENESS_BITS
        };
        let mask = (1u64 << packer.bits.min(wanted).min(MOST_BITS)) - 1;
        let words = || packer.words(target).filter(|&(end, _)| step == 1 || end % step == 0);
        let mut groups = large_array(Group::default(), (mask >> 5) as usize + 1);
        words().for_each(|(_, key)| groups[((key & mask) >> 5) as usize].present |= 1 << (key & mask & 31));
        let mut distinct = 0;
        for group in &mut groups {
            (group.before, distinct) = (distinct, distinct + group.present.count_ones());
        }

        let mut table = Self {
            packer: packer.clone(),
            mask,
            groups,
            starts: Vec::new(),
            ends: Vec::new(),
            longest_list: usize::MAX,
        };
        let mut starts = large_array(0u32, distinct as usize + 1);
        table.for_each_batch(words(), |batch| batch.iter().for_each(|&(list, _)| starts[list as usize] += 1));
        table.longest_list = max_word_count.map_or(usize::MAX, |limit| longest_list(limit, &starts));
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut ends = large_array(0, total as usize);
        table.for_each_batch(words(), |batch| {
            for (list, _) in batch.iter_mut() {
                starts[*list as usize] -= 1;
                *list = starts[*list as usize];
            }
            batch.iter().for_each(|&(place, end)| ends[place as usize] = end);
        });
        Self { starts, ends, ..table }
    }

    /// Shows words as their list and their end. In short loops, their cache misses overlap.
    fn for_each_batch(
        &self,
        mut words: impl Iterator<Item = (usize, u64)>,
        mut visit: impl FnMut(&mut [(u32, u32)]),
    ) {
        let mut batch = Vec::new();
        loop {
            batch.clear();
            batch.extend(words.by_ref().take(1024).map(|(end, key)| ((key & self.mask) as u32, end as u32)));
            if batch.is_empty() {
                return;
            }
            batch.iter_mut().for_each(|(key, _)| *key = self.rank(u64::from(*key)));
            visit(&mut batch);
        }
    }

    /// Whether keys are cut short, so that a list may hold other words too.
    pub(crate) fn is_lossy(&self) -> bool {
        self.mask.count_ones() < self.packer.bits
    }

    #[inline]
    pub(crate) fn holds(&self, key: u64) -> bool {
        self.groups[((key & self.mask) >> 5) as usize].present >> (key & self.mask & 31) & 1 == 1
    }

    /// The index of a key's list, if it is present.
    #[inline]
    pub(crate) fn rank(&self, key: u64) -> u32 {
        let group = self.groups[((key & self.mask) >> 5) as usize];
        group.before + (group.present & ((1 << (key & self.mask & 31)) - 1)).count_ones()
    }

    #[inline]
    pub(crate) fn list(&self, rank: u32) -> Range<u32> {
        let list = self.starts[rank as usize]..self.starts[rank as usize + 1];
        if list.len() <= self.longest_list { list } else { 0..0 }
    }

    #[inline]
    pub(crate) fn prefetch_list(&self, rank: u32) {
        prefetch(&self.starts, rank as usize);
    }

    #[inline]
    pub(crate) fn prefetch_end(&self, place: u32) {
        prefetch(&self.ends, place as usize);
    }

    #[inline]
    pub(crate) fn end_at(&self, place: u32) -> u32 {
        self.ends[place as usize]
    }
}

fn longest_list(limit: Share, counts: &[u32]) -> usize {
    if let Share::Count(count) = limit {
        return count;
    }
    let mut counts = counts.to_vec();
    counts.sort_unstable();
    let (wanted, mut kept) = (limit.of(counts.iter().map(|&count| count as usize).sum()), 0);
    let suffices = |count: &usize| {
        kept += count;
        kept >= wanted
    };
    counts.into_iter().map(|count| count as usize).find(suffices).unwrap_or(usize::MAX)
}
