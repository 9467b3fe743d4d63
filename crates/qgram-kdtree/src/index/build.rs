//! Builds the seed table in place: count, scatter into partitions, sort each. The thread count
//! changes nothing in the result, and the only other memory is two copies of a partition for each thread.

use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use seqcore::memory::{large_array, prefetch};

use super::lookup::SPARE_ENTRIES;
use super::table::Entry;
use super::word::FLANK_BITS;
use super::{Genome, STRIDE, SeedTable, WordShape};
use crate::planes::{Block, low_bits};

/// The leading bits of a key that choose its partition. At most 32 are left, to sort beside a position.
const PARTITION_BITS: usize = 10;
const PARTITIONS: usize = 1 << PARTITION_BITS;
/// The positions that one task scans.
const CHUNK: usize = 1 << 20;
/// The mean bucket has at most this many entries, about one cache line.
const BUCKET: usize = 8;
/// How many entries ahead memory is prefetched.
const LOOKAHEAD: usize = 16;
/// Three digits cover the longest key.
const DIGIT_BITS: usize = 11;

pub(super) fn build_table(genome: &Genome) -> SeedTable {
    let extent = genome.extent();
    let words = extent.len() / STRIDE;
    let shape = WordShape::for_words(words);
    let key_bits = shape.core_bits() + FLANK_BITS;
    let wanted_bits = (words / BUCKET).next_power_of_two().ilog2() as usize;
    let bucket_bits = wanted_bits.clamp(key_bits - u16::BITS as usize, shape.core_bits());
    let builder = Builder {
        level: Level::new(),
        genome,
        shape,
        sort_bits: key_bits - PARTITION_BITS,
        tag_bits: key_bits - bucket_bits,
    };

    let chunks: Vec<_> = extent.clone().step_by(CHUNK).map(|at| at..extent.end.min(at + CHUNK)).collect();
    let counts: Vec<_> = chunks.par_iter().map(|chunk| builder.count(chunk.clone())).collect();
    let sizes: Vec<usize> =
        (0..PARTITIONS).map(|part| counts.iter().map(|count| count[part]).sum()).collect();
    let mut entries = large_array([0; 3], sizes.iter().sum::<usize>() + SPARE_ENTRIES);
    builder.scatter(&chunks, &counts, &mut entries);

    let mut directory = large_array(0, (1 << bucket_bits) + 1);
    let mut partitions = Vec::new();
    let (mut rest, mut start) = (entries.as_mut_slice(), 0);
    for (size, buckets) in
        sizes.into_iter().zip(directory[1..].chunks_mut(1 << (bucket_bits - PARTITION_BITS)))
    {
        partitions.push((take(&mut rest, size), buckets, start));
        start += size as u32;
    }
    partitions.into_par_iter().for_each_init(Default::default, |scratch, (entries, bucket_ends, start)| {
        dispatch!(builder.level, _ => builder.sort(entries, bucket_ends, start, scratch));
    });
    SeedTable { shape, tag_bits: builder.tag_bits, directory, entries }
}

struct Builder<'a> {
    /// Only for the CPU's own shifts and bit reversal.
    level: Level,
    genome: &'a Genome,
    shape: WordShape,
    /// The bits of a key below those of its partition.
    sort_bits: usize,
    tag_bits: usize,
}

