//! Flags the regions whose smoothed scores fall far below the good ones (2.7).

use std::ops::Range;

use seqcore::mix;

/// The mixture is fitted to a tenth of the positions, or to this many if that is fewer.
const LARGEST_SAMPLE: usize = 10_000;

/// The mean of the `width` scores centred on each position, or of as many as there are.
pub(crate) fn smoothed(scores: &[f32], width: usize) -> impl Iterator<Item = f64> {
    let (before, after) = (width / 2, width - width / 2);
    let mut sum: f64 = scores.iter().take(after - 1).map(|&score| f64::from(score)).sum();
    (0..scores.len()).map(move |at| {
        let end = at.saturating_add(after);
        sum += scores.get(end - 1).map_or(0.0, |&score| f64::from(score));
        sum -= at.checked_sub(before + 1).map_or(0.0, |leaving| f64::from(scores[leaving]));
        sum / (end.min(scores.len()) - at.saturating_sub(before)) as f64
    })
}

/// Sorted random positions of the assembly: one from each of several equal strata.
pub(crate) fn sample_positions(len: usize, seed: u64) -> Vec<usize> {
    let count = len.div_ceil(10).min(LARGEST_SAMPLE);
    let edge = |stratum: usize| (len as u128 * stratum as u128 / count as u128) as usize;
    let draw =
        |stratum: usize| mix(mix(seed) ^ stratum as u64) as usize % (edge(stratum + 1) - edge(stratum));
    (0..count).map(|stratum| edge(stratum) + draw(stratum)).collect()
}

/// The stretches in which at least `fraction` of some window lies below `threshold`, each cut back to
/// its first and last low position, and with its lowest score.
pub(crate) fn low_regions(
    smoothed: impl Iterator<Item = f64>,
    threshold: f64,
    window: usize,
    fraction: f64,
) -> Vec<(Range<usize>, f64)> {
    let low: Vec<(usize, f64)> = smoothed.enumerate().filter(|&(_, score)| score < threshold).collect();
    let needed = ((fraction * window as f64).ceil() as usize).max(1);
    let mut regions: Vec<(Range<usize>, f64)> = Vec::new();
    let mut taken = 0;
    for (index, group) in low.windows(needed).enumerate() {
        if group[needed - 1].0 - group[0].0 >= window {
            continue;
        }
        for &(at, score) in &low[taken.max(index)..index + needed] {
            match regions.last_mut() {
                Some((region, lowest)) if at + 1 - region.end < window.max(2) => {
                    (region.end, *lowest) = (at + 1, lowest.min(score))
                }
                _ => regions.push((at..at + 1, score)),
            }
        }
        taken = index + needed;
    }
    regions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smoothing_is_a_centred_mean_that_shortens_at_the_ends() {
        let scores = [3.0, 0.0, 6.0, 0.0];
        assert_eq!(smoothed(&scores, 3).collect::<Vec<_>>(), [1.5, 3.0, 2.0, 3.0]);
        assert_eq!(smoothed(&scores, 1).collect::<Vec<_>>(), [3.0, 0.0, 6.0, 0.0]);
        assert_eq!(smoothed(&scores, usize::MAX).collect::<Vec<_>>(), [2.25; 4]);
    }

    #[test]
    fn a_region_needs_its_fraction_of_a_window() {
        let scores = || (0..100).map(|at| if [5, 40, 42, 47, 80].contains(&at) { -(at as f64) } else { 0.0 });
        assert_eq!(low_regions(scores(), -1.0, 10, 0.3), [(40..48, -47.0)]);
        assert_eq!(low_regions(scores(), -1.0, 10, 0.4), []);
        assert_eq!(low_regions(scores(), -1.0, 10, 0.0), [(5..6, -5.0), (40..48, -47.0), (80..81, -80.0)]);
    }
}
