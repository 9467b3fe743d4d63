//! The sufficient statistics of a sweep.

use crate::emissions::Emissions;
use crate::engine::{Evidence, Wanted, Workspace, sample_path, smooth};
use crate::random::Random;
use crate::{Error, Hmm};

#[derive(Clone, Debug)]
pub(crate) struct Counts {
    pub(crate) initial: Vec<f64>,
    pub(crate) transitions: Vec<f64>,
    /// Laid out by the kind of emission.
    pub(crate) emissions: Vec<f64>,
    pub(crate) log_likelihood: f64,
}

impl Counts {
    pub(crate) fn zero<E: Emissions>(model: &Hmm<E>) -> Self {
        let (states, emissions) = (model.states(), vec![0.0; model.emissions.statistics()]);
        Self {
            initial: vec![0.0; states],
            transitions: vec![0.0; states * states],
            emissions,
            log_likelihood: 0.0,
        }
    }

    /// Draws a path and counts what it does.
    pub(crate) fn add_drawn<E: Emissions>(
        &mut self,
        model: &Hmm<E>,
        evidence: Evidence<'_>,
        random: &mut Random,
        workspace: &mut Workspace,
    ) -> Result<(), Error> {
        let (states, mut path) = (model.states(), vec![0; evidence.len()]);
        self.log_likelihood += sample_path(&model.markov, evidence, &mut path, random, workspace)?;
        let (mut start, mut before, mut bells) = (0, None, vec![None; states]);
        for run in path.chunk_by(|a, b| a == b) {
            let (state, range) = (usize::from(run[0]), start..start + run.len());
            match before.replace(state) {
                None => self.initial[state] += 1.0,
                Some(before) => self.transitions[before * states + state] += 1.0,
            }
            let observations = match evidence {
                Evidence::Symbols(discrete, symbols) => {
                    range.clone().for_each(|at| discrete.count(&mut self.emissions, symbols, at, state, 1.0));
                    run.len()
                }
                Evidence::Values(gaussian, signal) => {
                    gaussian.count_values(&mut self.emissions, signal.slice(range.clone()), state, random);
                    run.len()
                }
                Evidence::Blocks(gaussian, blocks) => {
                    let own =
                        *bells[state].get_or_insert_with(|| (gaussian.bell(state), gaussian.outlier_bell()));
                    let blocks = &blocks[range.clone()];
                    self.log_likelihood +=
                        gaussian.count_blocks(&mut self.emissions, blocks, state, own, random);
                    blocks.iter().map(|block| block.probes as usize).sum()
                }
            };
            self.transitions[state * states + state] += (observations - 1) as f64;
            start = range.end;
        }
        Ok(())
    }

    /// Counts what all paths do, each by its posterior probability.
    pub(crate) fn add_expected<E: Emissions>(
        &mut self,
        model: &Hmm<E>,
        observations: &[E::Observation],
        workspace: &mut Workspace,
    ) -> Result<(), Error> {
        let (evidence, wanted) =
            (model.emissions.evidence(observations)?, Wanted::Transitions(&mut self.transitions));
        self.log_likelihood += smooth(&model.markov, evidence, wanted, workspace, &mut |piece| {
            for (at, posteriors) in piece.rows() {
                if at == 0 {
                    self.initial.iter_mut().zip(posteriors).for_each(|(count, share)| *count += share);
                }
                model.emissions.count_expected(&mut self.emissions, observations, at, posteriors);
            }
        })?;
        Ok(())
    }
}
