//! The depth that each stretch should have if the assembly is right, and how much it may stray.
//!
//! ALE's own depth model is too loose to call errors by. This one is a level for each part of each contig
//! (plasmids, replication) times a GC bias that acts on whole fragments, with the spread measured.

use std::ops::Range;

use rayon::prelude::*;
use seqcore::Reference;

use super::gc_bias::GcBias;
use crate::layout::{ReadShape, Segments, shrink};

/// Depth is modelled in bins of this many bases.
pub(super) const BIN: usize = 16;
/// Levels are medians over blocks of this many bins.
const BLOCK: usize = 32;
/// A level holds for this many blocks, and is the median of `NEIGHBOURS` more on each side.
const STRIDE: usize = 64;
const NEIGHBOURS: usize = 200;
const ROUNDS: usize = 10;
/// From this round on, errors are kept out of the GC bias.
const FIRST_ROBUST_ROUND: usize = 3;
/// The window lengths, in bins, at which the spread is measured.
const SCALES: [usize; 3] = [16, 64, 256];
const SMALLEST_VARIANCE: f64 = 0.05 * 0.05;

pub(crate) struct Expectation {
    observed: Vec<f32>,
    expected: Vec<f32>,
    /// The depth of most of the assembly.
    pub(super) typical: f64,
    /// The variance of the true rate over its expected value, at each of the [`SCALES`].
    variances: [f64; 3],
    shape: ReadShape,
}

struct Fitter<'a> {
    assembly: &'a Reference,
    observed: &'a [f32],
    /// Bins that are clear of contig ends and gaps.
    usable: Vec<bool>,
}

impl Expectation {
    pub(crate) fn fit(assembly: &Reference, segments: &Segments, depth: &[u32], shape: ReadShape) -> Self {
        let mean = |bin: &[u32]| bin.iter().map(|&depth| depth as f32).sum::<f32>() / bin.len() as f32;
        let observed: Vec<f32> = depth.par_chunks(BIN).map(mean).collect();
        let mut usable = vec![false; observed.len()];
        for inner in segments.all().iter().map(|segment| shrink(segment, shape.reach.min(segment.len() / 4)))
        {
            usable[inner.start.div_ceil(BIN).min(inner.end / BIN)..inner.end / BIN].fill(true);
        }
        let fitter = Fitter { assembly, observed: &observed, usable };
        let fits: Vec<Vec<f32>> = GcBias::candidates(assembly.all_bases(), shape)
            .into_par_iter()
            .map(|bias| fitter.fit(bias))
            .collect();
        let fits = fits.into_iter().map(|expected| (fitter.misfit(&expected), expected));
        let expected =
            fits.min_by(|a, b| a.0.total_cmp(&b.0)).map_or_else(Vec::new, |(_, expected)| expected);

        let usable = fitter.usable;
        let typical = typical(&expected.iter().step_by(BLOCK).copied().collect::<Vec<_>>())
            .map_or(0.0, |(median, _)| median.into());
        let mut this = Self { observed, expected, typical, variances: [0.0; 3], shape };
        let mut variance = SMALLEST_VARIANCE;
        this.variances = SCALES.map(|bins| {
            variance = this.measure_variance(&usable, bins).unwrap_or(variance);
            variance
        });
        this
    }

    /// The smallest variance that puts four fifths of the windows where a normal spread would.
    fn measure_variance(&self, usable: &[bool], bins: usize) -> Option<f64> {
        const FOUR_FIFTHS: f64 = 1.2816;
        let windows =
            usable.chunks_exact(bins).enumerate().filter(|(_, window)| window.iter().all(|&bin| bin));
        let needed = windows.filter_map(|(window, _)| {
            let range = window * bins..(window + 1) * bins;
            let sum =
                |values: &[f32]| values[range.clone()].iter().map(|&value| f64::from(value)).sum::<f64>();
            let ratio = sum(&self.observed) / sum(&self.expected);
            let fragments = self.fragments(&(range.start * BIN..range.end * BIN));
            (ratio > 0.1 && ratio.is_finite()).then(|| (ratio.ln() / FOUR_FIFTHS).powi(2) - 1.0 / fragments)
        });
        let mut needed: Vec<f64> = needed.collect();
        let rank = needed.len() * 4 / 5;
        (needed.len() >= 20)
            .then(|| needed.select_nth_unstable_by(rank, f64::total_cmp).1.max(SMALLEST_VARIANCE))
    }

    pub(super) fn of_bin(&self, bin: usize) -> f64 {
        f64::from(self.expected[bin])
    }

    pub(super) fn ratio_of_bin(&self, bin: usize) -> f64 {
        f64::from(self.observed[bin] / self.expected[bin].max(0.5))
    }

    /// The mean expected depth of a stretch.
    pub(crate) fn mean(&self, span: &Range<usize>) -> f64 {
        let first = (span.start / BIN).min(self.expected.len() - 1);
        let bins = &self.expected[first..span.end.div_ceil(BIN).clamp(first + 1, self.expected.len())];
        bins.iter().map(|&depth| f64::from(depth)).sum::<f64>() / bins.len() as f64
    }

