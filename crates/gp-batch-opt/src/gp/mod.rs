//! Gaussian processes.

mod fit;
mod joint;
mod kernel;
mod likelihood;
mod warp;

pub(crate) use fit::{Fit, Shape};
use float_kernels::vectorised;
pub(crate) use joint::Joint;
pub use kernel::Kernel;
pub(crate) use warp::Warp;

use self::kernel::Cloud;
use self::likelihood::Likelihood;
use crate::Error;
use crate::algebra::{Lower, add_scaled, dot, padded};
use crate::error::require;

/// Rounding leaves no smaller share of the variance meaningful.
const LEAST_SHARE: f64 = 1e-15;

/// The prior of a process.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hyperparameters {
    /// The form of the correlation.
    pub kernel: Kernel,
    /// A length scale for each axis.
    pub lengths: Vec<f64>,
    /// The exponent of [`Kernel::PowerExponential`], above 0 and up to 2.
    pub power: f64,
    /// The constant mean.
    pub mean: f64,
    /// The variance of the function.
    pub variance: f64,
    /// The variance of the noise on each observation.
    pub noise: f64,
}

impl Hyperparameters {
    /// With mean 0, variance 1, noise 1e-6 and power 2.
    pub fn new(kernel: Kernel, lengths: Vec<f64>) -> Self {
        Self { kernel, lengths, power: 2.0, mean: 0.0, variance: 1.0, noise: 1e-6 }
    }

    fn cloud(&self, points: &[Vec<f64>]) -> Cloud {
        Cloud::new(self.kernel, self.power, &self.lengths, points)
    }

    fn likelihood(&self, points: &[Vec<f64>], values: &[f64]) -> Result<Likelihood, Error> {
        let level = Some((self.mean, self.variance));
        Likelihood::new(self.cloud(points), self.noise / self.variance, (points, values), level)
            .ok_or(Error::Singular)
    }
}

/// The joint distribution of the function at some points, without noise.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Posterior {
    /// One for each point.
    pub means: Vec<f64>,
    /// Row by row.
    pub covariance: Vec<f64>,
}

/// A Gaussian process, given some observations.
#[derive(Clone, Debug)]
pub struct GaussianProcess {
    pub(crate) hyperparameters: Hyperparameters,
    pub(crate) points: Vec<Vec<f64>>,
    values: Vec<f64>,
    cloud: Cloud,
    factor: Lower,
    weights: Vec<f64>,
    log_likelihood: f64,
}

/// A point's correlations with the observations. It is kept to take gradients, and reused.
#[derive(Clone, Debug, Default)]
pub(crate) struct Probe {
    /// The correlations, after the inverse of the factor.
    whitened: Vec<f64>,
    slopes: Vec<f64>,
    scratch: Vec<f64>,
}

impl GaussianProcess {
    /// Conditions a prior on a value at each point.
    pub fn new(hyperparameters: Hyperparameters, points: &[Vec<f64>], values: &[f64]) -> Result<Self, Error> {
        let Hyperparameters { ref lengths, power, mean, variance, noise, .. } = hyperparameters;
        let are_positive = lengths.iter().chain([&variance]).all(|value| value.is_normal() && *value > 0.0);
        require(are_positive && !lengths.is_empty(), "the length scales and the variance must be above 0")?;
        require(
            mean.is_finite() && noise.is_finite() && noise >= 0.0,
            "the mean must be finite, and the noise too and not negative",
        )?;
        require(power > 0.0 && power <= 2.0, "the power must be above 0 and at most 2")?;
        check_data(lengths.len(), points, values)?;
        let likelihood = hyperparameters.likelihood(points, values)?;
        Ok(Self::from_likelihood(hyperparameters, points, values, likelihood))
    }

    /// Chooses the hyperparameters by marginal likelihood, with no prior on them, from three starts.
    pub fn fit(kernel: Kernel, points: &[Vec<f64>], values: &[f64]) -> Result<Self, Error> {
        require(points.first().is_some_and(|point| !point.is_empty()), "a fit needs at least one point")?;
        check_data(points[0].len(), points, values)?;
        let extent = |axis: usize| {
            let reach = points.iter().map(|point| (point[axis] - points[0][axis]).abs()).fold(0.0, f64::max);
            if reach > 0.0 { reach } else { 1.0 }
        };
        let from = |(share, nugget): (f64, f64)| {
            let usual_lengths: Vec<f64> = (0..points[0].len()).map(|axis| share * extent(axis)).collect();
            Fit { kernel, points, values, usual_lengths: &usual_lengths, has_priors: false, warps: false }
                .climb(nugget)
        };
        let best = [(0.5, 1e-4), (0.15, 1e-2), (1.5, 0.1)]
            .map(from)
            .into_iter()
            .max_by(|a, b| a.score.total_cmp(&b.score));
        best.and_then(|shape| shape.process(points, values)).ok_or(Error::Singular)
    }

    fn from_likelihood(
        hyperparameters: Hyperparameters,
        points: &[Vec<f64>],
        values: &[f64],
        likelihood: Likelihood,
    ) -> Self {
        let Likelihood { cloud, factor, weights, value: log_likelihood, .. } = likelihood;
        Self {
            hyperparameters,
            points: points.to_vec(),
            values: values.to_vec(),
            cloud,
            factor,
            weights,
            log_likelihood,
        }
    }

    /// Its prior.
    pub fn hyperparameters(&self) -> &Hyperparameters {
        &self.hyperparameters
    }

    /// The logarithm of the density of the observations under the prior.
    pub fn log_marginal_likelihood(&self) -> f64 {
        self.log_likelihood
    }

