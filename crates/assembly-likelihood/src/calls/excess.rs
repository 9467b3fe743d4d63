//! Stretches with the reads of more copies than the assembly has.

use std::ops::Range;

use rayon::prelude::*;

use super::breaks::Side;
use super::expectation::BIN;
use super::finding::{Finding, Sign};
use super::junctions::{Junction, Junctions};
use super::odds::{confidence_of_tail, ln_count_tail};
use super::{DOUBLED, Scene};
use crate::ErrorKind;
use crate::layout::{intersect, shrink, widen};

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
        let is_ordinary = scene.coverage.mean_depth(run.clone()) < DOUBLED * scene.expectation.typical;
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
    .collect()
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
    let expected = scene.expectation.fragments(&span);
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
