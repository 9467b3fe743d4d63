//! How well each base's depth fits others of its GC content (2.12), over the normaliser (4.8).

use std::f64::consts::LN_2;
use std::ops::Range;

use statrs::function::gamma::ln_gamma;

use super::gc::GC_BINS;

/// Expected depths below this are raised to it, so that thin evidence scores low.
const LOWEST_MEAN: f64 = 10.0;
/// Scores of depths below this are remembered.
const REMEMBERED_DEPTHS: usize = 1 << 12;

/// ln NegBinom(depth; mean, 1/2).
fn ln_probability(depth: f64, mean: f64) -> f64 {
    ln_gamma(depth + mean) - ln_gamma(mean) - ln_gamma(depth + 1.0) - (depth + mean) * LN_2
}

/// The sum of the squared probabilities of all depths. The terms peak near the mean, so the sum runs
/// outward from there; from zero they would underflow before they rise.
pub(crate) fn normaliser(mean: f64) -> f64 {
    let peak = mean.floor();
    let rise = |depth: f64| ((mean + depth) / (2.0 * (depth + 1.0))).powi(2);
    let mut sum = 1.0;
    let (mut term, mut depth) = (1.0, peak);
    while term > 1e-18 {
        term *= rise(depth);
        (sum, depth) = (sum + term, depth + 1.0);
    }
    (term, depth) = (1.0, peak);
    while term > 1e-18 && depth > 0.0 {
        depth -= 1.0;
        term /= rise(depth);
        sum += term;
    }
    sum * (2.0 * ln_probability(peak, mean)).exp()
}

/// The bases, depths and GC ranges of the whole assembly.
#[derive(Clone, Copy)]
pub(crate) struct DepthData<'a> {
    pub(crate) bases: &'a [u8],
    pub(crate) depth: &'a [u32],
    pub(crate) gc_bins: &'a [u8],
}

/// The distribution of depths in one range of GC content.
#[derive(Clone, Default)]
struct Bin {
    mean: f64,
    /// The terms of the score that do not depend on the depth.
    constant: f64,
    /// The scores of the depths from zero up, as far as they have been needed.
    scores: Vec<f64>,
}

impl Bin {
    fn set_mean(&mut self, mean: f64) {
        if mean != self.mean {
            (self.mean, self.constant) = (mean, -normaliser(mean).ln());
            self.scores.clear();
        }
    }

    #[inline]
    fn score(&mut self, depth: u32) -> f64 {
        match self.scores.get(depth as usize) {
            Some(&score) if !score.is_nan() => score,
            _ => self.work_out(depth as usize),
        }
    }

    fn work_out(&mut self, depth: usize) -> f64 {
        let score = ln_probability(depth as f64, self.mean) + self.constant;
        if depth < REMEMBERED_DEPTHS {
            self.scores.resize(self.scores.len().max(depth + 1), f64::NAN);
            self.scores[depth] = score;
        }
        score
    }
}

/// The mean depth of each range of GC content. One model can be fitted again and again.
#[derive(Clone)]
pub(crate) struct DepthModel {
    bins: Vec<Bin>,
    floor: f64,
}

impl DepthModel {
    pub(crate) fn new(floor: f64) -> Self {
        Self { bins: vec![Bin::default(); GC_BINS], floor }
    }

    /// Gaps have no GC content and no reads, so they stay out of the means.
    pub(crate) fn fit(&mut self, data: DepthData<'_>, span: Range<usize>) {
        let mut sums = [None::<(u64, u64)>; GC_BINS];
        let mut at = span.start;
        for run in data.gc_bins[span].chunk_by(|a, b| a == b) {
            let (total, count) = sums[usize::from(run[0])].get_or_insert_default();
            for (&depth, &base) in data.depth[at..at + run.len()].iter().zip(&data.bases[at..]) {
                *total += if base == b'N' { 0 } else { u64::from(depth) };
                *count += u64::from(base != b'N');
            }
            at += run.len();
        }
        for (bin, sum) in self.bins.iter_mut().zip(sums) {
            if let Some((total, count)) = sum {
                bin.set_mean((total as f64 / count.max(1) as f64).max(LOWEST_MEAN));
            }
        }
    }

    /// The total over a part of what was fitted. Each base's score goes into `track`, unless that is empty.
    pub(crate) fn score(&mut self, data: DepthData<'_>, span: Range<usize>, track: &mut [f32]) -> f64 {
        let (mut total, mut slots) = (0.0, track.iter_mut());
        for (&depth, &bin) in data.depth[span.clone()].iter().zip(&data.gc_bins[span]) {
            let score = self.bins[usize::from(bin)].score(depth).max(self.floor);
            total += score;
            if let Some(slot) = slots.next() {
                *slot = score as f32;
            }
        }
        total
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_normaliser_equals_the_hypergeometric_values() {
        let known = [
            (10.0, 0.065_819_548_502_7),
            (30.0, 0.036_922_202_585_3),
            (100.0, 0.020_028_668_786_8),
            (557.0, 0.008_458_034_908_30),
            (2048.0, 0.004_408_605_729_33),
        ];
        for (mean, value) in known {
            let ratio: f64 = super::normaliser(mean) / value;
            assert!((ratio - 1.0).abs() < 1e-10, "mean {mean}: ratio {ratio}");
        }
    }
}
