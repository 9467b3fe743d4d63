//! Stretches with the reads of more copies than the assembly has.

use std::ops::Range;

use rayon::prelude::*;

use super::breaks::Side;
use super::expectation::BIN;
use super::finding::{Finding, Sign};
use super::junctions::{Junction, Junctions, LONGEST_REPEAT};
use super::odds::{confidence_of_tail, ln_count_tail};
use super::{DOUBLED, Scene};
use crate::layout::{intersect, shrink, widen};
use crate::{Error, ErrorKind, Pairing};

/// Where a Poisson count is as likely from two copies as from one: 1 / ln 2.
const EVEN_ODDS: f64 = std::f64::consts::LOG2_E;

/// One more copy does not raise the depth beyond this.
const ONE_MORE_COPY: f64 = 2.6;

pub(super) fn find(scene: &Scene<'_>, junctions: &Junctions<'_>, others: &[Finding]) -> Vec<Finding> {
    let lacks_sequence = others.iter().any(|other| other.kind == ErrorKind::MissingSegment);
    let inner = scene.segments.all().par_iter().map(|segment| shrink(segment, scene.shape.len));
    let runs = inner.flat_map_iter(|span| high_runs(scene, &span));
    runs.filter_map(|run| {
        // Assemblers stop at the repeats that they cannot resolve. That is a contig end, not an error.
        if !scene.segments.is_interior(&run, scene.shape.len + 2 * BIN) {
            return None;
        }
        // Within a fragment of a true end the depth halves, which can set a short contig's level too low.
        let is_ordinary = scene.expectation.is_ordinary(scene.coverage.mean_depth(run.clone()), run.start);
        if is_ordinary && !scene.segments.is_interior(&run, scene.shape.reach) {
            return None;
        }
        let edges = [Side::Left, Side::Right].map(|side| edge(scene, junctions, &run, side));
        // Unless the other copy's flanks are in the assembly, the copy may be only a part of a longer
        // missing segment, which is called where it belongs.
        let has_flanks =
            edges.iter().all(|edge| edge.is_some_and(|edge| junctions.leads_to_a_loose_end(edge)));
        if lacks_sequence && !has_flanks && scene.depth_ratio(&run) < ONE_MORE_COPY {
            return None;
        }
        let exact =
            edges[0].map_or(run.start, |edge| edge.from.at)..edges[1].map_or(run.end, |edge| edge.from.at);
        test(scene, if exact.is_empty() { run } else { exact })
    })
    .chain(junctions.all().filter_map(|left| between_edges(scene, junctions, left)).collect::<Vec<_>>())
    .collect()
}

/// A stretch that many reads enter and leave by other flanks, which lie loose elsewhere in the assembly.
/// This does not lean on the expected depth, which a long repeat of unusual GC content distorts.
fn between_edges(scene: &Scene<'_>, junctions: &Junctions<'_>, left: &Junction) -> Option<Finding> {
    let is_edge = |junction: &Junction| {
        let votes = junction.from.votes;
        votes.against >= 2 && votes.support >= 5 && 9 * votes.support >= 2 * votes.total()
    };
    if left.from.side != Side::Left || !is_edge(left) || !junctions.leads_to_a_loose_end(left) {
        return None;
    }
    let ahead = left.from.at + scene.shape.len..left.from.at + LONGEST_REPEAT;
    let ahead = intersect(&ahead, &scene.segments.at(left.from.at));
    let right = junctions.within(ahead, Side::Right).find(|right| is_edge(right))?;
    let span = left.from.at..right.from.at;
    let is_one_repeat = !junctions.within(span.start + scene.shape.len..span.end, Side::Left).any(is_edge);
    let votes = left.from.votes.pooled(right.from.votes);
    (is_one_repeat
        && scene.joins_its_flanks(&span)
        && junctions.leads_to_a_loose_end(right)
        && scene.depth_ratio(&span) >= 0.9)
        .then(|| Finding {
            sign: Sign::Edges,
            kind: ErrorKind::CollapsedRepeat,
            confidence: votes.confidence_in_some(),
            size: Some(span.len()),
            evidence: format!(
                "{} of {} reads at its ends lead to other flanks, and the depth is {:.0}",
                votes.support,
                votes.total(),
                scene.coverage.mean_depth(span.clone())
            ),
            span,
        })
}

