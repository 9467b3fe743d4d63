//! The tiers for reads that differ from the reference at a tenth of their bases or more.
//!
//! The usual scores expect few differences. For such a read they prefer a short clean match in a repeat
//! to the true place, or find nothing significant. These tiers sieve many loci by edit distance, and
//! rank the best under scores that expect divergence. The alignment reported is still the usual one.

use fearless_simd::dispatch;
use pairwise::BandedAligner;

use crate::extend::load_window;
use crate::neighbours::gather_neighbours;
use crate::placement::{Locus, Standing, matched_runs};
use crate::scores::{NEAR, TOLERANT};
use crate::search::{Search, Workspace, best_first};
use crate::seed::gather_cores;
use crate::sieve::{HALF_BAND, sieve};
use crate::verify::place;

/// Percentages of a perfect score. Below the first a read is ranked again if it has rivals, and below the
/// second in any case. If its tolerant score too is below the third, inexact seeds are tried.
const DIVERGENT: i32 = 80;
const WEAK: i32 = 45;
const UNEXPLAINED: i32 = 60;
/// The hits of cores that are sieved. A longer read has rarer cores to choose from, so it needs no more.
const SIEVED: usize = 4000;
/// The most loci from the sieve, and the most known placements, that are ranked.
const RANKED: usize = 16;
/// Loci with this many more edits than the best are not ranked.
const EXTRA_EDITS: u32 = 6;
/// What a tolerant score must have over the usual threshold, since chance does better under it too.
const EXTRA_SIGNIFICANCE: i32 = 2;
/// The usual points that one tolerant point is worth.
const EXCHANGE: f32 = 1.2;
/// What a placement's usual score counts for, over its tolerant one.
const CLEAN_BONUS: i32 = 7;
const LONG_GAP: usize = 50;
const RECENT_BITS: u32 = 12;

/// One thread's buffers.
#[derive(Debug)]
pub(crate) struct TolerantScratch {
    aligner: BandedAligner,
    /// The loci that were last sieved, by hash. Similar copies are hit by many seeds.
    recent: Vec<u32>,
    /// The diagonals that wait for the sieve, by strand.
    diagonals: [Vec<u32>; 2],
    /// The edits and lot of each locus that passed.
    passed: Vec<(u32, u32, Locus)>,
    /// The tolerant score and the index of each ranked placement.
    ranked: Vec<(i32, usize)>,
}

impl TolerantScratch {
    pub(crate) fn new() -> Self {
        Self {
            aligner: BandedAligner::new(TOLERANT),
            recent: Vec::new(),
            diagonals: Default::default(),
            passed: Vec::new(),
            ranked: Vec::new(),
        }
    }
}

/// Whether the read is so far from its best placement that another could well be the true one.
pub(crate) fn is_divergent(search: &Search) -> bool {
    let perfect = search.perfect();
    let is_weak = 100 * search.best < WEAK * perfect;
    let mut rivals = search.placements.iter().filter(|placement| placement.score >= search.best - 2 * NEAR);
    let has_rivals = rivals.nth(1).is_some() || search.dense_share.is_some_and(|share| share < 0.9);
    perfect >= 2 * search.significant && 100 * search.best < DIVERGENT * perfect && (is_weak || has_rivals)
}

pub(crate) fn search_tolerantly(search: &mut Search, work: &mut Workspace<'_>) {
    work.tolerant.recent.clear();
    work.tolerant.recent.resize(1 << RECENT_BITS, 0);
    work.tolerant.ranked.clear();
    rank_known(search, work);
    gather_cores(search, work, SIEVED);
    rank_candidates(search, work);
    let top = |work: &Workspace<'_>| work.tolerant.ranked.iter().map(|&(score, _)| score).max().unwrap_or(0);
    if 100 * top(work) < UNEXPLAINED * search.perfect() {
        gather_neighbours(search, work);
        rank_candidates(search, work);
    }
    let top = top(work);
    let needed = search.significant + EXTRA_SIGNIFICANCE;
    if top < needed {
        return;
    }

    let merit = |score: i32| search.best.max(top - NEAR) as f32 - EXCHANGE * (top - score) as f32;
    let lowest = merit(work.tolerant.ranked.iter().map(|&(score, _)| score).min().unwrap_or(top));
    let merits: Vec<_> =
        work.tolerant.ranked.iter().map(|&(score, index)| (index, merit(score), score >= needed)).collect();
    for placement in &mut search.placements {
        placement.merit = Some(lowest.min(placement.score as f32) - 1.0);
    }
    for (index, merit, is_significant) in merits {
        let placement = &mut search.placements[index];
        (placement.merit, placement.vouched) = (Some(merit), is_significant);
    }
}

