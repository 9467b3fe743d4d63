//! A process fitted to warped costs.

use rayon::prelude::*;

use super::History;
use crate::gp::{Fit, Shape, Warp};
use crate::{Error, GaussianProcess, Kernel, Optimiser, Space};

/// Hyperparameters are fitted to at most this many points, and a process holds at most that many.
const MOST_FITTED: usize = 200;
const MOST_HELD: usize = 2000;
/// A cost this many times as far above the best as any lower one is a penalty, not a measurement.
const CLIFF: f64 = 1000.0;
/// The share of successes that a region should promise. A half would waste every second trial along its edge.
const LEAST_SUCCESS: f64 = 0.7;

#[derive(Clone)]
pub(crate) struct Surrogate {
    pub(crate) process: GaussianProcess,
    pub(crate) warp: Warp,

    /// The observed places by their posterior mean, lowest first, with that mean.
    pub(super) ranked: Vec<(Vec<f64>, f64)>,
}

/// The indices of the lowest third of `most`, and of others evenly spread over time.
fn thinned(costs: &[f64], most: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..costs.len()).collect();
    if costs.len() <= most {
        return order;
    }
    order.sort_by(|&a, &b| costs[a].total_cmp(&costs[b]));
    let (mut rest, wanted) = (order.split_off(most / 3), most - most / 3);
    rest.sort_unstable();
    order.extend((0..wanted).map(|step| rest[step * rest.len() / wanted]));
    order
}

pub(super) fn subset(places: &[Vec<f64>], costs: &[f64], indices: &[usize]) -> (Vec<Vec<f64>>, Vec<f64>) {
    indices.iter().map(|&index| (places[index].clone(), costs[index])).unzip()
}

/// Brings penalties such as 1e30 down to just above the other costs, which they would otherwise flatten.
fn without_cliffs(costs: &[f64]) -> Vec<f64> {
    let mut levels = costs.to_vec();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    let height = |at: usize| levels[at] - levels[0];
    let edge = (2.max(levels.len() / 2)..levels.len() - 1).find(|&at| height(at + 1) > CLIFF * height(at));
    let ceiling = edge.map_or(f64::MAX, |at| levels[at] + height(at));
    costs.iter().map(|cost| cost.min(ceiling)).collect()
}

/// They grow as distances in the cube do (Hvarfner, Hellsten and Nardi, 2024).
fn usual_lengths(space: &Space) -> Vec<f64> {
    vec![0.25 * (space.len() as f64).sqrt(); space.axes()]
}

impl Surrogate {
    pub(crate) fn of_all(optimiser: &Optimiser, history: &History) -> Result<Self, Error> {
        let usual = usual_lengths(&optimiser.space);
        Self::fit(&history.places, &history.costs, &usual, optimiser.options.kernel, true)
    }

    pub(super) fn fit(
        places: &[Vec<f64>],
        costs: &[f64],
        usual_lengths: &[f64],
        kernel: Option<Kernel>,
        warps: bool,
    ) -> Result<Self, Error> {
        let costs = &without_cliffs(costs);
        let (points, values) = subset(places, costs, &thinned(costs, MOST_FITTED));
        let kernels =
            kernel.map_or(vec![Kernel::Matern52, Kernel::SquaredExponential], |kernel| vec![kernel]);
        let fit = |&kernel: &Kernel| {
            Fit { kernel, points: &points, values: &values, usual_lengths, has_priors: true, warps }
                .climb(1e-3)
        };
        let shapes: Vec<Shape> = kernels.par_iter().map(fit).collect();
        let shape = shapes.into_iter().max_by(|a, b| a.score.total_cmp(&b.score)).ok_or(Error::Singular)?;

        let (points, values) = subset(places, costs, &thinned(costs, MOST_HELD));
        let warp = Warp::new(&values, shape.rest()[2]);
        let warped: Vec<f64> = values.iter().map(|&value| warp.apply(value)).collect();
        let process = shape.process(&points, &warped).ok_or(Error::Singular)?;
        let mut ranked: Vec<(Vec<f64>, f64)> = points.into_iter().zip(process.fitted()).collect();
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        Ok(Self { process, warp, ranked })
    }
}

/// A process that is above zero where trials are likely to succeed. `None` if none has failed.
pub(super) fn success(optimiser: &Optimiser, history: &History) -> Result<Option<GaussianProcess>, Error> {
    if history.failed.is_empty() {
        return Ok(None);
    }
    let places = [&history.failed[..], &history.places].concat();
    // Failures are the lower label, so thinning keeps them.
    let labels: Vec<f64> = (0..places.len()).map(|at| f64::from(at >= history.failed.len())).collect();
    let usual = usual_lengths(&optimiser.space);
    let mut process = Surrogate::fit(&places, &labels, &usual, Some(Kernel::Matern52), false)?.process;
    process.hyperparameters.mean -= LEAST_SUCCESS;
    Ok(Some(process))
}
