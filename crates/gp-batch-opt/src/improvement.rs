//! Expected improvement at one point, in logarithms so that it has a slope everywhere (Ament and others, 2023).

use crate::gp::Probe;
use crate::{Error, GaussianProcess};

const LOG_ROOT_TAU: f64 = 0.918_938_533_204_672_8;
/// Below this, the normal tail comes from Laplace's continued fraction.
const FAR: f64 = -6.0;

/// For z far below zero, the t of Φ(z) = φ(z) / (t - z).
fn fraction(z: f64) -> f64 {
    (1..=24).rev().fold(0.0, |rest, term| f64::from(term) / (rest - z))
}

fn density_and_cumulative(z: f64) -> (f64, f64) {
    ((-z * z / 2.0 - LOG_ROOT_TAU).exp(), libm::erfc(-z / std::f64::consts::SQRT_2) / 2.0)
}

/// The logarithm of how far a normal variable is expected to fall below `best`, and the derivatives of that by
/// its mean and its variance.
pub(crate) fn log_improvement((mean, variance): (f64, f64), best: f64) -> (f64, [f64; 2]) {
    let (sd, z) = (variance.sqrt(), (best - mean) / variance.sqrt());
    let (log, by_z, by_sd) = if z > FAR {
        let (density, cumulative) = density_and_cumulative(z);
        let unit = density + z * cumulative;
        ((sd * unit).ln(), cumulative / unit, density / unit)
    } else {
        let t = fraction(z);
        (-z * z / 2.0 - LOG_ROOT_TAU + (sd * t / (t - z)).ln(), 1.0 / t, (t - z) / t)
    };
    (log, [-by_z / sd, by_sd / (2.0 * variance)])
}

/// Likewise for the logarithm of the chance that it is above zero.
pub(crate) fn log_chance_positive((mean, variance): (f64, f64)) -> (f64, [f64; 2]) {
    let (sd, z) = (variance.sqrt(), mean / variance.sqrt());
    let (log, by_z) = if z > FAR {
        let (density, cumulative) = density_and_cumulative(z);
        (cumulative.ln(), density / cumulative)
    } else {
        (-z * z / 2.0 - LOG_ROOT_TAU - (fraction(z) - z).ln(), fraction(z) - z)
    };
    (log, [by_z / sd, -by_z * z / (2.0 * variance)])
}

impl GaussianProcess {
    /// How far the function at a point is expected to fall below `best`, and the gradient of that.
    pub fn expected_improvement(&self, point: &[f64], best: f64) -> Result<(f64, Vec<f64>), Error> {
        self.check(&[point.to_vec()])?;
        let (probe, mut gradient) = (&mut Probe::default(), vec![0.0; point.len()]);
        let (log, slopes) = log_improvement(self.predict(point, probe), best);
        self.add_gradient(point, slopes.map(|slope| slope * log.exp()), probe, &mut gradient);
        Ok((log.exp(), gradient))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_logarithms_equal_their_integrals_and_have_the_right_slopes() {
        for mean in [-3.0, 0.0, 2.0, 11.9, 12.1, 40.0] {
            let depths = (0..200_000).map(|step| (f64::from(step) + 0.5) * 1e-4);
            let density = |depth: f64| 1e-4 * (-(depth + mean).powi(2) / 8.0 - LOG_ROOT_TAU).exp() / 2.0;
            let (improvement, chance) = (
                |at| log_improvement(at, 0.0),
                |(mean, variance): (f64, f64)| log_chance_positive((-mean, variance)),
            );
            assert!(
                (improvement((mean, 4.0)).0
                    - depths.clone().map(|depth| depth * density(depth)).sum::<f64>().ln())
                .abs()
                    < 1e-6
            );
            assert!((chance((mean, 4.0)).0 - depths.map(density).sum::<f64>().ln()).abs() < 1e-6);
            let functions: [fn(_) -> _; 2] = [|at| log_improvement(at, 0.0), log_chance_positive];
            for (function, at) in functions.into_iter().zip([mean, -mean]) {
                let slope =
                    |a: f64, b: f64| (function((at + a, 4.0 + b)).0 - function((at - a, 4.0 - b)).0) / 2e-5;
                let [by_mean, by_variance] = function((at, 4.0)).1;
                assert!(
                    (by_mean - slope(1e-5, 0.0)).abs() < 1e-6
                        && (by_variance - slope(0.0, 1e-5)).abs() < 1e-6
                );
            }
        }
    }
}
