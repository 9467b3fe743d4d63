//! Processes against direct algebra, and every gradient against finite differences.

use harness::strategies::seeded;
use proptest::prelude::*;
use rand::RngExt;

use super::*;
use crate::random::{Random, stream};

const KERNELS: [Kernel; 3] = [Kernel::SquaredExponential, Kernel::Matern52, Kernel::PowerExponential];

fn scattered(count: usize, axes: usize, random: &mut Random) -> Vec<Vec<f64>> {
    (0..count).map(|_| (0..axes).map(|_| random.random()).collect()).collect()
}

fn process(kernel: Kernel, count: usize, axes: usize, random: &mut Random) -> GaussianProcess {
    let lengths = (0..axes).map(|_| random.random_range(0.1..0.8)).collect();
    let prior = Hyperparameters { kernel, lengths, power: 1.6, mean: 0.3, variance: 1.7, noise: 0.01 };
    let points = scattered(count, axes, random);
    let values: Vec<f64> = points.iter().map(|point| (5.0 * point[0]).sin() + point[axes - 1]).collect();
    GaussianProcess::new(prior, &points, &values).unwrap()
}

fn covariance(prior: &Hyperparameters, a: &[f64], b: &[f64]) -> f64 {
    let sum = |power: f64| {
        (0..a.len()).map(|axis| ((a[axis] - b[axis]) / prior.lengths[axis]).abs().powf(power)).sum::<f64>()
    };
    let r = sum(2.0).sqrt();
    prior.variance
        * match prior.kernel {
            Kernel::SquaredExponential => (-r * r / 2.0).exp(),
            Kernel::Matern52 => (1.0 + 5_f64.sqrt() * r + 5.0 * r * r / 3.0) * (-(5_f64.sqrt()) * r).exp(),
            Kernel::PowerExponential => (-sum(prior.power)).exp(),
        }
}

fn assert_slopes(gradient: &[f64], mut shifted: impl FnMut(usize, f64) -> f64, tolerance: f64) {
    for (index, slope) in gradient.iter().enumerate() {
        let expected = (shifted(index, 1e-6) - shifted(index, -1e-6)) / 2e-6;
        assert!(
            (slope - expected).abs() <= tolerance * (1.0 + expected.abs()),
            "{index}: {slope} against {expected}"
        );
    }
}

fn moved(values: &[f64], index: usize, step: f64) -> Vec<f64> {
    values.iter().enumerate().map(|(at, value)| value + if at == index { step } else { 0.0 }).collect()
}

proptest! {
    #![proptest_config(seeded(90))]

    #[test]
    fn posteriors_equal_conditioning_on_one_value_at_a_time(kind in 0..3_usize, count in 0..30_usize, axes in 1..5_usize, seed in 0..u64::MAX) {
        let random = &mut stream(seed, 0);
        let (own, asked) = (process(KERNELS[kind], count, axes, random), scattered(3, axes, random));
        let (prior, all) = (&own.hyperparameters, [&own.points[..], &asked].concat());
        let mut cells: Vec<Vec<f64>> = all.iter().map(|a| all.iter().map(|b| covariance(prior, a, b)).collect()).collect();
        let (mut means, mut likelihood) = (vec![prior.mean; all.len()], 0.0);
        for (at, value) in own.values.iter().enumerate() {
            let (column, variance, surprise) = (cells[at].clone(), cells[at][at] + prior.noise, value - means[at]);
            likelihood -= (surprise * surprise / variance + (std::f64::consts::TAU * variance).ln()) / 2.0;
            for (row, own) in column.iter().enumerate() {
                means[row] += own * surprise / variance;
                cells[row].iter_mut().zip(&column).for_each(|(cell, other)| *cell -= own * other / variance);
            }
        }
        let found = own.posterior(&asked).unwrap();
        let expected = means[count..].iter().chain(cells[count..].iter().flat_map(|row| &row[count..]));
        prop_assert!(found.means.iter().chain(&found.covariance).zip(expected).all(|(a, b)| (a - b).abs() < 1e-10));
        prop_assert!((own.log_marginal_likelihood() - likelihood).abs() < 1e-9);

        let mut lied = own.clone();
        lied.pretend(&asked[0], Some(2.0));
        let told = GaussianProcess::new(prior.clone(), &all[..=count], &[&own.values[..], &[2.0]].concat()).unwrap();
        let [(a, b), (c, d)] = [lied, told].map(|process| process.predict(&asked[1], &mut Probe::default()));
        prop_assert!((a - c).abs() < 1e-9 && (b - d).abs() < 1e-9);

        let everything = || {
            let again = GaussianProcess::new(prior.clone(), &own.points, &own.values).unwrap();
            (again.posterior(&asked).unwrap(), again.likelihood_gradient().unwrap(), again.expected_improvement(&asked[0], 0.0).unwrap())
        };
        prop_assert_eq!(everything(), float_kernels::without_wide_vectors(everything));
    }

    #[test]
    fn gradients_equal_finite_differences(kind in 0..3_usize, count in 2..25_usize, axes in 1..5_usize, bend in -2.0..3.0, seed in 0..u64::MAX) {
        let random = &mut stream(seed, 0);
        let (own, point) = (process(KERNELS[kind], count, axes, random), scattered(1, axes, random).remove(0));
        let by_prior = |index: usize, step: f64| {
            let mut prior = own.hyperparameters.clone();
            match index.checked_sub(axes) {
                None => prior.lengths[index] *= step.exp(),
                Some(0) => prior.variance *= step.exp(),
                Some(1) => prior.noise *= step.exp(),
                Some(2) => prior.mean += step,
                Some(_) => prior.power += step,
            }
            GaussianProcess::new(prior, &own.points, &own.values).unwrap().log_marginal_likelihood()
        };
        assert_slopes(&own.likelihood_gradient().unwrap(), by_prior, 1e-6);
        let improvement = |point: &[f64]| own.expected_improvement(point, 0.5).unwrap();
        assert_slopes(&improvement(&point).1, |index, step| improvement(&moved(&point, index, step)).0, 1e-6);

        let fit = Fit { kernel: KERNELS[kind], points: &own.points, values: &own.values, usual_lengths: &vec![0.5; axes], has_priors: true, warps: true };
        let parameters: Vec<f64> = own.hyperparameters.lengths.iter().map(|length| length.ln()).chain([1.6, -5.0, bend]).collect();
        let (mut gradient, mut unused) = (vec![0.0; axes + 3], vec![0.0; axes + 3]);
        fit.cost(&parameters, &mut gradient);
        assert_slopes(&gradient, |index, step| fit.cost(&moved(&parameters, index, step), &mut unused), 1e-5);
    }
}

#[test]
fn a_fit_finds_the_noise_and_the_idle_axis_at_a_peak_of_the_likelihood() {
    let random = &mut stream(1, 0);
    let points = scattered(80, 2, random);
    let values: Vec<f64> = points
        .iter()
        .map(|point| 500.0 + 20.0 * (9.0 * point[0]).sin() + crate::random::normal(random))
        .collect();
    for kernel in KERNELS {
        let fitted = GaussianProcess::fit(kernel, &points, &values).unwrap();
        let Hyperparameters { lengths, noise, .. } = fitted.hyperparameters();
        assert!(
            (0.6..1.5).contains(noise) && lengths[1] > 20.0 * lengths[0],
            "{:?}",
            fitted.hyperparameters()
        );
        assert!(fitted.likelihood_gradient().unwrap()[..5].iter().all(|slope| slope.abs() < 0.02));
    }
}
