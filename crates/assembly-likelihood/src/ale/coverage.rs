//! Piles the placed reads up into per-base depth, placement (2.10) and insert scores.

use std::ops::Range;

use rayon::prelude::*;

use super::library::Pairing;
use crate::Error;
use crate::fixed;
use crate::store::placed::{TILE_LEN, Tiles};

/// One value for each base of the assembly.
pub(crate) struct Coverage {
    pub(crate) depth: Vec<u32>,
    /// Reads that match on through the boundary before each base, by a margin on both sides.
    pub(crate) spanning: Vec<u16>,
    pub(crate) placement: Vec<f32>,
    pub(crate) insert: Vec<f32>,
}

/// What changes at one base of a tile.
#[derive(Clone, Copy, Default)]
struct Step {
    placement: i128,
    insert: i128,
    depth: i64,
    inserts: i64,
    spanning: i64,
}

impl Coverage {
    /// A base with no read scores `floor`.
    pub(crate) fn pile_up(tiles: &Tiles, len: usize, margin: usize, floor: f64) -> Result<Self, Error> {
        let mut coverage = Self {
            depth: vec![0; len],
            spanning: vec![0; len],
            placement: vec![0.0; len],
            insert: vec![0.0; len],
        };
        let parts = (
            coverage.depth.par_chunks_mut(TILE_LEN),
            coverage.spanning.par_chunks_mut(TILE_LEN),
            coverage.placement.par_chunks_mut(TILE_LEN),
            coverage.insert.par_chunks_mut(TILE_LEN),
        );
        parts.into_par_iter().enumerate().try_for_each_init(
            Vec::new,
            |steps, (tile, (depth, spanning, placement, insert))| {
                gather_steps(tiles, tile, margin, steps)?;
                let mut sum = Step::default();
                for (at, step) in steps[..depth.len()].iter().enumerate() {
                    sum.placement += step.placement;
                    sum.insert += step.insert;
                    sum.depth += step.depth;
                    sum.inserts += step.inserts;
                    sum.spanning += step.spanning;
                    depth[at] = u32::try_from(sum.depth).unwrap_or(u32::MAX);
                    spanning[at] = u16::try_from(sum.spanning).unwrap_or(u16::MAX);
                    let mean = |total: i128, count: i64| match sum.depth {
                        0 => floor as f32,
                        _ => (fixed::sum_to_f64(total) / count.max(1) as f64) as f32,
                    };
                    (placement[at], insert[at]) =
                        (mean(sum.placement, sum.depth), mean(sum.insert, sum.inserts));
                }
                Ok::<(), Error>(())
            },
        )?;
        Ok(coverage)
    }

    /// Adds the coverage of single reads, which have no inserts.
    pub(crate) fn absorb(&mut self, other: &Self) {
        let ours = (&mut self.depth, &mut self.placement, &mut self.insert).into_par_iter();
        ours.zip((&other.depth, &other.placement)).filter(|(_, (depth, _))| **depth > 0).for_each(
            |((depth, placement, insert), (&more, &theirs))| {
                *insert = if *depth == 0 { 0.0 } else { *insert };
                *depth = depth.saturating_add(more);
                *placement += (theirs - *placement) * more as f32 / *depth as f32;
            },
        );
    }

    pub(crate) fn mean_depth(&self, span: Range<usize>) -> f64 {
        let len = span.len().max(1) as f64;
        self.depth[span].iter().map(|&depth| u64::from(depth)).sum::<u64>() as f64 / len
    }
}

fn gather_steps(tiles: &Tiles, tile: usize, margin: usize, steps: &mut Vec<Step>) -> Result<(), Error> {
    let span = tiles.span(tile);
    steps.clear();
    steps.resize(span.len() + 1, Step::default());
    let local = |position: usize| position.clamp(span.start, span.end) - span.start;
    tiles.for_each(tile, |read, _| {
        let has_insert = !matches!(read.pairing, Pairing::Single | Pairing::MateUnmapped);
        for (position, sign) in [(read.span.start, 1), (read.span.end, -1)] {
            let step = &mut steps[local(position)];
            step.depth += sign;
            step.inserts += sign * i64::from(has_insert);
            step.placement += i128::from(sign * read.placement);
            step.insert += i128::from(sign * read.insert);
        }
        for piece in read.trace().pieces().filter(|piece| piece.len() >= 2 * margin) {
            steps[local(piece.start + margin)].spanning += 1;
            steps[local(piece.end - margin + 1)].spanning -= 1;
        }
    })
}
