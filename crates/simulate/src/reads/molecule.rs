//! Fragments of the genome, before they are read.

use std::ops::Range;

use rand::RngExt;
use seqcore::{Reference, dna};

use super::Placement;
use crate::random::Random;

/// A stretch of one strand of a contig. On a circular one it may run past the end.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    contig: usize,
    start: usize,
    len: usize,
    reverse: bool,
}

impl Piece {
    /// A piece from anywhere in the genome, or `None` if the draw ran off a contig.
    fn draw(genome: &Reference, len: usize, circular: bool, random: &mut Random) -> Option<Self> {
        let position = random.random_range(0..genome.all_bases().len());
        let contig = genome.contig_at(position);
        let span = genome.span(contig);
        let room = if circular { span.len() } else { span.end - position };
        (len <= room).then(|| Self { contig, start: position - span.start, len, reverse: random.random() })
    }

    /// The parts before and after the end of the contig, in the coordinates of the whole genome.
    pub(super) fn spans(self, genome: &Reference) -> [Range<usize>; 2] {
        let contig = genome.span(self.contig);
        let start = contig.start + self.start % contig.len();
        let end = contig.end.min(start + self.len);
        [start..end, contig.start..contig.start + self.len - (end - start)]
    }

    pub(super) fn placement(self, genome: &Reference) -> Placement {
        Placement {
            contig: self.contig,
            start: self.start % genome.span(self.contig).len(),
            reverse: self.reverse,
        }
    }

    /// The part that `window`, counted along the piece's own strand, covers.
    fn part(self, window: Range<usize>) -> Self {
        let (from, to) = (window.start.min(self.len), window.end.min(self.len));
        Self { start: self.start + if self.reverse { self.len - to } else { from }, len: to - from, ..self }
    }
}

/// Two pieces end to end. Unless it is a chimera, the second is empty.
#[derive(Clone, Copy)]
pub(super) struct Molecule([Piece; 2]);

impl Molecule {
    pub(super) fn draw(
        genome: &Reference,
        len: usize,
        chimeric: bool,
        circular: bool,
        random: &mut Random,
    ) -> Option<Self> {
        let joint = if chimeric && len > 1 { random.random_range(1..len) } else { len };
        let first = Piece::draw(genome, joint, circular, random)?;
        let second =
            if joint < len { Piece::draw(genome, len - joint, circular, random)? } else { first.part(0..0) };
        Some(Self([first, second]))
    }

    /// The pieces that hold bases, from the 5' end.
    pub(super) fn pieces(self) -> impl Iterator<Item = Piece> {
        self.0.into_iter().filter(|piece| piece.len > 0)
    }

    pub(super) fn part(self, window: Range<usize>) -> Self {
        let [first, second] = self.0;
        let beyond = window.start.saturating_sub(first.len)..window.end.saturating_sub(first.len);
        Self([first.part(window), second.part(beyond)])
    }

    pub(super) fn other_strand(self) -> Self {
        Self([self.0[1], self.0[0]].map(|piece| Piece { reverse: !piece.reverse, ..piece }))
    }

    pub(super) fn gc_share(self, genome: &Reference) -> f64 {
        let spans = self.pieces().flat_map(|piece| piece.spans(genome));
        let count =
            |span: Range<usize>| genome.all_bases()[span].iter().filter(|&&b| b == b'C' || b == b'G').count();
        spans.map(count).sum::<usize>() as f64 / (self.0[0].len + self.0[1].len) as f64
    }

    pub(super) fn spell(self, genome: &Reference, out: &mut Vec<u8>) {
        out.clear();
        for piece in self.pieces() {
            let parts = piece.spans(genome).map(|span| &genome.all_bases()[span]);
            if piece.reverse {
                parts.iter().rev().for_each(|part| dna::extend_reverse_complement(out, part));
            } else {
                parts.iter().for_each(|part| out.extend_from_slice(part));
            }
        }
    }
}
