//! Looks up many keys in lockstep. Each step prefetches for the next, so their cache misses overlap.

use std::hint::select_unpredictable;

use fearless_simd::{prelude::*, u16x32};
use seqcore::memory::prefetch;

use super::table::{SeedTable, Slots};
use super::word::{FLANK_BITS, Key};
use crate::planes::low_bits;

/// The entries whose tags one vector holds, in every third lane.
const PER_VECTOR: u32 = 11;
const TAG_LANES: u64 = 0x4924_9249;
/// A run this short is scanned instead of halved.
const SCANNED: u32 = 2 * PER_VECTOR;
/// The entries after the last, which a scan may load and ignores.
pub(super) const SPARE_ENTRIES: usize = SCANNED as usize;

/// A search for the entries whose tags lie between two bounds.
#[derive(Clone, Copy, Debug)]
struct Lookup {
    bucket: u32,
    tags: [u16; 2],
    /// The answer's start and its end each lie within `len` entries after these.
    bounds: [u32; 2],
    len: u32,
}

/// A list of look-ups, and then their answers.
#[derive(Debug, Default)]
pub(crate) struct Lookups {
    all: Vec<Lookup>,
    /// The indices of those that are still being halved.
    long: Vec<usize>,
}

impl Lookups {
    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.all.clear();
    }

    /// Asks for the entries that hold a key's whole word.
    #[inline(always)]
    pub(crate) fn push_word(&mut self, table: &SeedTable, key: Key) {
        self.push(table, key, 0);
    }

    /// Asks for the entries that hold a key's core.
    #[inline(always)]
    pub(crate) fn push_core(&mut self, table: &SeedTable, key: Key) {
        self.push(table, key, (1 << FLANK_BITS) - 1);
    }

    #[inline(always)]
    fn push(&mut self, table: &SeedTable, key: Key, ignored: u16) {
        let (bucket, tag) =
            ((key.bits >> table.tag_bits) as u32, (key.bits & low_bits(table.tag_bits)) as u16);
        prefetch(&table.directory, bucket as usize);
        self.all.push(Lookup { bucket, tags: [tag & !ignored, tag | ignored], bounds: [0; 2], len: 0 });
    }

    /// Answers all that was asked, in order.
    #[inline(always)]
    pub(crate) fn answer<S: Simd>(&mut self, simd: S, table: &SeedTable) -> impl Iterator<Item = Slots> {
        self.long.resize(self.all.len(), 0);
        let mut long = 0;
        for (index, lookup) in self.all.iter_mut().enumerate() {
            let bucket = &table.directory[lookup.bucket as usize..][..2];
            (lookup.bounds, lookup.len) = ([bucket[0]; 2], bucket[1] - bucket[0]);
            prefetch_run(table, bucket[0], lookup.len);
            self.long[long] = index;
            long += usize::from(lookup.len > SCANNED);
        }
        while long > 0 {
            for at in 0..std::mem::take(&mut long) {
                let index = self.long[at];
                halve(&mut self.all[index], table);
                self.long[long] = index;
                long += usize::from(self.all[index].len > SCANNED);
            }
        }
        for lookup in &mut self.all {
            scan(simd, lookup, table);
        }
        self.all.iter().map(|lookup| Slots { start: lookup.bounds[0], end: lookup.bounds[1] })
    }
}

/// Fetches what the next step reads: the middle of a long run, or all of a short one.
#[inline(always)]
fn prefetch_run(table: &SeedTable, start: u32, len: u32) {
    let middle = start + len / 2;
    for vectors in [0, 1, 1 + u32::from(len > PER_VECTOR)] {
        let at = start + vectors * PER_VECTOR;
        prefetch(&table.entries, select_unpredictable(len > SCANNED, middle, at) as usize);
    }
}

#[inline(always)]
fn halve(lookup: &mut Lookup, table: &SeedTable) {
    let (half, [start, end]) = (lookup.len / 2, lookup.bounds);
    let tag = |bound: u32| table.entry((bound + half) as usize).tag();
    lookup.bounds = [
        select_unpredictable(tag(start) < lookup.tags[0], start + half, start),
        select_unpredictable(tag(end) <= lookup.tags[1], end + half, end),
    ];
    lookup.len -= half;
    for bound in lookup.bounds {
        prefetch_run(table, bound, lookup.len);
    }
}

#[inline(always)]
fn scan<S: Simd>(simd: S, lookup: &mut Lookup, table: &SeedTable) {
    let (lanes, [start, end]) = (table.entries.as_flattened(), lookup.bounds);
    let mut skipped = 0;
    loop {
        let tags = TAG_LANES & low_bits(3 * (lookup.len - skipped) as usize);
        let first = u16x32::from_slice(simd, &lanes[3 * (start + skipped) as usize..][..32]);
        let last = u16x32::from_slice(simd, &lanes[3 * (end + skipped) as usize..][..32]);
        lookup.bounds[0] += (first.simd_lt(lookup.tags[0]).to_bitmask() & tags).count_ones();
        lookup.bounds[1] += (last.simd_le(lookup.tags[1]).to_bitmask() & tags).count_ones();
        skipped += PER_VECTOR;
        if skipped >= lookup.len {
            return;
        }
    }
}

#[cfg(test)]
mod tests {
    use fearless_simd::dispatch;
    use harness::strategies::{awkward_dna, seeded};
    use proptest::prelude::*;
    use seqcore::{Reference, dna};

    use super::*;
    use crate::index::{FLANK, Index, STRIDE};
    use crate::query::Query;

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn every_level_finds_what_a_plain_search_finds(unit in awkward_dna(40..300), copies in 1..80_usize) {
            let unit: Vec<u8> = unit.into_iter().filter(|&letter| dna::code(letter) != dna::AMBIGUOUS).collect();
            let bases = [unit.repeat(copies), dna::reverse_complement(&unit)].concat();
            let reference = Reference::from_contigs([("c", &bases)]).unwrap();
            let Index { genome, table, .. } = Index::new(&reference, &Default::default()).unwrap();
            let (len, first) = (table.shape.len(), genome.extent().start);
            for (word, level) in unit.windows(len).zip(harness::simd_levels!().into_iter().cycle()) {
                let (mut query, mut lookups) = (Query::default(), Lookups::default());
                let answers: Vec<_> = dispatch!(level, simd => {
                    query.load(simd, word);
                    let (forward, reverse) = query.both_ways(0, len);
                    lookups.push_word(&table, table.shape.key(forward, reverse));
                    lookups.push_core(&table, table.shape.key(forward, reverse));
                    lookups.answer(simd, &table).collect()
                });
                let strands = [word.to_vec(), dna::reverse_complement(word)];
                let sampled = bases.windows(len).enumerate().step_by(STRIDE);
                for (slots, part) in answers.into_iter().zip([0..len, FLANK..len - FLANK]) {
                    let same = |text: &[u8]| strands.iter().any(|strand| strand[part.clone()] == text[part.clone()]);
                    let expected: Vec<_> = sampled.clone().filter(|(_, text)| same(text)).map(|(at, _)| at).collect();
                    let positions = table.entries(slots).map(|entry| entry.position() - first);
                    let mut found: Vec<_> = positions.filter(|at| at + len <= bases.len()).collect();
                    found.sort_unstable();
                    prop_assert_eq!(found, expected);
                }
            }
        }
    }
}
