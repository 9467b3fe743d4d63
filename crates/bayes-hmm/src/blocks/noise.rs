//! The size of the noise, and the values that stand far out of it.

use crate::gaussian::Signal;

/// The median absolute value of a standard normal variable.
pub(crate) const NORMAL_MEDIAN: f64 = 0.674_489_750_196;
const MOST_DIFFERENCES: usize = 100_000;
/// A value this many standard deviations from the median of five is an outlier.
const OUTLYING: f64 = 3.5;

/// The upper median, or zero of nothing. The values are reordered.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() { 0.0 } else { *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1 }
}

/// The standard deviation of a value of weight one, from the differences of neighbours.
pub(crate) fn noise_sd(signals: &[Signal<'_>]) -> f64 {
    let stride = 1 + signals.iter().map(|signal| signal.values.len()).sum::<usize>() / MOST_DIFFERENCES;
    let mut sizes = Vec::new();
    for signal in signals {
        let size = |at: usize| {
            (signal.values[at] - signal.values[at - 1]).abs()
                / (1.0 / signal.weight(at) + 1.0 / signal.weight(at - 1)).sqrt()
        };
        sizes.extend((1..signal.values.len()).step_by(stride).map(size));
    }
    let robust = median(&mut sizes) / NORMAL_MEDIAN;
    if robust > 0.0 {
        return robust;
    }
    // Most neighbours tie, as coarsely rounded values do.
    sizes.iter().sum::<f64>() / sizes.len().max(1) as f64 * std::f64::consts::FRAC_PI_2.sqrt()
}

/// The values with each outlier replaced by its local median, and a trust of 0 or 1 for each.
pub(super) fn cleaned(signal: Signal<'_>, noise: f64) -> (Vec<f64>, Vec<f32>) {
    let (mut values, mut trusts) = (signal.values.to_vec(), vec![1.0; signal.values.len()]);
    let Some(last_start) = values.len().checked_sub(5) else { return (values, trusts) };
    for (at, (value, trust)) in values.iter_mut().zip(&mut trusts).enumerate() {
        let Some(&[a, b, c, d, e]) = signal.values[at.saturating_sub(2).min(last_start)..].first_chunk()
        else {
            continue;
        };
        let (low, high) = (a.min(b).max(c.min(d)), a.max(b).min(c.max(d)));
        let middle = low.min(high).max(low.max(high).min(e));
        if (*value - middle).powi(2) * signal.weight(at) > (OUTLYING * noise).powi(2) {
            (*value, *trust) = (middle, 0.0);
        }
    }
    (values, trusts)
}
