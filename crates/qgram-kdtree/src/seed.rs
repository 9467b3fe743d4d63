//! From a read's words to candidate loci.
//!
//! A segment is `STRIDE` consecutive words, one of which the table holds wherever the segment occurs.
//! A placement that none of `n` disjoint segments finds therefore has at least `n` differences: the
//! pigeonhole filter of Baeza-Yates and Perleberg (1996).

use fearless_simd::{Simd, dispatch};
use seqcore::memory::prefetch;

use crate::Mode;
use crate::index::{FLANK, Index, Lookups, STRIDE, SeedTable, Slots};
use crate::placement::{Locus, Placement, matched_runs};
use crate::planes::{Block, low_bits};
use crate::query::Query;
use crate::search::{Search, Workspace};
use crate::verify::{trust_floor, verify};

/// The hits that are drawn from a segment too common to verify in full.
const SAMPLE: usize = 256;
/// The dense tier follows a core with more hits than this only where its flanks match too.
const COMMON_CORE: usize = 1000;
/// The hits that the dense tier verifies for each base of the read.
const DENSE_HITS_PER_BASE: usize = 4;

/// A word of the read, and its hits.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Seed {
    /// Whether the table stores its reverse complement.
    flipped: bool,
    /// Where it starts in the read. A core at the very start has its left flank before that.
    offset: i16,
    slots: Slots,
}

