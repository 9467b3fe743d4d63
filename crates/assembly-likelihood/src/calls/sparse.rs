//! Breaks where reads are so few that no one sign is enough.
//!
//! At a hole that chance could explain, each fragment that leaves the assembly is a witness, whether its read is
//! clipped or its mate lies elsewhere, and from whichever side it comes.

use std::ops::Range;

use rayon::prelude::*;

use super::Scene;
use super::breaks::Side;
use super::finding::{Finding, Sign};
use super::holes::Hole;
use super::odds::Votes;
use super::pairs::{Group, RAREST_ARTEFACT, name};
use super::pile::{PileRead, PileReads};
use super::seams::THIN_DEPTH;
use crate::layout::{intersect, widen};
use crate::store::placed::{Placed, TILE_LEN};
use crate::{Error, ErrorKind, Pairing};

/// A clipped read is a witness if its tail has so many trusted bases.
const SHORTEST_TAIL: usize = 10;
const FEWEST_WITNESSES: usize = 3;

pub(super) fn find(scene: &Scene<'_>, holes: &[Hole]) -> Result<Vec<Finding>, Error> {
    let groups = Group::all(scene);
    let Some(group) = groups.iter().min_by_key(|group| group.insert) else { return Ok(Vec::new()) };
    let is_thin = |hole: &&Hole| {
        (2.0..THIN_DEPTH).contains(&scene.expectation.mean(&hole.span))
            && hole.span.len() <= 4 * group.reach
            && scene.segments.is_interior(&hole.span, group.reach)
    };
    let thin: Vec<&Hole> = holes.iter().filter(is_thin).collect();
    let in_tile = |holes: &[&Hole]| {
        let span = holes[0].span.start..holes[holes.len() - 1].span.end;
        let pile = scene.pile(&widen(&span, TILE_LEN / 4 + group.reach))?;
        let reads = pile.reads();
        let torn = reads.all().iter().filter(|read| is_torn(read.placed.pairing)).count();
        let artefact = (torn as f64 / reads.all().len().max(1) as f64).max(RAREST_ARTEFACT);
        Ok(holes.iter().filter_map(|hole| hear(scene, group, hole, &reads, artefact)).collect())
    };
    let tiles = thin.par_chunk_by(|a, b| a.span.start / TILE_LEN == b.span.start / TILE_LEN);
    Ok(tiles.map(in_tile).collect::<Result<Vec<Vec<Finding>>, Error>>()?.concat())
}

/// A mate without a place may just have been read badly, so it is no witness.
fn is_torn(pairing: Pairing) -> bool {
    pairing.is_discordant() && pairing != Pairing::MateUnmapped
}

/// Where a read is clipped as it runs into a stretch, and the way that it runs.
fn clip(read: &PileRead<'_>, into: &Range<usize>) -> Option<(usize, Side)> {
    let ends = [(read.trace.core.start, Side::Left), (read.trace.core.end, Side::Right)];
    ends.into_iter().find(|&(at, side)| {
        let trusted = read.trace.tails[side as usize].bases.iter().filter(|&&base| base != b'N').count();
        trusted >= SHORTEST_TAIL && into.contains(&at) && !read.placed.unsure[0]
    })
}

fn hear(
    scene: &Scene<'_>,
    group: &Group,
    hole: &Hole,
    reads: &PileReads<'_>,
    artefact: f64,
) -> Option<Finding> {
    let around = widen(&hole.span, group.reach);
    let edges = widen(&hole.span, 2);
    let (mut witnesses, mut clips, mut torn) = (Vec::new(), Vec::new(), [Vec::new(), Vec::new()]);
    let mut bridges = 0;
    for read in reads.near(&around) {
        let placed: &Placed<'_> = &read.placed;
        let faces = |&(side, end): &(Side, usize)| match side {
            Side::Right => end < hole.span.start && hole.span.start - end < group.insert,
            Side::Left => end > hole.span.end && end - hole.span.end < group.insert,
        };
        let (facing, clipped) =
            (group.pointing(scene, placed).filter(faces).map(|(side, _)| side), clip(read, &edges));
        let torn_side = facing.filter(|_| is_torn(placed.pairing));
        clips.extend(clipped);
        torn_side.into_iter().for_each(|side| torn[side as usize].push(placed));
        // Mates and PCR copies are one witness.
        if let Some(side) = clipped.map(|(_, side)| side).or(torn_side) {
            let mate = if placed.mate.is_empty() { &placed.span } else { &placed.mate };
            let fragment = (placed.span.start.min(mate.start), placed.span.end.max(mate.end));
            witnesses.push((fragment, side));
        } else if facing == Some(Side::Right) && placed.pairing == Pairing::Concordant {
            bridges += usize::from(placed.mate.end > hole.span.end);
        }
    }
    let has_both_sides =
        [Side::Left, Side::Right].map(|side| witnesses.iter().any(|&(_, way)| way == side)) == [true; 2];
    witnesses.sort_unstable();
    witnesses.dedup_by_key(|&mut (fragment, _)| fragment);
    let mut votes = Votes::default();
    witnesses.iter().for_each(|_| votes.add(artefact));
    votes.against = bridges;
    if votes.support < FEWEST_WITNESSES || !has_both_sides && clips.is_empty() || scene.holds_n(&around) {
        return None;
    }

    let last = |side: Side| {
        clips.iter().filter(|clip| clip.1 == side).map(|clip| clip.0).max_by_key(|&at| side.distance(0, at))
    };
    let torn = if torn[1].is_empty() { &torn[0] } else { &torn[1] };
    let (mut kind, mut size, mut reason) = name(scene, group, torn);
    let span = match (last(Side::Right), last(Side::Left)) {
        (Some(start), Some(end)) => start.min(end)..start.max(end),
        (Some(at), None) | (None, Some(at)) if kind != ErrorKind::ExtraSegment => at..at,
        _ => intersect(&hole.bare, &around),
    };
    if torn.is_empty() {
        reason = "they go on with other sequence".into();
        if !hole.bare.is_empty() && span.len() > scene.shape.margin {
            (kind, size) = (super::finding::extra(span.len()), Some(span.len()));
        }
    }
    let evidence = format!(
        "no read crosses this point, and {} of {} fragments leave the assembly here; {reason}",
        votes.support,
        votes.total()
    );
    Some(Finding { sign: Sign::Sparse, kind, span, confidence: votes.confidence(), size, evidence })
}
