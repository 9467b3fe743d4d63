//! Misjoins at scaffold gaps. A gap is no error, whatever its size, but the wrong neighbour is.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;

use super::breaks::Side;
use super::finding::{Finding, Sign};
use super::junctions::LOCAL;
use super::odds::Votes;
use super::pairs::{FEWEST_TORN, Group, RAREST_ARTEFACT, distinct};
use super::{DOUBLED, Scene};
use crate::layout::{intersect, n_runs, widen};
use crate::store::placed::Placed;
use crate::{Error, ErrorKind, Pairing};

/// Where the mates of one flank's reads lie: at an end of a segment.
struct Pull {
    end: usize,
    pairs: usize,
    bridges: usize,
    is_misoriented: bool,
}

pub(super) fn find(scene: &Scene<'_>) -> Result<Vec<Finding>, Error> {
    let contigs = (0..scene.assembly.contig_count()).map(|contig| scene.assembly.span(contig));
    let gaps = contigs.flat_map(|contig| {
        n_runs(scene.bases(), contig.clone())
            .filter(move |gap| contig.start < gap.start && gap.end < contig.end)
    });
    let gaps: Vec<Range<usize>> = gaps
        .filter(|gap| scene.coverage.spanning[gap.start].min(scene.coverage.spanning[gap.end]) < 2)
        .collect();
    let mut findings = Vec::new();
    for group in Group::all(scene) {
        let tested: Vec<Option<Finding>> =
            gaps.par_iter().map(|gap| test(scene, &group, gap)).collect::<Result<_, _>>()?;
        findings.extend(tested.into_iter().flatten());
    }
    Ok(findings)
}

fn test(scene: &Scene<'_>, group: &Group, gap: &Range<usize>) -> Result<Option<Finding>, Error> {
    let contig = scene.contig_span(gap.start);
    let mut pulls = Vec::new();
    for (side, edge) in [(Side::Right, gap.start), (Side::Left, gap.end)] {
        let flank = intersect(&side.around(edge, group.reach, 0), &contig);
        let pile = scene.pile(&flank)?;
        let reads = pile.reads();
        let is_facing = |read: &&Placed<'_>| group.direction(scene, read).is_some_and(|(way, _)| way == side);
        let facing = distinct(reads.all().iter().map(|read| &read.placed).filter(is_facing));
        // A flank that stands for several copies of a repeat has several true neighbours.
        pulls.extend(pull(scene, group, gap, side, &facing).filter(|_| !is_collapsed(scene, &flank)));
    }
    if let [left, right] = &pulls[..] {
        let [left, right] = [left, right].map(|pull| scene.contig_span(pull.end));
        // Both flanks lead into one other contig: it belongs in the gap.
        if left == right && left != contig {
            return Ok(None);
        }
    }
    let Some(pull) = pulls.into_iter().max_by_key(|pull| pull.pairs) else { return Ok(None) };
    let mut votes = Votes::default();
    (0..pull.pairs).for_each(|_| votes.add(RAREST_ARTEFACT));
    votes.against = pull.bridges;

    let between = if pull.end > gap.end { gap.end..pull.end + 1 } else { pull.end..gap.start };
    let is_inversion = pull.is_misoriented && contig.start < between.start && between.end < contig.end;
    let (kind, span) =
        if is_inversion { (ErrorKind::Inversion, between) } else { (ErrorKind::Misjoin, gap.clone()) };
    let evidence = format!(
        "{} of {} pairs at this gap lead to {}, not across it",
        votes.support,
        votes.total(),
        scene.locus(pull.end)
    );
    Ok(Some(Finding {
        sign: Sign::Pairs,
        kind,
        size: is_inversion.then_some(span.len()),
        span,
        confidence: votes.confidence(),
        evidence,
    }))
}

fn is_collapsed(scene: &Scene<'_>, span: &Range<usize>) -> bool {
    scene.depth_ratio(span) >= DOUBLED
}

/// The base at the end of a long segment near which most mates lie, if they do not lie across the gap.
fn pull(
    scene: &Scene<'_>,
    group: &Group,
    gap: &Range<usize>,
    side: Side,
    facing: &[&Placed<'_>],
) -> Option<Pull> {
    let (near_edge, far_edge) = if side == Side::Right { (gap.start, gap.end) } else { (gap.end, gap.start) };
    let mut bridges = 0;
    let mut ends: BTreeMap<usize, (usize, bool)> = BTreeMap::new();
    for read in facing.iter().filter(|read| !read.mate.is_empty()) {
        let mate = read.mate.start.midpoint(read.mate.end);
        if read.pairing.is_in_order() && side.distance(far_edge, mate) <= LOCAL.max(4 * group.reach) as isize
        {
            bridges += usize::from(side.distance(near_edge, mate) > 0);
            continue;
        }
        let segment = scene.segments.at(mate);
        if read.unsure != [false; 2] || segment.len() < LOCAL.max(2 * group.reach) {
            continue;
        }
        if let Some(end) =
            [segment.start, segment.end - 1].into_iter().find(|end| end.abs_diff(mate) <= group.reach)
        {
            ends.entry(end).or_insert((0, read.pairing == Pairing::Misoriented)).0 += 1;
        }
    }
    let (&end, &(pairs, is_misoriented)) = ends.iter().max_by_key(|(_, votes)| votes.0)?;
    let landing = intersect(&widen(&(end..end), group.reach), &scene.segments.at(end));
    (pairs >= FEWEST_TORN as usize && !is_collapsed(scene, &landing)).then_some(Pull {
        end,
        pairs,
        bridges,
        is_misoriented,
    })
}
