//! Gapped alignment, for the few placements that it can change.

use fearless_simd::dispatch;
use pairwise::Band;

use crate::index::Genome;
use crate::placement::{Locus, Placement, Standing, soft_clips};
use crate::planes::unpack;
use crate::scores::{DEAREST_GAP, NEAR, SCORING, SHORTEST_GAP};
use crate::screen::{needs_no_gap, promise};
use crate::search::{Search, Workspace, best_first};

/// The most placements that one call screens.
const SCREENED: usize = 64;
/// The most that it aligns, beyond those that can be reported.
const ALIGNED: usize = 10;

/// Tries gaps on the fresh placements that they might bring near the best, and on the best itself.
#[inline]
pub(crate) fn extend(search: &mut Search, work: &mut Workspace<'_>) {
    match search.placements.as_slice() {
        [] => {}
        [only] if only.standing == Standing::Optimal => {}
        [_] => align(search, work, 0),
        _ => extend_many(search, work),
    }
    drop_superseded(search);
}

fn extend_many(search: &mut Search, work: &mut Workspace<'_>) {
    merge_pieces(search);
    let mut queue = std::mem::take(&mut work.queue);
    queue.clear();
    for (index, placement) in search.placements.iter_mut().enumerate() {
        if placement.standing == Standing::Fresh {
            placement.standing = Standing::Screened;
            queue.push((best_first(placement.score, placement.lot), index));
        }
    }
    if queue.len() > SCREENED {
        queue.select_nth_unstable(SCREENED);
        queue.truncate(SCREENED);
    }
    dispatch!(work.level, _ => rank_by_promise(search, &work.index.genome, &mut queue));

    let mut left = work.options.max_alternatives.saturating_add(ALIGNED);
    for &(key, index) in &queue {
        let promise = (-key >> 32) as i32;
        if left == 0 || promise < search.best - NEAR {
            break;
        }
        if search.placements[index].standing == Standing::Screened {
            align(search, work, index);
            left -= 1;
        }
    }
    work.queue = queue;
}

/// Keeps the queued placements that show promise, the most promising first.
#[inline(always)]
fn rank_by_promise(search: &Search, genome: &Genome, queue: &mut Vec<(i64, usize)>) {
    let mut kept = 0;
    for at in 0..queue.len() {
        let index = queue[at].1;
        let placement = &search.placements[index];
        if let Some(promise) = promise(search, genome, placement) {
            queue[kept] = (best_first(promise, placement.lot), index);
            kept += 1;
        }
    }
    queue.truncate(kept);
    queue.sort_unstable();
}

/// Makes the placement at `index` optimal in its window. A better alignment that is found there is
/// added, and what it replaces is marked as superseded, so that indices stay valid.
pub(crate) fn align(search: &mut Search, work: &mut Workspace<'_>, index: usize) {
    let (len, perfect) = (search.query.len, search.perfect());
    let from = &mut search.placements[index];
    if matches!(from.standing, Standing::Optimal | Standing::Superseded) {
        return;
    }
    from.standing = Standing::Optimal;
    let from = &search.placements[index];
    if dispatch!(work.level, _ => needs_no_gap(search, &work.index.genome, from)) {
        return;
    }

    // A gap that costs more than the placement has lost cannot improve it.
    let loss = perfect - from.score;
    let affordable =
        if loss > DEAREST_GAP { i32::MAX } else { (loss - SHORTEST_GAP) / i32::from(SCORING.gap_extend) };
    let reach = (affordable.max(0) as usize).min(if len <= 300 { 63 } else { Band::LONGEST_REACH });
    let (window_start, band) = load_window(search, work, from.locus, from.contig as usize, reach);
    let found = work.aligner.align(&work.read_codes, &work.genome_codes, band);
    let Some(found) = found.filter(|found| found.score > from.score) else { return };

    let [left, right] = soft_clips(&found.cigar);
    let start = window_start + found.target_start;
    let better = Placement {
        locus: Locus { diagonal: (start - left) as u32, reverse: from.locus.reverse },
        end: (start + found.cigar.reference_len()) as u32,
        clips: [left as u16, right as u16],
        score: found.score,
        gapped: Some(found.cigar),
        rescued_from: false,
        ..*from
    };
    search.best = search.best.max(better.score);
    search.placements.push(better);
    let newest = search.placements.len() - 1;
    keep_best_of_coinciding(&mut search.placements, newest);
}

/// Unpacks the read and the part of `contig` within `reach` of a locus into the workspace. Returns where
/// that part starts, and the band round the locus.
#[inline]
pub(crate) fn load_window(
    search: &Search,
    work: &mut Workspace<'_>,
    locus: Locus,
    contig: usize,
    reach: usize,
) -> (usize, Band) {
    let (genome, len, diagonal) = (&work.index.genome, search.query.len, locus.diagonal as usize);
    let (contig, slack) = (genome.span(contig), Band::around(0, reach).diagonals().end as usize);
    let window = contig.start.max(diagonal - slack)..contig.end.min(diagonal + len + slack);
    unpack(search.query.strand(locus.reverse), 0, len, &mut work.read_codes);
    unpack(&genome.blocks, window.start, window.len(), &mut work.genome_codes);
    (window.start, Band::around((diagonal as i64 - window.start as i64) as i32, reach))
}

#[inline]
pub(crate) fn drop_superseded(search: &mut Search) {
    search.placements.retain(|placement| placement.standing != Standing::Superseded);
}

/// Later seeds find pieces of gapped alignments that are known already.
fn merge_pieces(search: &mut Search) {
    for index in 0..search.placements.len() {
        let placement = &search.placements[index];
        if placement.gapped.is_some() && placement.standing != Standing::Superseded {
            keep_best_of_coinciding(&mut search.placements, index);
        }
    }
}

fn keep_best_of_coinciding(placements: &mut [Placement], index: usize) {
    for other in (0..placements.len()).filter(|&other| other != index) {
        let (ours, theirs) = (&placements[index], &placements[other]);
        if theirs.standing != Standing::Superseded && ours.coincides_with(theirs) {
            let loser = if ours.score > theirs.score { other } else { index };
            let (merit, vouched) =
                (ours.merit.into_iter().chain(theirs.merit).reduce(f32::max), ours.vouched | theirs.vouched);
            let winner = &mut placements[index + other - loser];
            (winner.merit, winner.vouched) = (merit, vouched);
            placements[loser].standing = Standing::Superseded;
            if loser == index {
                return;
            }
        }
    }
}