    /// Its derivatives by the logarithm of each length scale, of the variance and of the noise, and then by the
    /// mean and by the power.
    pub fn likelihood_gradient(&self) -> Result<Vec<f64>, Error> {
        let (found, axes) = (self.hyperparameters.likelihood(&self.points, &self.values)?, self.axes());
        let mut gradient = vec![0.0; axes + 2];
        found.gradient(&self.points, &mut gradient);
        let (by_power, by_noise) = (gradient[axes], gradient[axes + 1]);
        gradient.truncate(axes);
        gradient.extend([
            found.by_variance - by_noise,
            by_noise,
            found.weights.iter().sum::<f64>() / found.variance,
            by_power,
        ]);
        Ok(gradient)
    }

    /// The posterior at some points.
    pub fn posterior(&self, points: &[Vec<f64>]) -> Result<Posterior, Error> {
        self.check(points)?;
        let Joint { means, covariance, .. } = Joint::new(self, points);
        let cell = |row: usize, column: usize| {
            if row == column {
                covariance.diagonal[row]
            } else {
                covariance.row(row.max(column))[row.min(column)]
            }
        };
        Ok(Posterior {
            covariance: (0..means.len().pow(2)).map(|at| cell(at / means.len(), at % means.len())).collect(),
            means,
        })
    }

    pub(crate) fn axes(&self) -> usize {
        self.hyperparameters.lengths.len()
    }

    pub(crate) fn check(&self, points: &[Vec<f64>]) -> Result<(), Error> {
        check_data(self.axes(), points, &vec![0.0; points.len()])
    }

    /// The posterior mean at each observation, which is its value less what the noise explains.
    pub(crate) fn fitted(&self) -> impl Iterator<Item = f64> {
        let nugget = self.hyperparameters.noise / self.hyperparameters.variance;
        self.values.iter().zip(&self.weights).map(move |(value, weight)| value - nugget * weight)
    }

    #[inline(always)]
    fn correlate(&self, point: &[f64], probe: &mut Probe) -> f64 {
        [&mut probe.whitened, &mut probe.slopes, &mut probe.scratch]
            .into_iter()
            .for_each(|own| own.resize(self.weights.len(), 0.0));
        self.cloud.correlate(point, self.points.len(), &mut probe.whitened, &mut probe.slopes);
        self.hyperparameters.mean + dot(&probe.whitened, &self.weights)
    }

    pub(crate) fn mean_at(&self, point: &[f64], probe: &mut Probe) -> f64 {
        vectorised(
            #[inline(always)]
            || self.correlate(point, probe),
        )
    }

    /// The posterior mean and variance.
    pub(crate) fn predict(&self, point: &[f64], probe: &mut Probe) -> (f64, f64) {
        vectorised(
            #[inline(always)]
            || {
                let mean = self.correlate(point, probe);
                self.factor.solve(&mut probe.whitened);
                (
                    mean,
                    self.hyperparameters.variance
                        * (1.0 - dot(&probe.whitened, &probe.whitened)).max(LEAST_SHARE),
                )
            },
        )
    }

    /// Adds the gradient of a function of the last prediction, given its derivatives by the mean and the variance.
    pub(crate) fn add_gradient(
        &self,
        point: &[f64],
        [by_mean, by_variance]: [f64; 2],
        probe: &mut Probe,
        gradient: &mut [f64],
    ) {
        probe
            .whitened
            .iter_mut()
            .for_each(|cell| *cell *= -2.0 * by_variance * self.hyperparameters.variance);
        self.pull_back(point, by_mean, probe, gradient);
    }

    /// The same, where `probe.whitened` holds the derivatives by what it held.
    fn pull_back(&self, point: &[f64], by_mean: f64, probe: &mut Probe, gradient: &mut [f64]) {
        vectorised(
            #[inline(always)]
            || {
                self.factor.solve_transposed(&mut probe.whitened);
                add_scaled(&mut probe.whitened, by_mean, &self.weights);
                probe.whitened.iter_mut().zip(&probe.slopes).for_each(|(weight, slope)| *weight *= slope);
                self.cloud.add_point_gradient(point, &probe.whitened, &mut probe.scratch, gradient);
            },
        );
    }

    /// Pretends to have seen `lie` at a point, or else the posterior mean there, and returns that value.
    pub(crate) fn pretend(&mut self, point: &[f64], lie: Option<f64>) -> f64 {
        let (probe, prior) = (&mut Probe::default(), &self.hyperparameters);
        let (mean, variance) = self.predict(point, probe);
        let (value, share) =
            (lie.unwrap_or(mean), ((variance + prior.noise) / prior.variance).max(100.0 * LEAST_SHARE));
        self.factor.push(&probe.whitened, share.sqrt());
        self.cloud.push(point);
        self.points.push(point.to_vec());
        self.values.push(value);
        self.weights.resize(padded(self.points.len()), 0.0);
        let mut surprise = vec![0.0; self.weights.len()];
        surprise[self.points.len() - 1] = (value - mean) / share.sqrt();
        self.factor.solve_transposed(&mut surprise);
        add_scaled(&mut self.weights, 1.0, &surprise);
        value
    }
}

fn check_data(axes: usize, points: &[Vec<f64>], values: &[f64]) -> Result<(), Error> {
    require(points.len() == values.len(), "each point needs one value")?;
    require(points.iter().all(|point| point.len() == axes), format!("each point needs {axes} coordinates"))?;
    require(
        points.iter().flatten().chain(values).all(|value| value.abs() < 1e140),
        "coordinates and values must be within ±1e140",
    )
}

#[cfg(test)]
mod tests;
