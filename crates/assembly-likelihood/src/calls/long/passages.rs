//! Stretches that long reads leave out, add, or have otherwise, before they go on along the contig.

use std::ops::Range;

use pairwise::EditPattern;

use super::name;
use super::{Diagnosis, EXIT_ARTEFACT, LongScene, gain};
use crate::calls::finding::{Finding, Sign};
use crate::calls::junctions::LOCAL;
use crate::calls::odds::Votes;
use crate::calls::{Side, tandem};
use crate::layout::{intersect, shrink, widen};
use crate::long::consensus::{middling, polish};
use crate::long::exit::{Exit, Passage};
use crate::long::row::{Origin, Piece, codes};
use crate::repair::patch::{Patch, Remedy};
use crate::{Action, Error, ErrorKind};

/// Reads of one error leave the assembly this far apart.
pub(super) const JITTER: usize = 100;
/// In a tandem repeat a gap can lie anywhere, up to this far off.
pub(super) const FURTHEST_SLIDE: usize = 10_000;
/// The reads are cut at flanks of this length.
const ANCHOR: usize = 80;
/// A consensus rests on no more reads.
const MOST_PIECES: usize = 40;

struct Crossing<'a> {
    exit: &'a Exit,
    passage: &'a Passage,
    /// The bases of a read for each base of the genome.
    stretch: f64,
}

impl Crossing<'_> {
    fn span(&self) -> Range<usize> {
        self.exit.at.min(self.passage.back.at)..self.exit.at.max(self.passage.back.at)
    }

    /// How many more bases the read has than the assembly.
    fn surplus(&self) -> f64 {
        self.passage.back.delay as f64 / self.stretch - (self.passage.back.at as f64 - self.exit.at as f64)
    }

    fn resembles(&self, other: &Self) -> bool {
        let (size, extent) = (self.surplus().abs(), self.span().len() as f64);
        let tolerance = 20.0 + 0.15 * size.max(extent);
        (self.surplus() - other.surplus()).abs() <= tolerance
            && self.span().start.abs_diff(other.span().start) <= JITTER + (size as usize).min(FURTHEST_SLIDE)
    }

    /// The read from the start of one flank to the end of the other, if it has both.
    fn piece(&self, window: &Range<usize>, flanks: &mut [EditPattern; 2]) -> Option<Piece> {
        let (codes, back) = (&self.passage.codes, self.passage.back);
        let near = |offset: isize, from: usize, to: usize| {
            let distance = (to as f64 - from as f64) * self.stretch;
            let at = (self.passage.lead as isize + offset + distance as isize).clamp(0, codes.len() as isize)
                as usize;
            let slack = ANCHOR / 2 + distance.abs() as usize / 10;
            intersect(&widen(&(at..at), ANCHOR / 2 + slack), &(0..codes.len()))
        };
        let left = near(0, self.exit.at, window.start + ANCHOR / 2);
        let right = near(back.delay, back.at, window.end - ANCHOR / 2);
        let start = flanks[0].best_match(&codes[left.clone()].iter().rev().copied().collect::<Vec<_>>());
        let end = flanks[1].best_match(&codes[right.clone()]);
        let codes = codes.get(left.end - start.end..right.start + end.end)?.to_vec();
        let origin = Origin { library: self.exit.library, reverse: self.exit.reverse };
        (3 * start.distance.max(end.distance) <= ANCHOR).then_some(Piece { origin, codes })
    }
}

pub(super) fn find(
    long: &LongScene<'_>,
    tile: &Range<usize>,
    exits: &[Exit],
) -> Result<Vec<Diagnosis>, Error> {
    let crossing = |exit| {
        let exit: &Exit = exit;
        let stretch = long.stretches[exit.library];
        Some(Crossing { exit, passage: exit.passage.as_ref()?, stretch })
    };
    let crossings: Vec<Crossing<'_>> = exits.iter().filter_map(crossing).collect();
    let mut centres: Vec<(usize, usize)> = (0..crossings.len())
        .map(|centre| (crossings.iter().filter(|other| crossings[centre].resembles(other)).count(), centre))
        .collect();
    centres.sort_by_key(|&(alike, _)| std::cmp::Reverse(alike));

    let (mut is_taken, mut found) = (vec![false; crossings.len()], Vec::new());
    for (_, centre) in centres {
        let alike = (0..crossings.len())
            .filter(|&other| !is_taken[other] && crossings[centre].resembles(&crossings[other]));
        let alike: Vec<usize> = alike.collect();
        if is_taken[centre] || alike.len() < 2 {
            continue;
        }
        alike.iter().for_each(|&other| is_taken[other] = true);
        let group: Vec<&Crossing<'_>> = alike.into_iter().map(|other| &crossings[other]).collect();
        let span = extent(&group);
        if tile.contains(&span.start) {
            found.extend(examine(long, &group, &span, exits)?);
        }
    }
    Ok(found)
}

