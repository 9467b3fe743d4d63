//! Correlations, and their derivatives.
//!
//! With d the difference along an axis in length scales, every kernel here has a `slope` such that
//! dk/dd = -slope * bend(d), where bend(d) is d, or sign(d) |d|^(p - 1) for the power exponential.

use float_kernels::exp;

use crate::algebra::{dot, padded};

/// How correlation falls with the distance r, in length scales.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// exp(-r² / 2).
    SquaredExponential,
    /// (1 + √5 r + 5 r² / 3) exp(-√5 r).
    Matern52,
    /// exp(-Σ |d|^p), over the differences d along each axis.
    PowerExponential,
}

/// Points in length scales, axis by axis, padded with zeros.
#[derive(Clone, Debug)]
pub(crate) struct Cloud {
    pub(crate) kernel: Kernel,
    power: f64,
    inverse_lengths: Vec<f64>,
    axes: Vec<Vec<f64>>,
    len: usize,
}

impl Cloud {
    pub(crate) fn new(kernel: Kernel, power: f64, lengths: &[f64], points: &[Vec<f64>]) -> Self {
        let inverse_lengths: Vec<f64> = lengths.iter().map(|length| 1.0 / length).collect();
        let axis = |(axis, scale): (usize, &f64)| {
            (0..padded(points.len()))
                .map(|at| points.get(at).map_or(0.0, |point| point[axis] * scale))
                .collect()
        };
        Self {
            kernel,
            power,
            axes: inverse_lengths.iter().enumerate().map(axis).collect(),
            inverse_lengths,
            len: points.len(),
        }
    }

    pub(crate) fn push(&mut self, point: &[f64]) {
        for ((axis, scale), value) in self.axes.iter_mut().zip(&self.inverse_lengths).zip(point) {
            axis.resize(padded(self.len + 1), 0.0);
            axis[self.len] = value * scale;
        }
        self.len += 1;
    }

    /// The correlation and slope between `point` and each of the first `count`. The rest of both is zeroed.
    #[inline(always)]
    pub(crate) fn correlate(
        &self,
        point: &[f64],
        count: usize,
        correlations: &mut [f64],
        slopes: &mut [f64],
    ) {
        correlations.fill(0.0);
        for ((axis, scale), value) in self.axes.iter().zip(&self.inverse_lengths).zip(point) {
            let (pairs, value) = (correlations.iter_mut().zip(axis), value * scale);
            match self.kernel {
                Kernel::PowerExponential => {
                    pairs.for_each(|(sum, other)| *sum += (value - other).abs().powf(self.power))
                }
                _ => pairs.for_each(|(sum, other)| *sum += (value - other) * (value - other)),
            }
        }
        let pairs = correlations.iter_mut().zip(slopes.iter_mut());
        if self.kernel == Kernel::Matern52 {
            for (sum, slope) in pairs {
                let reach = (5.0 * *sum).sqrt();
                let fall = exp(-reach);
                (*sum, *slope) =
                    ((1.0 + reach + reach * reach * (1.0 / 3.0)) * fall, 5.0 / 3.0 * (1.0 + reach) * fall);
            }
        } else {
            let (rate, factor) =
                if self.kernel == Kernel::PowerExponential { (1.0, self.power) } else { (0.5, 1.0) };
            for (sum, slope) in pairs {
                *sum = exp(-rate * *sum);
                *slope = factor * *sum;
            }
        }
        correlations[count..].fill(0.0);
        slopes[count..].fill(0.0);
    }

    /// Writes `term` of each difference along an axis to `scratch`, and returns their weighted sum.
    #[inline(always)]
    fn weigh(
        &self,
        (axis, point): (usize, &[f64]),
        weights: &[f64],
        scratch: &mut [f64],
        term: impl Fn(f64) -> f64,
    ) -> f64 {
        let (value, scratch) = (point[axis] * self.inverse_lengths[axis], &mut scratch[..weights.len()]);
        for (cell, other) in scratch.iter_mut().zip(&self.axes[axis]) {
            *cell = term(value - other);
        }
        dot(weights, scratch)
    }

    /// Adds the gradient by `point` of a weighted sum of its correlations. The weights include the slopes.
    #[inline(always)]
    pub(crate) fn add_point_gradient(
        &self,
        point: &[f64],
        weights: &[f64],
        scratch: &mut [f64],
        gradient: &mut [f64],
    ) {
        for (axis, sum) in gradient.iter_mut().enumerate() {
            let bend =
                |gap: f64| if gap == 0.0 { 0.0 } else { gap.abs().powf(self.power - 1.0).copysign(gap) };
            *sum -= self.inverse_lengths[axis]
                * match self.kernel {
                    Kernel::PowerExponential => self.weigh((axis, point), weights, scratch, bend),
                    _ => self.weigh((axis, point), weights, scratch, |gap| gap),
                };
        }
    }

    /// Likewise by the logarithm of each length scale, and last by the power.
    #[inline(always)]
    pub(crate) fn add_shape_gradient(
        &self,
        point: &[f64],
        weights: &[f64],
        scratch: &mut [f64],
        gradient: &mut [f64],
    ) {
        for axis in 0..self.axes.len() {
            if self.kernel == Kernel::PowerExponential {
                let raised = |gap: f64| gap.abs().powf(self.power);
                gradient[axis] += self.weigh((axis, point), weights, scratch, raised);
                let by_power = |gap: f64| if gap == 0.0 { 0.0 } else { raised(gap) * gap.abs().ln() };
                gradient[self.axes.len()] -=
                    self.weigh((axis, point), weights, scratch, by_power) / self.power;
            } else {
                gradient[axis] += self.weigh((axis, point), weights, scratch, |gap| gap * gap);
            }
        }
    }
}
