//! Keeps one finding for each error, and drops the other signs that the same error leaves.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Scene;
use super::finding::{Finding, Sign};
use crate::call::LONGEST_SMALL_ERROR;
use crate::layout::{intersect, overlap, widen};
use crate::{Call, ErrorKind};

/// Kept findings are filed under every cell of this length that their echoes could touch.
const CELL: usize = 1 << 12;
/// Reads that end just past a gap show it as mismatches up to this far away.
const GAP_ECHO: usize = 10;
/// Noisy reads leave the assembly up to this far from the error that makes them.
const NOISY_EXIT: usize = 300;

/// Findings that explain more come first.
fn rank(finding: &Finding) -> (u8, u8) {
    let tier = match (finding.sign, finding.kind) {
        // Reads that get through with a gap say more than those that are clipped at it.
        (Sign::Clips, ErrorKind::MissingSegment) if finding.size.is_none() => 3,
        (Sign::Pileup | Sign::Clips, kind) if !kind.is_small() => 0,
        (Sign::Edges | Sign::Seam, _) => 0,
        (Sign::Excess | Sign::Departure, _) => 1,
        (Sign::Pileup, ErrorKind::Substitution) => 4,
        (Sign::Pileup, _) => 2,
        (Sign::Clips | Sign::ShortClips, _) => 5,
        (Sign::Pairs, _) => 6,
        (Sign::Hole | Sign::Sparse, _) => 7,
        (Sign::InsertShift, _) => 8,
    };
    let kind = match finding.kind {
        ErrorKind::Duplication => 0,
        ErrorKind::Inversion => 1,
        ErrorKind::ExtraSegment => 2,
        ErrorKind::CollapsedRepeat => 3,
        ErrorKind::Misjoin => 4,
        _ => 5,
    };
    (tier, 2 * kind + u8::from(finding.size.is_none()))
}

fn contains(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

/// Whether `new` is only another sign of the error that `kept` names.
fn is_echo(scene: &Scene<'_>, new: &Finding, kept: &Finding, longest_reach: usize) -> bool {
    let shape = scene.shape;
    let slack = match new.sign {
        Sign::Pileup if new.kind.is_small() && kept.kind.is_small() => {
            let is_beside_gap = kept.kind != ErrorKind::Substitution
                && overlap(&widen(&kept.span, GAP_ECHO), &widen(&new.span, 1));
            return is_beside_gap && new.confidence < kept.confidence / 2.0;
        }
        Sign::Pileup if new.kind.is_small() => shape.margin,
        Sign::Clips if new.kind.is_small() => LONGEST_SMALL_ERROR.min(shape.len),
        Sign::Seam => shape.len,
        Sign::Departure => NOISY_EXIT,
        Sign::ShortClips => LONGEST_SMALL_ERROR.min(shape.len),
        // A short repeat at a break sets its two sides apart by up to a read's length.
        Sign::Pileup | Sign::Clips if new.kind == kept.kind || kept.kind == ErrorKind::Misjoin => {
            shape.len.min(200)
        }
        Sign::Pileup | Sign::Clips => LONGEST_SMALL_ERROR,
        Sign::Excess | Sign::Edges if kept.kind == ErrorKind::CollapsedRepeat => {
            return overlap(&kept.span, &new.span);
        }
        Sign::Hole if kept.kind.is_small() => shape.len,
        // An error also changes the fragments, and so the depth, beside it.
        Sign::Hole | Sign::Excess | Sign::Edges => shape.reach,
        Sign::Pairs | Sign::Sparse | Sign::InsertShift if kept.kind == ErrorKind::Substitution => {
            return false;
        }
        Sign::Pairs | Sign::Sparse | Sign::InsertShift => longest_reach,
    };
    let mut extent = kept.span.clone();
    if kept.kind == ErrorKind::Duplication {
        extent.start = extent.start.saturating_sub(extent.len());
    }
    // Inside a long inversion the sequence is right, so it can hold errors of its own.
    if kept.kind == ErrorKind::Inversion && new.kind != ErrorKind::Inversion && extent.len() > shape.reach {
        return [extent.start, extent.end]
            .into_iter()
            .any(|end| contains(&widen(&(end..end), slack), &new.span));
    }
    let is_same = new.kind == kept.kind && 2 * intersect(&new.span, &extent).len() > new.span.len();
    is_same || contains(&widen(&extent, slack), &new.span)
}

pub(super) fn merge(scene: &Scene<'_>, mut findings: Vec<Finding>) -> Vec<Call> {
    findings.retain(|finding| finding.confidence >= scene.min_confidence);
    findings.sort_by(|a, b| rank(a).cmp(&rank(b)).then(b.confidence.total_cmp(&a.confidence)));
    let inserts = scene.libraries.iter().filter_map(|library| library.inserts);
    let longest_reach = inserts.map(crate::layout::long_insert).fold(scene.shape.reach, usize::max);

    let mut kept: Vec<Finding> = Vec::new();
    let mut cells: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for finding in findings {
        let contig = scene.contig_span(finding.span.start);
        let near =
            cells.range(finding.span.start / CELL..=finding.span.end / CELL).flat_map(|(_, indices)| indices);
        let mut near = near.copied().filter(|&index| contig.contains(&kept[index].span.start));
        match near.find(|&index| is_echo(scene, &finding, &kept[index], longest_reach)) {
            Some(index) if (finding.kind, finding.sign) == (kept[index].kind, kept[index].sign) => {
                kept[index].confidence = kept[index].confidence.max(finding.confidence)
            }
            Some(_) => {}
            None => {
                let copy = if finding.kind == ErrorKind::Duplication { finding.span.len() } else { 0 };
                let reach = intersect(&widen(&finding.span, longest_reach + copy), &contig);
                (reach.start / CELL..=reach.end / CELL)
                    .for_each(|cell| cells.entry(cell).or_default().push(kept.len()));
                kept.push(finding);
            }
        }
    }
    kept.sort_by_key(|finding| (finding.span.start, finding.span.end, finding.kind));
    kept.into_iter().map(|finding| to_call(scene, finding)).collect()
}

pub(super) fn to_call(scene: &Scene<'_>, finding: Finding) -> Call {
    let contig = scene.assembly.contig_at(finding.span.start.min(scene.bases().len() - 1));
    let span = scene.assembly.span(contig);
    let start = finding.span.start.min(span.end - 1) - span.start;
    let end = (finding.span.end.min(span.end) - span.start).max(start + 1);
    let Finding { kind, confidence, size, evidence, .. } = finding;
    Call { contig, start, end, kind, confidence, size, evidence, chimera: false }
}
