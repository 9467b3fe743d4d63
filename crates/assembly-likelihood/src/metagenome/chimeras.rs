//! Calls the joints between species, and tells which of the other calls are such joints.

use std::ops::Range;

use rayon::prelude::*;

use super::contrast::{Contrast, Sample};
use super::joints::Joint;
use super::splits;
use crate::calls::{Scene, Side};
use crate::layout::{intersect, overlap, widen};
use crate::{Call, Error, ErrorKind};

/// How far from a joint the other end of a shared repeat is looked for.
const LONGEST_SHARED: usize = 6000;
/// So many reads that are split at one point mark an end of the shared stretch.
const FEWEST_SPLIT: usize = 3;
/// A joint that is no wider than this is a point.
const POINT: usize = 200;

/// Whether a call says that the bases on its two sides are no neighbours, and knows no more.
fn is_break(call: &Call) -> bool {
    call.kind == ErrorKind::Misjoin || call.kind == ErrorKind::MissingSegment && call.size.is_none()
}

/// `calls` are in order, and stay so. Each has a companion, and new ones get `blank`.
pub(crate) fn mark<T>(
    scene: &Scene<'_>,
    joints: &[Joint],
    is_metagenome: bool,
    calls: &mut Vec<(Call, T)>,
    blank: impl Fn() -> T,
) -> Result<(), Error> {
    let chimeras = joints.par_iter().filter(|joint| joint.contrast.is_chimera());
    let chimeras: Vec<Call> = chimeras.map(|joint| to_call(scene, joint)).collect::<Result<_, _>>()?;
    let mut is_echo = vec![false; calls.len()];
    let mut added = Vec::new();
    for chimera in chimeras.into_iter().filter(|chimera| chimera.confidence >= scene.min_confidence) {
        let until = |contig: usize| calls.partition_point(|(call, _)| call.contig < contig);
        let near = widen(&(chimera.start..chimera.end), scene.shape.reach);
        let is_near = |&index: &usize| {
            let call = &calls[index].0;
            let is_sign =
                is_break(call) || matches!(call.kind, ErrorKind::CollapsedRepeat | ErrorKind::Unsupported);
            is_sign && overlap(&near, &(call.start..call.end))
        };
        let signs: Vec<usize> = (until(chimera.contig)..until(chimera.contig + 1)).filter(is_near).collect();
        match signs.iter().find(|&&index| is_break(&calls[index].0) && chimera.end - chimera.start <= POINT) {
            Some(&exact) => relabel(&mut calls[exact].0, &chimera.evidence),
            None => {
                signs.into_iter().for_each(|index| is_echo[index] = true);
                added.push((chimera, blank()));
            }
        }
    }
    let mut is_echo = is_echo.into_iter();
    calls.retain(|_| is_echo.next() == Some(false));
    calls.append(&mut added);
    calls.sort_by_key(|(call, _)| (call.contig, call.start, call.end, call.kind));
    if is_metagenome {
        let mut breaks: Vec<&mut Call> =
            calls.iter_mut().map(|(call, _)| call).filter(|call| is_break(call)).collect();
        breaks.par_chunk_by_mut(|a, b| a.contig == b.contig).for_each(|breaks| judge_breaks(scene, breaks));
    }
    Ok(())
}

fn relabel(call: &mut Call, why: &str) {
    if !call.chimera {
        (call.kind, call.chimera, call.evidence) =
            (ErrorKind::Misjoin, true, format!("{why}; {}", call.evidence));
    }
}

/// Compares the two sides of each break of one contig, as far as the next.
fn judge_breaks(scene: &Scene<'_>, breaks: &mut [&mut Call]) {
    let (contig, expectation) = (scene.assembly.span(breaks[0].contig), Some(scene.expectation));
    let sample = Sample {
        bases: scene.assembly.all_bases(),
        coverage: scene.coverage,
        shape: scene.shape,
        expectation,
    };
    let spans: Vec<Range<usize>> =
        breaks.iter().map(|call| contig.start + call.start..contig.start + call.end).collect();
    for (index, call) in breaks.iter_mut().enumerate() {
        let start = index.checked_sub(1).map_or(contig.start, |before| spans[before].end);
        let end = spans.get(index + 1).map_or(contig.end, |after| after.start);
        let sides =
            [start.min(spans[index].start)..spans[index].start, spans[index].end..end.max(spans[index].end)];
        let contrast = Contrast::of(&sample, &sides);
        if contrast.is_chimera_at_a_break() {
            relabel(call, &contrast.describe());
        }
    }
}

fn to_call(scene: &Scene<'_>, joint: &Joint) -> Result<Call, Error> {
    let contig = scene.assembly.contig_at(joint.span.start);
    let limits = scene.assembly.span(contig);
    let span = shared_stretch(scene, joint, &limits)?;
    let shared =
        if span.len() > POINT { format!("; both have these {} bases", span.len()) } else { String::new() };
    Ok(Call {
        contig,
        start: span.start - limits.start,
        end: span.end.max(span.start + 1) - limits.start,
        kind: ErrorKind::Misjoin,
        confidence: joint.contrast.confidence(),
        size: None,
        evidence: joint.contrast.describe() + &shared,
        chimera: true,
    })
}

/// The reads of the right species enter a shared stretch at its left end, and those of the left species leave
/// it at its right end. Where reads are split so, they show the ends better than the depth does.
fn shared_stretch(scene: &Scene<'_>, joint: &Joint, contig: &Range<usize>) -> Result<Range<usize>, Error> {
    let inner = crate::layout::shrink(contig, scene.shape.margin);
    let splits = splits::within(scene.tiles, &intersect(&widen(&joint.span, LONGEST_SHARED), &inner))?;
    let end = |side: Side, rough: usize| {
        let own = splits.iter().filter(|&&(_, way)| way == side).map(|&(at, _)| at);
        let clusters = splits::clusters(own, scene.shape.margin / 2).into_iter();
        let places = clusters
            .filter(|cluster| cluster.reads >= FEWEST_SPLIT)
            .map(|cluster| cluster.span.start.midpoint(cluster.span.end));
        places
            .filter(|&at| side.distance(rough, at) >= -(scene.shape.reach as isize))
            .min_by_key(|at| at.abs_diff(rough))
    };
    Ok(match (end(Side::Left, joint.span.start), end(Side::Right, joint.span.end)) {
        (Some(start), Some(end)) => start.min(end)..start.max(end),
        (start, end) => {
            // With one end only, a far cluster may well be of something else.
            let near = widen(&joint.span, scene.shape.reach);
            let edge = start.or(end).filter(|at| near.contains(at));
            edge.map_or(joint.span.clone(), |at| joint.span.start.min(at)..joint.span.end.max(at))
        }
    })
}