/// The stretch that a group's reads avoid, but for the odd read that loses its way early.
fn extent(group: &[&Crossing<'_>]) -> Range<usize> {
    let (mut starts, mut ends): (Vec<usize>, Vec<usize>) =
        group.iter().map(|one| (one.span().start, one.span().end)).unzip();
    starts.sort_unstable();
    ends.sort_unstable();
    starts[group.len() / 4]..ends[group.len() - 1 - group.len() / 4]
}

fn vote(
    long: &LongScene<'_>,
    group: &[&Crossing<'_>],
    span: &Range<usize>,
    exits: &[Exit],
) -> Result<Votes, Error> {
    let leaves = |exit: &&Exit| {
        let edge = if exit.side == Side::Right { span.start } else { span.end };
        exit.passage.is_none() && exit.next.is_none() && exit.at.abs_diff(edge) <= JITTER / 2
    };
    let mut votes = Votes::default();
    (0..group.len() + exits.iter().filter(leaves).count() / 2).for_each(|_| votes.add(EXIT_ARTEFACT));
    // A read speaks against a gap that can slide only if it passes all the places where it could lie, and
    // against other bases that are left out if it passes the one that fewest do.
    let hull =
        group.iter().map(|one| one.span()).fold(span.clone(), |a, b| a.start.min(b.start)..a.end.max(b.end));
    let surplus = group[group.len() / 2].surplus();
    let test = match surplus > span.len() as f64 / 2.0
        || span.len() as f64 > 1.2 * surplus.abs() + JITTER as f64 && surplus < -(JITTER as f64)
    {
        true => hull,
        false => {
            let thinnest = (span.start..=span.end).min_by_key(|&at| long.scene.coverage.spanning.get(at));
            thinnest.map_or(hull, |at| at..at)
        }
    };
    votes.against = long.following(&widen(&test, JITTER / 2), span.start)?;
    Ok(votes)
}

fn examine(
    long: &LongScene<'_>,
    group: &[&Crossing<'_>],
    span: &Range<usize>,
    exits: &[Exit],
) -> Result<Option<Diagnosis>, Error> {
    let scene = long.scene;
    let votes = vote(long, group, span, exits)?;
    let window = widen(span, JITTER / 2 + ANCHOR);
    // Reads that cross a scaffold gap show no error, whatever its size.
    if votes.confidence() < scene.min_confidence
        || long.is_borne_out(votes.against, span.start)
        || !scene.segments.is_interior(&window, 0)
    {
        return Ok(None);
    }
    let lacking = -group[group.len() / 2].surplus();
    let is_the_gap = |copy: &Range<usize>| (copy.len() as f64 - lacking).abs() <= 20.0 + 0.1 * lacking;
    let patch = match tandem::copy_after(scene, span).filter(is_the_gap) {
        Some(copy) => Some(Patch::new(Action::Replace, copy)),
        None => consensus(long, group, &window)
            .and_then(|codes| name::large_difference(scene.bases(), window, &codes)),
    };
    let Some(patch) = patch else { return Ok(None) };
    let (kind, span, size, what) = name::name(scene, &patch);
    // A long stretch that has reads of its own lies between two misjoins.
    if kind == ErrorKind::ExtraSegment && size > LOCAL && scene.depth_ratio(&shrink(&span, JITTER)) > 0.3 {
        return Ok(None);
    }
    let evidence = format!("{} of {} long reads {what}", votes.support, votes.total());
    let finding =
        Finding { sign: Sign::Clips, kind, span, confidence: votes.confidence(), size: Some(size), evidence };
    Ok(Some((finding, Some(Remedy { patch, gain: gain(votes) }))))
}

fn consensus(long: &LongScene<'_>, group: &[&Crossing<'_>], window: &Range<usize>) -> Option<Vec<u8>> {
    let bases = &long.scene.bases()[window.clone()];
    let (mut left, right) = (codes(&bases[..ANCHOR]), codes(&bases[bases.len() - ANCHOR..]));
    left.reverse();
    let mut flanks = [EditPattern::new(&left), EditPattern::new(&right)];
    let pieces: Vec<Piece> =
        group.iter().filter_map(|one| one.piece(window, &mut flanks)).take(MOST_PIECES).collect();
    (!pieces.is_empty()).then(|| polish(&long.model, middling(&pieces), &pieces, 0, 0.0))
}
