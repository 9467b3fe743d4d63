//! The affine recurrence of Gotoh (1982), along anti-diagonals as Wozniak (1997) proposed.
//!
//! Cell (`row`, `d`) pairs read base `row` with column `row + d`, and is filled at step `2 row + d`.
//! A step holds every second diagonal, so lane `x` is diagonal `2x` on even steps and `2x + 1` on odd:
//!
//! ```text
//! paired(row, d)   = max(paired, inserted, deleted at (row - 1, d), 0) + score     two steps back
//! inserted(row, d) = max(paired - open, inserted at (row - 1, d + 1)) - extend     one step back
//! deleted(row, d)  = max(paired - open, deleted at (row, d - 1)) - extend          one step back
//! ```
//!
//! A second pair of gap states opens at the dearest cost and extends for nothing.
//! No lane waits for another of its step, and a vector of cells takes about thirty operations. Gaps open
//! only after a pair, so an insertion never touches a deletion. The first and last rows earn the
//! clip penalty as a bonus, which turns clipping into plain local alignment.

use fearless_simd::{i16x16, i16x32, prelude::*};
use seqcore::dna;

use crate::{Band, Scoring};

/// The score of a cell beyond either sequence. No alignment of `LONGEST_READ` bases can pay it.
const OUTSIDE: i16 = -31_000;
/// The longest read whose scores fit sixteen bits.
pub(crate) const LONGEST_READ: usize = 30_000;

/// The filled band, and the sequences laid out for it.
///
/// A definite base is stored as 1 to 4. Anything else is stored as its score, which is below 1.
#[derive(Clone, Debug, Default)]
pub(crate) struct Matrix {
    pub(crate) rows: usize,
    /// Half the band's width: the cells of one step.
    pub(crate) half: usize,
    /// The read backwards, with `half` cells of padding on either side.
    read: Vec<i16>,
    bonus: Vec<i16>,
    columns: Vec<i16>,
    paired: Vec<i16>,
    /// The best score of each even diagonal, then of each odd one.
    peaks: Vec<i16>,
}

impl Matrix {
    /// Lays out a read that is not empty.
    #[inline(always)]
    pub(crate) fn load(&mut self, read: &[u8], target: &[u8], band: Band, scoring: Scoring) {
        let ambiguous = -i16::from(scoring.ambiguous);
        let symbol = |&code: &u8| if code < dna::AMBIGUOUS { i16::from(code) + 1 } else { ambiguous };
        let (rows, half) = (read.len(), band.width() / 2);
        (self.rows, self.half) = (rows, half);

        refill(&mut self.read, rows + 2 * half, OUTSIDE);
        self.read[half..].iter_mut().zip(read.iter().rev()).for_each(|(cell, code)| *cell = symbol(code));
        refill(&mut self.bonus, rows + 2 * half, 0);
        self.bonus[half] += i16::from(scoring.clip);
        self.bonus[half + rows - 1] += i16::from(scoring.clip);

        refill(&mut self.columns, rows + 2 * half, OUTSIDE);
        let first = band.diagonals().start;
        let columns = self.columns.get_mut((-first).max(0) as usize..).unwrap_or_default();
        let target = target.get(first.max(0) as usize..).unwrap_or_default();
        columns.iter_mut().zip(target).for_each(|(cell, code)| *cell = symbol(code));

        let cells = (rows + half) * 2 * half;
        self.paired.resize(self.paired.len().max(cells), 0);
        self.peaks.resize(2 * half, 0);
    }

    #[inline(always)]
    pub(crate) fn fill<S: Simd>(&mut self, simd: S, scoring: Scoring) {
        match self.half {
            16 => self.fill_with::<S, i16x16<S>, 1>(simd, scoring),
            32 => self.fill_with::<S, i16x32<S>, 1>(simd, scoring),
            64 => self.fill_with::<S, i16x32<S>, 2>(simd, scoring),
            _ => self.fill_with::<S, i16x32<S>, 4>(simd, scoring),
        }
    }

