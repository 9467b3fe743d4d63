//! Builds the seed table in place: count, scatter into partitions, sort each. The thread count
//! changes nothing in the result, and the only other memory is one partition for each thread.

use std::ops::Range;

use rayon::prelude::*;

use super::table::Entry;
use super::word::FLANK_BITS;
use super::{Genome, STRIDE, SeedTable, WordShape};
use crate::memory::{large_array, prefetch};
use crate::planes::{Block, low_bits};

/// The leading bits of a key that choose its partition. At most 32 are left, to sort beside a position.
const PARTITION_BITS: usize = 10;
const PARTITIONS: usize = 1 << PARTITION_BITS;
/// The positions that one task scans.
const CHUNK: usize = 1 << 20;
/// The mean bucket has at most this many entries, about one cache line.
const BUCKET: usize = 8;
/// How many entries ahead of the sort the genome is prefetched.
const LOOKAHEAD: usize = 16;

pub(super) fn build_table(genome: &Genome) -> SeedTable {
    let extent = genome.extent();
    let words = extent.len() / STRIDE;
    let shape = WordShape::for_words(words);
    let key_bits = shape.core_bits() + FLANK_BITS;
    let wanted_bits = (words / BUCKET).next_power_of_two().ilog2() as usize;
    let bucket_bits = wanted_bits.clamp(key_bits - u16::BITS as usize, shape.core_bits());
    let builder =
        Builder { genome, shape, sort_bits: key_bits - PARTITION_BITS, tag_bits: key_bits - bucket_bits };

    let chunks: Vec<_> = extent.clone().step_by(CHUNK).map(|at| at..extent.end.min(at + CHUNK)).collect();
    let counts: Vec<_> = chunks.par_iter().map(|chunk| builder.count(chunk.clone())).collect();
    let sizes: Vec<usize> =
        (0..PARTITIONS).map(|part| counts.iter().map(|count| count[part]).sum()).collect();
    let mut entries = large_array(Entry::default(), sizes.iter().sum());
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
    partitions.into_par_iter().for_each_init(Vec::new, |scratch, (entries, bucket_ends, start)| {
        builder.sort(entries, bucket_ends, start, scratch);
    });
    SeedTable { shape, tag_bits: builder.tag_bits, directory, entries }
}

struct Builder<'a> {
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
        for position in chunk.step_by(STRIDE) {
            let word = Block::at(&self.genome.blocks, position);
            let unknown = word.unknown & low_bits(len);
            if unknown == 0 || unknown.count_ones() as usize <= len / 3 {
                visit((self.shape.key_of(word).bits >> self.sort_bits) as usize, position);
            }
        }
    }

    fn count(&self, chunk: Range<usize>) -> Vec<usize> {
        let mut counts = vec![0; PARTITIONS];
        self.for_each_word(chunk, |partition, _| counts[partition] += 1);
        counts
    }

    fn scatter(&self, chunks: &[Range<usize>], counts: &[Vec<usize>], mut entries: &mut [Entry]) {
        let mut shares: Vec<_> = chunks.iter().map(|_| Vec::with_capacity(PARTITIONS)).collect();
        for partition in 0..PARTITIONS {
            for (share, counts) in shares.iter_mut().zip(counts) {
                share.push(take(&mut entries, counts[partition]).iter_mut());
            }
        }
        shares.into_par_iter().zip(chunks).for_each(|(mut share, chunk)| {
            self.for_each_word(chunk.clone(), |partition, position| {
                if let Some(entry) = share[partition].next() {
                    *entry = Entry::new(0, position as u32);
                }
            });
        });
    }

    /// Sorts a partition that begins at entry `start`, and notes where its buckets end.
    fn sort(&self, entries: &mut [Entry], bucket_ends: &mut [u32], start: u32, scratch: &mut Vec<u64>) {
        let blocks = &self.genome.blocks;
        scratch.clear();
        scratch.extend(entries.iter().enumerate().map(|(index, entry)| {
            if let Some(later) = entries.get(index + LOOKAHEAD) {
                prefetch(blocks, later.position() / 64);
                prefetch(blocks, later.position() / 64 + 2);
            }
            let key = self.shape.key_of(Block::at(blocks, entry.position()));
            (key.bits & low_bits(self.sort_bits)) << 32 | entry.position() as u64 | u64::from(key.flipped)
        }));
        scratch.sort_unstable();
        for (entry, &word) in entries.iter_mut().zip(scratch.iter()) {
            *entry = Entry::new((word >> 32 & low_bits(self.tag_bits)) as u16, word as u32);
            bucket_ends[(word >> 32 >> self.tag_bits) as usize] += 1;
        }
        let mut end = start;
        for bucket_end in bucket_ends {
            end += *bucket_end;
            *bucket_end = end;
        }
    }
}

/// Splits the first `len` entries off `rest`.
fn take<'a>(rest: &mut &'a mut [Entry], len: usize) -> &'a mut [Entry] {
    rest.split_off_mut(..len).unwrap_or_default()
}
