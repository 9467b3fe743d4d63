//! Segmentation of DNA by its composition.

mod domains;
mod start;

pub use domains::{Domain, Domains};
use seqcore::{Reference, dna};

use crate::emissions::Kind;
use crate::error::require;
use crate::gibbs::{Draw, run_chains, thinned};
use crate::markov::Markov;
use crate::{Discrete, Error, GibbsOptions, Hmm, Prior};

/// A longer genome is learnt from evenly spread pieces of this length.
const PIECE: usize = 250_000;
/// Chains are taken to disagree above this R-hat.
const MOST_R_HAT: f64 = 1.2;
/// Posteriors are averaged over as many draws as fit in so many steps, up to the most.
const DECODED_STEPS: usize = 80_000_000;
const MOST_DECODED: usize = 25;

/// How to learn the kinds of composition.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CompositionOptions {
    /// The number of kinds.
    pub states: usize,
    /// How many bases before it a base depends on, from 0 to 2.
    pub order: usize,
    /// No state may have shorter domains than this on average, or it would fit codons and short repeats.
    pub least_mean_length: f64,
    /// The most bases to learn from.
    pub training_bases: usize,
    /// The chains.
    pub sampling: GibbsOptions,
}

impl Default for CompositionOptions {
    fn default() -> Self {
        Self {
            states: 2,
            order: 0,
            least_mean_length: 1000.0,
            training_bases: 8_000_000,
            sampling: GibbsOptions::default(),
        }
    }
}

/// Kinds of base composition. Learnt states are in order of rising GC.
#[derive(Clone, Debug)]
pub struct Composition {
    mean: Hmm<Discrete>,
    decoders: Vec<Hmm<Discrete>>,
    r_hat: f64,
}

impl Composition {
    /// Learns from a genome. Labels mean different things in different chains, so only the chain of the
    /// highest likelihood is kept. `swept` is called after each sweep.
    pub fn learn(
        genome: &Reference,
        options: &CompositionOptions,
        swept: &(dyn Fn() + Sync),
    ) -> Result<Self, Error> {
        let CompositionOptions { states, order, least_mean_length, ref sampling, .. } = *options;
        sampling.check()?;
        crate::markov::check_states(states)?;
        require(order <= 2, format!("the order is 0 to 2, not {order}"))?;
        require((1.0..=1e12).contains(&least_mean_length), "the least mean length must be from 1 to 1e12")?;
        let even = Hmm::sticky(
            2.0 * least_mean_length,
            Discrete::new(4, order, vec![0.25; states * (4 << (2 * order))])?,
        )?;
        let mut prior = Prior::around(&even);
        prior.most_leaving = 1.0 / least_mean_length;

        let pieces = training_pieces(genome, options.training_bases)?;
        let pieces: Vec<&[u8]> = pieces.iter().map(Vec::as_slice).collect();
        let start = |chain: usize, random: &mut _| {
            let emissions = start::clustered(
                &even.emissions,
                &pieces,
                chain,
                least_mean_length.min(1e4) as usize / 2,
                random,
            );
            Hmm { markov: even.markov.clone(), emissions }
        };
        let draws = run_chains(
            &*Discrete::corpus(&even, &pieces, &prior, sampling)?,
            &start,
            &prior,
            sampling,
            swept,
        )?;
        let fit = |chain: &&Vec<Draw<Discrete>>| chain.iter().map(|draw| draw.log_likelihood).sum::<f64>();
        let best = draws.chains.iter().max_by(|a, b| fit(a).total_cmp(&fit(b))).unwrap_or(&draws.chains[0]);

        let mean = Hmm::mean_of(&best.iter().map(|draw| &draw.model).collect::<Vec<_>>());
        let mut ranks: Vec<usize> = (0..states).collect();
        ranks.sort_by(|&a, &b| state_gc(&mean, a).total_cmp(&state_gc(&mean, b)));
        let (mean, count) =
            (reordered(&mean, &ranks), DECODED_STEPS / states.max(4) / genome.all_bases().len().max(1) * 4);
        let decoders = match count {
            0..4 => vec![mean.clone()],
            _ => thinned(best, count.min(MOST_DECODED)).map(|model| reordered(model, &ranks)).collect(),
        };
        Ok(Self { mean, decoders, r_hat: draws.r_hat_of(|draw| vec![draw.log_likelihood]) })
    }

