//! Forward-backward Gibbs sampling (Chib, 1996; Scott, 2002): a path given the parameters, then the
//! parameters given the path.

use rayon::prelude::*;

use crate::counts::Counts;
use crate::emissions::Emissions;
use crate::engine::Workspace;
use crate::error::require;
use crate::random::{Estimate, Random, stream};
use crate::{Error, Hmm, Prior};

/// How to sample.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GibbsOptions {
    /// Independent chains. They run in parallel.
    pub chains: usize,
    /// Sweeps that each chain discards.
    pub burn_in: usize,
    /// Sweeps that each chain then keeps.
    pub sweeps: usize,
    /// The seed of every draw.
    pub seed: u64,
    /// For discrete emissions, the length of the four Russians' words. `None` takes the fastest, and 1 is plain
    /// sampling. The distribution is the same for all.
    pub word_length: Option<usize>,
    /// For Gaussian emissions, sample blocks of observations. It is an approximation, and much faster.
    pub blocks: bool,
    /// The width of the recursive blocks, in the units of the data. `None` takes the L-method's.
    pub block_width: Option<f64>,
}

impl Default for GibbsOptions {
    fn default() -> Self {
        Self {
            chains: 4,
            burn_in: 100,
            sweeps: 100,
            seed: 1,
            word_length: None,
            blocks: false,
            block_width: None,
        }
    }
}

impl GibbsOptions {
    pub(crate) fn check(&self) -> Result<(), Error> {
        require(self.chains > 0 && self.sweeps > 0, "sampling needs at least one chain and one sweep")
    }
}

/// One draw of the parameters.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Draw<E> {
    /// The parameters.
    pub model: Hmm<E>,
    /// The log-likelihood of the sequences under them.
    pub log_likelihood: f64,
}

/// Draws from the posterior distribution of a model's parameters.
#[derive(Clone, Debug)]
pub struct Draws<E> {
    pub(crate) chains: Vec<Vec<Draw<E>>>,
}

impl<E: Emissions> Draws<E> {
    /// The kept draws of each chain.
    pub fn chains(&self) -> &[Vec<Draw<E>>] {
        &self.chains
    }

    /// The posterior mean of each parameter. It makes sense only if the chains agree.
    pub fn mean(&self) -> Hmm<E> {
        Hmm::mean_of(&self.chains.iter().flatten().map(|draw| &draw.model).collect::<Vec<_>>())
    }

    /// The largest split R-hat (Gelman and Rubin, 1992) of the log-likelihood and the emissions.
    /// It is near 1 if the chains agree.
    pub fn r_hat(&self) -> f64 {
        self.r_hat_of(|draw| [draw.model.emissions.monitored(), vec![draw.log_likelihood]].concat())
    }

    pub(crate) fn r_hat_of(&self, monitored: impl Fn(&Draw<E>) -> Vec<f64>) -> f64 {
        let half = self.chains[0].len() / 2;
        if half < 2 {
            return 1.0;
        }
        let halves = self.chains.iter().flat_map(|chain| chain.chunks_exact(half));
        let halves: Vec<Vec<Vec<f64>>> = halves.map(|half| half.iter().map(&monitored).collect()).collect();
        let of = |index: usize| {
            let each = halves
                .iter()
                .map(|half| mean_and_variance(&half.iter().map(|row| row[index]).collect::<Vec<_>>()));
            let (means, variances): (Vec<f64>, Vec<f64>) = each.unzip();
            let (within, between) = (mean_and_variance(&variances).0, mean_and_variance(&means).1);
            if within > 0.0 { (1.0 - 1.0 / half as f64 + between / within).sqrt() } else { 1.0 }
        };
        (0..halves[0][0].len()).map(of).fold(1.0, f64::max)
    }
}

fn mean_and_variance(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (values.len() - 1) as f64)
}

/// Up to `count` models, evenly spaced along a chain.
pub(crate) fn thinned<E>(chain: &[Draw<E>], count: usize) -> impl Iterator<Item = &Hmm<E>> {
    chain.iter().rev().step_by(chain.len().div_ceil(count.max(1))).map(|draw| &draw.model)
}

/// Sequences that share their parameters, in the form that is sampled.
pub(crate) trait Corpus<E>: Sync {
    /// Draws a path for each sequence, and counts what they do.
    fn count(&self, model: &Hmm<E>, random: &mut Random, workspace: &mut Workspace) -> Result<Counts, Error>;
}

impl<E: Emissions> Hmm<E> {
    /// Draws parameters from their posterior, given sequences that share them. Each chain starts from this
    /// model. A state that a sweep never visits is drawn from the prior.
    pub fn gibbs(
        &self,
        sequences: &[&[E::Observation]],
        prior: &Prior<E>,
        options: &GibbsOptions,
    ) -> Result<Draws<E>, Error> {
        options.check()?;
        prior.check(self)?;
        sequences.iter().try_for_each(|observations| self.emissions.evidence(observations).map(drop))?;
        run_chains(
            &*E::corpus(self, sequences, prior, options)?,
            &|_, _| self.clone(),
            prior,
            options,
            &|| (),
        )
    }
}

/// `start` gives the first model of a chain, and `swept` is told of each sweep.
pub(crate) fn run_chains<E: Emissions>(
    corpus: &dyn Corpus<E>,
    start: &(dyn Fn(usize, &mut Random) -> Hmm<E> + Sync),
    prior: &Prior<E>,
    options: &GibbsOptions,
    swept: &(dyn Fn() + Sync),
) -> Result<Draws<E>, Error> {
    let run = |chain: usize| {
        let (random, workspace) = (&mut stream(options.seed, 1 + chain as u64), &mut Workspace::default());
        let (mut model, mut draws) = (start(chain, random), Vec::new());
        for sweep in 0..options.burn_in.saturating_add(options.sweeps) {
            let counts = corpus.count(&model, random, workspace)?;
            if sweep >= options.burn_in {
                draws.push(Draw { model: model.clone(), log_likelihood: counts.log_likelihood });
            }
            prior.update(&mut model, &counts, Estimate::Draw(random));
            swept();
        }
        Ok(draws)
    };
    Ok(Draws {
        chains: (0..options.chains).into_par_iter().with_max_len(1).map(run).collect::<Result<_, Error>>()?,
    })
}

/// A model near a peak of the posterior, from a few sweeps that draw only the path.
pub(crate) fn settle<E: Emissions>(
    corpus: &dyn Corpus<E>,
    mut model: Hmm<E>,
    prior: &Prior<E>,
    seed: u64,
) -> Result<Hmm<E>, Error> {
    const SWEEPS: usize = 6;
    let (random, workspace) = (&mut stream(seed, 0), &mut Workspace::default());
    for _ in 0..SWEEPS {
        let counts = corpus.count(&model, random, workspace)?;
        prior.update(&mut model, &counts, Estimate::Mean);
    }
    Ok(model)
}
