//! Hyperparameters at a peak of the marginal likelihood, or of its product with priors.

use super::kernel::Cloud;
use super::likelihood::Likelihood;
use super::warp::Warp;
use super::{GaussianProcess, Hyperparameters, Kernel};
use crate::descent::Descent;

/// Nuggets, as shares of the variance.
const LEAST_NUGGET: f64 = 1e-12;
const MOST_NUGGET: f64 = 10.0;
/// Standard deviations of the priors: on the mean log length scale, on each about that mean, and on the bend.
const SPREADS: [f64; 3] = [1.0, 0.6, 0.7];
/// The rate of the exponential prior on the noise's standard deviation over the function's.
const NOISE_RATE: f64 = 3.0;

/// What is fitted. The parameters are the log length scales, the power, the log nugget and the warp's bend.
pub(crate) struct Fit<'a> {
    pub(crate) kernel: Kernel,
    pub(crate) points: &'a [Vec<f64>],
    pub(crate) values: &'a [f64],
    /// The length scale to expect along each axis.
    pub(crate) usual_lengths: &'a [f64],
    pub(crate) has_priors: bool,
    pub(crate) warps: bool,
}

/// The outcome of a fit.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub(crate) kernel: Kernel,
    pub(crate) parameters: Vec<f64>,
    pub(crate) score: f64,
}

impl Shape {
    pub(crate) fn lengths(&self) -> Vec<f64> {
        self.parameters[..self.parameters.len() - 3].iter().map(|log| log.exp()).collect()
    }

    /// The power, the nugget and the bend.
    pub(crate) fn rest(&self) -> [f64; 3] {
        let [power, nugget, bend] = self.parameters.last_chunk().copied().unwrap_or_default();
        [power, nugget.exp(), bend]
    }

    /// The process of this shape on some warped values. The nugget grows until the matrix can be factored.
    pub(crate) fn process(&self, points: &[Vec<f64>], warped: &[f64]) -> Option<GaussianProcess> {
        let (lengths, [power, nugget, _]) = (self.lengths(), self.rest());
        std::iter::successors(Some(nugget), |nugget| Some(nugget * 30.0)).take(10).find_map(|nugget| {
            let found = Likelihood::new(
                Cloud::new(self.kernel, power, &lengths, points),
                nugget,
                (points, warped),
                None,
            )?;
            let (mean, variance, lengths) = (found.mean, found.variance, lengths.clone());
            let hyperparameters = Hyperparameters {
                kernel: self.kernel,
                lengths,
                power,
                mean,
                variance,
                noise: nugget * variance,
            };
            Some(GaussianProcess::from_likelihood(hyperparameters, points, warped, found))
        })
    }
}

impl Fit<'_> {
    /// Minus the log posterior, with its gradient.
    pub(crate) fn cost(&self, parameters: &[f64], gradient: &mut [f64]) -> f64 {
        let (axes, shape) = (
            self.usual_lengths.len(),
            Shape { kernel: self.kernel, parameters: parameters.to_vec(), score: 0.0 },
        );
        let [power, nugget, bend] = shape.rest();
        let warp = Warp::new(self.values, bend);
        let warped: Vec<f64> = self.values.iter().map(|&value| warp.apply(value)).collect();
        let cloud = Cloud::new(self.kernel, power, &shape.lengths(), self.points);
        let Some(found) = Likelihood::new(cloud, nugget, (self.points, &warped), None) else {
            return f64::INFINITY;
        };
        found.gradient(self.points, &mut gradient[..axes + 2]);
        let (jacobian, by_bend) = warp.log_jacobian(
            self.values,
            &warped,
            found.weights.iter().map(|weight| -weight / found.variance),
        );
        gradient[axes + 2] = by_bend;
        let mut score = found.value + jacobian;
        if self.has_priors {
            // Length scales may all be far from what is expected, more easily than each on its own.
            let offset = |axis: usize| parameters[axis] - self.usual_lengths[axis].ln();
            let common = (0..axes).map(offset).sum::<f64>() / axes as f64;
            let [together, apart, bends] = SPREADS.map(|sd| sd.powi(-2));
            score -= together * common * common / 2.0 + bends * bend * bend / 2.0;
            for (axis, slope) in gradient[..axes].iter_mut().enumerate() {
                score -= apart * (offset(axis) - common).powi(2) / 2.0;
                *slope -= apart * (offset(axis) - common) + together * common / axes as f64;
            }
            gradient[axes + 2] -= bends * bend;
            // With few points, all could be noise. A density that falls with the nugget says otherwise.
            let noisiness = NOISE_RATE * nugget.sqrt();
            score -= noisiness;
            gradient[axes + 1] -= noisiness / 2.0;
        }
        gradient.iter_mut().for_each(|slope| *slope = -*slope);
        -score
    }

    /// Climbs from the usual lengths and this nugget.
    pub(crate) fn climb(&self, nugget: f64) -> Shape {
        let mut parameters =
            self.usual_lengths.iter().map(|length| length.ln()).chain([1.9, nugget.ln(), 0.0]).collect();
        let bounds = |factor: f64, rest: [f64; 3]| -> Vec<f64> {
            self.usual_lengths.iter().map(|length| (length * factor).ln()).chain(rest).collect()
        };
        let bends = if self.warps { 1.0 } else { 0.0 };
        let (low, high) = (
            bounds(1e-3, [1.0, LEAST_NUGGET.ln(), -4.0 * bends]),
            bounds(1e3, [2.0, MOST_NUGGET.ln(), 12.0 * bends]),
        );
        let (iterations, tolerance) = if self.has_priors { (25, 0.02) } else { (300, 1e-9) };
        let descent =
            Descent { low: &low, high: &high, first_step: 0.7, longest_step: 4.0, iterations, tolerance };
        let score =
            -descent.minimise(&mut parameters, |parameters, gradient| self.cost(parameters, gradient));
        Shape { kernel: self.kernel, parameters, score }
    }
}
