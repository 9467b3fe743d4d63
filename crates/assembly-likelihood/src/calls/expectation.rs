//! The depth that each stretch should have if the assembly is right, and how much it may stray.
//!
//! ALE's own depth model is too loose to call errors by. This one is a level for each part of each contig
//! (plasmids, replication) times a GC bias that acts on whole fragments, with the spread measured.

use std::ops::Range;

use rayon::prelude::*;
use seqcore::Reference;

use super::gc_bias::GcBias;
use super::levels::{BLOCK, Fitter, NEIGHBOURS, typical};
use crate::layout::{ReadShape, Segments, shrink};

/// Depth is modelled in bins of this many bases.
pub(super) const BIN: usize = 16;
/// The window lengths, in bins, at which the spread is measured.
const SCALES: [usize; 3] = [16, 64, 256];
const SMALLEST_VARIANCE: f64 = 0.05 * 0.05;

pub(crate) struct Expectation {
    observed: Vec<f32>,
    expected: Vec<f32>,
    /// The part of `expected` that the GC content explains.
    bias: Vec<f32>,
    /// The depth of most of the assembly.
    typical: f64,
    /// The bins of each contig, or of each species in it, and their usual expected depth.
    parts: Vec<(Range<usize>, f32)>,
    /// Where the level steps inside a contig, in order.
    cuts: Vec<usize>,
    is_mixture: bool,
    /// The variance of the true rate over its expected value, at each of the [`SCALES`].
    variances: [f64; 3],
    shape: ReadShape,
}

impl Expectation {
    /// The level may step at contig ends and at `cuts`. In a mixture, no contig's depth says anything of another's.
    pub(crate) fn fit(
        assembly: &Reference,
        segments: &Segments,
        depth: &[u32],
        shape: ReadShape,
        cuts: &[usize],
        is_mixture: bool,
    ) -> Self {
        let mean = |bin: &[u32]| bin.iter().map(|&depth| depth as f32).sum::<f32>() / bin.len() as f32;
        let observed: Vec<f32> = depth.par_chunks(BIN).map(mean).collect();
        let mut usable = vec![false; observed.len()];
        for inner in segments.all().iter().map(|segment| shrink(segment, shape.reach.min(segment.len() / 4)))
        {
            usable[inner.start.div_ceil(BIN).min(inner.end / BIN)..inner.end / BIN].fill(true);
        }
        let ends = (0..assembly.contig_count()).map(|contig| assembly.span(contig).end);
        let mut ends: Vec<usize> =
            ends.chain(cuts.iter().copied()).map(|end| end.div_ceil(BIN)).chain([0]).collect();
        ends.sort_unstable();
        ends.dedup();
        let parts = ends.windows(2).map(|pair| pair[0]..pair[1]).collect();
        let fitter = Fitter { observed, usable, parts, is_mixture };
        let bias = fitter.fit_bias(GcBias::candidates(assembly.all_bases(), shape));
        let expected = fitter.expected(&bias);

        let usual =
            |bins: &[f32]| typical(bins.iter().step_by(BLOCK).copied()).map_or(0.0, |(median, _)| median);
        let Fitter { observed, usable, parts, .. } = fitter;
        let parts = parts.into_par_iter().map(|bins| (bins.clone(), usual(&expected[bins]))).collect();
        let typical = usual(&expected).into();
        let mut this = Self {
            observed,
            expected,
            bias,
            typical,
            parts,
            cuts: cuts.to_vec(),
            is_mixture,
            variances: [0.0; 3],
            shape,
        };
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

    /// The depth of one copy of the genome that a base is of. A short contig may be all repeat, so its own
    /// depth counts only if it is lower than the assembly's.
    pub(super) fn one_copy(&self, at: usize) -> f64 {
        let part = self.parts.get(self.parts.partition_point(|(bins, _)| bins.end <= at / BIN));
        part.map_or(self.typical, |(bins, own)| match bins.len() >= NEIGHBOURS * BLOCK {
            true => f64::from(*own),
            false => f64::from(*own).min(self.typical),
        })
    }

    /// Whether a depth could be that of one copy, whatever the level of its own contig.
    pub(super) fn is_ordinary(&self, depth: f64, at: usize) -> bool {
        self.is_mixture || depth < super::DOUBLED * self.typical.max(self.one_copy(at))
    }

    /// Whether a stretch lies where the level steps. The real depth takes a fragment's length to follow.
    pub(super) fn is_on_a_step(&self, span: &Range<usize>) -> bool {
        let next = self.cuts.get(self.cuts.partition_point(|&cut| cut + self.shape.reach < span.end));
        next.is_some_and(|&cut| cut <= span.start + self.shape.reach)
    }

    /// The mean expected depth of a stretch.
    pub(crate) fn mean(&self, span: &Range<usize>) -> f64 {
        mean_over(&self.expected, span)
    }

    /// The factor by which GC content changes the depth of a stretch.
    pub(crate) fn bias(&self, span: &Range<usize>) -> f64 {
        mean_over(&self.bias, span)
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

fn mean_over(bins: &[f32], span: &Range<usize>) -> f64 {
    let first = (span.start / BIN).min(bins.len() - 1);
    let bins = &bins[first..span.end.div_ceil(BIN).clamp(first + 1, bins.len())];
    bins.iter().map(|&value| f64::from(value)).sum::<f64>() / bins.len() as f64
}
