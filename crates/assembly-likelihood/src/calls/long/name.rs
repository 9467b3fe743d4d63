//! Names the difference between the assembly and a consensus of reads.

use std::ops::Range;

use seqcore::dna;

use crate::call::LONGEST_SMALL_ERROR;
use crate::calls::finding::{extra, missing, spell};
use crate::calls::{Scene, tandem};
use crate::layout::intersect;
use crate::long::row::{codes, letters};
use crate::long::wavefront;
use crate::repair::patch::Patch;
use crate::{Action, ErrorKind};

/// After a slip of the consensus, so many bases must match again.
const RESUMING: usize = 16;
const SHORTEST_NOISY_INVERSION: usize = 20;

/// How far two sequences agree from their starts, lone slips aside.
fn agreement(ours: &[u8], theirs: &[u8]) -> (usize, usize) {
    let (mut i, mut j) = (0, 0);
    loop {
        let run = ours[i..].iter().zip(&theirs[j..]).take_while(|(a, b)| a == b).count();
        (i, j) = (i + run, j + run);
        let resumes = |&(di, dj): &(usize, usize)| {
            ours.get(i + di..i + di + RESUMING)
                .is_some_and(|word| theirs.get(j + dj..j + dj + RESUMING) == Some(word))
        };
        let slips = (1..=12usize).flat_map(|di| (di.saturating_sub(2)..=di + 2).map(move |dj| (di, dj)));
        match [(0, 1), (0, 2)].into_iter().chain(slips).find(resumes) {
            Some((di, dj)) => (i, j) = (i + di, j + dj),
            None => return (i, j),
        }
    }
}

/// The one large difference between a stretch and its consensus, without the slips in the flanks.
pub(super) fn large_difference(assembly: &[u8], span: Range<usize>, consensus: &[u8]) -> Option<Patch> {
    let (old, new) = (&assembly[span.clone()], letters(consensus));
    let backward = |bases: &[u8]| bases.iter().rev().copied().collect::<Vec<u8>>();
    let suffix = agreement(&backward(old), &backward(&new));
    let (old, new) = (&old[..old.len() - suffix.0], &new[..new.len() - suffix.1]);
    let prefix = agreement(old, new);
    Patch::between(assembly, span.start + prefix.0..span.end - suffix.0, &new[prefix.1..])
        .map(|patch| snap(assembly, patch))
}

/// A replacement that is all but an inversion is one: the assembly's bases are better than the consensus.
pub(super) fn snap(assembly: &[u8], patch: Patch) -> Patch {
    let (old_len, new_len) = (patch.span.len(), patch.bases.len());
    let may_be_turned = old_len >= SHORTEST_NOISY_INVERSION && 8 * old_len.abs_diff(new_len) <= old_len;
    let distance = || {
        let turned = dna::reverse_complement(&assembly[patch.span.clone()]);
        wavefront::align(&codes(&turned), &codes(&patch.bases)).1
    };
    if may_be_turned && 5 * distance() <= old_len { Patch::new(Action::Invert, patch.span) } else { patch }
}

/// The kind of error that a patch undoes, its stretch, its size, and what the reads do there.
pub(super) fn name(scene: &Scene<'_>, patch: &Patch) -> (ErrorKind, Range<usize>, usize, String) {
    let (span, old, new) = (patch.span.clone(), &scene.bases()[patch.span.clone()], &patch.bases[..]);
    if patch.action == Action::Invert {
        return (
            ErrorKind::Inversion,
            span,
            old.len(),
            format!("have these {} bases the other way round", old.len()),
        );
    }
    let len = old.len().abs_diff(new.len());
    if !old.is_empty() && !new.is_empty() && 4 * len < old.len().max(new.len()) || len == 0 {
        let kind =
            if old.len() <= LONGEST_SMALL_ERROR { ErrorKind::Substitution } else { ErrorKind::ExtraSegment };
        return (kind, span, old.len(), format!("have {} in place of {}", spell(new), spell(old)));
    }
    let difference = |longer: &[u8]| if len == longer.len() { spell(longer) } else { format!("{len} bases") };
    if old.len() > new.len() {
        return match tandem::spare_copy(scene, &span) {
            Some(copy) => {
                (ErrorKind::Duplication, copy, len, format!("have one copy of these {len} bases, not two"))
            }
            None => (extra(len), span, len, format!("lack {}", difference(old))),
        };
    }
    let following = intersect(&(span.end..span.end + len), &scene.contig_span(span.start));
    match repeated_unit(&scene.bases()[following.clone()], new).filter(|_| len > LONGEST_SMALL_ERROR) {
        Some(unit) => (
            ErrorKind::CollapsedRepeat,
            following.start..following.start + unit,
            len,
            format!("repeat these bases for {len} more"),
        ),
        None => (missing(len), span, len, format!("add {}", difference(new))),
    }
}

/// How much of what follows an insertion it consists of, if it is one or more copies of that.
fn repeated_unit(following: &[u8], inserted: &[u8]) -> Option<usize> {
    (1..=8).map(|copies| inserted.len() / copies).take_while(|&unit| unit > LONGEST_SMALL_ERROR).find(
        |&unit| {
            let unit_bases = &following[..unit.min(following.len())];
            let copies = unit_bases.repeat(inserted.len() / unit);
            10 * wavefront::align(&codes(&copies), &codes(inserted)).1 <= inserted.len()
        },
    )
}
