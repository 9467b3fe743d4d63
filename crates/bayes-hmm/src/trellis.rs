//! Tables of positions by states, and the forward and backward variables as such tables.

use crate::emissions::Emissions;
use crate::engine::log_emissions;
use crate::{Error, Hmm};

/// A number for each position and state.
#[derive(Clone, Debug, PartialEq)]
pub struct Trellis {
    pub(crate) states: usize,
    pub(crate) values: Vec<f64>,
}

impl Trellis {
    /// The numbers of one position, if there is such a position.
    pub fn row(&self, position: usize) -> Option<&[f64]> {
        self.rows().nth(position)
    }

    /// The numbers of each position in turn.
    pub fn rows(&self) -> impl DoubleEndedIterator<Item = &[f64]> + ExactSizeIterator {
        self.values.chunks_exact(self.states)
    }
}

impl<E: Emissions> Hmm<E> {
    /// The logarithm of the probability of the observations up to each position, with each state there.
    pub fn forward(&self, observations: &[E::Observation]) -> Result<Trellis, Error> {
        let (states, mut values) =
            (self.states(), log_emissions(&self.markov, self.emissions.evidence(observations)?));
        let mut predicted: Vec<f64> = self.initial().iter().map(|chance| chance.ln()).collect();
        for row in values.chunks_exact_mut(states) {
            row.iter_mut().zip(&predicted).for_each(|(value, before)| *value += before);
            log_product(row, |from, to| self.transitions()[from * states + to], &mut predicted);
        }
        Ok(Trellis { states, values })
    }

    /// The logarithm of the probability of the observations after each position, given each state there.
    pub fn backward(&self, observations: &[E::Observation]) -> Result<Trellis, Error> {
        let (states, mut values) =
            (self.states(), log_emissions(&self.markov, self.emissions.evidence(observations)?));
        let (mut later, mut emitted) = (vec![0.0; states], vec![0.0; states]);
        for row in values.chunks_exact_mut(states).rev() {
            emitted.iter_mut().zip(&*row).zip(&later).for_each(|((sum, own), later)| *sum = own + later);
            row.copy_from_slice(&later);
            log_product(&emitted, |to, from| self.transitions()[from * states + to], &mut later);
        }
        Ok(Trellis { states, values })
    }
}

/// A row of logarithms times a matrix of probabilities, as logarithms.
fn log_product(logs: &[f64], matrix: impl Fn(usize, usize) -> f64, product: &mut [f64]) {
    let top_of = |logs: &mut dyn Iterator<Item = f64>| logs.fold(f64::MIN, f64::max);
    let top = top_of(&mut logs.iter().copied());
    product.fill(0.0);
    for (row, log) in logs.iter().enumerate() {
        let weight = (log - top).exp();
        product.iter_mut().enumerate().for_each(|(column, sum)| *sum += weight * matrix(row, column));
    }
    for (column, sum) in product.iter_mut().enumerate() {
        *sum = if *sum > 1e-250 {
            top + sum.ln()
        } else {
            // The leading states cannot go here, so those that underflowed count.
            let terms = || logs.iter().enumerate().map(|(row, log)| log + matrix(row, column).ln());
            let top = top_of(&mut terms());
            top + terms().map(|term| (term - top).exp()).sum::<f64>().ln()
        };
    }
}
