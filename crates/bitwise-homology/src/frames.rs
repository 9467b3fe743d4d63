//! Sequences as they are compared: encoded, on a strand or in a reading frame, and cut into pieces.

use std::ops::Range;

use rayon::prelude::*;
use seqcore::{Sequence, dna};

use crate::scheme::Scheme;
use crate::{GeneticCode, Span};

/// How one side of a search is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    Forward,
    BothStrands,
    SixFrames(GeneticCode),
}

impl Reading {
    pub(crate) fn numbers(self) -> &'static [i8] {
        match self {
            Self::Forward => &[1],
            Self::BothStrands => &[1, -1],
            Self::SixFrames(_) => &[1, 2, 3, -1, -2, -3],
        }
    }

    /// The letters that make one residue.
    pub(crate) fn step(self) -> usize {
        if matches!(self, Self::SixFrames(_)) { 3 } else { 1 }
    }

    pub(crate) fn encode(self, letters: &[u8], number: i8, scheme: &Scheme) -> Vec<u8> {
        let reversed = if number < 0 { dna::reverse_complement(letters) } else { Vec::new() };
        let strand = if number < 0 { &reversed } else { letters };
        match self {
            Self::SixFrames(code) => {
                scheme.encode(&code.translate(strand.get(skipped(number)..).unwrap_or_default()))
            }
            _ => scheme.encode(strand),
        }
    }

    /// Where some residues of a frame lie in a sequence of `len` letters.
    pub(crate) fn span(self, residues: Range<usize>, frame: i8, len: usize) -> Span {
        let [start, end] = [residues.start, residues.end].map(|at| at * self.step() + skipped(frame));
        if frame < 0 {
            Span { start: len - end, end: len - start, frame }
        } else {
            Span { start, end, frame }
        }
    }
}

fn skipped(frame: i8) -> usize {
    usize::from(frame.unsigned_abs().saturating_sub(1))
}

pub(crate) struct Frame {
    pub(crate) sequence: usize,
    /// From 1 to 3, and negative on the reverse strand.
    pub(crate) number: i8,
    pub(crate) codes: Vec<u8>,
    pub(crate) masked: Option<Vec<u8>>,
}

/// The frames of each sequence in turn.
pub(crate) fn frames_of(sequences: &[Sequence], reading: Reading, scheme: &Scheme) -> Vec<Frame> {
    let numbers = reading.numbers();
    let frame = |index: usize| {
        let (sequence, number) = (index / numbers.len(), numbers[index % numbers.len()]);
        Frame {
            sequence,
            number,
            codes: reading.encode(sequences[sequence].letters(), number, scheme),
            masked: None,
        }
    };
    (0..sequences.len() * numbers.len()).into_par_iter().map(frame).collect()
}

/// A stretch of a frame, short enough for the kernels.
#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    pub(crate) frame: &'a Frame,
    pub(crate) start: usize,
    /// With the frame's repeats masked.
    pub(crate) codes: &'a [u8],
}

impl<'a> Piece<'a> {
    pub(crate) fn new(frame: &'a Frame, range: Range<usize>) -> Self {
        Self { frame, start: range.start, codes: &frame.masked.as_ref().unwrap_or(&frame.codes)[range] }
    }

    pub(crate) fn range(&self) -> Range<usize> {
        self.start..self.start + self.codes.len()
    }

    pub(crate) fn part(&self, range: Range<usize>) -> Self {
        Self { start: self.start + range.start, codes: &self.codes[range], ..*self }
    }

    pub(crate) fn is_whole(&self) -> bool {
        self.codes.len() == self.frame.codes.len()
    }

    /// Orders the frames of one side.
    pub(crate) fn frame_key(&self) -> (usize, i8) {
        (self.frame.sequence, self.frame.number)
    }
}
