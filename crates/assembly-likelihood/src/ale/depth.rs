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

/// The mean depth of each range of GC content, and the log of its normaliser.
#[derive(Clone)]
pub(crate) struct DepthModel {
    bins: Vec<(f64, f64)>,
}

impl DepthModel {
    /// Gaps have no GC content and no reads, so they stay out of the means.
    pub(crate) fn fit(data: DepthData<'_>, span: Range<usize>) -> Self {
        let mut sums = [(0u64, 0u64); GC_BINS];
        for at in span.filter(|&at| data.bases[at] != b'N') {
            let (depth, count) = &mut sums[usize::from(data.gc_bins[at])];
            *depth += u64::from(data.depth[at]);
            *count += 1;
        }
        let lowest = (LOWEST_MEAN, normaliser(LOWEST_MEAN).ln());
        let fit = |&(depth, count): &(u64, u64)| match depth as f64 / count.max(1) as f64 {
            mean if mean > LOWEST_MEAN => (mean, normaliser(mean).ln()),
            _ => lowest,
        };
        Self { bins: sums.iter().map(fit).collect() }
    }

    /// The score of each base of `span`, no lower than `floor`.
    pub(crate) fn scores<'a>(
        &'a self,
        data: DepthData<'a>,
        span: Range<usize>,
        floor: f64,
    ) -> impl Iterator<Item = f64> + 'a {
        let mut remembered: Vec<Vec<f64>> = vec![Vec::new(); GC_BINS];
        let mut previous = (u32::MAX, u8::MAX, 0.0);
        data.depth[span.clone()].iter().zip(&data.gc_bins[span]).map(move |(&depth, &bin)| {
            if (depth, bin) == (previous.0, previous.1) {
                return previous.2;
            }
            let (mean, ln_normaliser) = self.bins[usize::from(bin)];
            let score = || (ln_probability(f64::from(depth), mean) - ln_normaliser).max(floor);
            let (row, column) = (&mut remembered[usize::from(bin)], depth as usize);
            if (row.len()..REMEMBERED_DEPTHS).contains(&column) {
                row.resize(column + 1, f64::NAN);
            }
            let value = match row.get_mut(column) {
                Some(slot) if slot.is_nan() => {
                    *slot = score();
                    *slot
                }
                Some(slot) => *slot,
                None => score(),
            };
            previous = (depth, bin, value);
            value
        })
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
