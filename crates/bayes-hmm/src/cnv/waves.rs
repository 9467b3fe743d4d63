//! Real probes rise and fall together with GC content and other slow effects. Taken as independent, those
//! waves would pass for events.

use rayon::prelude::*;

use super::Noise;
use super::levels::{Group, segments};
use crate::blocks::{NORMAL_MEDIAN, Track, median};
use crate::gaussian::Signal;

/// The lengths of window at which noise is measured.
const WINDOWS: [usize; 6] = [2, 4, 8, 16, 32, 64];
const FEWEST_PAIRS: usize = 30;
const MOST_PROBES: usize = 400_000;
/// Residuals are held within so many standard deviations, so that outliers do not count as waves.
const REACH: f64 = 3.0;

/// Sets the inflation and the least gap, from how slowly the means of windows settle down as they grow.
/// Returns the standard deviation of the waves.
pub(super) fn allow_for_waves(
    noise: &mut Noise,
    signals: &[Signal<'_>],
    blocks: &[Track<'_>],
    threshold: f64,
) -> f64 {
    let mut wave_sd = 0.0_f64;
    // The first segments follow the waves, so they are cut again once some of that is allowed for.
    for _ in 0..2 {
        let residuals = residuals(signals, &segments(blocks, noise, threshold), noise, MOST_PROBES);
        let each: Vec<f64> = WINDOWS.par_iter().map(|&window| inflation(&residuals, window)).collect();
        let (inflation, wave_variance) =
            each.iter().zip(WINDOWS).fold((1.0_f64, 0.0_f64), |(most, wave), (&inflation, window)| {
                (most.max(inflation), wave.max((inflation - 1.0) / window as f64))
            });
        wave_sd = wave_sd.max(noise.sd * wave_variance.sqrt());
        noise.least_gap = noise.least_gap.max(2.0 * wave_sd);
        noise.inflation = inflation;
        if inflation == 1.0 {
            break;
        }
    }
    wave_sd
}

/// The values less the running mean of their residuals. Tempering alone would allow for strong waves only by
/// hiding short events. No more is taken than a wave could be, so an event that the segments miss survives.
pub(super) fn flattened(
    noise: &Noise,
    wave_sd: f64,
    signals: &[Signal<'_>],
    blocks: &[Track<'_>],
) -> Vec<Vec<f64>> {
    let residuals = residuals(signals, &segments(blocks, noise, 0.0), noise, usize::MAX);
    let error = |&reach: &usize| -> f64 {
        residuals
            .iter()
            .flat_map(|own| neighbour_means(own, reach).zip(own))
            .map(|(mean, own)| (own - mean).powi(2))
            .sum()
    };
    let reach = WINDOWS[1..]
        .iter()
        .map(|reach| (error(reach), *reach))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(1, |best| best.1);
    let flatten = |(signal, own): (&Signal<'_>, &Vec<f64>)| {
        let waves =
            neighbour_means(own, reach).map(|mean| (mean * noise.sd).clamp(-2.0 * wave_sd, 2.0 * wave_sd));
        signal.values.iter().zip(waves).map(|(value, wave)| value - wave).collect()
    };
    signals.iter().zip(&residuals).map(flatten).collect()
}

/// For each value, the mean of the others within `reach`.
fn neighbour_means(values: &[f64], reach: usize) -> impl Iterator<Item = f64> {
    let mut sum: f64 = values.iter().take(reach).sum();
    (0..values.len()).map(move |at| {
        sum +=
            values.get(at + reach).unwrap_or(&0.0) - values.get(at.wrapping_sub(reach + 1)).unwrap_or(&0.0);
        (sum - values[at]) / (at.min(reach) + (values.len() - 1 - at).min(reach)).max(1) as f64
    })
}

/// Deviations from the segments in standard deviations, for the start of each chromosome.
fn residuals(
    signals: &[Signal<'_>],
    segments: &[Vec<Group>],
    noise: &Noise,
    most_probes: usize,
) -> Vec<Vec<f64>> {
    let of_chromosome = |(signal, groups): (&Signal<'_>, &Vec<Group>)| {
        let share = (most_probes as f64 / noise.probes as f64).min(1.0);
        let means = groups.iter().flat_map(|group| std::iter::repeat_n(group.mean, group.probes));
        let means = means.take((signal.values.len() as f64 * share) as usize).enumerate();
        means
            .map(|(at, mean)| {
                ((signal.values[at] - mean) * signal.weight(at).sqrt() / noise.sd).clamp(-REACH, REACH)
            })
            .collect()
    };
    signals.par_iter().zip(segments).map(of_chromosome).collect()
}

/// The Allan variance of windows over that of independent noise, less two standard errors.
fn inflation(residuals: &[Vec<f64>], window: usize) -> f64 {
    let mut sizes = Vec::new();
    for chromosome in residuals {
        let sums: Vec<f64> = chromosome.chunks_exact(window).map(|values| values.iter().sum()).collect();
        sizes.extend(sums.windows(2).map(|pair| (pair[1] - pair[0]).abs()));
    }
    if sizes.len() < FEWEST_PAIRS {
        return 1.0;
    }
    let variance = (median(&mut sizes) / NORMAL_MEDIAN).powi(2) / (2 * window) as f64;
    // A variance from the median of n sizes has a relative error of about 2.5 / sqrt(n).
    (variance / (1.0 + 5.0 / (sizes.len() as f64).sqrt())).max(1.0)
}
