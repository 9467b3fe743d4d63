//! Splits smoothed scores into a good and a bad normal distribution (4.1), by expectation maximisation.

const MOST_ITERATIONS: usize = 200;
/// A lower component nearer than this many deviations is only the flank of the good one.
const SEPARATION: f64 = 3.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Normal {
    pub(crate) mean: f64,
    pub(crate) deviation: f64,
    weight: f64,
}

impl Normal {
    /// Equations 4.5 to 4.7.
    fn fit(scores: &[f64], share: impl Fn(usize) -> f64, narrowest: f64) -> Self {
        let sum = |term: &dyn Fn(f64) -> f64| {
            scores.iter().enumerate().map(|(i, &score)| share(i) * term(score)).sum::<f64>()
        };
        let mass = sum(&|_| 1.0).max(f64::MIN_POSITIVE);
        let mean = sum(&|score| score) / mass;
        let deviation = (sum(&|score| (score - mean).powi(2)) / mass).sqrt().max(narrowest);
        Self { mean, deviation, weight: mass / scores.len() as f64 }
    }

    fn ln_weighted_density(&self) -> impl Fn(f64) -> f64 {
        let (mean, deviation, scale) = (self.mean, self.deviation, (self.weight / self.deviation).ln());
        move |score| scale - ((score - mean) / deviation).powi(2) / 2.0
    }
}

/// The distribution of the good scores; `None` if there are no scores.
///
/// Scores with no bad part are still split in two, and the upper half is too narrow to set a threshold
/// by. When the two are not well apart, or the upper is a small minority, they count as one.
pub(crate) fn good_component(scores: &[f64]) -> Option<Normal> {
    let mut sorted = scores.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    let lowest_tenth = *sorted.get(sorted.len() / 10)?;
    let whole = Normal::fit(scores, |_| 1.0, 1e-6);
    let narrowest = whole.deviation / 1000.0;

    let mut good_shares: Vec<f64> = scores.iter().map(|&score| f64::from(score > lowest_tenth)).collect();
    let (mut components, mut likelihood) = ([whole; 2], f64::NEG_INFINITY);
    for _ in 0..MOST_ITERATIONS {
        components = [
            Normal::fit(scores, |i| good_shares[i], narrowest),
            Normal::fit(scores, |i| 1.0 - good_shares[i], narrowest),
        ];
        let [good, bad] = components.each_ref().map(Normal::ln_weighted_density);
        let mut next = 0.0;
        for (share, &score) in good_shares.iter_mut().zip(scores) {
            let (good, bad) = (good(score), bad(score));
            let lesser = (-(good - bad).abs()).exp();
            *share = if good >= bad { 1.0 } else { lesser } / (1.0 + lesser);
            next += good.max(bad) + lesser.ln_1p();
        }
        if next - std::mem::replace(&mut likelihood, next) < 1e-5 * scores.len() as f64 {
            break;
        }
    }
    components.sort_by(|a, b| b.mean.total_cmp(&a.mean));
    let [good, bad] = components;
    let apart = good.mean - bad.mean > SEPARATION * good.deviation && good.weight > 0.1;
    Some(if apart { good } else { whole })
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ContinuousCDF, Normal};

    fn quantiles(mean: f64, deviation: f64, count: usize) -> impl Iterator<Item = f64> {
        let normal = Normal::new(mean, deviation).unwrap();
        (0..count).map(move |i| normal.inverse_cdf((i as f64 + 0.5) / count as f64))
    }

    #[test]
    fn finds_the_good_component_whatever_the_share_of_bad_scores() {
        for bad in [0, 20, 500, 5000] {
            let scores: Vec<f64> = quantiles(-2.0, 0.5, 5000).chain(quantiles(-12.0, 3.0, bad)).collect();
            let good = super::good_component(&scores).unwrap();
            assert!((good.mean + 2.0).abs() < 0.02 && (good.deviation - 0.5).abs() < 0.02, "{bad}: {good:?}");
        }
    }

    #[test]
    fn constant_scores_give_a_threshold_just_below_them() {
        let good = super::good_component(&[-3.0; 50]).unwrap();
        assert!(good.mean == -3.0 && good.deviation > 0.0 && good.deviation < 1e-3);
        assert!(super::good_component(&[]).is_none());
    }
}
