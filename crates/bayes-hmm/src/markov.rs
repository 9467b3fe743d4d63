//! The hidden chain.

use crate::Error;
use crate::engine::MOST_STATES;
use crate::error::require;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Markov {
    pub(crate) initial: Vec<f64>,
    /// Row by row.
    pub(crate) transitions: Vec<f64>,
}

impl Markov {
    pub(crate) fn new(initial: Vec<f64>, transitions: Vec<f64>) -> Result<Self, Error> {
        let states = initial.len();
        check_states(states)?;
        require(
            transitions.len() == states * states,
            format!("{states} states need {} transitions", states * states),
        )?;
        check_distributions(&initial, states, "the initial distribution")?;
        check_distributions(&transitions, states, "each row of transitions")?;
        Ok(Self { initial, transitions })
    }

    /// Every state is left with the same chance, for any other alike.
    pub(crate) fn sticky(states: usize, leaving: f64) -> Self {
        let leaving = if states > 1 { leaving } else { 0.0 };
        let chance = |cell: usize| {
            if cell.is_multiple_of(states + 1) { 1.0 - leaving } else { leaving / (states - 1) as f64 }
        };
        Self {
            initial: vec![1.0 / states as f64; states],
            transitions: (0..states * states).map(chance).collect(),
        }
    }

    pub(crate) fn states(&self) -> usize {
        self.initial.len()
    }

    /// The chance of a change of state, some steps after an even start. States that are seldom entered and soon
    /// left count for little.
    pub(crate) fn leaving(&self) -> f64 {
        const STEPS: usize = 16;
        let mut shares = vec![1.0 / self.states() as f64; self.states()];
        let mut next = shares.clone();
        for _ in 0..STEPS {
            next.fill(0.0);
            for (from, share) in shares.iter().enumerate() {
                next.iter_mut().zip(self.row(from)).for_each(|(sum, chance)| *sum += share * chance);
            }
            std::mem::swap(&mut shares, &mut next);
        }
        shares.iter().enumerate().map(|(state, share)| share * (1.0 - self.row(state)[state])).sum()
    }

    pub(crate) fn row(&self, state: usize) -> &[f64] {
        &self.transitions[state * self.states()..][..self.states()]
    }
}

pub(crate) fn check_states(states: usize) -> Result<(), Error> {
    require(
        (1..=MOST_STATES).contains(&states),
        format!("a model has 1 to {MOST_STATES} states, not {states}"),
    )
}

pub(crate) fn check_distributions(chances: &[f64], outcomes: usize, name: &str) -> Result<(), Error> {
    let is_distribution =
        |row: &[f64]| row.iter().all(|&chance| chance >= 0.0) && (row.iter().sum::<f64>() - 1.0).abs() < 1e-6;
    require(
        chances.chunks(outcomes).all(is_distribution),
        format!("{name} must be probabilities that add up to 1"),
    )
}
