//! Names the error at a junction by the jump that its reads make.

use std::ops::Range;

use seqcore::dna;

use super::breaks::{Break, Side};
use super::finding::{Finding, Sign, extra, missing};
use super::junctions::{Junction, Junctions, LOCAL, LONGEST_REPEAT, NOVEL_TAIL};
use super::locate::Hit;
use super::{DOUBLED, holes, tandem};
use crate::ErrorKind;
use crate::call::LONGEST_SMALL_ERROR;
use crate::layout::widen;

/// A stretch with less than this share of its expected depth is not in the genome.
const ABSENT: f64 = 0.3;
/// A match that stops further than this from the end of its tail leaves a second break unexplained.
const UNMATCHED_END: usize = 20;

const SHORTEST_INVERSION: usize = 8;

/// What a junction comes to: the kind, where, its size, and the end of the sentence that says why.
type Verdict = (ErrorKind, Range<usize>, Option<usize>, String);

fn between(a: usize, b: usize) -> Range<usize> {
    a.min(b)..a.max(b)
}

impl Junctions<'_> {
    pub(super) fn findings(&self) -> Vec<Finding> {
        self.all().filter_map(|junction| self.finding(junction)).collect()
    }

    fn finding(&self, junction: &Junction) -> Option<Finding> {
        let mut votes = junction.from.votes;
        if let Some(reciprocal) = self.reciprocal(junction) {
            votes = votes.pooled(reciprocal.from.votes);
        }
        let ((kind, span, size, reason), confidence) =
            if votes.confidence() >= self.scene.min_confidence && !self.is_borne_out(&junction.from) {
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

    /// Whether the assembly has all the reads that it should at a break, however many others leave it there.
    fn is_borne_out(&self, from: &Break) -> bool {
        let beyond = from.side.around(from.at, 0, self.scene.shape.margin);
        let expected = self.scene.expectation.mean(&beyond) * holes::spanning_share(self.scene);
        from.votes.against >= 3 && from.votes.against as f64 >= 0.4 * expected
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
        if junction.to.is_none() && self.resembles_the_assembly(from, 0) {
            let span = from.side.around(from.at, 0, 1);
            return Some((ErrorKind::Substitution, span, None, "several bases in a row differ".into()));
        }
        let inversion = local.and_then(|hit| self.inversion(from, &hit));
        inversion
            .or_else(|| self.absent_stretch(junction))
            .or_else(|| self.collapsed_tandem(junction))
            .or_else(|| Some(self.distant_jump(junction)))
    }

    /// Whether a tail, past its first `skipped` bases, is much like what the assembly has there.
    fn resembles_the_assembly(&self, from: &Break, skipped: usize) -> bool {
        let tail = from.tail.iter().enumerate().skip(skipped).take(40);
        let same =
            tail.clone().filter(|&(step, &base)| base == from.side.base(self.scene.bases(), from.at, step));
        3 * same.count() >= 2 * tail.len()
    }

    /// The reads go on along the same strand, past some bases of the assembly or after some of their own.
    fn forward_jump(&self, from: &Break, hit: &Hit) -> Option<Verdict> {
        let skipped = from.side.distance(from.at, hit.at);
        let surplus = skipped - hit.offset as isize;
        let (span, len) = (between(from.at, hit.at), surplus.unsigned_abs());
        let ends_early =
            hit.offset + hit.len + UNMATCHED_END < from.tail.len() && hit.len < LONGEST_SMALL_ERROR;
        if skipped < -(LONGEST_SMALL_ERROR as isize) || ends_early {
            return None;
        }
        if surplus < 0 {
            let span = if skipped < 0 { span.start..span.start } else { span };
            return Some((missing(len), span, Some(len), format!("they hold {len} more bases")));
        }
        let size = Some(span.len());
        if len == 0 && self.is_turned_round(from, span.len()) {
            return Some((
                ErrorKind::Inversion,
                span,
                size,
                "they have these bases the other way round".into(),
            ));
        }
        if len <= LONGEST_SMALL_ERROR && span.len() <= 2 * LONGEST_SMALL_ERROR {
            return Some(match len {
                0 => (ErrorKind::Substitution, span, size, format!("they differ over {} bases", hit.offset)),
                _ => (extra(len), span, Some(len), format!("they lack {len} bases")),
            });
        }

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
        (span.len() <= LOCAL && self.is_loose_end(from, hit))
            .then(|| (ErrorKind::ExtraSegment, span, size, reason + ", which belong elsewhere"))
    }

    /// Whether a tail starts with the other strand of the `len` bases that it replaces.
    fn is_turned_round(&self, from: &Break, len: usize) -> bool {
        let turned =
            (0..len).rev().map(|step| dna::complement(from.side.base(self.scene.bases(), from.at, step)));
        len >= SHORTEST_INVERSION
            && 10 * turned.zip(&from.tail).filter(|&(ours, &theirs)| ours == theirs).count() >= 9 * len
    }

    /// The reads leave the assembly, and what the assembly has next has no reads.
    fn absent_stretch(&self, junction: &Junction) -> Option<Verdict> {
        let (from, margin) = (&junction.from, self.scene.shape.margin);
        let hole = self.hole_at(&from.side.around(from.at, 0, 2 * margin))?;
        let far_end = if from.side == Side::Left { hole.bare.start } else { hole.bare.end };
        let facing = self.within(widen(&(far_end..far_end), 2 * margin), from.side.opposite());
        let facing = facing.max_by_key(|other| other.from.votes.support);
        let (far_end, has_far_break) = facing.map_or((far_end, false), |other| (other.from.at, true));
        let span = between(from.at, far_end);
        let is_wide = from.side.distance(from.at, far_end) > LONGEST_SMALL_ERROR as isize;
        // A thin patch beside a break may be chance, so the reads that should start in it must be many.
        let expected_reads =
            self.scene.expectation.mean(&span) * span.len() as f64 / self.scene.shape.len as f64;
        // Beside a repeat, reads with mates elsewhere go to its other copies, and leave a short thin patch.
        let segment = self.scene.segments.at(span.start);
        let is_closed = has_far_break
            || span.len() > self.scene.shape.reach
            || far_end == segment.start
            || far_end == segment.end;
        (is_wide && is_closed && expected_reads >= 6.0 && self.scene.depth_ratio(&span) < ABSENT).then(|| {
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
        // One more copy gives one seam beside the two flanks, so a third of the votes. That holds even
        // where the repeat has so skewed the GC model that its depth looks right.
        let votes = self.reciprocal(junction).map_or(from.votes, |other| from.votes.pooled(other.from.votes));
        let share = votes.support as f64 / votes.total() as f64;
        let is_common = votes.support >= 4 && share >= 0.2 && ratio >= DOUBLED
            || span.len() <= LONGEST_REPEAT && votes.support >= 12 && share >= 0.27;
        (is_unanimous || is_common && self.scene.joins_its_flanks(&span)).then(|| {
            let reason = format!(
                "they pass through these {} bases again, at a depth of {:.0}",
                span.len(),
                self.scene.coverage.mean_depth(span.clone())
            );
            (ErrorKind::CollapsedRepeat, span.clone(), Some(span.len()), reason)
        })
    }

    /// The reads turn round and go on along the other strand.
    fn inversion(&self, from: &Break, hit: &Hit) -> Option<Verdict> {
        let span = between(from.at, hit.at);
        let resumes = from.tail.len() >= span.len() + SHORTEST_INVERSION
            && self.resembles_the_assembly(from, span.len());
        if hit.side == from.side || span.is_empty() || !(resumes || self.is_loose_end(from, hit)) {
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
        let mut others =
            self.within(widen(&point, shape.len), from.side.opposite()).filter_map(|other| other.to);
        let encloses = |other: &Hit| {
            let len = hit.side.distance(hit.at, other.at);
            let is_cut_out = self.is_loose_end(from, other) && self.is_loose_end(from, &hit);
            let is_spanned =
                |at: usize| self.scene.coverage.spanning.get(at).is_some_and(|&reads| reads >= 2);
            let is_repeat = is_spanned(hit.at)
                && is_spanned(other.at)
                && (LONGEST_SMALL_ERROR as isize + 1..=LONGEST_REPEAT as isize).contains(&len);
            other.side != hit.side
                && self.scene.contig_span(other.at.saturating_sub(1)) == self.scene.contig_span(hit.at)
                && (is_repeat || is_cut_out && (1..=LOCAL as isize).contains(&len))
        };
        if let Some(other) = others.find(encloses) {
            let len = other.at.abs_diff(hit.at);
            return (
                missing(len),
                point,
                Some(len),
                format!("they hold the {len} bases that lie at {locus}"),
            );
        }
        match self.is_loose_end(from, &hit) {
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
