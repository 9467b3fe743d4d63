//! The marginal likelihood and its gradient (Rasmussen and Williams, 2006, section 5.4).
//!
//! The covariance is variance * (R + nugget * I), so that the mean and the variance have closed forms.

use float_kernels::vectorised;

use super::kernel::Cloud;
use crate::algebra::{Lower, add_scaled, dot, padded};

pub(crate) struct Likelihood {
    pub(crate) cloud: Cloud,
    pub(crate) factor: Lower,
    /// The inverse of R + nugget * I, times the residuals.
    pub(crate) weights: Vec<f64>,
    pub(crate) mean: f64,
    pub(crate) variance: f64,
    pub(crate) value: f64,
    /// The derivative by the logarithm of the variance, at a fixed nugget.
    pub(crate) by_variance: f64,
    slopes: Lower,
    nugget: f64,
}

impl Likelihood {
    /// Without a `level`, a mean and a variance, it takes the likeliest. `None` if the matrix is singular.
    pub(crate) fn new(
        cloud: Cloud,
        nugget: f64,
        (points, values): (&[Vec<f64>], &[f64]),
        level: Option<(f64, f64)>,
    ) -> Option<Self> {
        let count = points.len();
        let (mut factor, mut slopes) = (Lower::zeros(count), Lower::zeros(count));
        vectorised(
            #[inline(always)]
            || {
                for (row, point) in points.iter().enumerate() {
                    cloud.correlate(point, row, factor.row_mut(row), slopes.row_mut(row));
                }
            },
        );
        factor.diagonal.fill(1.0 + nugget);
        if !factor.factor() {
            return None;
        }
        let whitened = |of: &dyn Fn(usize) -> f64| {
            let mut vector: Vec<f64> =
                (0..padded(count)).map(|at| if at < count { of(at) } else { 0.0 }).collect();
            factor.solve(&mut vector);
            vector
        };
        let mut mean = level.map_or(0.0, |(mean, _)| mean);
        let mut weights = whitened(&|at| values[at] - mean);
        if level.is_none() {
            let ones = whitened(&|_| 1.0);
            mean = dot(&ones, &weights) / dot(&ones, &ones);
            add_scaled(&mut weights, -mean, &ones);
        }
        let squares = dot(&weights, &weights);
        let variance = level.map_or((squares / count as f64).max(1e-30), |(_, variance)| variance);
        factor.solve_transposed(&mut weights);
        let log_root: f64 = factor.diagonal.iter().map(|root| root.ln()).sum();
        let value = -squares / (2.0 * variance)
            - log_root
            - count as f64 / 2.0 * (std::f64::consts::TAU * variance).ln();
        let by_variance = (squares / variance - count as f64) / 2.0;
        Some(Self { cloud, factor, weights, mean, variance, value, by_variance, slopes, nugget })
    }

    /// Writes the derivatives by the logarithm of each length scale, by the power, and by the log nugget.
    pub(crate) fn gradient(&self, points: &[Vec<f64>], gradient: &mut [f64]) {
        let (mut inverse, mut scratch) = (self.factor.inverse_of_product(), vec![0.0; self.weights.len()]);
        gradient.fill(0.0);
        vectorised(
            #[inline(always)]
            || {
                for (row, point) in points.iter().enumerate() {
                    let (own, cells) = (self.weights[row] / self.variance, inverse.row_mut(row));
                    for ((cell, weight), slope) in
                        cells.iter_mut().zip(&self.weights).zip(self.slopes.row(row))
                    {
                        *cell = (own * weight - *cell) * slope;
                    }
                    self.cloud.add_shape_gradient(point, cells, &mut scratch, gradient);
                }
            },
        );
        let trace = dot(&self.weights, &self.weights) / self.variance - inverse.diagonal.iter().sum::<f64>();
        gradient[gradient.len() - 1] = self.nugget * trace / 2.0;
    }
}
