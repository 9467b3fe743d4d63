//! A stretch of the assembly with or without a patch, ready for reads to be aligned to it.

use std::ops::Range;

use pairwise::{Band, BandedAligner};
use seqcore::{dna, kmers};

use super::Action;
use super::patch::Patch;
use crate::layout::{intersect, overlap};

const SEED: usize = 12;
/// A seed with more copies says nothing of where a read lies.
const COMMONEST_SEED: usize = 32;
const MOST_FITS: usize = 8;
const BAND_REACH: usize = 63;

/// The part of the assembly in which reads are aligned again.
pub(super) struct Window {
    pub(super) span: Range<usize>,
    /// The middle of a very long error, which is left out. Empty if nothing is.
    pub(super) hidden: Range<usize>,
    pub(super) contig: Range<usize>,
}

impl Window {
    pub(super) fn shows(&self, span: &Range<usize>) -> bool {
        intersect(span, &self.contig) == intersect(span, &self.span)
            && overlap(span, &self.span)
            && !overlap(span, &self.hidden)
    }
}

/// One place of one read.
#[derive(Clone)]
pub(super) struct Fit {
    pub(super) span: Range<usize>,
    pub(super) reverse: bool,
    pub(super) score: i32,
}

impl Fit {
    /// The best alignment of a read's codes near one diagonal.
    pub(super) fn near(
        aligner: &mut BandedAligner,
        read: &[u8],
        target: &[u8],
        diagonal: isize,
        reverse: bool,
    ) -> Option<Self> {
        let start = diagonal.saturating_sub_unsigned(2 * BAND_REACH).max(0).unsigned_abs().min(target.len());
        let target = &target[start..target.len().min(start + read.len() + 4 * BAND_REACH)];
        let found =
            aligner.align(read, target, Band::around((diagonal - start as isize) as i32, BAND_REACH))?;
        let start = start + found.target_start;
        Some(Self { span: start..start + found.cigar.reference_len(), reverse, score: found.score })
    }
}

pub(super) struct Haplotype {
    /// Past a contig end there are Ns, which any base fits.
    codes: Vec<u8>,
    /// Each word and its start, sorted.
    words: Vec<(u32, usize)>,
    /// Where the patch put its bases.
    pub(super) changed: Range<usize>,
    /// A position between the two pieces, if the patch cuts the contig.
    cut: Option<usize>,
}

impl Haplotype {
    /// `None` if the patch does not lie in the window, or would change bases that it hides.
    pub(super) fn new(
        assembly: &[u8],
        window: &Window,
        patch: Option<&Patch>,
        padding: usize,
    ) -> Option<Self> {
        let unknown = || std::iter::repeat_n(b'N', padding);
        let shown = |span: Range<usize>| -> Vec<u8> {
            let hidden = intersect(&window.hidden, &span);
            let gap = unknown().filter(|_| !hidden.is_empty());
            let left = assembly[span.start..hidden.start].iter().copied();
            left.chain(gap).chain(assembly[hidden.end..span.end].iter().copied()).collect()
        };
        let span = patch.map_or(window.span.end..window.span.end, |patch| patch.span.clone());
        if intersect(&span, &window.span) != span {
            return None;
        }
        let mut bases: Vec<u8> = unknown().filter(|_| window.span.start == window.contig.start).collect();
        bases.extend(shown(window.span.start..span.start));
        let (start, mut cut) = (bases.len(), None);
        if let Some(patch) = patch {
            match patch.action {
                Action::Invert => bases.extend(dna::reverse_complement(&shown(span.clone()))),
                _ if overlap(&span, &window.hidden) => return None,
                Action::Break | Action::BreakWithOverlap => {
                    let kept = if patch.action == Action::Break { &[] } else { &assembly[span.clone()] };
                    cut = Some(start + kept.len() + padding / 2);
                    bases.extend(kept.iter().copied().chain(unknown()).chain(kept.iter().copied()));
                }
                _ => bases.extend(&patch.bases),
            }
        }
        let changed = start..bases.len();
        bases.extend(shown(span.end..window.span.end));
        bases.extend(unknown().filter(|_| window.span.end == window.contig.end));

        let mut words: Vec<_> = kmers(&bases, SEED).map(|word| (word.forward as u32, word.start)).collect();
        words.sort_unstable();
        Some(Self { codes: bases.into_iter().map(dna::code).collect(), words, changed, cut })
    }

    /// The places of a read, given as letters and as the codes of both strands.
    pub(super) fn fits(&self, aligner: &mut BandedAligner, bases: &[u8], strands: &[Vec<u8>; 2]) -> Vec<Fit> {
        let mut diagonals: Vec<(bool, isize)> = Vec::new();
        for word in kmers(bases, SEED).step_by(3) {
            let starts = [word.start, bases.len() - word.start - SEED];
            for (reverse, (code, start)) in
                [false, true].into_iter().zip([word.forward, word.reverse].into_iter().zip(starts))
            {
                let first = self.words.partition_point(|&(other, _)| u64::from(other) < code);
                let copies = self.words[first..].iter().take_while(|&&(other, _)| u64::from(other) == code);
                let copies =
                    copies.take(COMMONEST_SEED).map(|&(_, at)| (reverse, at as isize - start as isize));
                diagonals.extend(copies);
            }
        }
        diagonals.sort_unstable();
        let mut peaks: Vec<_> = diagonals.chunk_by(|a, b| a == b).map(|same| (same.len(), same[0])).collect();
        peaks.sort_by_key(|&(seeds, _)| std::cmp::Reverse(seeds));

        let (mut tried, mut fits): (Vec<(bool, isize)>, Vec<Fit>) = (Vec::new(), Vec::new());
        for &(_, (reverse, diagonal)) in peaks.iter().take_while(|&&(seeds, _)| 4 * seeds >= peaks[0].0) {
            let is_tried = |&(strand, other): &(bool, isize)| {
                strand == reverse && other.abs_diff(diagonal) < BAND_REACH / 2
            };
            if tried.len() == MOST_FITS || tried.iter().any(is_tried) {
                continue;
            }
            tried.push((reverse, diagonal));
            let fit = Fit::near(aligner, &strands[usize::from(reverse)], &self.codes, diagonal, reverse);
            let is_new = |fit: &Fit| !fits.iter().any(|old| old.reverse == reverse && old.span == fit.span);
            if let Some(fit) = fit.filter(is_new) {
                fits.push(fit);
            }
        }
        fits
    }

    /// Whether two places lie on one contig.
    pub(super) fn joins(&self, a: &Fit, b: &Fit) -> bool {
        let middle = |fit: &Fit| fit.span.start.midpoint(fit.span.end);
        self.cut.is_none_or(|cut| (middle(a) < cut) == (middle(b) < cut))
    }

    /// Whether a stretch reaches past a contig end or into a gap.
    pub(super) fn is_open(&self, span: &Range<usize>) -> bool {
        self.codes[intersect(span, &(0..self.codes.len()))].contains(&dna::AMBIGUOUS)
    }
}