impl Seed {
    /// The loci of the hits of a seed from a read of `len` bases.
    #[inline(always)]
    fn loci(self, table: &SeedTable, len: usize) -> impl Iterator<Item = Locus> {
        let offset = isize::from(self.offset);
        let offsets = [offset, len as isize - table.shape.len() as isize - offset];
        table.entries(self.slots).map(move |entry| {
            let reverse = entry.flipped() != self.flipped;
            Locus { diagonal: (entry.position() as isize - offsets[usize::from(reverse)]) as u32, reverse }
        })
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Segment {
    seeds: [Seed; STRIDE],
}

impl Segment {
    #[inline(always)]
    pub(crate) fn hits(&self) -> usize {
        self.seeds.iter().map(|seed| seed.slots.len()).sum()
    }

    #[inline(always)]
    fn loci(self, table: &SeedTable, len: usize) -> impl Iterator<Item = Locus> {
        self.seeds.into_iter().flat_map(move |seed| seed.loci(table, len))
    }
}

#[inline(always)]
fn segment_len(table: &SeedTable) -> usize {
    table.shape.len() + STRIDE - 1
}

/// How many of the verified segments a placement matches exactly.
pub(crate) fn intact_segments(search: &Search, placement: &Placement, index: &Index) -> usize {
    let (span, reverse, cigar) = (segment_len(&index.table), placement.locus.reverse, placement.cigar());
    let intact = |segment: &&Segment| {
        let forward = segment.seeds[0].offset as usize;
        let offset = if reverse { search.query.len - span - forward } else { forward };
        let ours = Block::at(search.query.strand(reverse), offset);
        matched_runs(placement.span().start, &cigar).any(|(diagonal, run)| {
            let at = diagonal + offset;
            (run.start <= at && at + span <= run.end)
                && ours.differences(Block::at(&index.genome.blocks, at)) & low_bits(span) == 0
        })
    };
    search.segments[..search.depth].iter().filter(intact).count()
}

/// Gives each search its segments, with their hits. The look-ups run together, so their cache misses overlap.
#[inline(always)]
pub(crate) fn look_up_segments<S: Simd>(simd: S, searches: &mut [Search], work: &mut Workspace<'_>) {
    if work.options.mode == Mode::Tree {
        return;
    }
    work.lookups.clear();
    for search in searches.iter_mut() {
        cut_segments(search, &work.index.table, &mut work.lookups);
    }
    let mut answers = work.lookups.answer(simd, &work.index.table);
    for search in searches {
        take_hits(search, work.index, &mut answers);
    }
}

/// Cuts the read into segments, and asks for their words.
#[inline(always)]
fn cut_segments(search: &mut Search, table: &SeedTable, lookups: &mut Lookups) {
    let query = &search.query;
    let span = segment_len(table);
    let count = query.len / span;
    let pitch = (query.len - count.min(1) * span) / (count.max(2) - 1);
    search.segments.clear();
    for start in (0..count).map(|index| index * pitch) {
        let (forward, reverse) = query.both_ways(start, span);
        if forward.unknown & low_bits(span) != 0 {
            continue;
        }
        let mut segment = Segment::default();
        for (shift, seed) in segment.seeds.iter_mut().enumerate() {
            let key = table.shape.key(forward.skip(shift), reverse.skip(STRIDE - 1 - shift));
            lookups.push_word(table, key);
            (seed.flipped, seed.offset) = (key.flipped, (start + shift) as i16);
        }
        search.segments.push(segment);
    }
}

/// Takes the answers to what [`cut_segments`] asked, and starts to load the likeliest locus.
#[inline(always)]
fn take_hits(search: &mut Search, index: &Index, answers: &mut impl Iterator<Item = Slots>) {
    for segment in &mut search.segments {
        for seed in &mut segment.seeds {
            seed.slots = answers.next().unwrap_or_default();
        }
    }
    search.segments.sort_unstable_by_key(|segment| (segment.hits(), segment.seeds[0].offset));
    let rarest = search.segments.iter().find(|segment| segment.hits() > 0);
    if let Some(locus) = rarest.and_then(|segment| segment.loci(&index.table, search.query.len).next()) {
        for block in [0, 2, 4] {
            prefetch(&index.genome.blocks, locus.diagonal as usize / 64 + block);
        }
    }
}

/// Verifies every hit of the rarest segment that is left.
pub(crate) fn follow_segment(search: &mut Search, work: &mut Workspace<'_>) {
    let Some(&segment) = search.segments.get(search.depth) else { return };
    search.depth += 1;
    search.spent += segment.hits();
    work.candidates.clear();
    for seed in segment.seeds {
        work.candidates.extend(seed.loci(&work.index.table, search.query.len));
    }
    // Most reads find the same single locus again and again.
    match (work.candidates.as_slice(), search.placements.first()) {
        ([], _) => {}
        ([only], Some(known)) if *only == known.locus => {}
        _ => verify(search, work, trust_floor),
    }
}

/// Verifies evenly spaced hits of the rarest segment that is left. Every hit has the same chance.
pub(crate) fn sample_segment(search: &mut Search, work: &mut Workspace<'_>) {
    let Some(&segment) = search.segments.get(search.depth) else { return };
    let step = segment.hits().div_ceil(SAMPLE).max(1);
    let loci = segment.loci(&work.index.table, search.query.len);
    work.candidates.clear();
    work.candidates.extend(loci.skip((search.salt % step as u64) as usize).step_by(step));
    verify(search, work, trust_floor);
}

/// The dense tier: looks up the core at every position of the read, and verifies the rarest.
pub(crate) fn follow_cores(search: &mut Search, work: &mut Workspace<'_>) {
    gather_cores(search, work, DENSE_HITS_PER_BASE * search.query.len.max(100));
    verify(search, work, trust_floor);
}

/// Makes candidates of the hits of the read's rarest cores, up to `budget`.
pub(crate) fn gather_cores(search: &mut Search, work: &mut Workspace<'_>, budget: usize) {
    let (query, table) = (&search.query, &work.index.table);
    // The cores may still be in the workspace when a later tier wants more of their hits.
    let narrowed = match work.cores_of {
        Some((mate, narrowed)) if mate == search.second_mate => narrowed,
        _ => {
            dispatch!(work.level, simd => look_up_cores(simd, query, table, &mut work.lookups, &mut work.seeds))
        }
    };
    work.cores_of = Some((search.second_mate, narrowed));
    let followed = gather_rarest(query.len, work, budget);
    search.dense_share = Some(followed.saturating_sub(narrowed / 2) as f32 / work.seeds.len().max(1) as f32);
}

/// Returns how many of the workspace's seeds fitted the budget.
fn gather_rarest(len: usize, work: &mut Workspace<'_>, budget: usize) -> usize {
    work.seeds.sort_unstable_by_key(|seed| (seed.slots.len(), seed.offset));
    work.candidates.clear();
    for (followed, seed) in work.seeds.iter().enumerate() {
        if work.candidates.len() + seed.slots.len() > budget {
            return followed;
        }
        work.candidates.extend(seed.loci(&work.index.table, len));
    }
    work.seeds.len()
}

/// Fills `seeds`. Returns how many cores were so common that their whole words stand in for them.
#[inline(always)]
fn look_up_cores<S: Simd>(
    simd: S,
    query: &Query,
    table: &SeedTable,
    lookups: &mut Lookups,
    seeds: &mut Vec<Seed>,
) -> usize {
    let shape = table.shape;
    seeds.clear();
    lookups.clear();
    for start in 0..(query.len + 1).saturating_sub(shape.core) {
        let (forward, reverse) = query.both_ways(start, shape.core);
        if forward.unknown & low_bits(shape.core) == 0 {
            let key = shape.core_key(forward, reverse);
            lookups.push_core(table, key);
            seeds.push(Seed {
                flipped: key.flipped,
                offset: start as i16 - FLANK as i16,
                slots: Slots::default(),
            });
        }
    }
    seeds.iter_mut().zip(lookups.answer(simd, table)).for_each(|(seed, slots)| seed.slots = slots);

    let whole_words = 0..=query.len as i16 - shape.len() as i16;
    let common = |seed: &&mut Seed| seed.slots.len() > COMMON_CORE && whole_words.contains(&seed.offset);
    lookups.clear();
    for seed in seeds.iter_mut().filter(common) {
        let (forward, reverse) = query.both_ways(seed.offset as usize, shape.len());
        lookups.push_word(table, shape.key(forward, reverse));
    }
    let mut narrowed = 0;
    for (seed, slots) in seeds.iter_mut().filter(common).zip(lookups.answer(simd, table)) {
        seed.slots = slots;
        narrowed += 1;
    }
    narrowed
}
