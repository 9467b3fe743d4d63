//! Conjugate priors, and a model's update under them.

use crate::counts::Counts;
use crate::emissions::Emissions;
use crate::error::require;
use crate::random::Estimate;
use crate::{Error, Hmm};

/// What is believed of a model before the data. A Dirichlet count of zero forbids its outcome.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prior<E: Emissions> {
    /// Dirichlet counts of first states.
    pub initial: Vec<f64>,
    /// Dirichlet counts of transitions, row by row.
    pub transitions: Vec<f64>,
    /// Dirichlet counts for discrete emissions, and a [`GaussianPrior`](crate::GaussianPrior) otherwise.
    pub emissions: E::Prior,
    /// The chance of leaving a state is held at or below this.
    pub(crate) most_leaving: f64,
}

impl<E: Emissions> Prior<E> {
    /// A weak prior whose mean is `model`. Each row of transitions is worth about one visit to its state.
    pub fn around(model: &Hmm<E>) -> Self {
        let states = model.states();
        let visit = |state: usize| {
            let row = model.markov.row(state);
            let steps = states as f64 / (1.0 - row[state]).max(1e-6);
            row.iter().map(move |chance| chance * steps / 2.0)
        };
        Self {
            initial: model.initial().iter().map(|chance| chance * states as f64).collect(),
            transitions: (0..states).flat_map(visit).collect(),
            emissions: model.emissions.weak_prior(),
            most_leaving: 1.0,
        }
    }

    pub(crate) fn check(&self, model: &Hmm<E>) -> Result<(), Error> {
        check_dirichlet(&self.initial, model.initial(), model.states(), "first states")?;
        check_dirichlet(&self.transitions, model.transitions(), model.states(), "transitions")?;
        model.emissions.check_prior(&self.emissions)
    }

    pub(crate) fn update(&self, model: &mut Hmm<E>, counts: &Counts, mut estimate: Estimate<'_>) {
        let states = model.states();
        estimate.dirichlet(&mut model.markov.initial, &self.initial, &counts.initial);
        for (state, row) in model.markov.transitions.chunks_mut(states).enumerate() {
            let cells = state * states..(state + 1) * states;
            estimate.dirichlet(row, &self.transitions[cells.clone()], &counts.transitions[cells]);
            let leaving = 1.0 - row[state];
            if leaving > self.most_leaving {
                row.iter_mut().for_each(|chance| *chance *= self.most_leaving / leaving);
                row[state] = 1.0 - self.most_leaving;
            }
        }
        model.emissions.update(&self.emissions, &counts.emissions, &mut estimate);
    }
}

pub(crate) fn check_dirichlet(
    counts: &[f64],
    chances: &[f64],
    outcomes: usize,
    name: &str,
) -> Result<(), Error> {
    require(counts.len() == chances.len(), format!("the prior of {name} needs {} counts", chances.len()))?;
    let is_proper = |row: &[f64]| {
        row.iter().all(|count| (0.0..1e100).contains(count)) && row.iter().any(|&count| count > 0.0)
    };
    require(
        counts.chunks(outcomes).all(is_proper),
        format!("the prior of {name} needs finite counts, none negative and not all zero"),
    )?;
    let allows = counts.iter().zip(chances).all(|(&count, &chance)| count > 0.0 || chance == 0.0);
    require(allows, format!("the prior of {name} forbids something that the model allows"))
}
