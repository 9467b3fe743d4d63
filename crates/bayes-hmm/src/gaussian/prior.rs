//! The conjugate prior of Gaussian emissions, and the updates under it.

use super::tally::Moments;
use super::{Gaussian, LARGEST, SMALLEST_SD, Signal};
use crate::blocks::{Track, compress};
use crate::emissions::{Emissions, Kind, mean_of_lists};
use crate::engine::Evidence;
use crate::error::require;
use crate::gibbs::Corpus;
use crate::random::{Estimate, UNVISITED, gamma, truncated_normal};
use crate::store::{StoredEmissions, StoredOutliers};
use crate::{Error, GibbsOptions, Hmm, Prior};

/// A normal prior on a state's mean, and a Gamma prior on its precision.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LevelPrior {
    /// The centre of the prior on the mean.
    pub mean: f64,
    /// Its standard deviation.
    pub mean_sd: f64,
    /// The Gamma's shape: half the number of observations that it is worth.
    pub shape: f64,
    /// The Gamma's rate: half the sum of their squared deviations.
    pub rate: f64,
}

/// The prior of [`Gaussian`] emissions.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GaussianPrior {
    /// One for each state.
    pub levels: Vec<LevelPrior>,
    /// Keeps the means in rising order and this far apart, so that states cannot swap their labels.
    /// Baum-Welch ignores it.
    pub least_gap: Option<f64>,
    /// Beta counts of outliers and of other observations.
    pub outlier_counts: [f64; 2],
    /// The Gamma prior on the precision of outliers: its shape and rate.
    pub outlier_precision: [f64; 2],
    pub(crate) least_outlier_sd: f64,
}

impl Emissions for Gaussian {
    type Observation = f64;
    type Prior = GaussianPrior;
}

fn standard_deviation([shape, rate]: [f64; 2], count: f64, squares: f64, estimate: &mut Estimate<'_>) -> f64 {
    let variance = match estimate {
        Estimate::Draw(random) => (rate + squares / 2.0) / gamma(shape + count / 2.0, random),
        // A state that fits one value would otherwise narrow without end.
        Estimate::Likeliest if count > UNVISITED => (squares / count).max(1e-12 * rate / shape),
        Estimate::Mean | Estimate::Likeliest => (rate + squares / 2.0) / (shape + count / 2.0),
    };
    variance.sqrt().clamp(SMALLEST_SD, LARGEST)
}

impl Gaussian {
    fn next_mean(
        &self,
        state: usize,
        prior: &GaussianPrior,
        moments: Moments,
        estimate: &mut Estimate<'_>,
    ) -> f64 {
        let (level, old, [count, weight, sum, _]) = (prior.levels[state], self.means[state], moments);
        let (prior_precision, unit) = (level.mean_sd.powi(-2), self.sds[state].powi(-2));
        let precision = prior_precision + weight * unit;
        let (centre, sd) =
            (old + ((level.mean - old) * prior_precision + sum * unit) / precision, precision.powf(-0.5));
        let neighbour = |at: usize, side: f64| Some(self.means.get(at)? - side * prior.least_gap?);
        let low = neighbour(state.wrapping_sub(1), -1.0).unwrap_or(-LARGEST);
        let high = neighbour(state + 1, 1.0).unwrap_or(LARGEST);
        match estimate {
            Estimate::Draw(random) => {
                centre + sd * truncated_normal((low - centre) / sd, (high - centre) / sd, random)
            }
            Estimate::Mean => centre.max(low).min(high),
            Estimate::Likeliest if count > UNVISITED => old + sum / weight,
            Estimate::Likeliest => level.mean,
        }
    }
}

impl Kind<f64, GaussianPrior> for Gaussian {
    fn state_count(&self) -> usize {
        self.means.len()
    }

    fn evidence<'a>(&'a self, observations: &'a [f64]) -> Result<Evidence<'a>, Error> {
        match observations.iter().position(|value| !(-LARGEST..=LARGEST).contains(value)) {
            None => Ok(Evidence::Values(self, Signal::even(observations))),
            Some(at) => Err(Error::InvalidData(format!(
                "the observation at index {at} is {:e}; leave out what is missing or beyond ±1e70",
                observations[at]
            ))),
        }
    }

    fn statistics(&self) -> usize {
        4 * (self.means.len() + 1)
    }

    fn count_expected(&self, counts: &mut [f64], observations: &[f64], at: usize, posteriors: &[f64]) {
        self.count_shares(counts, observations[at], posteriors);
    }

