//! Ask and tell.

use crate::error::require;
use crate::search::{History, propose};
use crate::{Error, Kernel, MonteCarlo, MonteCarloOptions, Space};

const LARGEST_BATCH: usize = 1024;

/// Which way is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    /// Lower values.
    #[default]
    Minimise,
    /// Higher values.
    Maximise,
}

/// How the points of a batch are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// Logarithmic expected improvement, by turns over the whole space and round the best valleys.
    #[default]
    Auto,
    /// All at once, by Monte Carlo expected parallel improvement.
    ParallelImprovement,
    /// One by one, as if each pending point had given the best value so far.
    ConstantLiar,
    /// One by one, as if each had given the value that is expected of it.
    KrigingBeliever,
}

/// How to optimise.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// Which way is better.
    pub direction: Direction,
    /// How a batch is chosen.
    pub strategy: Strategy,
    /// `None` takes the likelier of Matérn 5/2 and the squared exponential at each fit.
    pub kernel: Option<Kernel>,
    /// Points of the Latin hypercube that comes first. `None` goes by the number of parameters.
    pub initial_points: Option<usize>,
    /// The seed of every random choice.
    pub seed: u64,
    /// For [`Strategy::ParallelImprovement`].
    pub monte_carlo: MonteCarloOptions,
}

impl Default for Options {
    fn default() -> Self {
        let (direction, strategy, monte_carlo) = Default::default();
        Self { direction, strategy, kernel: None, initial_points: None, seed: 1, monte_carlo }
    }
}

/// Suggests points and learns from their values. What it suggests depends only on its options and on the
/// points that it was told of, in their order, so a run can be taken up again by telling them once more.
#[derive(Debug)]
pub struct Optimiser {
    pub(crate) space: Space,
    pub(crate) options: Options,
    pub(crate) monte_carlo: MonteCarlo,
    finished: Vec<(Vec<f64>, f64)>,
    pending: Vec<Vec<f64>>,
}

impl Optimiser {
    /// An optimiser that knows of no points.
    pub fn new(space: Space, options: Options) -> Result<Self, Error> {
        require(
            options.initial_points.is_none_or(|count| count <= 100_000),
            "the first design has at most 100,000 points",
        )?;
        let monte_carlo = MonteCarlo::new(options.monte_carlo.clone())?;
        Ok(Self { space, options, monte_carlo, finished: Vec::new(), pending: Vec::new() })
    }

    /// Its parameters.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// Suggests new points, which are pending until they are told. There are fewer if the space runs out.
    pub fn ask(&mut self, count: usize) -> Result<Vec<Vec<f64>>, Error> {
        require(count <= LARGEST_BATCH, format!("a batch has at most {LARGEST_BATCH} points"))?;
        let points: Vec<Vec<f64>> =
            propose(self, &self.history(), count)?.iter().map(|place| self.space.decode(place)).collect();
        self.pending.extend_from_slice(&points);
        Ok(points)
    }

    /// Records the value at any point of the space. One that is not finite is a failure, whose region is avoided.
    pub fn tell(&mut self, point: &[f64], value: f64) -> Result<(), Error> {
        self.space.check(point)?;
        self.withdraw(point);
        self.finished.push((point.to_vec(), value));
        Ok(())
    }

    /// Records a point that is being tried but was not asked for.
    pub fn add_pending(&mut self, point: &[f64]) -> Result<(), Error> {
        self.space.check(point)?;
        self.pending.push(point.to_vec());
        Ok(())
    }

    /// Forgets a pending point that will not be tried.
    pub fn withdraw(&mut self, point: &[f64]) {
        if let Some(index) = self.pending.iter().position(|pending| pending == point) {
            self.pending.remove(index);
        }
    }

    /// The first point with the best value, and that value.
    pub fn best(&self) -> Option<(&[f64], f64)> {
        let succeeded = self.finished.iter().filter(|(_, value)| value.is_finite());
        succeeded
            .min_by(|a, b| self.cost(a.1).total_cmp(&self.cost(b.1)))
            .map(|(point, value)| (&point[..], *value))
    }

    /// Turns a value into something to minimise, and back.
    pub(crate) fn cost(&self, value: f64) -> f64 {
        if self.options.direction == Direction::Maximise { -value } else { value }
    }

    pub(crate) fn history(&self) -> History {
        let mut history = History {
            pending: self.pending.iter().map(|point| self.space.encode(point)).collect(),
            ..History::default()
        };
        for (point, value) in &self.finished {
            if value.is_finite() {
                history.places.push(self.space.encode(point));
                history.costs.push(self.cost(*value));
            } else {
                history.failed.push(self.space.encode(point));
            }
        }
        history
    }
}
