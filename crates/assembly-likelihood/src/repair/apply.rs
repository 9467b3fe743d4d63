//! Builds the mended assembly.

use std::collections::HashSet;
use std::ops::Range;

use seqcore::{Reference, dna};

use super::patch::{Patch, Remedy};
use super::{Action, Change, Repair};
use crate::layout::overlap;
use crate::{Call, Error};

/// Marks a cut among the bases.
const CUT: u8 = b'|';

pub(super) fn apply(
    assembly: &Reference,
    calls: &[Call],
    remedies: Vec<Option<Remedy>>,
) -> Result<Repair, Error> {
    let kept = compatible(&remedies);
    let patches: Vec<&Patch> =
        kept.iter().filter_map(|&index| Some(&remedies[index].as_ref()?.patch)).collect();
    let mut names: HashSet<String> =
        (0..assembly.contig_count()).map(|contig| assembly.name(contig).into()).collect();
    let (mut contigs, mut next) = (Vec::new(), 0);
    for contig in 0..assembly.contig_count() {
        let own = kept[next..].iter().take_while(|&&index| calls[index].contig == contig).count();
        let bases = render(assembly.all_bases(), assembly.span(contig), &patches[next..next + own]);
        next += own;
        let name = assembly.name(contig);
        if !bases.contains(&CUT) {
            contigs.push((name.to_owned(), bases));
            continue;
        }
        let mut free = (1..).map(|piece| format!("{name}.{piece}")).filter(|name| names.insert(name.clone()));
        let pieces = bases.split(|&base| base == CUT).filter(|piece| piece.iter().any(|&base| base != b'N'));
        contigs.extend(pieces.map(|piece| (free.next().unwrap_or_default(), piece.to_vec())));
    }

    let kept: HashSet<usize> = kept.into_iter().collect();
    let changes = calls.iter().zip(remedies).enumerate().map(|(index, (call, remedy))| {
        let offset = assembly.span(call.contig).start;
        let untouched =
            |action| Change { action, start: call.start, end: call.end, bases: Vec::new(), gain: 0.0 };
        match remedy {
            Some(Remedy { patch: Patch { action, span, bases }, gain }) if kept.contains(&index) => {
                Change { action, start: span.start - offset, end: span.end - offset, bases, gain }
            }
            Some(_) => untouched(Action::Superseded),
            None => untouched(Action::Keep),
        }
    });
    Ok(Repair { assembly: Reference::from_contigs(contigs)?, changes: changes.collect() })
}

/// Whether a patch leaves room for another inside it.
fn encloses(outer: &Patch, inner: &Patch) -> bool {
    let keeps_its_bases =
        outer.action == Action::Invert || outer.action == Action::BreakWithOverlap && !inner.is_cut();
    keeps_its_bases && outer.span.start < inner.span.start && inner.span.end < outer.span.end
}

/// The remedies that can be made together, from left to right. Of two that clash, the greater gain wins.
fn compatible(remedies: &[Option<Remedy>]) -> Vec<usize> {
    let mut order: Vec<(usize, &Remedy)> =
        remedies.iter().enumerate().filter_map(|(index, remedy)| Some((index, remedy.as_ref()?))).collect();
    order.sort_by_key(|(_, remedy)| (remedy.patch.span.start, remedy.patch.span.end));
    let clash = |a: &Patch, b: &Patch| (overlap(&a.span, &b.span) || a.span == b.span) && !encloses(a, b);
    let mut rivals = vec![Vec::new(); order.len()];
    for (at, (_, left)) in order.iter().enumerate() {
        let near =
            (at + 1..order.len()).take_while(|&other| order[other].1.patch.span.start <= left.patch.span.end);
        for other in near.filter(|&other| clash(&left.patch, &order[other].1.patch)) {
            rivals[at].push(other);
            rivals[other].push(at);
        }
    }
    let mut by_gain: Vec<usize> = (0..order.len()).collect();
    by_gain.sort_by(|&a, &b| order[b].1.gain.total_cmp(&order[a].1.gain));
    let mut is_kept = vec![false; order.len()];
    for at in by_gain {
        is_kept[at] = !rivals[at].iter().any(|&rival| is_kept[rival]);
    }
    order.into_iter().zip(is_kept).filter(|&(_, is_kept)| is_kept).map(|((index, _), _)| index).collect()
}

/// A stretch with its patches made. They are sorted, and each is apart from the others or inside one.
fn render(assembly: &[u8], span: Range<usize>, mut patches: &[&Patch]) -> Vec<u8> {
    let (mut out, mut at) = (Vec::with_capacity(span.len()), span.start);
    while let Some((patch, rest)) = patches.split_first() {
        let inside;
        (inside, patches) = rest.split_at(rest.iter().take_while(|inner| encloses(patch, inner)).count());
        let own = || render(assembly, patch.span.clone(), inside);
        out.extend(&assembly[at..patch.span.start]);
        match patch.action {
            Action::Invert => out.extend(
                own().iter().rev().map(|&base| if base == CUT { CUT } else { dna::complement(base) }),
            ),
            Action::BreakWithOverlap => out.extend([own(), own()].join(&CUT)),
            Action::Break => out.push(CUT),
            _ => out.extend(&patch.bases),
        }
        at = patch.span.end;
    }
    out.extend(&assembly[at..span.end]);
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patches_nest_in_an_inversion_and_the_weaker_of_two_that_clash_is_dropped() {
        let remedy = |action, span, bases: &[u8], gain| {
            Some(Remedy { patch: Patch { action, span, bases: bases.to_vec() }, gain })
        };
        let remedies = [
            remedy(Action::Invert, 2..8, b"", 9.0),
            remedy(Action::Replace, 3..4, b"G", 5.0),
            remedy(Action::Break, 6..6, b"", 5.0),
            None,
            remedy(Action::Replace, 9..12, b"", 9.0),
            remedy(Action::Replace, 10..11, b"A", 5.0),
            remedy(Action::BreakWithOverlap, 13..15, b"", 5.0),
        ];
        let kept = compatible(&remedies);
        assert_eq!(kept, [0, 1, 2, 4, 6]);
        let patches: Vec<_> = kept.iter().map(|&index| &remedies[index].as_ref().unwrap().patch).collect();
        assert_eq!(render(b"TTAAACCCGTTTGACG", 0..16, &patches), b"TTGG|GTCTGGAC|ACG");
    }
}