    fn weak_prior(&self) -> GaussianPrior {
        let level =
            |(&mean, &sd): (&f64, &f64)| LevelPrior { mean, mean_sd: 3.0 * sd, shape: 1.0, rate: sd * sd };
        let (share, sd) = self.outliers.map_or((0.5, 1.0), |outliers| (outliers.share, outliers.sd));
        GaussianPrior {
            levels: self.means.iter().zip(&self.sds).map(level).collect(),
            least_gap: self.means.is_sorted_by(|a, b| a < b).then_some(0.0),
            outlier_counts: [1.0, (1.0 - share) / share],
            outlier_precision: [1.0, sd * sd],
            least_outlier_sd: 0.0,
        }
    }

    fn check_prior(&self, prior: &GaussianPrior) -> Result<(), Error> {
        require(prior.levels.len() == self.means.len(), "the prior needs one level for each state")?;
        let spreads = prior
            .levels
            .iter()
            .flat_map(|level| [level.mean_sd.powi(2), level.mean_sd, level.shape, level.rate]);
        let mut spreads = spreads.chain(prior.outlier_counts).chain(prior.outlier_precision);
        let is_finite = prior.levels.iter().all(|level| level.mean.abs() <= LARGEST);
        require(
            is_finite && spreads.all(|value| (1e-145..1e145).contains(&value)),
            "a prior's means must be finite, and its other numbers above 0",
        )?;
        let is_ordered = |gap: f64| gap >= 0.0 && self.means.is_sorted_by(|a, b| b - a >= gap * (1.0 - 1e-9));
        require(
            prior.least_gap.is_none_or(is_ordered),
            "the model's means must rise by the prior's least gap",
        )
    }

    fn update(&mut self, prior: &GaussianPrior, counts: &[f64], estimate: &mut Estimate<'_>) {
        let (moments, states) = (counts.as_chunks::<4>().0, self.means.len());
        for (state, level) in prior.levels.iter().enumerate() {
            let tempered = moments[state].map(|moment| moment * self.tempering.worth);
            let mean = self.next_mean(state, prior, tempered, estimate);
            let ([count, weight, sum, squares], shift) = (tempered, mean - self.means[state]);
            let squares = (squares - 2.0 * shift * sum + shift * shift * weight).max(0.0);
            self.means[state] = mean;
            self.sds[state] = standard_deviation([level.shape, level.rate], count, squares, estimate);
        }
        if let Some(outliers) = &mut self.outliers {
            let ([count, .., squares], mut shares) = (moments[states], [0.0; 2]);
            let inliers = moments[..states].iter().map(|moments| moments[0]).sum();
            estimate.dirichlet(&mut shares, &prior.outlier_counts, &[count, inliers]);
            outliers.share = shares[0].clamp(1e-30, 1.0 - 1e-15);
            outliers.sd = standard_deviation(prior.outlier_precision, count, squares, estimate)
                .max(prior.least_outlier_sd);
        }
    }

    fn mean_of(all: &[&Self]) -> Self {
        let mut mean = all[0].clone();
        mean.means = mean_of_lists(all.iter().map(|one| one.means()));
        mean.sds = mean_of_lists(all.iter().map(|one| one.sds()));
        if let Some(outliers) = &mut mean.outliers {
            let each = || all.iter().filter_map(|one| one.outliers);
            outliers.share = each().map(|one| one.share).sum::<f64>() / all.len() as f64;
            outliers.sd = each().map(|one| one.sd).sum::<f64>() / all.len() as f64;
        }
        mean
    }

    fn monitored(&self) -> Vec<f64> {
        [self.means(), self.sds()].concat()
    }

    fn corpus<'a>(
        model: &Hmm<Self>,
        sequences: &[&'a [f64]],
        prior: &Prior<Self>,
        options: &GibbsOptions,
    ) -> Result<Box<dyn Corpus<Self> + 'a>, Error> {
        let signals: Vec<Signal<'a>> = sequences.iter().copied().map(Signal::even).collect();
        require(
            options.block_width.is_none_or(|width| width >= 0.0),
            "the width of blocks cannot be negative",
        )?;
        Ok(Box::new(match options.blocks {
            true => compress(model, &signals, prior, options)?,
            false => signals.into_iter().map(Track::Raw).collect(),
        }))
    }

    fn to_stored(&self) -> StoredEmissions {
        let outliers =
            self.outliers.map(|own| StoredOutliers { share: own.share, mean: own.mean, sd: own.sd });
        StoredEmissions::Gaussian { means: self.means.clone(), sds: self.sds.clone(), outliers }
    }

    fn from_stored(stored: StoredEmissions) -> Result<Self, Error> {
        let StoredEmissions::Gaussian { means, sds, outliers } = stored else {
            return Err(Error::InvalidData(
                "its emissions are discrete, and Gaussian ones are needed".into(),
            ));
        };
        let plain = Self::new(means, sds)?;
        match outliers {
            Some(StoredOutliers { share, mean, sd }) => plain.with_outliers(share, mean, sd),
            None => Ok(plain),
        }
    }
}