    /// Uses a model of the four bases, in the order A, C, G, T, as it is.
    pub fn from_model(model: Hmm<Discrete>) -> Result<Self, Error> {
        require(
            model.emissions.symbols() == 4,
            format!("a model of DNA has 4 symbols, not {}", model.emissions.symbols()),
        )?;
        Ok(Self { decoders: vec![model.clone()], mean: model, r_hat: 1.0 })
    }

    /// The posterior mean of the parameters.
    pub fn model(&self) -> &Hmm<Discrete> {
        &self.mean
    }

    /// The share of G and C that each state emits in the long run.
    pub fn gc(&self) -> Vec<f64> {
        (0..self.mean.states()).map(|state| state_gc(&self.mean, state)).collect()
    }

    /// The split R-hat of the log-likelihood.
    pub fn r_hat(&self) -> f64 {
        self.r_hat
    }

    /// Whether all chains fit the genome equally well.
    pub fn chains_agree(&self) -> bool {
        self.r_hat <= MOST_R_HAT
    }
}

fn codes(bases: &[u8]) -> Vec<u8> {
    bases.iter().copied().map(dna::code).collect()
}

fn training_pieces(genome: &Reference, most_bases: usize) -> Result<Vec<Vec<u8>>, Error> {
    let ungapped = (0..genome.contig_count()).map(|contig| genome.bases(contig));
    let ungapped: Vec<&[u8]> = ungapped
        .flat_map(|bases| domains::between_gaps(bases).into_iter().map(|range| &bases[range]))
        .collect();
    let total: usize = ungapped.iter().map(|bases| bases.len()).sum();
    if total == 0 {
        return Err(Error::InvalidData("the genome has no A, C, G or T".into()));
    }
    if total <= most_bases {
        return Ok(ungapped.into_iter().map(codes).collect());
    }
    // A piece is taken whenever the sample falls behind its share of what has gone by.
    let (share, mut passed, mut taken) = (most_bases as f64 / total as f64, 0, 0);
    let is_due = |piece: &&[u8]| {
        let is_due = taken as f64 <= share * passed as f64;
        (passed, taken) = (passed + piece.len(), taken + if is_due { piece.len() } else { 0 });
        is_due
    };
    Ok(ungapped.into_iter().flat_map(|bases| bases.chunks(PIECE)).filter(is_due).map(codes).collect())
}

/// The share of counts or chances whose last base is C or G.
fn gc_share(cells: &[f64]) -> f64 {
    cells.chunks(4).map(|bases| bases[1] + bases[2]).sum::<f64>()
        / cells.iter().sum::<f64>().max(f64::MIN_POSITIVE)
}

fn state_gc(model: &Hmm<Discrete>, state: usize) -> f64 {
    let cells = model.emissions.cells();
    let chances = &model.emissions.probabilities()[state * cells..][..cells];
    let mut words = vec![1.0; cells];
    for _ in 0..50 {
        let context = |cell: usize| words[cell / 4..].iter().step_by(cells / 4).sum::<f64>();
        words = (0..cells).map(|cell| context(cell) * chances[cell]).collect();
    }
    gc_share(&words)
}

fn reordered(model: &Hmm<Discrete>, old: &[usize]) -> Hmm<Discrete> {
    let (cells, chances) = (model.emissions.cells(), model.emissions.probabilities());
    let initial = old.iter().map(|&state| model.initial()[state]).collect();
    let transitions =
        old.iter().flat_map(|&from| old.iter().map(move |&to| model.markov.row(from)[to])).collect();
    let chances = old.iter().flat_map(|&state| &chances[state * cells..][..cells]).copied().collect();
    Hmm { markov: Markov { initial, transitions }, emissions: model.emissions.with_probabilities(chances) }
}