    /// As [`mean`](Self::mean), but the lowest within a fragment's length. Libraries differ in which part
    /// of a fragment their bias acts on, so beside a step in GC content either level may hold.
    pub(super) fn cautious_mean(&self, span: &Range<usize>) -> f64 {
        let step = (self.shape.reach.min(600) / 4) as isize;
        let shifted = |steps: isize| {
            span.start.saturating_add_signed(steps * step)..span.end.saturating_add_signed(steps * step)
        };
        let lowest = (-3..=3).map(|steps| self.mean(&shifted(steps))).fold(f64::INFINITY, f64::min);
        (lowest * self.mean(span)).sqrt()
    }

    /// How many independent fragments the mean depth of a stretch rests on.
    pub(super) fn fragments(&self, span: &Range<usize>) -> f64 {
        let (len, read) = (span.len() as f64, self.shape.len as f64);
        let mates = self
            .shape
            .inserts
            .map_or(1.0, |model| 2.0 - ((model.mean - read) / len.max(read)).clamp(0.0, 1.0));
        self.mean(span) * (len + read / 3.0).max(read) / read / mates
    }

    /// How much the true rate over a stretch of this length varies round the expected one.
    pub(super) fn relative_variance(&self, len: usize) -> f64 {
        self.variances[SCALES.iter().rposition(|&bins| bins * BIN <= 2 * len).unwrap_or(0)]
    }
}

impl Fitter<'_> {
    fn fit(&self, mut bias: GcBias) -> Vec<f32> {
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
        self.levels(&shape).iter().zip(&shape).map(|(level, shape)| level * shape).collect()
    }

    /// How far the depth strays from a fit, in a measure that errors do not dominate.
    fn misfit(&self, expected: &[f32]) -> f64 {
        let bins = self.observed.iter().zip(expected).zip(&self.usable).filter(|&(_, &usable)| usable);
        bins.map(|((observed, expected), _)| f64::from((observed.sqrt() - expected.sqrt()).abs())).sum()
    }

    /// Each bin's depth once the GC bias is taken out.
    fn levels(&self, shape: &[f32]) -> Vec<f32> {
        let bins_of = |contig| {
            self.assembly.span(contig).start.div_ceil(BIN)..self.assembly.span(contig).end.div_ceil(BIN)
        };
        let block_level = |block: Range<usize>| {
            let usable = block.filter(|&bin| self.usable[bin]);
            let (observed, expected) =
                usable.fold((0.0, 0.0), |sum, bin| (sum.0 + self.observed[bin], sum.1 + shape[bin]));
            // With too little to go on, a block has no level.
            if expected >= 2.0 { observed / expected } else { f32::NAN }
        };
        let blocks_of = |contig| -> Vec<f32> {
            let bins = bins_of(contig);
            bins.clone().step_by(BLOCK).map(|first| block_level(first..bins.end.min(first + BLOCK))).collect()
        };
        let contigs: Vec<Vec<f32>> = (0..self.assembly.contig_count()).map(blocks_of).collect();
        let overall = typical(&contigs.concat()).map_or(0.0, |(median, _)| median);

        let mut levels = vec![overall; shape.len()];
        for (contig, blocks) in contigs.iter().enumerate() {
            let Some((median, low)) = typical(blocks) else { continue };
            // A short contig may be mostly a collapsed repeat, with only its flanks at the true level.
            let flanks_are_ordinary =
                median > 1.4 * overall && (0.7 * overall..1.25 * overall).contains(&low);
            let own = if flanks_are_ordinary && blocks.len() < NEIGHBOURS { overall } else { median };
            for (stride, bins) in levels[bins_of(contig)].chunks_mut(STRIDE * BLOCK).enumerate() {
                let near = (stride * STRIDE).saturating_sub(NEIGHBOURS)
                    ..blocks.len().min((stride + 1) * STRIDE + NEIGHBOURS);
                let local = typical(&blocks[near]).filter(|_| blocks.len() >= NEIGHBOURS);
                bins.fill(local.map_or(own, |(median, _)| median.clamp(own / 2.0, own * 2.0)));
            }
        }
        levels
    }
}

/// The median and the lowest fifth of some levels. Those far below where most reads lie are left out:
/// they are not in the genome, and may well be the longer part of the contig.
fn typical(levels: &[f32]) -> Option<(f32, f32)> {
    let mut levels: Vec<f32> = levels.iter().copied().filter(|&level| level > 0.0).collect();
    levels.sort_unstable_by(f32::total_cmp);
    let mut left = levels.iter().map(|&level| f64::from(level)).sum::<f64>() / 2.0;
    let &busy = levels.iter().find(|&&level| {
        left -= f64::from(level);
        left <= 0.0
    })?;
    let present = &levels[levels.partition_point(|&level| level < 0.02 * busy)..];
    Some((present[present.len() / 2], present[present.len() / 5]))
}
