//! Scores candidate loci without gaps, 64 bases at a time.

use std::ops::Range;

use fearless_simd::dispatch;
use seqcore::memory::prefetch;

use crate::index::Genome;
use crate::placement::{Locus, Placement, Standing};
use crate::planes::{Block, low_bits};
use crate::query::Query;
use crate::scores::{AMBIGUOUS_LOSS, CLIP, MISMATCH_LOSS, SHORTEST_GAP};
use crate::search::{Search, Workspace};

/// How many candidates ahead the genome is prefetched.
const LOOKAHEAD: usize = 12;

/// A piece with this score is kept whatever the best is, since a long read can have many gaps.
const TRUSTED_PIECE: i32 = 60;

/// The least ungapped score worth keeping: that of a piece which gaps could make significant, and
/// somewhat under half of the best, since one side of a single indel scores at least half.
#[inline(always)]
pub(crate) fn trust_floor(search: &Search) -> i32 {
    (search.significant - SHORTEST_GAP).max((search.best * 2 / 5).min(TRUSTED_PIECE))
}

/// Turns the workspace's candidates that are new and reach `floor` into placements.
#[inline(always)]
pub(crate) fn verify(search: &mut Search, work: &mut Workspace<'_>, floor: impl Fn(&Search) -> i32) {
    // Only for the CPU's own population count and bit scans.
    dispatch!(work.level, _ => verify_all(search, work, &floor));
}

#[inline(always)]
fn verify_all(search: &mut Search, work: &mut Workspace<'_>, floor: &impl Fn(&Search) -> i32) {
    let genome = &work.index.genome;
    let fetch = |locus: &Locus| {
        for block in [0, 2, 4] {
            prefetch(&genome.blocks, locus.diagonal as usize / 64 + block);
        }
    };
    work.candidates.iter().take(LOOKAHEAD).for_each(fetch);
    for (index, &locus) in work.candidates.iter().enumerate() {
        if let Some(later) = work.candidates.get(index + LOOKAHEAD) {
            fetch(later);
        }
        let floor = floor(search);
        if score_bound(&search.query, genome, locus) >= floor && work.seen.insert(locus, search.second_mate) {
            place(search, genome, locus, floor);
        }
    }
}

/// No ungapped score at the locus is higher: a run of matches gains only what exceeds a mismatch's cost.
#[inline(always)]
fn score_bound(query: &Query, genome: &Genome, locus: Locus) -> i32 {
    const { assert!(MISMATCH_LOSS == 5, "the shifts below find runs of five") };
    let diagonal = locus.diagonal as usize;
    let words = query.len.div_ceil(64);
    let (ours, theirs) =
        (&query.strand(locus.reverse)[..words], &genome.blocks[diagonal / 64..][..words + 1]);
    let (mut bound, mut before) = (MISMATCH_LOSS - 1, 0);
    for word in 0..words {
        let facing = theirs[word].followed_by(theirs[word + 1], diagonal % 64);
        let fits = !ours[word].differences(facing) | ours[word].unknown | facing.unknown;
        let fits = fits & low_bits(query.len - 64 * word);
        let earlier = |by: u32| fits << by | before >> (64 - by);
        bound += (fits & earlier(1) & earlier(2) & earlier(3) & earlier(4)).count_ones() as i32;
        before = fits;
    }
    bound
}

/// Adds the best ungapped alignment at the locus in each contig that it touches.
#[inline(always)]
pub(crate) fn place(search: &mut Search, genome: &Genome, locus: Locus, floor: i32) {
    let (diagonal, len) = (locus.diagonal as usize, search.query.len);
    for contig in genome.contigs_in(diagonal..diagonal + len) {
        let span = genome.span(contig);
        let inside = span.start.saturating_sub(diagonal)..len.min(span.end - diagonal);
        if (inside.len() as i32) < floor.max(1) {
            continue;
        }
        let (score, aligned) = best_stretch(&search.query, genome, locus, inside);
        let lot = search.lot(locus);
        let placement = Placement {
            locus,
            contig: contig as u32,
            end: (diagonal + aligned.end) as u32,
            clips: [aligned.start as u16, (len - aligned.end) as u16],
            score,
            merit: None,
            vouched: false,
            gapped: None,
            standing: if score >= search.perfect() - SHORTEST_GAP {
                Standing::Optimal
            } else {
                Standing::Fresh
            },
            rescued_from: false,
            mate_support: 0.0,
            lot,
            pair_lot: lot,
        };
        if placement.aligned_score() >= floor.max(1) {
            search.best = search.best.max(score);
            search.placements.push(placement);
        }
    }
}

/// The best-scoring stretch of the read's bases `inside`, and the longest of equals: Kadane's
/// algorithm, stepping from one difference to the next.
#[inline(always)]
fn best_stretch(query: &Query, genome: &Genome, locus: Locus, inside: Range<usize>) -> (i32, Range<usize>) {
    // Scores carry their offsets in their low bits, so that a bare `max` also remembers where.
    const BITS: u32 = 10;
    const LAST: i64 = (1 << BITS) - 1;
    let opening = |at: usize, lost: i32, clip: i32| {
        i64::from(lost - at as i32 - clip) << (2 * BITS) | (LAST - at as i64)
    };
    let closing = |at: usize, lost: i32, clip: i32| {
        i64::from(at as i32 - lost - clip) << (2 * BITS) | (at as i64) << BITS
    };

    let mut open = opening(inside.start, 0, if inside.start > 0 { CLIP } else { 0 });
    let (mut best, mut lost) = (i64::MIN, 0);
    for from in inside.clone().step_by(64) {
        let ours = Block::at(query.strand(locus.reverse), from);
        let theirs = Block::at(&genome.blocks, locus.diagonal as usize + from);
        let unknown = ours.unknown | theirs.unknown;
        let mut left = (ours.differences(theirs) | unknown) & low_bits(inside.end - from);
        while left != 0 {
            let bit = left.trailing_zeros() as usize;
            left &= left - 1;
            best = best.max(open + closing(from + bit, lost, CLIP));
            lost += if unknown >> bit & 1 == 1 { AMBIGUOUS_LOSS } else { MISMATCH_LOSS };
            open = open.max(opening(from + bit + 1, lost, CLIP));
        }
    }
    best = best.max(open + closing(inside.end, lost, if inside.end < query.len { CLIP } else { 0 }));
    ((best >> (2 * BITS)) as i32, (LAST - (best & LAST)) as usize..(best >> BITS & LAST) as usize)
}