/// Scores the best of the placements that earlier tiers found.
fn rank_known(search: &Search, work: &mut Workspace<'_>) {
    let mut queue = std::mem::take(&mut work.queue);
    queue.clear();
    let near = search
        .placements
        .iter()
        .enumerate()
        .filter(|(_, placement)| placement.score >= (search.best - NEAR).max(search.chance()));
    queue.extend(near.map(|(index, placement)| (best_first(placement.score, placement.lot), index)));
    queue.sort_unstable();
    for &(_, index) in queue.iter().take(RANKED) {
        let placement = &search.placements[index];
        let runs = placement.cigar();
        let shift = matched_runs(placement.span().start, &runs)
            .map(|(diagonal, _)| diagonal.abs_diff(placement.locus.diagonal as usize));
        // A clipped end may follow a long gap.
        let slack = if placement.clips == [0; 2] { HALF_BAND - 1 } else { LONG_GAP };
        let reach = shift.max().unwrap_or(0) + slack;
        if let Some((score, _)) =
            score_tolerantly(search, work, placement.locus, placement.contig as usize, reach)
        {
            // A clean match beside a long gap loses little under the usual scores, and is no less likely.
            work.tolerant.ranked.push((score.max(placement.score + CLEAN_BONUS), index));
        }
    }
    work.queue = queue;
}

/// Sieves the workspace's candidates, and scores the best that are new.
fn rank_candidates(search: &mut Search, work: &mut Workspace<'_>) {
    dispatch!(work.level, _ => sieve_candidates(search, work));
    let mut passed = std::mem::take(&mut work.tolerant.passed);
    let fewest = passed.iter().map(|&(edits, ..)| edits).min().unwrap_or(0);
    passed.retain(|&(edits, ..)| edits <= fewest + EXTRA_EDITS);
    passed.sort_unstable();
    let limit = work.tolerant.ranked.len() + RANKED;
    for &(_, _, locus) in &passed {
        if work.tolerant.ranked.len() == limit {
            break;
        }
        if !is_ranked(search, work, locus) {
            rank_locus(search, work, locus);
        }
    }
    work.tolerant.passed = passed;
}

#[inline(always)]
fn sieve_candidates(search: &Search, work: &mut Workspace<'_>) {
    let TolerantScratch { recent, diagonals, passed, .. } = &mut work.tolerant;
    diagonals.iter_mut().for_each(Vec::clear);
    for locus in &work.candidates {
        let key = locus.diagonal >> 3 << 1 | u32::from(locus.reverse);
        let slot = &mut recent[(key.wrapping_mul(0x9e37_79b9) >> (32 - RECENT_BITS)) as usize];
        if std::mem::replace(slot, key) != key {
            diagonals[usize::from(locus.reverse)].push(locus.diagonal);
        }
    }
    passed.clear();
    let len = search.query.len;
    // Unrelated sequence needs edits at nearly half of its bases.
    let mut most = (len / 3) as u32;
    for reverse in [false, true] {
        sieve(
            search.query.strand(reverse),
            len,
            &work.index.genome.blocks,
            &diagonals[usize::from(reverse)],
            |diagonal, edits| {
                if edits <= most {
                    let locus = Locus { diagonal, reverse };
                    passed.push((edits, search.lot(locus), locus));
                    most = most.min(edits + EXTRA_EDITS);
                }
            },
        );
    }
}

fn share_a_band(a: Locus, b: Locus) -> bool {
    a.reverse == b.reverse && a.diagonal.abs_diff(b.diagonal) as usize <= HALF_BAND
}

fn is_ranked(search: &Search, work: &Workspace<'_>, locus: Locus) -> bool {
    work.tolerant.ranked.iter().any(|&(_, index)| share_a_band(search.placements[index].locus, locus))
}

/// Scores a locus, and gives it a placement if it has none. Gaps are left for when it is chosen.
fn rank_locus(search: &mut Search, work: &mut Workspace<'_>, locus: Locus) {
    let (genome, middle) = (&work.index.genome, locus.diagonal as usize + search.query.len / 2);
    let Some(contig) = genome.contigs_in(middle..middle + 1).next() else { return };
    let Some((score, locus)) = score_tolerantly(search, work, locus, contig, HALF_BAND - 1) else { return };
    if is_ranked(search, work, locus) {
        return;
    }
    let find = |search: &Search| {
        let here = search
            .placements
            .iter()
            .enumerate()
            .filter(|(_, known)| known.contig as usize == contig && share_a_band(known.locus, locus));
        here.max_by_key(|(_, known)| known.score).map(|(index, _)| index)
    };
    let index = find(search).or_else(|| {
        let known = search.placements.len();
        place(search, genome, locus, 1);
        search.placements[known..].iter_mut().for_each(|new| new.standing = Standing::Screened);
        find(search)
    });
    work.tolerant.ranked.extend(index.map(|index| (score, index)));
}

/// The tolerant score near a locus, and the locus of the longest gapless part of that alignment.
fn score_tolerantly(
    search: &Search,
    work: &mut Workspace<'_>,
    locus: Locus,
    contig: usize,
    reach: usize,
) -> Option<(i32, Locus)> {
    let (window_start, band) = load_window(search, work, locus, contig, reach);
    let found = work.tolerant.aligner.align(&work.read_codes, &work.genome_codes, band)?;
    let (diagonal, _) =
        matched_runs(window_start + found.target_start, &found.cigar).max_by_key(|(_, run)| run.len())?;
    Some((found.score, Locus { diagonal: diagonal as u32, reverse: locus.reverse }))
}