impl Builder<'_> {
    /// Visits the partition and position of each sampled word. Those that are over a third ambiguous,
    /// as in scaffold gaps, are left out.
    #[inline(always)]
    fn for_each_word(&self, chunk: Range<usize>, mut visit: impl FnMut(usize, usize)) {
        let len = self.shape.len();
        for first in chunk.clone().step_by(32) {
            let block = Block::at(&self.genome.blocks, first);
            let turned = block.reverse_complement();
            for shift in (0..32.min(chunk.end - first)).step_by(STRIDE) {
                if (block.unknown >> shift & low_bits(len)).count_ones() as usize <= len / 3 {
                    let key = self.shape.key(block.skip(shift), turned.skip(64 - len - shift));
                    visit((key.bits >> self.sort_bits) as usize, first + shift);
                }
            }
        }
    }

    fn count(&self, chunk: Range<usize>) -> Vec<usize> {
        let mut counts = vec![0; PARTITIONS];
        dispatch!(self.level, _ => self.for_each_word(chunk, |partition, _| counts[partition] += 1));
        counts
    }

    fn scatter(&self, chunks: &[Range<usize>], counts: &[Vec<usize>], mut entries: &mut [[u16; 3]]) {
        let mut shares: Vec<_> = chunks.iter().map(|_| Vec::with_capacity(PARTITIONS)).collect();
        for partition in 0..PARTITIONS {
            for (share, counts) in shares.iter_mut().zip(counts) {
                share.push(take(&mut entries, counts[partition]).iter_mut());
            }
        }
        shares.into_par_iter().zip(chunks).for_each(|(mut share, chunk)| {
            let write = |partition: usize, position: usize| {
                // A thousand streams are too many for the hardware to foresee.
                prefetch(share[partition].as_slice(), LOOKAHEAD);
                if let Some(entry) = share[partition].next() {
                    *entry = Entry::new(0, position as u32).0;
                }
            };
            dispatch!(self.level, _ => self.for_each_word(chunk.clone(), write));
        });
    }

    /// Sorts a partition that begins at entry `start`, and notes where its buckets end.
    #[inline(always)]
    fn sort(
        &self,
        entries: &mut [[u16; 3]],
        bucket_ends: &mut [u32],
        start: u32,
        [words, spare]: &mut [Vec<u64>; 2],
    ) {
        let (blocks, len) = (&self.genome.blocks, self.shape.len());
        words.resize(entries.len(), 0);
        for (index, (word, &entry)) in words.iter_mut().zip(entries.iter()).enumerate() {
            if let Some(&later) = entries.get(index + LOOKAHEAD) {
                prefetch(blocks, Entry(later).position() / 64);
                prefetch(blocks, Entry(later).position() / 64 + 2);
            }
            let position = Entry(entry).position();
            let block = Block::at(blocks, position);
            let key = self.shape.key(block, block.reverse_complement().skip(64 - len));
            *word = (key.bits & low_bits(self.sort_bits)) << 32 | position as u64 | u64::from(key.flipped);
        }
        for shift in (32..32 + self.sort_bits).step_by(DIGIT_BITS) {
            sort_by_digit(words, spare, shift);
            std::mem::swap(words, spare);
        }
        for (entry, &word) in entries.iter_mut().zip(words.iter()) {
            *entry = Entry::new((word >> 32 & low_bits(self.tag_bits)) as u16, word as u32).0;
            bucket_ends[(word >> 32 >> self.tag_bits) as usize] += 1;
        }
        let mut end = start;
        for bucket_end in bucket_ends {
            end += *bucket_end;
            *bucket_end = end;
        }
    }
}

/// One stable pass of a radix sort, which leaves equal words in the order of their positions.
#[inline(always)]
fn sort_by_digit(words: &[u64], sorted: &mut Vec<u64>, shift: usize) {
    let digit = |word: u64| (word >> shift & low_bits(DIGIT_BITS)) as usize;
    let mut next = [0_u32; 1 << DIGIT_BITS];
    words.iter().for_each(|&word| next[digit(word)] += 1);
    next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));
    sorted.resize(words.len(), 0);
    for &word in words {
        sorted[next[digit(word)] as usize] = word;
        next[digit(word)] += 1;
    }
}

/// Splits the first `len` entries off `rest`.
fn take<'a>(rest: &mut &'a mut [[u16; 3]], len: usize) -> &'a mut [[u16; 3]] {
    rest.split_off_mut(..len).unwrap_or_default()
}
