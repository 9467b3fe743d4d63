//! Fits the GC bias and the level of each part of the assembly, in turn.

use std::ops::Range;

use rayon::prelude::*;

use super::gc_bias::GcBias;
use crate::layout::intersect;

/// Levels are medians over blocks of this many bins.
pub(super) const BLOCK: usize = 32;
/// A level holds for this many blocks, and is the median of `NEIGHBOURS` more on each side.
const STRIDE: usize = 64;
pub(super) const NEIGHBOURS: usize = 200;
const ROUNDS: usize = 10;
/// From this round on, errors are kept out of the GC bias.
const FIRST_ROBUST_ROUND: usize = 3;
/// The bias has a hundred numbers, so it is learned from at most so many windows of so many bins.
const MOST_WINDOWS: usize = 128;
const WINDOW: usize = 4096;

pub(super) struct Fitter {
    pub(super) observed: Vec<f32>,
    /// Bins that are clear of contig ends and gaps.
    pub(super) usable: Vec<bool>,
    /// Runs of bins with a level of their own. Together they hold every bin.
    pub(super) parts: Vec<Range<usize>>,
    /// Whether a part without reads has none to expect.
    pub(super) is_mixture: bool,
}

impl Fitter {
    /// The relative depth of each bin, under the candidate that fits best.
    pub(super) fn fit_bias(&self, candidates: Vec<GcBias>) -> Vec<f32> {
        let windows = self.windows();
        let sample = self.sample(&windows);
        let fit = |whole: GcBias| {
            let fitted = sample.fit(whole.within(&windows));
            (sample.misfit(&sample.expected(&fitted.depth_shape())), whole.with_rates_of(&fitted))
        };
        let fits: Vec<(f64, GcBias)> = candidates.into_par_iter().map(fit).collect();
        let best = fits.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or_else(Vec::new, |(_, bias)| bias.depth_shape())
    }

    /// The windows with the most bins that have reads, in order.
    fn windows(&self) -> Vec<Range<usize>> {
        let len = self.observed.len();
        let mut windows: Vec<Range<usize>> =
            (0..len).step_by(WINDOW).map(|start| start..len.min(start + WINDOW)).collect();
        let telling = |window: &Range<usize>| {
            window.clone().filter(|&bin| self.usable[bin] && self.observed[bin] > 0.0).count()
        };
        // Counts are rounded and ties are drawn, so that the windows come from all over the assembly.
        windows.sort_by_cached_key(|window| {
            (std::cmp::Reverse(telling(window).div_ceil(WINDOW / 2)), seqcore::mix(window.start as u64))
        });
        windows.truncate(MOST_WINDOWS);
        windows.sort_by_key(|window| window.start);
        windows
    }

    /// The windows, end to end. What they hold of one part is still one part.
    fn sample(&self, windows: &[Range<usize>]) -> Self {
        let (mut parts, mut last): (Vec<Range<usize>>, _) = (Vec::new(), None);
        for window in windows {
            let first = self.parts.partition_point(|part| part.end <= window.start);
            for (index, part) in
                (first..).zip(&self.parts[first..]).take_while(|(_, part)| part.start < window.end)
            {
                let end = parts.last().map_or(0, |part| part.end);
                let start = parts.pop_if(|_| last == Some(index)).map_or(end, |part| part.start);
                parts.push(start..end + intersect(part, window).len());
                last = Some(index);
            }
        }
        let bins = || windows.iter().cloned().flatten();
        let (observed, usable) = bins().map(|bin| (self.observed[bin], self.usable[bin])).unzip();
        Self { observed, usable, parts, ..*self }
    }

