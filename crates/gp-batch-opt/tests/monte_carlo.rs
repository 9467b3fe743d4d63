//! The Monte Carlo estimate against the formula, finite differences and the other device.

use gp_batch_opt::{
    Device, Estimate, GaussianProcess, Hyperparameters, Kernel, MonteCarlo, MonteCarloOptions,
};

const BEST: f64 = -0.8;

fn spread(range: std::ops::Range<u32>) -> Vec<Vec<f64>> {
    range.map(|at| [0.754_877, 0.569_840].map(|step| (0.3 + step * f64::from(at)).fract()).to_vec()).collect()
}

fn process(kernel: Kernel, scale: f64) -> GaussianProcess {
    let (points, mut prior) = (spread(0..8), Hyperparameters::new(kernel, vec![0.15, 0.25]));
    (prior.variance, prior.noise, prior.power) = (scale * scale, 1e-6 * scale * scale, 1.7);
    GaussianProcess::new(
        prior,
        &points,
        &points.iter().map(|point| scale * (6.0 * point[0]).sin()).collect::<Vec<_>>(),
    )
    .unwrap()
}

fn sampler(device: Device, samples: usize, conditioning: bool) -> Result<MonteCarlo, gp_batch_opt::Error> {
    let mut options = MonteCarloOptions::default();
    (options.device, options.samples, options.conditioning) = (device, samples, conditioning);
    MonteCarlo::new(options)
}

fn on_cpu(samples: usize, conditioning: bool, batch: &[Vec<f64>], pending: &[Vec<f64>]) -> Estimate {
    sampler(Device::Cpu, samples, conditioning)
        .unwrap()
        .estimate(&process(Kernel::Matern52, 1.0), batch, pending, BEST, 1)
        .unwrap()
}

fn gap(a: &[Vec<f64>], b: &[Vec<f64>]) -> f64 {
    a.iter().flatten().zip(b.iter().flatten()).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

#[test]
fn one_point_alone_matches_the_formula() {
    for point in spread(8..14) {
        let (value, gradient) = process(Kernel::Matern52, 1.0).expected_improvement(&point, BEST).unwrap();
        let (batch, gradient) = ([point], [gradient]);
        let (plain, conditioned) = (on_cpu(200_000, false, &batch, &[]), on_cpu(1, true, &batch, &[]));
        assert!(
            (plain.value - value).abs() < 4.0 * plain.standard_error + 1e-6
                && gap(&plain.gradient, &gradient) < 0.04
        );
        assert!((conditioned.value - value).abs() < 1e-6 && gap(&conditioned.gradient, &gradient) < 1e-5);
    }
}

#[test]
fn conditioning_keeps_the_value_and_lowers_the_variance() {
    let [plain, conditioned] =
        [false, true].map(|conditioning| on_cpu(200_000, conditioning, &spread(8..11), &spread(11..12)));
    assert!((plain.value - conditioned.value).abs() < 4.0 * plain.standard_error);
    assert!(conditioned.standard_error < 0.8 * plain.standard_error);
}

#[test]
fn a_repeated_point_adds_nothing() {
    let (once, twice) =
        (on_cpu(1, true, &spread(9..10), &[]), on_cpu(100_000, true, &spread(9..10), &spread(9..10)));
    assert!((once.value - twice.value).abs() < 4.0 * twice.standard_error);
}

#[test]
fn the_pathwise_gradient_equals_finite_differences_of_the_same_draws() {
    for kernel in [Kernel::SquaredExponential, Kernel::Matern52, Kernel::PowerExponential] {
        for conditioning in [false, true] {
            let (process, sampler, batch) =
                (process(kernel, 1.0), sampler(Device::Cpu, 2000, conditioning).unwrap(), spread(8..13));
            let at =
                |batch: &[Vec<f64>]| sampler.estimate(&process, batch, &spread(13..16), BEST, 7).unwrap();
            let slope = |point: usize, axis: usize| {
                let [ahead, behind] = [1e-7, -1e-7].map(|step| {
                    let mut moved = batch.clone();
                    moved[point][axis] += step;
                    at(&moved).value
                });
                (ahead - behind) / 2e-7
            };
            let expected: Vec<Vec<f64>> =
                (0..batch.len()).map(|point| vec![slope(point, 0), slope(point, 1)]).collect();
            assert!(
                gap(&at(&batch).gradient, &expected) < 2e-5,
                "{kernel:?}: {:?} against {expected:?}",
                at(&batch).gradient
            );
            assert_eq!(at(&batch), float_kernels::without_wide_vectors(|| at(&batch)));
        }
    }
}

#[cfg(feature = "gpu")]
#[test]
fn the_gpu_agrees_with_the_cpu_within_sampling_error() {
    // The largest batch has the longest loops, and tiny values would underflow single precision.
    for (size, pending, conditioning, scale) in
        [(1, 0, false, 1.0), (3, 2, false, 1e12), (4, 0, true, 1e-25), (24, 8, true, 1.0)]
    {
        let gpu = match sampler(Device::Gpu, 60_000, conditioning) {
            Err(error) if std::env::var_os("CI").is_none() => return eprintln!("skipped: {error}"),
            opened => opened.unwrap(),
        };
        let (process, batch, pending) =
            (process(Kernel::Matern52, scale), spread(8..8 + size), spread(40..40 + pending));
        let [found, expected] = [gpu, sampler(Device::Cpu, 60_000, conditioning).unwrap()]
            .map(|sampler| sampler.estimate(&process, &batch, &pending, BEST * scale, 3).unwrap());
        assert_ne!(found, expected);
        assert!(
            (found.value - expected.value).abs() < 6.0 * expected.standard_error,
            "{found:?} against {expected:?}"
        );
        assert!((found.standard_error / expected.standard_error - 1.0).abs() < 0.1);
        assert!(gap(&found.gradient, &expected.gradient) < 0.06 * scale, "{found:?} against {expected:?}");
    }
}
