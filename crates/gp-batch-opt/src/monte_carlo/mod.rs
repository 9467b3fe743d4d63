//! The expected improvement of a batch with pending points, q,p-EI, by Monte Carlo (Clark, 2012, chapter 6).

mod ascent;
mod cpu;
mod device;

use rayon::prelude::*;

use self::device::Backend;
use crate::algebra::Lower;
use crate::error::require;
use crate::gp::{Joint, Probe};
use crate::improvement::log_improvement;
use crate::{Error, GaussianProcess};

/// Where Monte Carlo sums are taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Device {
    /// A hardware GPU if the job is large enough, and never one in software.
    #[default]
    Auto,
    /// The current thread pool.
    Cpu,
    /// Any adapter. It takes up to 32 points, pending ones included.
    Gpu,
}

/// How to estimate and to climb.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MonteCarloOptions {
    /// Draws in an estimate. They are rounded up to a multiple of 1,024.
    pub samples: usize,
    /// Integrate the most promising point exactly, given the others. That lowers the variance.
    pub conditioning: bool,
    /// Batches from which the ascent starts.
    pub starts: usize,
    /// Steps from each.
    pub steps: usize,
    /// Where to run.
    pub device: Device,
}

impl Default for MonteCarloOptions {
    fn default() -> Self {
        Self { samples: 1024, conditioning: true, starts: 16, steps: 60, device: Device::Auto }
    }
}

/// An estimate of a batch's expected improvement.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean over the draws.
    pub value: f64,
    /// Its standard error.
    pub standard_error: f64,
    /// Its pathwise gradient by each point of the batch.
    pub gradient: Vec<Vec<f64>>,
}

/// Estimates expected parallel improvement.
#[derive(Debug)]
pub struct MonteCarlo {
    options: MonteCarloOptions,
    backend: Backend,
}

/// One batch with the pending points, in the order in which they are drawn.
struct Problem {
    order: Vec<usize>,
    points: Vec<Vec<f64>>,
    joint: Joint,
    factor: Lower,
    /// Single precision on a GPU is enough for numbers in this unit.
    unit: f64,
}

impl Problem {
    fn new(process: &GaussianProcess, all: &[&Vec<f64>], best: f64) -> Result<Self, Error> {
        let probe = &mut Probe::default();
        let promise: Vec<f64> =
            all.iter().map(|point| log_improvement(process.predict(point, probe), best).0).collect();
        let mut order: Vec<usize> = (0..all.len()).collect();
        order.swap(
            (0..all.len()).max_by(|&a, &b| promise[a].total_cmp(&promise[b])).unwrap_or(0),
            all.len() - 1,
        );
        let points: Vec<Vec<f64>> = order.iter().map(|&index| all[index].clone()).collect();
        let joint = Joint::new(process, &points);
        let (factor, unit) = (joint.factor(process)?, joint.covariance.diagonal[all.len() - 1].sqrt());
        Ok(Self { order, points, joint, factor, unit })
    }

    fn numbers(&self, best: f64) -> impl Iterator<Item = f64> {
        let row = move |row: usize| {
            let cells = self.factor.row(row)[..row].iter().copied().chain([self.factor.diagonal[row]]);
            [self.joint.means[row] - best].into_iter().chain(cells).map(|number| number / self.unit)
        };
        (0..self.points.len()).flat_map(row)
    }
}

impl MonteCarlo {
    /// With [`Device::Gpu`] it opens the adapter, or says why it cannot.
    pub fn new(options: MonteCarloOptions) -> Result<Self, Error> {
        require((1..=1 << 32).contains(&options.samples), "an estimate takes 1 to 4,294,967,296 samples")?;
        require(
            (1..=100_000).contains(&options.starts) && options.steps > 0,
            "the ascent needs 1 to 100,000 starts, and a step",
        )?;
        Ok(Self { backend: Backend::new(options.device)?, options })
    }

    /// How far the least of the function at `batch` and `pending` is expected to fall below `best`.
    pub fn estimate(
        &self,
        process: &GaussianProcess,
        batch: &[Vec<f64>],
        pending: &[Vec<f64>],
        best: f64,
        seed: u64,
    ) -> Result<Estimate, Error> {
        require(!batch.is_empty() && best.is_finite(), "an estimate needs a point, and a finite best value")?;
        process.check(batch).and(process.check(pending))?;
        Ok(self
            .estimate_each(process, &[batch.to_vec()], (pending, best), self.options.samples, seed)?
            .swap_remove(0))
    }

    /// The batches have one size. They share their draws, and one trip to the GPU.
    fn estimate_each(
        &self,
        process: &GaussianProcess,
        batches: &[Vec<Vec<f64>>],
        (pending, best): (&[Vec<f64>], f64),
        samples: usize,
        seed: u64,
    ) -> Result<Vec<Estimate>, Error> {
        let problem = |batch: &Vec<Vec<f64>>| {
            Problem::new(process, &batch.iter().chain(pending).collect::<Vec<_>>(), best)
        };
        let problems: Vec<Problem> = batches.par_iter().map(problem).collect::<Result<_, Error>>()?;
        let numbers: Vec<f64> = problems.iter().flat_map(|problem| problem.numbers(best)).collect();
        let (size, drawn) = (batches[0].len(), samples.next_multiple_of(cpu::GROUP) as f64);
        let means =
            self.backend.run(&numbers, size + pending.len(), samples, self.options.conditioning, seed)?;
        let estimate = |(problem, means): (&Problem, &[f64])| {
            let by_place = problem.joint.gradient(process, &problem.points, &problem.factor, &means[2..]);
            // The order is one swap, and so its own inverse.
            let gradient = problem.order[..size].iter().map(|&place| by_place[place].clone()).collect();
            let standard_error =
                problem.unit * ((means[1] - means[0] * means[0]).max(0.0) / (drawn - 1.0)).sqrt();
            Estimate { value: problem.unit * means[0], standard_error, gradient }
        };
        Ok(problems.par_iter().zip(means.par_chunks(means.len() / problems.len())).map(estimate).collect())
    }
}