    fn fit(&self, mut bias: GcBias) -> GcBias {
        let mut shape = vec![1.0; self.observed.len()];
        for round in 0..ROUNDS {
            let levels = self.levels(&shape);
            let sample = |bin: usize| {
                let (observed, expected) = (self.observed[bin], levels[bin] * shape[bin]);
                let is_robust = round >= FIRST_ROBUST_ROUND;
                let is_error =
                    is_robust && expected >= 5.0 && (observed < 0.05 * expected || observed > 4.0 * expected);
                if !self.usable[bin] || is_error {
                    return (0.0, 0.0);
                }
                let leeway = if is_robust { 0.2 * expected + 2.0 * expected.sqrt() } else { 3.0 * expected };
                (observed.clamp(expected - leeway, expected + leeway) / shape[bin], levels[bin])
            };
            bias.improve((0..shape.len()).map(sample).unzip());
            shape = bias.depth_shape();
        }
        bias
    }

    pub(super) fn expected(&self, shape: &[f32]) -> Vec<f32> {
        self.levels(shape).into_iter().zip(shape).map(|(level, shape)| level * shape).collect()
    }

    /// How far the depth strays from a fit, in a measure that errors do not dominate.
    fn misfit(&self, expected: &[f32]) -> f64 {
        let bins = self.observed.iter().zip(expected).zip(&self.usable).filter(|&(_, &usable)| usable);
        bins.map(|((observed, expected), _)| f64::from((observed.sqrt() - expected.sqrt()).abs())).sum()
    }

    /// Each bin's depth once the GC bias is taken out.
    fn levels(&self, shape: &[f32]) -> Vec<f32> {
        let block_level = |block: Range<usize>| {
            let usable = block.filter(|&bin| self.usable[bin]);
            let (observed, expected) =
                usable.fold((0.0, 0.0), |sum, bin| (sum.0 + self.observed[bin], sum.1 + shape[bin]));
            // With too little to go on, a block has no level.
            if expected >= 2.0 { observed / expected } else { f32::NAN }
        };
        let blocks = self
            .parts
            .iter()
            .flat_map(|bins| bins.clone().step_by(BLOCK).map(|first| first..bins.end.min(first + BLOCK)));
        let all: Vec<f32> = blocks.map(block_level).collect();
        let overall = typical(all.iter().copied()).map_or(0.0, |(median, _)| median);

        let (mut levels, mut rest) =
            (vec![if self.is_mixture { 0.0 } else { overall }; shape.len()], &all[..]);
        for part in &self.parts {
            let blocks = rest.split_off(..part.len().div_ceil(BLOCK)).unwrap_or_default();
            let Some((median, low)) = typical(blocks.iter().copied()) else { continue };
            // A short contig may be mostly a collapsed repeat, with only its flanks at the true level.
            let flanks_are_ordinary =
                median > 1.4 * overall && (0.7 * overall..1.25 * overall).contains(&low);
            if blocks.len() < NEIGHBOURS {
                levels[part.clone()].fill(if flanks_are_ordinary && !self.is_mixture {
                    overall
                } else {
                    median
                });
                continue;
            }
            for (stride, bins) in levels[part.clone()].chunks_mut(STRIDE * BLOCK).enumerate() {
                let near = (stride * STRIDE).saturating_sub(NEIGHBOURS)
                    ..blocks.len().min((stride + 1) * STRIDE + NEIGHBOURS);
                let local = typical(blocks[near].iter().copied());
                bins.fill(local.map_or(median, |(local, _)| local.clamp(median / 2.0, median * 2.0)));
            }
        }
        levels
    }
}

/// The median and the lowest fifth of some levels. Those far below where most reads lie are left out:
/// they are not in the genome, and may well be the longer part of the contig.
pub(super) fn typical(levels: impl Iterator<Item = f32>) -> Option<(f32, f32)> {
    let mut levels: Vec<f32> = levels.filter(|&level| level > 0.0).collect();
    levels.sort_unstable_by(f32::total_cmp);
    let mut left = levels.iter().map(|&level| f64::from(level)).sum::<f64>() / 2.0;
    let &busy = levels.iter().find(|&&level| {
        left -= f64::from(level);
        left <= 0.0
    })?;
    let present = &levels[levels.partition_point(|&level| level < 0.02 * busy)..];
    Some((present[present.len() / 2], present[present.len() / 5]))
}
