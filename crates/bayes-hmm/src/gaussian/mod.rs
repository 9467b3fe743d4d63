//! Emissions of real numbers.

mod prior;
mod tally;

use std::ops::Range;

pub use prior::{GaussianPrior, LevelPrior};

use crate::Error;
use crate::error::require;
use crate::markov::check_states;

/// Squares of anything within these bounds neither overflow nor underflow.
pub(crate) const LARGEST: f64 = 1e70;
const SMALLEST_SD: f64 = 1e-70;

/// A normal distribution for each state, and perhaps an outlier state.
#[derive(Clone, Debug, PartialEq)]
pub struct Gaussian {
    pub(crate) means: Vec<f64>,
    pub(crate) sds: Vec<f64>,
    pub(crate) outliers: Option<Outliers>,
    pub(crate) tempering: Tempering,
}

/// A wide state that lasts for one observation. The chain goes on underneath it, so an outlier gives no
/// cheap way from one state to another.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outliers {
    /// The chance that an observation is one.
    pub share: f64,
    /// Their mean, which is not learnt.
    pub mean: f64,
    /// Their standard deviation.
    pub sd: f64,
}

/// Correlated observations are each worth less than one. Densities are raised to that power, relative to the
/// peak of a normal of `sd`, so that they still compare fairly with the outlier state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tempering {
    pub(crate) worth: f64,
    pub(crate) sd: f64,
}

/// Values whose precisions are in proportion to their weights.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Signal<'a> {
    pub(crate) values: &'a [f64],
    /// Empty if all are one.
    pub(crate) weights: &'a [f32],
}

impl<'a> Signal<'a> {
    pub(crate) fn even(values: &'a [f64]) -> Self {
        Self { values, weights: &[] }
    }

    #[inline(always)]
    pub(crate) fn weight(&self, at: usize) -> f64 {
        self.weights.get(at).map_or(1.0, |&weight| weight.into())
    }

    pub(crate) fn slice(&self, range: Range<usize>) -> Self {
        Self { values: &self.values[range.clone()], weights: self.weights.get(range).unwrap_or_default() }
    }
}

/// The logarithm of a normal density, times the share of observations that it explains.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bell {
    pub(crate) mean: f64,
    pub(crate) peak: f64,
    pub(crate) slope: f64,
}

impl Bell {
    #[inline(always)]
    pub(crate) fn at(&self, value: f64, weight: f64) -> f64 {
        self.peak - self.slope * weight * (value - self.mean) * (value - self.mean)
    }
}

fn log_peak(sd: f64) -> f64 {
    -(sd * std::f64::consts::TAU.sqrt()).ln()
}

fn is_usable(mean: f64, sd: f64) -> bool {
    mean.abs() <= LARGEST && (SMALLEST_SD..=LARGEST).contains(&sd)
}

impl Gaussian {
    /// A mean and a standard deviation for each state.
    pub fn new(means: Vec<f64>, sds: Vec<f64>) -> Result<Self, Error> {
        check_states(means.len())?;
        require(means.len() == sds.len(), "each state needs one mean and one standard deviation")?;
        let usable = means.iter().zip(&sds).all(|(&mean, &sd)| is_usable(mean, sd));
        require(usable, "means must be within ±1e70, and standard deviations from 1e-70 to 1e70")?;
        Ok(Self { means, sds, outliers: None, tempering: Tempering { worth: 1.0, sd: 1.0 } })
    }

    /// Adds the [outlier state](Outliers).
    pub fn with_outliers(self, share: f64, mean: f64, sd: f64) -> Result<Self, Error> {
        require(share > 0.0 && share < 1.0, "the share of outliers must be between 0 and 1")?;
        require(is_usable(mean, sd), "outliers need a finite mean and a standard deviation above 0")?;
        Ok(Self { outliers: Some(Outliers { share, mean, sd }), ..self })
    }

    /// The mean of each state.
    pub fn means(&self) -> &[f64] {
        &self.means
    }

    /// The standard deviation of each state.
    pub fn sds(&self) -> &[f64] {
        &self.sds
    }

    /// The outlier state, if there is one.
    pub fn outliers(&self) -> Option<Outliers> {
        self.outliers
    }

    /// The bell of any state. What they share is worked out once.
    pub(crate) fn bells(&self) -> impl Fn(usize) -> Bell {
        let Tempering { worth, sd: reference } = self.tempering;
        let shared = self.outliers.map_or(0.0, |outliers| (-outliers.share).ln_1p()) + log_peak(reference);
        move |state| {
            let sd = self.sds[state];
            let peak = shared - worth * (sd / reference).ln();
            Bell { mean: self.means[state], peak, slope: worth / (2.0 * sd * sd) }
        }
    }

    pub(crate) fn bell(&self, state: usize) -> Bell {
        self.bells()(state)
    }

    pub(crate) fn outlier_bell(&self) -> Bell {
        let Outliers { share, mean, sd } =
            self.outliers.unwrap_or(Outliers { share: 0.0, mean: 0.0, sd: 1.0 });
        Bell { mean, peak: share.ln() + log_peak(sd), slope: 0.5 / (sd * sd) }
    }
}