/// Drops the repeats whose other copy lies inside a missing segment. That is called where it belongs.
pub(super) fn drop_symptoms(scene: &Scene<'_>, findings: Vec<Finding>) -> Result<Vec<Finding>, Error> {
    if !findings.iter().any(|finding| finding.kind == ErrorKind::MissingSegment && finding.size.is_none()) {
        return Ok(findings);
    }
    let (reads, placed) = scene
        .libraries
        .iter()
        .fold((0, 0), |sum, library| (sum.0 + library.reads, sum.1 + library.placed_reads));
    let unplaced_share = 1.0 - placed as f64 / reads as f64;
    let keep = |finding: Finding| {
        if finding.kind != ErrorKind::CollapsedRepeat {
            return Ok(Some(finding));
        }
        let pile = scene.pile(&widen(&finding.span, scene.shape.len))?;
        let reads = pile.reads();
        // The copies of a tandem repeat, which clips name, have no mates elsewhere at all.
        let is_foreign = |pairing: Pairing| match pairing {
            Pairing::OtherContig | Pairing::Stretched => finding.sign == Sign::Clips,
            other => other == Pairing::MateUnmapped,
        };
        let lone = reads.all().iter().filter(|read| is_foreign(read.placed.pairing)).count() as f64;
        let has_foreign_flank = lone >= 5.0 + 2.0 * unplaced_share * reads.all().len() as f64;
        Ok((!has_foreign_flank || scene.depth_ratio(&finding.span) >= ONE_MORE_COPY).then_some(finding))
    };
    findings.into_par_iter().map(keep).filter_map(Result::transpose).collect()
}

/// The stretches that two copies explain better than one, each as long as it keeps gaining.
fn high_runs(scene: &Scene<'_>, span: &Range<usize>) -> Vec<Range<usize>> {
    // A run ends when it has lost what two fragment lengths of normal depth would cost.
    let patience = (EVEN_ODDS - 1.0) * (2 * scene.shape.reach) as f64 / BIN as f64;
    let (mut runs, mut best_run) = (Vec::new(), 0..0);
    let (mut score, mut best) = (0.0, 0.0);
    let (mut bin, end) = (span.start.div_ceil(BIN), span.end / BIN);
    while bin < end {
        if score == 0.0 {
            best_run = bin..bin;
        }
        // Capped, so that a spike cannot carry a run far into normal sequence.
        score += scene.expectation.ratio_of_bin(bin).min(2.5) - EVEN_ODDS;
        bin += 1;
        if score > best {
            (best, best_run.end) = (score, bin);
        }
        if score <= 0.0 || score < best - patience || bin == end {
            if best_run.len() * BIN >= 2 * scene.shape.len {
                runs.push(best_run.start * BIN..best_run.end * BIN);
            }
            (score, best) = (0.0, 0.0);
        }
    }
    runs
}

/// The break at which the reads of the other copies leave a run.
fn edge<'a>(
    scene: &Scene<'_>,
    junctions: &'a Junctions<'_>,
    run: &Range<usize>,
    side: Side,
) -> Option<&'a Junction> {
    let end = if side == Side::Left { run.start } else { run.end };
    let near = widen(&(end..end), scene.shape.reach.max(run.len() / 4));
    let near = junctions.within(intersect(&near, &scene.segments.at(run.start)), side);
    near.max_by_key(|junction| junction.from.votes.support)
}

fn test(scene: &Scene<'_>, span: Range<usize>) -> Option<Finding> {
    let ratio = scene.depth_ratio(&span);
    let expected = scene.expectation.fragments(&span) / scene.copies;
    let ln_tail = ln_count_tail(ratio * expected, expected, scene.expectation.relative_variance(span.len()));
    let confidence = confidence_of_tail(ln_tail, scene.bases().len() as f64 / span.len() as f64);
    (ratio >= DOUBLED && confidence >= scene.min_confidence).then(|| Finding {
        sign: Sign::Excess,
        kind: ErrorKind::CollapsedRepeat,
        confidence,
        size: Some(span.len()),
        evidence: format!(
            "the depth is {:.0}, {ratio:.1} times the expected",
            scene.coverage.mean_depth(span.clone())
        ),
        span,
    })
}
