//! One row of Gotoh's recurrence in sixteen bits, with a floor at zero.
//!
//! Gaps along the row would make each cell wait for the last. Adding the cost of extension from the row's start to
//! every cell turns them into a running maximum, which a vector takes in four steps.

use std::ops::Range;

use fearless_simd::{i8x32, i16x16, prelude::*, u8x32};

use crate::scheme::{BEYOND, Scheme};

/// A row is filled in whole multiples of this.
pub(super) const WIDTH: usize = 32;

/// Cell `c` of a row has taken `c` residues of the target.
#[derive(Default)]
pub(super) struct Rows {
    /// The residue that each cell takes last.
    codes: Vec<u8>,
    /// The row before, and the row just filled. Each starts with a cell before the first.
    above: Vec<i16>,
    filled: Vec<i16>,
    /// The best score that enters each cell of the next row by a gap.
    down: Vec<i16>,
}

impl Rows {
    /// Starts with a row of zeros, and returns the cells in a row.
    pub(super) fn start(&mut self, target: impl Iterator<Item = u8>) -> usize {
        self.codes.clear();
        self.codes.push(BEYOND);
        self.codes.extend(target);
        let cells = self.codes.len();
        self.codes.resize(cells + WIDTH, BEYOND);
        for row in [&mut self.above, &mut self.filled, &mut self.down] {
            row.clear();
            row.resize(cells + WIDTH + 1, 0);
        }
        cells
    }

    /// The row just filled.
    #[inline(always)]
    pub(super) fn cells(&self) -> &[i16] {
        &self.filled[1..]
    }

    /// Sets a cell of the first row.
    pub(super) fn set(&mut self, cell: usize, score: i16, scheme: &Scheme) {
        (self.filled[cell + 1], self.down[cell]) = (score, score - scheme.gap(1) as i16);
    }

    /// Lets nothing go on from some cells of the row just filled.
    #[inline(always)]
    pub(super) fn erase(&mut self, cells: Range<usize>) {
        self.filled[1..][cells.clone()].fill(0);
        self.down[cells].fill(0);
    }

    /// Fills some cells of the next row, and returns the highest score.
    #[inline(always)]
    pub(super) fn fill<S: Simd>(&mut self, simd: S, code: u8, cells: Range<usize>, scheme: &Scheme) -> i16 {
        std::mem::swap(&mut self.above, &mut self.filled);
        self.filled[cells.start] = 0;
        let (zero, extend) = (i16x16::splat(simd, 0), i16x16::splat(simd, scheme.gap_extend));
        let open = i16x16::splat(simd, scheme.gap_open);
        let ramp = i16x16::from_fn(simd, |lane| lane as i16) * extend;
        let last_of_block = u8x32::from_fn(simd, |byte| 14 + byte as u8 % 2);
        let scores = i8x32::from_slice(simd, &scheme.scores[usize::from(code)]);
        let (mut highest, mut along) = (zero, zero);
        let inputs = self.codes[cells.clone()]
            .as_chunks::<WIDTH>()
            .0
            .iter()
            .zip(self.above[cells.clone()].as_chunks::<WIDTH>().0);
        let filled = self.filled[1..][cells.clone()].as_chunks_mut::<WIDTH>().0;
        for ((codes, above), (filled, down)) in
            inputs.zip(filled.iter_mut().zip(self.down[cells].as_chunks_mut::<WIDTH>().0))
        {
            let (first, second) = scores.swizzle_dyn(u8x32::from_slice(simd, codes)).widen();
            for (half, scores) in [(0..16, first), (16..32, second)] {
                let entering = i16x16::from_slice(simd, &down[half.clone()]);
                let cell = (i16x16::from_slice(simd, &above[half.clone()]) + scores).max(entering).max(zero);
                let mut running = cell + ramp;
                running = running.max(zero.slide_within_blocks::<7>(running));
                running = running.max(zero.slide_within_blocks::<6>(running));
                running = running.max(zero.slide_within_blocks::<4>(running));
                let tops = running.swizzle_dyn_within_blocks(last_of_block);
                running = running.max(zero.slide::<8>(tops)).max(along);
                along = along.max(tops.max(tops.slide::<8>(tops))) - extend * 16;
                highest = highest.max(cell);
                let cell = cell.max(running - (ramp + open));
                cell.store_slice(&mut filled[half.clone()]);
                (entering.max(cell - open) - extend).store_slice(&mut down[half]);
            }
        }
        highest.reduce_max()
    }
}

/// The first of some cells that reaches a score.
#[inline(always)]
pub(super) fn first_reaching<S: Simd>(simd: S, cells: &[i16], score: i16) -> Option<usize> {
    for (index, chunk) in cells.as_chunks::<16>().0.iter().enumerate() {
        let lanes = i16x16::from_slice(simd, chunk).simd_ge(score).to_bitmask();
        if lanes != 0 {
            return Some(16 * index + lanes.trailing_zeros() as usize);
        }
    }
    None
}

/// The last of some cells that reaches a score.
#[inline(always)]
pub(super) fn last_reaching<S: Simd>(simd: S, cells: &[i16], score: i16) -> Option<usize> {
    for (index, chunk) in cells.as_chunks::<16>().0.iter().enumerate().rev() {
        if let Some(lane) = i16x16::from_slice(simd, chunk).simd_ge(score).to_bitmask().checked_ilog2() {
            return Some(16 * index + lane as usize);
        }
    }
    None
}
