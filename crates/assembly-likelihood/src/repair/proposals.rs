//! The patches that a call suggests by itself.

use std::collections::BTreeMap;
use std::ops::Range;

use super::patch::Patch;
use super::site::{LONGEST_REPLACED, Site};
use super::{Action, Workshop};
use crate::layout::{intersect, overlap, widen};
use crate::{Assessment, ErrorKind, ReadView};

/// A tandem repeat is tried with up to this many more copies.
const MOST_COPIES: usize = 6;
/// The reads' versions of a small error are compared over this many more bases on each side.
const CONTEXT: usize = 10;

pub(super) fn edits(workshop: &Workshop<'_>, site: &Site<'_>, assessment: &Assessment<'_>) -> Vec<Patch> {
    let (span, bases) = (site.span.clone(), workshop.assembly.all_bases());
    let mut patches = match site.call.kind {
        // The call's ends may be a base or two off, as where one of them is at a gap.
        ErrorKind::Inversion => {
            let ends = |at: usize| [at, at + 1, at.saturating_sub(1), at + 2, at.saturating_sub(2)];
            let spans = ends(span.end)
                .map(|end| span.start..end)
                .into_iter()
                .chain(ends(span.start).map(|start| start..span.end));
            let is_near_gap = [span.start, span.end]
                .iter()
                .any(|&at| bases[intersect(&widen(&(at..at), CONTEXT), &site.contig)].contains(&b'N'));
            spans
                .take(if is_near_gap { usize::MAX } else { 1 })
                .map(|span| Patch::new(Action::Invert, intersect(&span, &site.contig)))
                .collect()
        }
        ErrorKind::ExtraBases | ErrorKind::ExtraSegment | ErrorKind::Duplication => {
            vec![Patch::new(Action::Replace, span)]
        }
        ErrorKind::CollapsedRepeat if span.len() <= LONGEST_REPLACED / MOST_COPIES => (1..=MOST_COPIES)
            .map(|copies| Patch {
                action: Action::Replace,
                span: span.end..span.end,
                bases: bases[span.clone()].repeat(copies),
            })
            .collect(),
        _ => Vec::new(),
    };
    if site.span.len() < workshop.shape.len {
        patches.extend(commonest_version(bases, site, assessment).filter(|patch| !patches.contains(patch)));
    }
    patches
}

/// What most of the reads that align through a site have there.
fn commonest_version(assembly: &[u8], site: &Site<'_>, assessment: &Assessment<'_>) -> Option<Patch> {
    let offset = site.contig.start;
    let around = intersect(&widen(&site.span, CONTEXT), &site.contig);
    let around = around.start - offset..around.end - offset;
    let reads = assessment.reads(site.call.contig, around.clone()).ok()?;
    let mut versions: BTreeMap<Vec<u8>, usize> = BTreeMap::new();
    for version in reads.iter().filter_map(|read| version(&assembly[site.contig.clone()], read, &around)) {
        *versions.entry(version).or_default() += 1;
    }
    let around = offset + around.start..offset + around.end;
    versions.remove(&assembly[around.clone()]);
    let (commonest, _) = versions.into_iter().max_by_key(|&(_, reads)| reads)?;
    Patch::between(assembly, around, &commonest)
}

/// A read's bases over a stretch, if it is aligned through it and no difference straddles an end.
fn version(contig: &[u8], read: &ReadView, span: &Range<usize>) -> Option<Vec<u8>> {
    let (mut bases, mut at) = (Vec::new(), span.start);
    for difference in read.differences.iter().filter(|d| overlap(&(d.start..d.end), span)) {
        bases.extend(contig.get(at..difference.start)?.iter().chain(&difference.bases));
        at = difference.end;
    }
    bases.extend(contig.get(at..span.end)?);
    (read.start <= span.start && span.end <= read.end).then_some(bases)
}

/// Ways to cut the contig. None loses a known base, unless the reads show that it is not in the genome.
pub(super) fn cuts(workshop: &Workshop<'_>, site: &Site<'_>) -> Vec<Patch> {
    let (span, bases) = (&site.span, workshop.assembly.all_bases());
    let is_gap = bases[span.clone()].iter().all(|&base| base == b'N');
    let mut patches = Vec::new();
    if is_gap || site.call.kind == ErrorKind::ExtraSegment {
        patches.push(Patch::new(Action::Break, span.clone()));
    }
    if !span.is_empty() {
        patches.extend([span.start, span.end].map(|at| Patch::new(Action::Break, at..at)));
    }
    // At a joint inside a repeat, the repeat belongs to both sides.
    let overlaps = [0, 1, 2].map(|reads| intersect(&widen(span, reads * workshop.shape.len), &site.contig));
    if !is_gap || span.is_empty() {
        patches.extend(
            overlaps
                .into_iter()
                .filter(|kept| !kept.is_empty())
                .map(|kept| Patch::new(Action::BreakWithOverlap, kept)),
        );
    }
    patches.retain(|patch| site.contig.start < patch.span.start && patch.span.end < site.contig.end);
    patches
}
