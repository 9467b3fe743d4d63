//! Follows each break's tail to where it lies in the assembly, and names the error by the jump.

use std::ops::Range;

use super::breaks::{Break, Side};
use super::finding::{Finding, Sign, extra, missing};
use super::holes::Hole;
use super::locate::{Hit, chance_score, locate};
use super::{Scene, tandem};
use crate::ErrorKind;
use crate::call::LONGEST_SMALL_ERROR;
use crate::layout::{overlap, widen};

/// A jump over covered sequence is a local error up to this length, and a misjoin beyond it.
const LOCAL: usize = 5000;
/// A hit must beat chance by this score.
const SIGNIFICANCE: i32 = 4;
/// What lying at a loose end adds to a hit's score.
const LOOSE_END_BONUS: i32 = 6;
/// Contigs overlap their true neighbours by up to this much.
const CONTIG_OVERLAP: usize = 300;
/// A tail this long that has no hit is absent from the assembly.
const NOVEL_TAIL: usize = 25;
/// A stretch with less than this share of its expected depth is not in the genome.
const ABSENT: f64 = 0.3;
/// A stretch with more than this share has another copy.
const DOUBLED: f64 = 1.55;

pub(super) struct Junction {
    pub(super) from: Break,
    /// Where the tail lies in the assembly.
    pub(super) to: Option<Hit>,
}

impl Junction {
    pub(super) fn leads_out_of_the_assembly(&self) -> bool {
        self.to.is_none_or(|hit| hit.offset >= NOVEL_TAIL) && self.from.tail.len() >= NOVEL_TAIL
    }
}

pub(super) struct Junctions<'a> {
    scene: &'a Scene<'a>,
    holes: &'a [Hole],
    /// Sorted by position.
    junctions: Vec<Junction>,
}

/// What a junction comes to: the kind, where, its size, and the end of the sentence that says why.
type Verdict = (ErrorKind, Range<usize>, Option<usize>, String);

