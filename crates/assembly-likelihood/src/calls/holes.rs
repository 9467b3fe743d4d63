//! Stretches that hardly any read matches through.

use std::ops::Range;

use rayon::prelude::*;

use super::expectation::BIN;
use super::finding::{Finding, Sign};
use super::locate::locate;
use super::odds::{confidence_of_tail, ln_count_tail};
use super::{Scene, tandem};
use crate::ErrorKind;
use crate::layout::{intersect, shrink, widen};

/// A hole has at most this share of the reads expected to span it.
const THIN: f64 = 0.1;
/// About one site in this many bases of a genome is the seam of two long tandem copies.
const BASES_PER_SEAM: f64 = 20_000.0;
/// A lower expected depth rests on a few stray reads, and says nothing of what should be there.
const LOWEST_DEPTH: f64 = 3.0;
/// A hole with a higher log chance than this is not looked at as a seam.
const FAINTEST_SEAM: f64 = -2.0;

pub(super) struct Hole {
    /// The boundaries that reads do not span.
    pub(super) span: Range<usize>,
    /// The bases that reads do not reach; empty if they only fail to cross a point.
    pub(super) bare: Range<usize>,
    /// The log of the chance of so few reads, in the part that is clear of contig ends and gaps.
    pub(super) ln_tail: f64,
}

/// All holes, from left to right, likely or not.
pub(super) fn find(scene: &Scene<'_>) -> Vec<Hole> {
    let in_segment = |segment: &Range<usize>| {
        let mut spans: Vec<Range<usize>> = Vec::new();
        for bin in segment.start / BIN..segment.end.div_ceil(BIN) {
            let limit = (THIN * spanning_share(scene) * scene.expectation.of_bin(bin)) as u16;
            for at in intersect(&(bin * BIN..(bin + 1) * BIN), segment)
                .filter(|&at| scene.coverage.spanning[at] <= limit)
            {
                match spans.last_mut() {
                    // A few stray reads do not make two holes of one.
                    Some(span) if span.end == at || at - span.end < scene.shape.len.min(span.len()) => {
                        span.end = at + 1
                    }
                    _ => spans.push(at..at + 1),
                }
            }
        }
        let segment = segment.clone();
        spans.into_iter().map(move |span| measure(scene, span, &segment))
    };
    scene.segments.all().par_iter().flat_map_iter(in_segment).collect()
}

/// The share of the reads over a base that also span it.
pub(super) fn spanning_share(scene: &Scene<'_>) -> f64 {
    (scene.shape.len + 1).saturating_sub(2 * scene.shape.margin) as f64 / scene.shape.len as f64
}

fn measure(scene: &Scene<'_>, span: Range<usize>, segment: &Range<usize>) -> Hole {
    let shape = scene.shape;
    let start = if span.start == segment.start { span.start } else { span.start + shape.margin - 1 };
    let end = if span.end == segment.end { span.end } else { span.end.saturating_sub(shape.margin) };
    let middle = span.start.midpoint(span.end);
    let bare = if start < end { start..end } else { middle..middle };

    let clear = intersect(&span, &shrink(segment, shape.reach));
    if clear.is_empty() {
        return Hole { span, bare, ln_tail: 0.0 };
    }
    let reach = spanning_share(scene) * shape.len as f64;
    // Mates that both touch the hole come and go together, so they count once.
    let mates_touch =
        shape.inserts.is_some_and(|model| (clear.len() + shape.len) as f64 + reach > model.mean);
    let fragments_per_depth =
        (reach + clear.len() as f64) / reach.max(1.0) / if mates_touch { 2.0 } else { 1.0 } / scene.copies;
    let spanning = scene.coverage.spanning[clear.clone()].iter().map(|&count| f64::from(count)).sum::<f64>();
    let observed = spanning / clear.len() as f64 * fragments_per_depth;
    let expected = scene.expectation.cautious_mean(&clear) * spanning_share(scene) * fragments_per_depth;
    let ln_tail =
        ln_count_tail(observed.min(expected), expected, scene.expectation.relative_variance(clear.len()));
    Hole { span, bare, ln_tail }
}

