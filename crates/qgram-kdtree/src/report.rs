//! Chooses the primary alignment, its mapping quality and its alternatives.

use std::cmp::Ordering;
use std::f32::consts::LOG10_E;

use seqcore::{Alignment, Role};

use crate::extend::{align, drop_superseded};
use crate::index::{Genome, Index};
use crate::pair::{Library, link};
use crate::placement::{Placement, Standing};
use crate::scores::{MISMATCH_LOSS, NEAR, UNPAIRED};
use crate::search::{Search, Workspace};
use crate::seed::intact_segments;

const HIGHEST_QUALITY: f32 = 60.0;
/// How far below the best an unseen placement is taken to lie when the dense tier followed every seed.
const DENSE_ASSURANCE: f32 = 20.0;

pub(crate) fn report_single(search: &mut Search, work: &mut Workspace<'_>, out: &mut Vec<Alignment>) {
    let primary = loop {
        let primary = choose(search, Placement::rank);
        if !polish(search, primary, work) {
            break primary;
        }
    };
    write(search, primary, likely_unseen(search, primary, work.index), false, work, out);
}

pub(crate) fn report_pair(
    first: &mut Search,
    second: &mut Search,
    library: &Library,
    work: &mut Workspace<'_>,
    out: &mut [Vec<Alignment>; 2],
) {
    let (ours, theirs) = loop {
        let ours = choose(first, Placement::rank);
        let theirs = choose(second, |placement| {
            let cost = ours.and_then(|ours| library.cost(&first.placements[ours], placement));
            placement.merit() - cost.unwrap_or(UNPAIRED as f32)
        });
        if !(polish(first, ours, work) | polish(second, theirs, work)) {
            break (ours, theirs);
        }
        link(first, second, library, work);
    };
    let proper =
        ours.zip(theirs).and_then(|(a, b)| library.cost(&first.placements[a], &second.placements[b]));
    let mates = [(&*first, ours), (&*second, theirs)];
    let unseen = mates.map(|(search, primary)| likely_unseen(search, primary, work.index));
    for (at, (search, primary)) in mates.into_iter().enumerate() {
        // An unseen placement has the mate's support only if the mate, too, has an unseen one beside it.
        let mate_loss =
            if search.rescue_cut_short { 0.0 } else { unseen[1 - at] - mates[1 - at].0.best as f32 };
        let support =
            if proper.is_some() { mate_loss.clamp(-UNPAIRED as f32, 0.0) } else { -UNPAIRED as f32 };
        write(search, primary, unseen[at] + support, proper.is_some(), work, &mut out[at]);
    }
}

/// The significant placement of the highest rank; of equals, the one with the highest lot.
#[inline]
fn choose(search: &Search, rank: impl Fn(&Placement) -> f32) -> Option<usize> {
    let significant =
        search.placements.iter().enumerate().filter(|(_, placement)| search.is_significant(placement));
    let ranked = significant.map(|(index, placement)| (rank(placement), placement.lot, index));
    ranked.max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).map(|(_, _, index)| index)
}

/// Makes a chosen placement optimal. Returns whether there was anything to do, and so to choose again.
#[inline]
fn polish(search: &mut Search, chosen: Option<usize>, work: &mut Workspace<'_>) -> bool {
    let Some(index) = chosen.filter(|&index| search.placements[index].standing != Standing::Optimal) else {
        return false;
    };
    align(search, work, index);
    drop_superseded(search);
    true
}

/// The score that stands for all placements that were not found, and for a read from elsewhere.
fn likely_unseen(search: &Search, primary: Option<usize>, index: &Index) -> f32 {
    let mut likely = search.unseen() as f32;
    if let Some(chosen) = primary.map(|at| &search.placements[at])
        && chosen.score < search.unseen() + NEAR
    {
        // A rival shares the read's own errors and clips, and differs besides wherever a seed missed it.
        let intact = intact_segments(search, chosen, index) as i32;
        if intact > 0 {
            likely = likely.min((chosen.score - MISMATCH_LOSS * intact) as f32);
        }
    }
    if let Some(share) = search.dense_share {
        likely = likely.min(search.best as f32 - DENSE_ASSURANCE * share);
    }
    likely.max((search.chance() + MISMATCH_LOSS / 2) as f32)
}

fn write(
    search: &Search,
    primary: Option<usize>,
    unseen: f32,
    proper: bool,
    work: &mut Workspace<'_>,
    out: &mut Vec<Alignment>,
) {
    let Some(primary) = primary else { return };
    let (chosen, len) = (&search.placements[primary], search.query.len);
    // The more a read differs from its best placement, the less one more difference says.
    let aligned = len - usize::from(chosen.clips[0] + chosen.clips[1]);
    let sharpness = 0.5 + 0.5 * chosen.aligned_score() as f32 / aligned as f32;
    let odds = |rank: f32| ((rank - chosen.rank()) * sharpness).min(30.0).exp();

    let mut odds_against = odds(unseen);
    work.queue.clear();
    for (index, rival) in search.placements.iter().enumerate() {
        let gap = chosen.rank() - rival.rank();
        if index == primary || gap > (UNPAIRED + NEAR) as f32 || !chosen.competes_with(rival, len) {
            continue;
        }
        odds_against += odds(rival.rank());
        if (gap <= NEAR as f32 || rival.score >= chosen.score - NEAR) && search.is_significant(rival) {
            work.queue.push((0, index));
        }
    }
    let most = work.options.max_alternatives;
    let order =
        |a: &(i64, usize), b: &(i64, usize)| better_first(&search.placements[a.1], &search.placements[b.1]);
    if work.queue.len() > most {
        work.queue.select_nth_unstable_by(most, order);
        work.queue.truncate(most);
    }
    work.queue.sort_unstable_by(order);

    let genome = &work.index.genome;
    let mut alignment = to_alignment(chosen, Role::Primary, proper, genome);
    alignment.mapq = (10.0 * LOG10_E * (1.0 + 1.0 / odds_against).ln()).min(HIGHEST_QUALITY) as u8;
    // Half the chance is still a toss of a coin, which SAM users expect to see as zero.
    if odds_against >= 0.99 {
        alignment.mapq = 0;
    }
    let alternatives = work.queue.iter().map(|&(_, index)| {
        let rival = &search.placements[index];
        to_alignment(rival, Role::Secondary, proper && rival.mate_support > -UNPAIRED as f32, genome)
    });
    out.push(alignment);
    out.extend(alternatives);
}

fn better_first(a: &Placement, b: &Placement) -> Ordering {
    b.rank().total_cmp(&a.rank()).then((b.pair_lot, b.lot, b.end).cmp(&(a.pair_lot, a.lot, a.end)))
}

#[inline]
fn to_alignment(placement: &Placement, role: Role, proper: bool, genome: &Genome) -> Alignment {
    let contig = placement.contig as usize;
    let start = placement.span().start - genome.span(contig).start;
    let mut alignment = Alignment::new(contig, start, placement.locus.reverse, placement.cigar());
    alignment.score = placement.aligned_score();
    (alignment.mapq, alignment.role, alignment.proper_pair) = (0, role, proper);
    alignment
}