fn between(a: usize, b: usize) -> Range<usize> {
    a.min(b)..a.max(b)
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
            let bonus = if self.is_loose_end(hit) { LOOSE_END_BONUS } else { 0 };
            // What comes first in the tail is the true neighbour; a later match may follow a second break.
            (surplus(hit) + bonus - 2 * hit.offset as i32, **hit)
        };
        hits.iter().filter(|hit| surplus(hit) >= SIGNIFICANCE).max_by_key(rank).copied()
    }

    fn same_contig(&self, from: &Break, hit: &Hit) -> bool {
        let first_base = hit.at - usize::from(hit.side == Side::Left);
        self.scene.contig_span(from.at).contains(&first_base)
    }

    /// Whether nothing in the assembly leads into a hit: it lies at a contig end, a gap or another break.
    fn is_loose_end(&self, hit: &Hit) -> bool {
        let shape = self.scene.shape;
        let segment = self.scene.segments.at(hit.at - usize::from(hit.side == Side::Left));
        let entrance = if hit.side == Side::Left { segment.end } else { segment.start };
        let behind = hit.side.around(hit.at, shape.len, shape.margin);
        entrance.abs_diff(hit.at) <= CONTIG_OVERLAP
            || self
                .within(behind, hit.side.opposite())
                .any(|other| other.from.votes.support > other.from.votes.against)
            || self.hole_at(&widen(&(hit.at..hit.at), shape.margin)).is_some_and(|hole| hole.ln_tail < -3.0)
    }

    fn hole_at(&self, span: &Range<usize>) -> Option<&Hole> {
        let first = self.holes.partition_point(|hole| hole.span.end <= span.start);
        self.holes.get(first).filter(|hole| overlap(&hole.span, span))
    }

    pub(super) fn findings(&self) -> Vec<Finding> {
        self.junctions.iter().filter_map(|junction| self.finding(junction)).collect()
    }

    fn finding(&self, junction: &Junction) -> Option<Finding> {
        let mut votes = junction.from.votes;
        if let Some(reciprocal) = self.reciprocal(junction) {
            votes = votes.pooled(reciprocal.from.votes);
        }
        let ((kind, span, size, reason), confidence) = if votes.confidence() >= self.scene.min_confidence {
            (self.explain(junction)?, votes.confidence())
        } else {
            // The last copy of a collapsed tandem repeat does lead on as the assembly says.
            (self.collapsed_tandem(junction)?, votes.confidence_in_some())
        };
        let evidence = format!("{} of {} reads are clipped here; {reason}", votes.support, votes.total());
        let is_vague = junction.to.is_none() && junction.from.tail.len() < NOVEL_TAIL && size.is_none();
        let sign = if is_vague { Sign::ShortClips } else { Sign::Clips };
        Some(Finding { sign, kind, span, confidence, size, evidence })
    }

    /// The same junction as seen from its other end.
    fn reciprocal(&self, junction: &Junction) -> Option<&Junction> {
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

    /// `None` when the tail turns out to be the assembly's own continuation.
    fn explain(&self, junction: &Junction) -> Option<Verdict> {
        let from = &junction.from;
        let local = junction.to.filter(|hit| self.same_contig(from, hit));
        if let Some(hit) = local.filter(|hit| hit.side == from.side) {
            if (hit.at, hit.offset) == (from.at, 0) {
                return None;
            }
            if let Some(verdict) = self.forward_jump(from, &hit) {
                return Some(verdict);
            }
        }
        if junction.to.is_none() && self.resembles_the_assembly(from) {
            let span = from.side.around(from.at, 0, 1);
            return Some((ErrorKind::Substitution, span, None, "several bases in a row differ".into()));
        }
        let inversion = local.and_then(|hit| self.inversion(from, &hit));
        inversion
            .or_else(|| self.absent_stretch(junction))
            .or_else(|| self.collapsed_tandem(junction))
            .or_else(|| Some(self.distant_jump(junction)))
    }

    fn resembles_the_assembly(&self, from: &Break) -> bool {
        let tail = &from.tail[..from.tail.len().min(40)];
        let same = tail
            .iter()
            .enumerate()
            .filter(|&(step, &base)| base == from.side.base(self.scene.bases(), from.at, step));
        3 * same.count() >= 2 * tail.len()
    }

    /// The reads go on along the same strand, past some bases of the assembly or after some of their own.
    fn forward_jump(&self, from: &Break, hit: &Hit) -> Option<Verdict> {
        let skipped = from.side.distance(from.at, hit.at);
        let surplus = skipped - hit.offset as isize;
        let (span, len) = (between(from.at, hit.at), surplus.unsigned_abs());
        if skipped < -(LONGEST_SMALL_ERROR as isize) {
            return None;
        }
        if surplus < 0 {
            let span = if skipped < 0 { span.start..span.start } else { span };
            return Some((missing(len), span, Some(len), format!("they hold {len} more bases")));
        }
        if len <= LONGEST_SMALL_ERROR && span.len() <= 2 * LONGEST_SMALL_ERROR {
            return Some(match len {
                0 => (
                    ErrorKind::Substitution,
                    span.clone(),
                    Some(span.len()),
                    format!("they differ over {} bases", span.len()),
                ),
                _ => (extra(len), span, Some(len), format!("they lack {len} bases")),
            });
        }
        let size = Some(span.len());
        if let Some(copy) = tandem::spare_copy(self.scene, &span) {
            return Some((
                ErrorKind::Duplication,
                copy,
                size,
                format!("they have one copy of these {len} bases, not two"),
            ));
        }
        let reason = format!("they skip {} bases", span.len());
        if self.scene.depth_ratio(&span) < ABSENT {
            return Some((ErrorKind::ExtraSegment, span, size, reason));
        }
        (span.len() <= LOCAL && self.is_loose_end(hit))
            .then(|| (ErrorKind::ExtraSegment, span, size, reason + ", which belong elsewhere"))
    }

    /// The reads leave the assembly, and what the assembly has next has no reads.
    fn absent_stretch(&self, junction: &Junction) -> Option<Verdict> {
        let (from, margin) = (&junction.from, self.scene.shape.margin);
        let hole = self.hole_at(&from.side.around(from.at, 0, 2 * margin))?;
        let far_end = if from.side == Side::Left { hole.bare.start } else { hole.bare.end };
        let facing = self.within(widen(&(far_end..far_end), 2 * margin), from.side.opposite());
        let far_end =
            facing.max_by_key(|other| other.from.votes.support).map_or(far_end, |other| other.from.at);
        let span = between(from.at, far_end);
        let is_wide = from.side.distance(from.at, far_end) > LONGEST_SMALL_ERROR as isize;
        // A thin patch beside a break may be chance, so the reads that should start in it must be many.
        let expected_reads =
            self.scene.expectation.mean(&span) * span.len() as f64 / self.scene.shape.len as f64;
        (is_wide && expected_reads >= 6.0 && self.scene.depth_ratio(&span) < ABSENT).then(|| {
            let onward = junction
                .to
                .map_or(String::new(), |hit| format!("they go on at {}, and ", self.scene.locus(hit.at)));
            let reason = format!(
                "{onward}these {} bases have a depth of {:.1}",
                span.len(),
                self.scene.coverage.mean_depth(span.clone())
            );
            (ErrorKind::ExtraSegment, span.clone(), Some(span.len()), reason)
        })
    }

    /// The reads go back and pass through a stretch again.
    fn collapsed_tandem(&self, junction: &Junction) -> Option<Verdict> {
        let from = &junction.from;
        let hit = junction.to.filter(|hit| hit.side == from.side && self.same_contig(from, hit))?;
        let span = between(from.at, hit.at);
        let goes_back = from.side.distance(from.at, hit.at) < -(LONGEST_SMALL_ERROR as isize);
        let ratio = if goes_back { self.scene.depth_ratio(&span) } else { return None };
        let is_unanimous =
            span.len() < self.scene.shape.len && from.votes.confidence() >= self.scene.min_confidence;
        // With one more copy in every molecule, half of the reads at the end turn back.
        let is_common = 3 * from.votes.support >= from.votes.total() && from.votes.support >= 4;
        (is_unanimous || is_common && ratio >= DOUBLED).then(|| {
            let reason = format!(
                "they pass through these {} bases again, and the depth is {ratio:.1} times the expected",
                span.len()
            );
            (ErrorKind::CollapsedRepeat, span.clone(), Some(span.len()), reason)
        })
    }

    /// The reads turn round and go on along the other strand.
    fn inversion(&self, from: &Break, hit: &Hit) -> Option<Verdict> {
        let span = between(from.at, hit.at);
        if hit.side == from.side || span.is_empty() || !self.is_loose_end(hit) {
            return None;
        }
        // Both ends of an inversion have both kinds of break. With one kind, two pieces were joined wrongly.
        let near = |at: usize| widen(&(at..at), self.scene.shape.len);
        let mirrors = |other: &Junction, far: usize| {
            other.to.is_some_and(|to| to.side == from.side && near(far).contains(&to.at))
        };
        let has_mirror = [(from.at, hit.at), (hit.at, from.at)]
            .into_iter()
            .any(|(end, far)| self.within(near(end), from.side.opposite()).any(|other| mirrors(other, far)));
        (has_mirror || span.len() <= LOCAL).then(|| {
            let reason = format!("they go on along the other strand from {}", self.scene.locus(hit.at));
            (ErrorKind::Inversion, span.clone(), Some(span.len()), reason)
        })
    }

    /// The reads go on far away, or with sequence that the assembly lacks.
    fn distant_jump(&self, junction: &Junction) -> Verdict {
        let (from, shape) = (&junction.from, self.scene.shape);
        let point = from.at..from.at;
        let Some(hit) = junction.to else {
            let flank = |side: Side| self.scene.depth_ratio(&side.around(from.at, 0, 4 * shape.reach));
            let (left, right) = (flank(Side::Left), flank(Side::Right));
            let has_room = self.scene.segments.is_interior(&point, 5 * shape.reach);
            return match has_room && left.max(right) > 2.5 * left.min(right) {
                true => (
                    ErrorKind::Misjoin,
                    point,
                    None,
                    "the depth on the two sides is not that of one genome".into(),
                ),
                false => (
                    ErrorKind::MissingSegment,
                    point,
                    None,
                    "they go on with sequence that the assembly lacks".into(),
                ),
            };
        };
        let locus = self.scene.locus(hit.at);
        let others = self.within(widen(&point, shape.len), from.side.opposite()).filter_map(|other| other.to);
        let mut others = others.filter(|other| {
            other.side != hit.side
                && self.scene.contig_span(other.at.saturating_sub(1)) == self.scene.contig_span(hit.at)
        });
        if let Some(other) =
            others.find(|other| (1..=LOCAL as isize).contains(&hit.side.distance(hit.at, other.at)))
        {
            let len = other.at.abs_diff(hit.at);
            return (missing(len), point, Some(len), format!("the {len} bases at {locus} belong here"));
        }
        match self.is_loose_end(&hit) {
            true => (ErrorKind::Misjoin, point, None, format!("they go on at {locus}")),
            false => (
                ErrorKind::MissingSegment,
                point,
                None,
                format!("they go on with a copy of the sequence at {locus}"),
            ),
        }
    }
}
