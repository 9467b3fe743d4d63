//! Prints what scikit-learn's `GaussianProcessRegressor` gives for fixed hyperparameters.
//!
//! `cargo run -p gp-batch-opt --example posterior matern|squared|power FILE`
//!
//! The file's first line has the variance, the noise, the power and the length scales. Each other line is a point,
//! with a value if it was observed. Four lines come out: the log marginal likelihood, its gradient, and the means
//! and the covariance at the points without a value.

use gp_batch_opt::{GaussianProcess, Hyperparameters, Kernel};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [kernel, file] = &arguments[..] else { return Err("name a kernel and a file".into()) };
    let kernels = [
        ("matern", Kernel::Matern52),
        ("squared", Kernel::SquaredExponential),
        ("power", Kernel::PowerExponential),
    ];
    let kernel = kernels.iter().find(|known| known.0 == kernel).ok_or("no such kernel")?.1;
    let numbers = |line: &str| line.split_whitespace().map(str::parse).collect::<Result<Vec<f64>, _>>();
    let mut rows =
        std::fs::read_to_string(file)?.lines().map(numbers).collect::<Result<Vec<_>, _>>()?.into_iter();
    let first = rows.next().unwrap_or_default();
    let [variance, noise, power, lengths @ ..] = &first[..] else {
        return Err("the first line is too short".into());
    };
    let mut prior = Hyperparameters::new(kernel, lengths.to_vec());
    (prior.variance, prior.noise, prior.power) = (*variance, *noise, *power);

    let (mut points, asked): (Vec<_>, Vec<_>) = rows.partition(|row| row.len() > lengths.len());
    let values: Vec<f64> = points.iter_mut().filter_map(Vec::pop).collect();
    let process = GaussianProcess::new(prior, &points, &values)?;
    let posterior = process.posterior(&asked)?;
    for numbers in [
        vec![process.log_marginal_likelihood()],
        process.likelihood_gradient()?,
        posterior.means,
        posterior.covariance,
    ] {
        println!("{}", numbers.iter().map(f64::to_string).collect::<Vec<_>>().join(" "));
    }
    Ok(())
}
