//! Places where long reads leave the assembly and do not come back nearby.

use std::ops::Range;

use super::passages::JITTER;
use super::{Diagnosis, EXIT_ARTEFACT, LongScene, gain};
use crate::calls::Side;
use crate::calls::finding::{Finding, Sign};
use crate::calls::holes::Hole;
use crate::calls::odds::Votes;
use crate::layout::{intersect, overlap, widen};
use crate::long::exit::{Entry, Exit};
use crate::repair::patch::{Patch, Remedy};
use crate::{Action, Error, ErrorKind};

/// Contigs overlap their true neighbours by up to this much, and reads fray before they reach an end.
const CONTIG_END: usize = 300;

/// Exits on one side of one place.
struct Departure<'a> {
    at: usize,
    side: Side,
    exits: Vec<&'a Exit>,
    /// Where most of them go next, if they agree.
    to: Option<Entry>,
}

fn departures(exits: &[Exit], side: Side) -> Vec<Departure<'_>> {
    let mut free: Vec<&Exit> = exits.iter().filter(|exit| exit.side == side).collect();
    let near = |free: &[&Exit], at: usize, reach: usize| {
        free.partition_point(|exit| exit.at + reach < at)..free.partition_point(|exit| exit.at <= at + reach)
    };
    let mut peaks: Vec<usize> = free.iter().map(|exit| exit.at).collect();
    peaks.sort_by_cached_key(|&at| {
        [JITTER / 4, 0].map(|reach| std::cmp::Reverse(near(&free, at, reach).len()))
    });
    let mut found = Vec::new();
    for peak in peaks {
        let exits: Vec<&Exit> = free.drain(near(&free, peak, JITTER)).collect();
        if exits.len() >= 3 {
            found.push(Departure { at: exits[exits.len() / 2].at, side, to: commonest_entry(&exits), exits });
        }
    }
    found
}

fn commonest_entry(exits: &[&Exit]) -> Option<Entry> {
    let entries: Vec<Entry> = exits.iter().filter_map(|exit| exit.next).collect();
    let alike = |entry: &Entry| {
        let near =
            entries.iter().filter(|other| other.side == entry.side && other.at.abs_diff(entry.at) <= JITTER);
        near.copied().collect::<Vec<Entry>>()
    };
    let mut group =
        entries.iter().map(alike).max_by_key(Vec::len).filter(|group| 3 * group.len() >= exits.len())?;
    group.sort_unstable_by_key(|entry| entry.delay);
    let delay = group[group.len() / 2].delay;
    group.sort_unstable();
    Some(Entry { delay, ..group[group.len() / 2] })
}

pub(super) fn find(
    long: &LongScene<'_>,
    tile: &Range<usize>,
    exits: &[Exit],
    holes: &[Hole],
) -> Result<Vec<Diagnosis>, Error> {
    let all: Vec<Departure<'_>> =
        [Side::Left, Side::Right].into_iter().flat_map(|side| departures(exits, side)).collect();
    let mut found = Vec::new();
    for departure in all.iter().filter(|departure| tile.contains(&departure.at)) {
        let Departure { at, side, to, .. } = *departure;
        // Reads that come straight back show a short error, which their consensus names.
        let comes_back =
            |to: Entry| to.side == side && to.at.abs_diff(at).max(to.delay.unsigned_abs()) <= 2 * JITTER;
        if to.is_some_and(comes_back) {
            continue;
        }
        // Where a repeat joins the two sides, only reads from before it can tell what follows this flank.
        let repeat = to.map_or(0, |to| to.delay.min(0).unsigned_abs());
        let mut votes = Votes::default();
        departure.exits.iter().filter(|exit| exit.anchor >= repeat).for_each(|_| votes.add(EXIT_ARTEFACT));
        if !long.scene.segments.is_interior(&(at..at), CONTIG_END / 2) {
            continue;
        }
        votes.against = long.following(&side.around(at, repeat + JITTER, JITTER), at)?;
        if votes.confidence() < long.scene.min_confidence || long.is_borne_out(votes.against, at) {
            continue;
        }
        let (kind, patch, reason) = explain(long, departure, &all, holes, repeat);
        let is_sized = matches!(kind, ErrorKind::Inversion | ErrorKind::ExtraSegment);
        let finding = Finding {
            sign: Sign::Departure,
            kind,
            span: if is_sized { patch.span.clone() } else { at..at },
            confidence: votes.confidence(),
            size: is_sized.then_some(patch.span.len()),
            evidence: format!(
                "{} of {} long reads leave the assembly here; {reason}",
                votes.support,
                votes.total()
            ),
        };
        found.push((finding, Some(Remedy { patch, gain: gain(votes) })));
    }
    Ok(found)
}

fn explain(
    long: &LongScene<'_>,
    departure: &Departure<'_>,
    all: &[Departure<'_>],
    holes: &[Hole],
    repeat: usize,
) -> (ErrorKind, Patch, String) {
    let (scene, Departure { at, side, to, .. }) = (long.scene, departure);
    let contig = scene.contig_span(*at);
    let beyond = intersect(&side.around(*at, 0, 2 * JITTER), &contig);
    let first = holes.partition_point(|hole| hole.span.end <= beyond.start);
    let bare = holes.get(first).map(|hole| hole.bare.clone());
    if let Some(bare) = bare.filter(|bare| overlap(bare, &beyond) && bare.len() > JITTER) {
        let span = if *side == Side::Right { *at..bare.end.max(*at) } else { bare.start.min(*at)..*at };
        let reason = format!(
            "these {} bases have a depth of {:.1}",
            span.len(),
            scene.coverage.mean_depth(span.clone())
        );
        return (ErrorKind::ExtraSegment, Patch::new(Action::Break, span), reason);
    }
    let cut = match repeat > JITTER {
        true => Patch::new(Action::BreakWithOverlap, intersect(&side.around(*at, repeat, 0), &contig)),
        false => Patch::new(Action::Break, *at..*at),
    };
    let Some(to) = to else {
        return (ErrorKind::MissingSegment, cut, "they go on with sequence that the assembly lacks".into());
    };
    let locus = scene.locus(to.at);
    // Both ends of an inversion have both kinds of break. With one kind, two pieces were joined wrongly.
    let mirrors = |other: &Departure<'_>| {
        let is_near = |a: usize, b: usize| a.abs_diff(b) <= repeat + JITTER;
        other.side != *side
            && is_near(other.at, *at)
            && other.to.is_some_and(|far| far.side == *side && is_near(far.at, to.at))
    };
    if to.side != *side && contig.contains(&to.at) && all.iter().any(mirrors) {
        let span = to.at.min(*at)..to.at.max(*at);
        return (
            ErrorKind::Inversion,
            Patch::new(Action::Invert, span),
            format!("they go on along the other strand from {locus}"),
        );
    }
    match is_loose_end(long, to, repeat) {
        true => (ErrorKind::Misjoin, cut, format!("they go on at {locus}")),
        false => {
            (ErrorKind::MissingSegment, cut, format!("they go on with a copy of the sequence at {locus}"))
        }
    }
}

/// Whether little in the assembly leads into an entry: it lies at a contig end, a gap or another break.
fn is_loose_end(long: &LongScene<'_>, entry: &Entry, repeat: usize) -> bool {
    let scene = long.scene;
    let near = scene.clamp(&widen(&(entry.at..entry.at), JITTER));
    let thinnest = scene.coverage.spanning[near.clone()].iter().copied().min().unwrap_or(0);
    !scene.segments.is_interior(&near, CONTIG_END)
        || f64::from(thinnest) <= 0.3 * scene.expectation.mean(&near)
        || repeat > JITTER
}