    #[inline(always)]
    fn fill_with<S: Simd, V: SimdInt<S, Element = i16>, const VECTORS: usize>(
        &mut self,
        simd: S,
        scoring: Scoring,
    ) {
        let half = VECTORS * V::LEN;
        let (zero, one) = (V::splat(simd, 0), V::splat(simd, 1));
        let mismatch = V::splat(simd, -i16::from(scoring.mismatch));
        let open = V::splat(simd, scoring.gap(1) as i16);
        let extend = V::splat(simd, i16::from(scoring.gap_extend));

        // A score of zero is no better than a fresh start, so zero also serves for "no path".
        let mut best = [[zero; VECTORS]; 2];
        let mut peaks = [[zero; VECTORS]; 2];
        let (mut inserted, mut deleted) = ([[zero; VECTORS]; 2], [[zero; VECTORS]; 2]);
        let dearest = V::splat(simd, i16::from(scoring.dearest_gap));
        let rounds = self.rows + half;
        for (round, out) in self.paired.chunks_exact_mut(2 * half).take(rounds).enumerate() {
            let read = &self.read[rounds - 1 - round..][..half];
            let bonus = &self.bonus[rounds - 1 - round..][..half];
            let columns = &self.columns[round..][..half + 1];
            for parity in 0..2 {
                for (inserted, deleted) in inserted.iter_mut().zip(&mut deleted) {
                    if parity == 0 {
                        for v in (0..VECTORS).rev() {
                            let below = if v > 0 { deleted[v - 1] } else { zero };
                            deleted[v] = if V::LEN == 16 {
                                below.slide::<15>(deleted[v])
                            } else {
                                below.slide::<31>(deleted[v])
                            };
                        }
                    } else {
                        for v in 0..VECTORS {
                            let above = if v + 1 < VECTORS { inserted[v + 1] } else { zero };
                            inserted[v] = inserted[v].slide::<1>(above);
                        }
                    }
                }
                for v in 0..VECTORS {
                    let at = v * V::LEN;
                    let ours = V::from_slice(simd, &read[at..][..V::LEN]);
                    let theirs = V::from_slice(simd, &columns[at + parity..][..V::LEN]);
                    let lower = ours.min(theirs);
                    let score = lower.simd_lt(one).select(lower, ours.simd_eq(theirs).select(one, mismatch));
                    let paired = best[parity][v] + (score + V::from_slice(simd, &bonus[at..][..V::LEN]));
                    paired.store_slice(&mut out[parity * half + at..][..V::LEN]);
                    peaks[parity][v] = peaks[parity][v].max(paired);
                    let gapped = inserted[0][v].max(deleted[0][v]).max(inserted[1][v].max(deleted[1][v]));
                    best[parity][v] = paired.max(zero).max(gapped);
                    for gaps in [&mut inserted, &mut deleted] {
                        gaps[0][v] = (paired - open).max(gaps[0][v] - extend);
                        gaps[1][v] = (paired - dearest).max(gaps[1][v]);
                    }
                }
            }
        }
        for (peak, out) in peaks.as_flattened().iter().zip(self.peaks.chunks_exact_mut(V::LEN)) {
            peak.store_slice(out);
        }
    }

    /// The best score of an alignment that ends by pairing this cell.
    #[inline]
    pub(crate) fn paired(&self, row: usize, diagonal: usize) -> i32 {
        self.paired[(2 * row + diagonal) * self.half + diagonal / 2].into()
    }

    /// What the cell itself adds to that.
    #[inline]
    pub(crate) fn gain(&self, row: usize, diagonal: usize, scoring: Scoring) -> i32 {
        let at = self.half + self.rows - 1 - row;
        let (ours, theirs) = (self.read[at], self.columns[row + diagonal]);
        let definite = if ours == theirs { 1 } else { -i16::from(scoring.mismatch) };
        i32::from(self.bonus[at] + if ours.min(theirs) < 1 { ours.min(theirs) } else { definite })
    }

    /// The best score of all, and the diagonal nearest the centre that has it.
    #[inline(always)]
    pub(crate) fn peak(&self) -> (i32, usize) {
        let top = self.peaks.iter().copied().max().unwrap_or(0);
        let mut outwards = (0..self.half).flat_map(|step| [self.half + step, self.half - 1 - step]);
        let diagonal = outwards.find(|d| self.peaks[d % 2 * self.half + d / 2] == top);
        (top.into(), diagonal.unwrap_or(0))
    }
}

#[inline(always)]
fn refill(cells: &mut Vec<i16>, len: usize, value: i16) {
    cells.clear();
    cells.resize(len, value);
}
