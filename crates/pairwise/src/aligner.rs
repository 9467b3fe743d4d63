use fearless_simd::{Level, dispatch};
use seqcore::{Cigar, Op};

use crate::fill::{LONGEST_READ, Matrix};
use crate::trace::trace;
use crate::{Band, Scoring};

/// The best alignment of a read within a band.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LocalAlignment {
    /// Its score, with the penalties for clipped ends.
    pub score: i32,
    /// The first aligned position of the target.
    pub target_start: usize,
    /// Its steps, soft clips included. Each gap lies between two matches, as far left as it can.
    pub cigar: Cigar,
}

/// Aligns reads with affine gaps and clipped ends. It keeps its memory from one call to the next.
#[derive(Clone, Debug)]
pub struct BandedAligner {
    scoring: Scoring,
    level: Level,
    matrix: Matrix,
    runs: Vec<(Op, usize)>,
}

impl BandedAligner {
    /// An aligner that uses the widest vectors of this CPU.
    pub fn new(scoring: Scoring) -> Self {
        Self { scoring, level: Level::new(), matrix: Matrix::default(), runs: Vec::new() }
    }

    /// The best alignment of `read` to any part of `target`. Of equals, it is the one that ends
    /// nearest the centre of the band.
    ///
    /// `None` if nothing scores better than clipping the read away, or if the read has over 30,000 bases.
    pub fn align(&mut self, read: &[u8], target: &[u8], band: Band) -> Option<LocalAlignment> {
        if read.is_empty() || read.len() > LONGEST_READ {
            return None;
        }
        let (matrix, scoring) = (&mut self.matrix, self.scoring);
        let (peak, diagonal) = dispatch!(self.level, simd => {
            matrix.load(read, target, band, scoring);
            matrix.fill(simd, scoring);
            matrix.peak()
        });
        if peak <= 0 {
            return None;
        }
        let column = trace(&self.matrix, scoring, peak, diagonal, &mut self.runs)?;
        Some(LocalAlignment {
            score: peak - 2 * i32::from(scoring.clip),
            target_start: usize::try_from(band.diagonals().start + column as i64).ok()?,
            cigar: self.runs.iter().rev().copied().collect(),
        })
    }
}
