//! Real probes rise and fall together with GC content and other slow effects. Taken as independent, those
//! waves would pass for events.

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
pub(super) fn allow_for_waves(
    noise: &mut Noise,
    signals: &[Signal<'_>],
    blocks: &[Track<'_>],
    threshold: f64,
) {
    // The first segments follow the waves, so they are cut again once some of that is allowed for.
    for _ in 0..2 {
        let residuals = residuals(signals, &segments(blocks, noise, threshold), noise);
        let (inflation, wave_variance) = WINDOWS.iter().fold((1.0_f64, 0.0_f64), |(most, wave), &window| {
            let inflation = inflation(&residuals, window);
            (most.max(inflation), wave.max((inflation - 1.0) / window as f64))
        });
        noise.least_gap = noise.least_gap.max(2.0 * noise.sd * wave_variance.sqrt());
        noise.inflation = inflation;
        if inflation == 1.0 {
            break;
        }
    }
}

/// Deviations from the segments in standard deviations, for the start of each chromosome.
fn residuals(signals: &[Signal<'_>], segments: &[Vec<Group>], noise: &Noise) -> Vec<Vec<f64>> {
    let of_chromosome = |(signal, groups): (&Signal<'_>, &Vec<Group>)| {
        let share = (MOST_PROBES as f64 / noise.probes as f64).min(1.0);
        let means = groups.iter().flat_map(|group| std::iter::repeat_n(group.mean, group.probes));
        let means = means.take((signal.values.len() as f64 * share) as usize).enumerate();
        means
            .map(|(at, mean)| {
                ((signal.values[at] - mean) * signal.weight(at).sqrt() / noise.sd).clamp(-REACH, REACH)
            })
            .collect()
    };
    signals.iter().zip(segments).map(of_chromosome).collect()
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
