//! Follows each break's tail to where it lies in the assembly.

use std::ops::Range;

use super::Scene;
use super::breaks::{Break, Side};
use super::holes::Hole;
use super::locate::{Hit, chance_score, locate};
use crate::call::LONGEST_SMALL_ERROR;
use crate::layout::{overlap, widen};

/// A jump over covered sequence is a local error up to this length, and a misjoin beyond it.
pub(super) const LOCAL: usize = 5000;
/// A hit must beat chance by this score.
const SIGNIFICANCE: i32 = 6;
/// One that beats it by this is beyond doubt.
const CERTAINTY: i32 = 12;
/// What lying at a loose end adds to a hit's score.
const LOOSE_END_BONUS: i32 = 6;
/// Contigs overlap their true neighbours by up to this much.
const CONTIG_OVERLAP: usize = 300;
/// The longest repeat whose two edges are looked for.
pub(super) const LONGEST_REPEAT: usize = 30_000;
/// A tail this long that has no hit is absent from the assembly.
pub(super) const NOVEL_TAIL: usize = 25;

pub(super) struct Junction {
    pub(super) from: Break,
    /// Where the tail lies in the assembly.
    pub(super) to: Option<Hit>,
}

pub(super) struct Junctions<'a> {
    pub(super) scene: &'a Scene<'a>,
    holes: &'a [Hole],
    /// Sorted by position.
    junctions: Vec<Junction>,
}

impl<'a> Junctions<'a> {
    pub(super) fn new(scene: &'a Scene<'a>, mut breaks: Vec<Break>, holes: &'a [Hole]) -> Self {
        breaks.retain(|found| found.votes.confidence_in_some() >= 3.0);
        breaks.sort_by_key(|found| (found.at, found.side));
        let hits = locate(scene.bases(), &breaks.iter().map(|found| &found.tail[..]).collect::<Vec<_>>());
        let junctions = breaks.into_iter().map(|from| Junction { from, to: None }).collect();
        let mut this = Self { scene, holes, junctions };
        for (index, hits) in hits.iter().enumerate() {
            this.junctions[index].to = this.likeliest(&this.junctions[index].from, hits);
        }
        this
    }

    pub(super) fn all(&self) -> impl Iterator<Item = &Junction> {
        self.junctions.iter()
    }

    /// The junctions of one side in a stretch.
    pub(super) fn within(&self, span: Range<usize>, side: Side) -> impl Iterator<Item = &Junction> {
        let first = self.junctions.partition_point(|junction| junction.from.at < span.start);
        let near = self.junctions[first..].iter().take_while(move |junction| junction.from.at <= span.end);
        near.filter(move |junction| junction.from.side == side)
    }

    /// Among hits that fit about equally, those nearby and those at a loose end are far likelier.
    fn likeliest(&self, from: &Break, hits: &[Hit]) -> Option<Hit> {
        let places = |hit: &Hit| match hit.at.abs_diff(from.at) {
            distance if distance <= 4 * LOCAL && self.same_contig(from, hit) => {
                2 * distance.max(LONGEST_SMALL_ERROR)
            }
            _ => self.scene.bases().len(),
        };
        let surplus = |hit: &Hit| hit.score - chance_score(places(hit) * (1 + hit.offset));
        let rank = |hit: &&Hit| {
            let bonus = if self.is_loose_end(from, hit) { LOOSE_END_BONUS } else { 0 };
            // What comes first in the tail is the true neighbour; a later match may follow a second break.
            (surplus(hit) >= CERTAINTY, surplus(hit) + bonus - 2 * hit.offset as i32, **hit)
        };
        hits.iter().filter(|hit| surplus(hit) >= SIGNIFICANCE).max_by_key(rank).copied()
    }

    pub(super) fn same_contig(&self, from: &Break, hit: &Hit) -> bool {
        let first_base = hit.at - usize::from(hit.side == Side::Left);
        self.scene.contig_span(from.at).contains(&first_base)
    }

    /// Whether nothing in the assembly leads into a hit: it lies at a contig end, a gap or another break.
    pub(super) fn is_loose_end(&self, from: &Break, hit: &Hit) -> bool {
        let shape = self.scene.shape;
        let segment = self.scene.segments.at(hit.at - usize::from(hit.side == Side::Left));
        let entrance = if hit.side == Side::Left { segment.end } else { segment.start };
        let behind = hit.side.around(hit.at, shape.len, shape.margin);
        let is_elsewhere = |at: usize| at.abs_diff(from.at) > shape.margin;
        let is_clean_break =
            |other: &Break| other.votes.support > other.votes.against && is_elsewhere(other.at);
        let hole = self.hole_at(&widen(&(hit.at..hit.at), shape.margin));
        entrance.abs_diff(hit.at) <= CONTIG_OVERLAP
            || self.within(behind, hit.side.opposite()).any(|other| is_clean_break(&other.from))
            || hole.is_some_and(|hole| hole.ln_tail < -3.0 && hit.at.abs_diff(from.at) > 2 * shape.margin)
    }

    pub(super) fn leads_to_a_loose_end(&self, junction: &Junction) -> bool {
        junction.to.is_some_and(|hit| hit.offset < NOVEL_TAIL && self.is_loose_end(&junction.from, &hit))
    }

    pub(super) fn hole_at(&self, span: &Range<usize>) -> Option<&Hole> {
        let first = self.holes.partition_point(|hole| hole.span.end <= span.start);
        self.holes.get(first).filter(|hole| overlap(&hole.span, span))
    }

    /// The same junction as seen from its other end.
    pub(super) fn reciprocal(&self, junction: &Junction) -> Option<&Junction> {
        let (hit, len) = (junction.to?, self.scene.shape.len);
        let leads_back = |other: &&Junction| {
            other.to.is_some_and(|back| {
                back.side != junction.from.side && back.at.abs_diff(junction.from.at) <= len
            })
        };
        let others = self.within(widen(&(hit.at..hit.at), len), hit.side.opposite());
        others
            .filter(|other| other.from.at != junction.from.at || other.from.side != junction.from.side)
            .find(leads_back)
    }
}
