//! Every word of the assembly. None is left out, so flipping or reordering contigs changes no read's hits.

use std::hint::black_box;

use rayon::prelude::*;
use seqcore::{Reference, kmers, mix};

use super::{Diagonal, ambiguous_count};
use crate::lap::Error;

/// An entry holds a hash of the word, whether it is the reverse of its canonical form, and its position.
const HASH_SHIFT: u32 = 33;
const REVERSED: u64 = 1 << 32;
/// Sorts after every entry, and stands where no word starts.
const NO_WORD: u64 = u64::MAX;
const BLOCK: usize = 1 << 16;

pub(in crate::lap) struct SeedTable<'a> {
    pub(super) assembly: &'a Reference,
    pub(super) seed_len: usize,
    entries: Vec<u64>,
    /// Where the entries with each value of the leading bits start.
    directory: Vec<u32>,
    directory_shift: u32,
}

/// A word of a read, and the entries that may hold it.
#[derive(Clone, Copy)]
pub(super) struct Seed<'t> {
    offset: usize,
    key: u64,
    pub(super) hits: &'t [u64],
}

/// Two bits for each definite base, the first highest. They are A 0, C 1, T 2 and G 3, as ASCII has them.
fn pack(word: &[u8]) -> u64 {
    let (eights, rest) = word.as_chunks::<8>();
    let packed = eights.iter().fold(0, |packed, &eight| {
        let codes = u64::from_be_bytes(eight) >> 1 & 0x0303_0303_0303_0303;
        let codes = (codes | codes >> 6) & 0x000f_000f_000f_000f;
        let codes = (codes | codes >> 12) & 0x0000_00ff_0000_00ff;
        packed << 16 | (codes | codes >> 24) & 0xffff
    });
    rest.iter().fold(packed, |packed, &base| packed << 2 | u64::from(base >> 1 & 3))
}

/// A word of odd length is never its own reverse complement, so its strand is never in doubt.
fn key(word: &[u8]) -> u64 {
    let forward = pack(word);
    let reverse = (forward ^ 0xaaaa_aaaa_aaaa_aaaa).swap_bytes();
    let reverse = (reverse & 0x0f0f_0f0f_0f0f_0f0f) << 4 | reverse >> 4 & 0x0f0f_0f0f_0f0f_0f0f;
    let reverse = (reverse & 0x3333_3333_3333_3333) << 2 | reverse >> 2 & 0x3333_3333_3333_3333;
    let reverse = reverse >> (64 - 2 * word.len());
    mix(forward.min(reverse)) >> HASH_SHIFT << HASH_SHIFT | if reverse < forward { REVERSED } else { 0 }
}

impl<'a> SeedTable<'a> {
    pub(in crate::lap) fn new(assembly: &'a Reference, seed_len: usize) -> Result<Self, Error> {
        let bases = assembly.all_bases();
        if bases.len() >= u32::MAX as usize {
            return Err(Error::HugeAssembly);
        }
        let mut entries = vec![NO_WORD; bases.len()];
        entries.par_chunks_mut(BLOCK).enumerate().for_each(|(block, entries)| {
            let from = block * BLOCK;
            for word in kmers(&bases[from..bases.len().min(from + BLOCK + seed_len - 1)], seed_len) {
                let start = from + word.start;
                entries[word.start] = key(&bases[start..start + seed_len]) | start as u64;
            }
        });
        for span in (0..assembly.contig_count()).map(|contig| assembly.span(contig)) {
            entries[span.start.max(span.end.saturating_sub(seed_len - 1))..span.end].fill(NO_WORD);
        }
        entries.par_sort_unstable();
        entries.truncate(entries.partition_point(|&entry| entry != NO_WORD));

        let bits = (entries.len() / 2).max(2).ilog2();
        let mut directory = vec![0; (1 << bits) + 1];
        entries.iter().for_each(|entry| directory[(entry >> (64 - bits)) as usize + 1] += 1);
        (1..directory.len()).for_each(|slot| directory[slot] += directory[slot - 1]);
        Ok(Self { assembly, seed_len, entries, directory, directory_shift: 64 - bits })
    }

    /// Appends up to `count` seeds, spread evenly over a read, but for those with an ambiguous base.
    pub(super) fn cut(&self, read: &[u8], count: usize, seeds: &mut Vec<Seed<'_>>) {
        let Some(last) = read.len().checked_sub(self.seed_len) else { return };
        let (count, definite) = (count.min(last + 1), ambiguous_count(read) == 0);
        for offset in (0..count).map(|seed| seed * last / (count - 1).max(1)) {
            let word = &read[offset..offset + self.seed_len];
            if definite || ambiguous_count(word) == 0 {
                seeds.push(Seed { offset, key: key(word), hits: &[] });
            }
        }
    }

    /// Finds the hits of seeds. Each step has a short loop of its own, so that cache misses overlap.
    pub(super) fn look_up<'t>(&'t self, seeds: &mut [Seed<'t>]) {
        for seed in &mut *seeds {
            let slot = (seed.key >> self.directory_shift) as usize;
            seed.hits = &self.entries[self.directory[slot] as usize..self.directory[slot + 1] as usize];
        }
        black_box(seeds.iter().filter_map(|seed| Some(seed.hits.first()? ^ seed.hits.last()?)).max());
        for seed in seeds {
            let hash = seed.key >> HASH_SHIFT;
            let from = seed.hits.partition_point(|entry| entry >> HASH_SHIFT < hash);
            seed.hits = &seed.hits[from..seed.hits.partition_point(|entry| entry >> HASH_SHIFT <= hash)];
        }
    }

    /// Brings the bases at each seed's first hit into the cache.
    pub(super) fn warm(&self, seeds: &[Seed<'_>]) {
        let bases = self.assembly.all_bases();
        black_box(seeds.iter().filter_map(|seed| bases.get(*seed.hits.first()? as u32 as usize)).max());
    }

    /// Replaces `out` with the distinct places that seeds suggest for a read, by strand and then in order.
    pub(super) fn diagonals(&self, seeds: &[Seed<'_>], read_len: usize, out: &mut Vec<Diagonal>) {
        out.clear();
        let (mut contig, mut span) = (0, 0..0);
        for seed in seeds {
            for &entry in seed.hits {
                let position = entry as u32 as usize;
                if !span.contains(&position) {
                    contig = self.assembly.contig_at(position);
                    span = self.assembly.span(contig);
                }
                let reverse = (entry ^ seed.key) & REVERSED != 0;
                let before = if reverse { read_len - self.seed_len - seed.offset } else { seed.offset };
                let diagonal =
                    Diagonal { contig, start: (position - span.start) as i64 - before as i64, reverse };
                if out.last() != Some(&diagonal) {
                    out.push(diagonal);
                }
            }
        }
        out.sort_unstable_by_key(|diagonal| (diagonal.reverse, diagonal.contig, diagonal.start));
        out.dedup();
    }

    /// The bases under a read, unless it overhangs its contig.
    pub(super) fn under(&self, at: Diagonal, read_len: usize) -> Option<&'a [u8]> {
        let start = usize::try_from(at.start).ok()?;
        self.assembly.bases(at.contig).get(start..start + read_len)
    }
}