/// The holes that chance does not explain: seams of false duplications, and unsupported stretches.
pub(super) fn explain(scene: &Scene<'_>, holes: &[Hole]) -> Vec<Finding> {
    let (mut findings, unexplained): (Vec<Finding>, Vec<&Hole>) =
        holes.par_iter().partition_map(|hole| match duplication(scene, hole) {
            Some(finding) => rayon::iter::Either::Left(finding),
            None => rayon::iter::Either::Right(hole),
        });
    let mut unsupported: Vec<Finding> =
        unexplained.into_iter().filter_map(|hole| unsupported(scene, hole)).collect();

    // Reads that fit a repeat fit all its copies. If one copy has none, the aligner withheld them.
    let probe = |finding: &Finding| {
        let middle = finding.span.start.midpoint(finding.span.end);
        &scene.bases()[intersect(
            &widen(&(middle..middle), scene.shape.len.clamp(40, 200) / 2),
            &scene.contig_span(middle),
        )]
    };
    let probes: Vec<&[u8]> = unsupported.iter().map(probe).collect();
    let copies = locate(scene.bases(), &probes);
    let mut is_repeat = copies
        .iter()
        .zip(&probes)
        .map(|(hits, probe)| hits.iter().filter(|hit| hit.score as usize == probe.len()).count() > 1);
    unsupported.retain(|_| is_repeat.next() == Some(false));
    findings.append(&mut unsupported);
    findings
}

fn duplication(scene: &Scene<'_>, hole: &Hole) -> Option<Finding> {
    if hole.ln_tail > FAINTEST_SEAM || hole.span.len() > 4 * scene.shape.reach {
        return None;
    }
    let copy = tandem::copy_after(scene, &hole.span)?;
    // The two copies also share the reads of one, which tells even where reads are few.
    let both = copy.start.saturating_sub(copy.len())..copy.end;
    let (ratio, expected) =
        (scene.depth_ratio(&both).clamp(0.5, 1.0), scene.expectation.fragments(&both) / scene.copies);
    let ln_halved =
        ln_count_tail(ratio * expected, expected, scene.expectation.relative_variance(both.len()));
    let confidence =
        confidence_of_tail(hole.ln_tail + ln_halved, scene.bases().len() as f64 / BASES_PER_SEAM);
    if confidence < scene.min_confidence {
        return None;
    }
    let evidence = format!(
        "these {} bases stand twice in a row, and reads do not cross from one copy to the other; about {:.0} should",
        copy.len(),
        scene.expectation.mean(&hole.span) * spanning_share(scene)
    );
    Some(Finding {
        sign: Sign::Clips,
        kind: ErrorKind::Duplication,
        size: Some(copy.len()),
        span: copy,
        confidence,
        evidence,
    })
}

fn unsupported(scene: &Scene<'_>, hole: &Hole) -> Option<Finding> {
    let expected = scene.expectation.mean(&hole.span);
    let read_starts = scene.bases().len() as f64 * (expected / scene.shape.len as f64).min(1.0);
    let confidence = confidence_of_tail(hole.ln_tail, read_starts);
    let is_short_gap = hole.bare.len() < 2 * scene.shape.len && scene.holds_n(&hole.span);
    (confidence >= scene.min_confidence && expected >= LOWEST_DEPTH && !is_short_gap).then(|| Finding {
        sign: Sign::Hole,
        kind: ErrorKind::Unsupported,
        span: hole.bare.clone(),
        confidence,
        size: (!hole.bare.is_empty()).then_some(hole.bare.len()),
        evidence: match hole.bare.len() {
            0 => format!("reads do not cross this point, though the depth should be {expected:.0}"),
            _ => format!(
                "the depth is {:.1} where {expected:.0} is expected",
                scene.coverage.mean_depth(hole.bare.clone())
            ),
        },
    })
}
