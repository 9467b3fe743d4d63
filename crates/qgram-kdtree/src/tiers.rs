//! Decides how hard to search. The measure is the lead of the best placement over the best that may
//! still be unseen: the smaller it is, the more hits are worth verifying.

use crate::Mode;
use crate::extend::extend;
use crate::pair::{Library, link};
use crate::rescue::rescue;
use crate::scores::{MISMATCH_LOSS, NEAR, NO_SCORE, UNPAIRED};
use crate::search::{Search, Workspace};
use crate::seed::{follow_cores, follow_segment, sample_segment};
use crate::tolerant::{is_divergent, search_tolerantly};
use crate::tree::search_tree;

/// The hits that a mate may spend before the other has had its say.
const FIRST_LOOK: usize = 48;

/// The hits that a read may have spent in all after its next segment.
fn budget(lead: i32) -> usize {
    match lead {
        // Some placement is known, yet so poor that common exact segments are unlikely to do better.
        _ if (NO_SCORE / 2..=-NEAR).contains(&lead) => 200,
        // A better or an equal placement may be unseen.
        ..=0 => 3000,
        // Only the mapping quality and the alternatives can change.
        1..=MISMATCH_LOSS => 500,
        _ if lead < NEAR => 100,
        _ => 0,
    }
}

/// The hits that a read will have spent after its next segment.
#[inline]
fn next_cost(search: &Search) -> usize {
    search.segments.get(search.depth).map_or(usize::MAX, |segment| search.spent + segment.hits())
}

#[inline]
fn lead(search: &Search) -> i32 {
    search.best - search.unseen()
}

#[inline]
fn deepen(search: &mut Search, work: &mut Workspace<'_>, limit: usize) {
    while lead(search) < NEAR && next_cost(search) <= budget(lead(search)).min(limit) {
        follow_segment(search, work);
    }
    extend(search, work);
}

/// The tiers for a read that segments leave in doubt. Returns whether one was run.
fn last_resorts(search: &mut Search, work: &mut Workspace<'_>) -> bool {
    let too_common = search.depth < search.segments.len();
    if lead(search) > if too_common { 0 } else { MISMATCH_LOSS } || search.query.len == 0 {
        return false;
    }
    if too_common {
        sample_segment(search, work);
        extend(search, work);
    }
    if work.options.mode == Mode::Hybrid && (!too_common || lead(search) < 0) {
        follow_cores(search, work);
        extend(search, work);
    }
    true
}

pub(crate) fn search_single(search: &mut Search, work: &mut Workspace<'_>) {
    search_part(search, work);
    if lead(search) < NEAR {
        tolerate(search, work);
    }
}

/// All but the tolerant tiers. It serves the clipped part of a read, which is often only an adapter.
pub(crate) fn search_part(search: &mut Search, work: &mut Workspace<'_>) {
    if work.options.mode == Mode::Tree {
        return search_tree(search, work);
    }
    deepen(search, work, FIRST_LOOK);
    if lead(search) < NEAR {
        deepen(search, work, usize::MAX);
        last_resorts(search, work);
    }
}

/// Returns whether the tolerant tiers were run.
fn tolerate(search: &mut Search, work: &mut Workspace<'_>) -> bool {
    let is_wanted = work.options.mode == Mode::Hybrid && work.options.tolerant && is_divergent(search);
    if is_wanted {
        search_tolerantly(search, work);
    }
    is_wanted
}

/// Leaves both searches with their mate support set.
pub(crate) fn search_pair(
    first: &mut Search,
    second: &mut Search,
    library: &Library,
    work: &mut Workspace<'_>,
) {
    if work.options.mode == Mode::Tree {
        search_tree(first, work);
        search_tree(second, work);
        link(first, second, library, work);
        return;
    }
    deepen(first, work, FIRST_LOOK);
    deepen(second, work, FIRST_LOOK);
    loop {
        // Rescue finds the pairs of which one mate is known, so an unseen pair is unseen on both sides.
        let pair_lead = join(first, second, library, work) - first.unseen() - second.unseen();
        if pair_lead >= NEAR {
            return;
        }
        let cheaper = if next_cost(first) <= next_cost(second) { &mut *first } else { &mut *second };
        if next_cost(cheaper) <= budget(pair_lead) {
            follow_segment(cheaper, work);
            extend(cheaper, work);
            continue;
        }
        if pair_lead <= 0 && (last_resorts(first, work) | last_resorts(second, work)) {
            join(first, second, library, work);
            // Two mates that fit together have told more than any rescoring of one could.
            let is_paired =
                first.placements.iter().any(|placement| placement.mate_support > -UNPAIRED as f32);
            if !is_paired && (tolerate(first, work) | tolerate(second, work)) {
                join(first, second, library, work);
            }
        }
        return;
    }
}

/// Pairs what is known, rescues what is missing, and returns the best score of the two mates together.
fn join(first: &mut Search, second: &mut Search, library: &Library, work: &mut Workspace<'_>) -> i32 {
    let relink = |first: &mut Search, second: &mut Search, work: &mut Workspace<'_>| {
        let apart = first.best.max(first.chance()) + second.best.max(second.chance()) - UNPAIRED;
        link(first, second, library, work).map_or(apart, |total| apart.max(total.round() as i32))
    };
    let mut total = relink(first, second, work);
    // The surer mate goes first, since what it finds spares the other most of its windows.
    let first_is_surer = lead(first) >= lead(second);
    for from_first in [first_is_surer, !first_is_surer] {
        let (mate, lost) = if from_first { (&mut *first, &mut *second) } else { (&mut *second, &mut *first) };
        if rescue(mate, lost, total, library, work) {
            extend(lost, work);
            total = relink(first, second, work);
        }
    }
    total
}
