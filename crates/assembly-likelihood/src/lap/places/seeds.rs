//! Every word of the assembly. None is left out, so flipping or reordering contigs changes no read's hits.

use rayon::prelude::*;
use seqcore::{Kmer, Reference, kmers, mix};

use super::Diagonal;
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

/// A word of odd length is never its own reverse complement, so its strand is never in doubt.
fn key(word: Kmer) -> u64 {
    mix(word.forward.min(word.reverse)) >> HASH_SHIFT << HASH_SHIFT
        | if word.reverse < word.forward { REVERSED } else { 0 }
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
                entries[word.start] = key(word) | (from + word.start) as u64;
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

    /// Appends the seeds at these offsets of a read, but for those with an ambiguous base.
    pub(super) fn look_up<'t>(
        &'t self,
        read: &[u8],
        offsets: impl Iterator<Item = usize>,
        seeds: &mut Vec<Seed<'t>>,
    ) {
        let first = seeds.len();
        for offset in offsets {
            let word = kmers(&read[offset..offset + self.seed_len], self.seed_len).next();
            seeds.extend(word.map(|word| Seed { offset, key: key(word), hits: &[] }));
        }
        // Short loops of their own let the cache misses overlap.
        for seed in &mut seeds[first..] {
            let slot = (seed.key >> self.directory_shift) as usize;
            seed.hits = &self.entries[self.directory[slot] as usize..self.directory[slot + 1] as usize];
        }
        for seed in &mut seeds[first..] {
            let hash = seed.key >> HASH_SHIFT;
            let from = seed.hits.partition_point(|entry| entry >> HASH_SHIFT < hash);
            seed.hits = &seed.hits[from..seed.hits.partition_point(|entry| entry >> HASH_SHIFT <= hash)];
        }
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
