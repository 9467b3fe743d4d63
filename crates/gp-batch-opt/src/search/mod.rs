//! Chooses a batch.

mod acquire;
mod design;
mod surrogate;
mod valleys;

pub(crate) use surrogate::Surrogate;

use self::acquire::Quest;
use crate::algebra::squared_distance;
use crate::random::stream;
use crate::{Error, GaussianProcess, Optimiser, Strategy};

/// Places nearer than this along every real axis are one place.
const RESOLUTION: f64 = 1e-9;

/// What is known, as places in the unit cube and costs to minimise.
#[derive(Debug, Default)]
pub(crate) struct History {
    pub(crate) places: Vec<Vec<f64>>,
    pub(crate) costs: Vec<f64>,
    pub(crate) failed: Vec<Vec<f64>>,
    pub(crate) pending: Vec<Vec<f64>>,
}

impl History {
    pub(crate) fn varies(&self) -> bool {
        self.costs.iter().any(|&cost| cost != self.costs[0])
    }
}

/// The places that must not be suggested again.
struct Taken<'a> {
    history: &'a History,
    /// With those of this batch so far.
    pending: Vec<Vec<f64>>,
}

impl Taken<'_> {
    fn all(&self) -> impl Iterator<Item = &Vec<f64>> {
        self.history.places.iter().chain(&self.history.failed).chain(&self.pending)
    }

    fn len(&self) -> usize {
        self.history.places.len() + self.history.failed.len() + self.pending.len()
    }

    fn holds(&self, place: &[f64]) -> bool {
        self.all().any(|other| other.iter().zip(place).all(|(a, b)| (a - b).abs() < RESOLUTION))
    }

    fn squared_clearance(&self, place: &[f64]) -> f64 {
        self.all().map(|other| squared_distance(place, other)).fold(f64::MAX, f64::min)
    }
}

/// A search of the whole space.
fn whole_quest<'a>(
    model: &Surrogate,
    history: &History,
    success: Option<&'a GaussianProcess>,
    lies: bool,
) -> Quest<'a> {
    let (mut process, best) = (model.process.clone(), model.ranked[0].1);
    for place in history.failed.iter().rev().take(MOST_FAILED) {
        process.pretend(place, None);
    }
    let anchors = model.ranked.iter().take(3).map(|(place, _)| place.clone()).collect();
    let (low, high) = (vec![0.0; process.axes()], vec![1.0; process.axes()]);
    let effort = (128, 4);
    Quest { process, success, best, low, high, anchors, known: 0, lie: lies.then_some(best), effort }
}

/// The latest failures count as explored.
const MOST_FAILED: usize = 500;

pub(crate) fn propose(
    optimiser: &Optimiser,
    history: &History,
    count: usize,
) -> Result<Vec<Vec<f64>>, Error> {
    let (space, options) = (&optimiser.space, &optimiser.options);
    let mut taken = Taken { history, pending: history.pending.clone() };
    let (random, full) = (&mut stream(options.seed, 1 + taken.len() as u64), history.pending.len() + count);
    design::fill(optimiser, &mut taken, full, random);
    if taken.pending.len() < full && history.varies() {
        let (model, success) =
            (Surrogate::of_all(optimiser, history)?, surrogate::success(optimiser, history)?);
        let mut whole =
            whole_quest(&model, history, success.as_ref(), options.strategy == Strategy::ConstantLiar);
        let (process, fixed) = (whole.process.clone(), taken.pending.len());
        let mut valleys = valleys::Valleys::new(optimiser, history, &model, success.as_ref());
        while taken.pending.len() < full {
            let nearby =
                if options.strategy == Strategy::Auto { valleys.pursue(&taken, random)? } else { None };
            let found = nearby.or_else(|| whole.pursue(space, &taken, random));
            let Some(place) = found.or_else(|| design::most_remote(space, &taken, random)) else { break };
            taken.pending.push(place);
        }
        if options.strategy == Strategy::ParallelImprovement && taken.pending.len() > fixed {
            let guess = taken.pending.split_off(fixed);
            let aim = (&taken.pending[..], model.ranked[0].1);
            let ascended = optimiser.monte_carlo.ascend(
                &process,
                guess.clone(),
                aim,
                &|place| space.settle(place),
                random,
            )?;
            let may_succeed = |place: &[f64]| {
                success.as_ref().is_none_or(|success| success.mean_at(place, &mut Default::default()) > 0.0)
            };
            for place in ascended.into_iter().filter(|place| may_succeed(place)).chain(guess) {
                if taken.pending.len() < full && !taken.holds(&place) {
                    taken.pending.push(place);
                }
            }
        }
    }
    Ok(taken.pending.split_off(history.pending.len()))
}
