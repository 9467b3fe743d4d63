//! Maximum likelihood by expectation maximisation.

use crate::counts::Counts;
use crate::emissions::Emissions;
use crate::engine::Workspace;
use crate::random::Estimate;
use crate::{Error, Hmm, Prior};

/// When Baum-Welch stops.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FitOptions {
    /// The most updates.
    pub iterations: usize,
    /// It stops when an update gains less log-likelihood than this.
    pub tolerance: f64,
}

impl Default for FitOptions {
    fn default() -> Self {
        Self { iterations: 200, tolerance: 1e-4 }
    }
}

/// The outcome of Baum-Welch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit<E> {
    /// The last model.
    pub model: Hmm<E>,
    /// The log-likelihood of each model in turn, from the starting one to the last.
    pub log_likelihoods: Vec<f64>,
    /// Whether the tolerance was reached.
    pub converged: bool,
}

impl<E: Emissions> Hmm<E> {
    /// Climbs from this model to a peak of the likelihood of some sequences.
    /// A state or context that is never visited takes the mean of `prior`, which has no other effect.
    pub fn baum_welch(
        &self,
        sequences: &[&[E::Observation]],
        prior: &Prior<E>,
        options: &FitOptions,
    ) -> Result<Fit<E>, Error> {
        prior.check(self)?;
        let mut fit = Fit { model: self.clone(), log_likelihoods: Vec::new(), converged: false };
        let workspace = &mut Workspace::default();
        loop {
            let mut counts = Counts::zero(self);
            for observations in sequences {
                counts.add_expected(&fit.model, observations, workspace)?;
            }
            fit.converged = fit
                .log_likelihoods
                .last()
                .is_some_and(|last| counts.log_likelihood - last < options.tolerance);
            fit.log_likelihoods.push(counts.log_likelihood);
            if fit.converged || fit.log_likelihoods.len() > options.iterations {
                return Ok(fit);
            }
            prior.update(&mut fit.model, &counts, Estimate::Likeliest);
        }
    }
}
