//! A model, and inference under it.

use crate::emissions::{Emissions, mean_of_lists};
use crate::engine::{self, Wanted, Workspace, zeros};
use crate::error::require;
use crate::markov::Markov;
use crate::random::stream;
use crate::{Error, Trellis};

/// A hidden Markov model of up to 64 states.
#[derive(Clone, Debug, PartialEq)]
pub struct Hmm<E> {
    pub(crate) markov: Markov,
    pub(crate) emissions: E,
}

/// The most probable states of a sequence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BestPath {
    /// One for each observation.
    pub states: Vec<u8>,
    /// The logarithm of their joint probability with the observations.
    pub log_probability: f64,
}

impl<E: Emissions> Hmm<E> {
    /// `transitions` has a row for each state that is left.
    pub fn new(initial: Vec<f64>, transitions: Vec<f64>, emissions: E) -> Result<Self, Error> {
        let (markov, emitting) = (Markov::new(initial, transitions)?, emissions.state_count());
        let rule = format!("the chain has {} states and the emissions have {emitting}", markov.states());
        require(markov.states() == emitting, rule)?;
        Ok(Self { markov, emissions })
    }

    /// A model that starts anywhere, and stays in each state for `mean_length` observations on average.
    pub fn sticky(mean_length: f64, emissions: E) -> Result<Self, Error> {
        require(mean_length >= 1.0, "the mean length of a stay must be at least 1")?;
        Ok(Self { markov: Markov::sticky(emissions.state_count(), 1.0 / mean_length), emissions })
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.markov.states()
    }

    /// The distribution of the first state.
    pub fn initial(&self) -> &[f64] {
        &self.markov.initial
    }

    /// The transition probabilities, row by row.
    pub fn transitions(&self) -> &[f64] {
        &self.markov.transitions
    }

    /// What the states emit.
    pub fn emissions(&self) -> &E {
        &self.emissions
    }

    /// The logarithm of the probability of a sequence, by the forward pass. Memory does not grow with it.
    pub fn log_likelihood(&self, observations: &[E::Observation]) -> Result<f64, Error> {
        Ok(engine::log_likelihood(&self.markov, self.emissions.evidence(observations)?))
    }

    /// The most probable path, by Viterbi's algorithm.
    pub fn viterbi(&self, observations: &[E::Observation]) -> Result<BestPath, Error> {
        let (evidence, mut states) = (self.emissions.evidence(observations)?, zeros(observations.len()));
        let log_probability =
            engine::best_path(&self.markov, evidence, &mut states, &mut Workspace::default())?;
        Ok(BestPath { states, log_probability })
    }

    /// An exact draw from the posterior distribution of paths.
    pub fn sample_path(&self, observations: &[E::Observation], seed: u64) -> Result<Vec<u8>, Error> {
        let (evidence, mut path) = (self.emissions.evidence(observations)?, zeros(observations.len()));
        engine::sample_path(
            &self.markov,
            evidence,
            &mut path,
            &mut stream(seed, 0),
            &mut Workspace::default(),
        )?;
        Ok(path)
    }

    /// The posterior probability of each state at each position.
    pub fn posteriors(&self, observations: &[E::Observation]) -> Result<Trellis, Error> {
        let evidence = self.emissions.evidence(observations)?;
        let mut values = zeros(observations.len() * self.states());
        let workspace = &mut Workspace::default();
        engine::smooth(&self.markov, evidence, Wanted::Nothing, workspace, &mut |piece| {
            piece.copy_to(&mut values)
        })?;
        Ok(Trellis { states: self.states(), values })
    }

    /// The state of highest posterior probability at each position. It never holds all the posteriors.
    pub fn posterior_path(&self, observations: &[E::Observation]) -> Result<Vec<u8>, Error> {
        let (evidence, mut path) = (self.emissions.evidence(observations)?, zeros(observations.len()));
        engine::smooth(&self.markov, evidence, Wanted::Nothing, &mut Workspace::default(), &mut |piece| {
            piece.rows().for_each(|(at, posteriors)| path[at] = largest(posteriors) as u8);
        })?;
        Ok(path)
    }

    /// The mean of each parameter over some models of one shape.
    pub(crate) fn mean_of(models: &[&Self]) -> Self {
        let initial = mean_of_lists(models.iter().map(|model| model.initial()));
        let transitions = mean_of_lists(models.iter().map(|model| model.transitions()));
        let emissions: Vec<&E> = models.iter().map(|model| &model.emissions).collect();
        Self { markov: Markov { initial, transitions }, emissions: E::mean_of(&emissions) }
    }
}

/// The index of the first largest value.
#[inline]
pub(crate) fn largest<T: PartialOrd>(values: &[T]) -> usize {
    (1..values.len()).fold(0, |best, at| if values[at] > values[best] { at } else { best })
}
