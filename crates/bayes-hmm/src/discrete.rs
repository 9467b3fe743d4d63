//! Emissions of symbols, which may depend on up to two symbols before.

use std::sync::OnceLock;

use crate::counts::Counts;
use crate::emissions::{Emissions, Kind, mean_of_lists};
use crate::engine::{Evidence, Spelling, WordCorpus, Workspace, lanes};
use crate::error::require;
use crate::gibbs::Corpus;
use crate::markov::{check_distributions, check_states};
use crate::prior::check_dirichlet;
use crate::random::{Estimate, Random};
use crate::store::StoredEmissions;
use crate::{Error, GibbsOptions, Hmm, Prior};

const HIGHEST_ORDER: usize = 2;
const MOST_CELLS: usize = 1 << 16;

/// Emissions of the symbols `0..symbols`.
///
/// Any larger byte is a missing symbol. Neither it nor a symbol whose context is incomplete says anything of
/// the state, so a likelihood is conditional on the first `order` symbols.
#[derive(Clone, Debug)]
pub struct Discrete {
    symbols: usize,
    order: usize,
    probabilities: Vec<f64>,
    columns: OnceLock<Columns>,
}

/// For each context and symbol, a padded row over the states. The last row is for a missing symbol.
#[derive(Clone, Debug, Default)]
pub(crate) struct Columns {
    pub(crate) logs: Vec<f64>,
    /// Divided by the row's largest, whose logarithm is in `log_scales`.
    pub(crate) relative: Vec<f64>,
    pub(crate) log_scales: Vec<f64>,
}

impl Discrete {
    /// `probabilities` runs over states, then contexts (oldest symbol first), then symbols.
    pub fn new(symbols: usize, order: usize, probabilities: Vec<f64>) -> Result<Self, Error> {
        require((1..=256).contains(&symbols), format!("an alphabet has 1 to 256 symbols, not {symbols}"))?;
        require(order <= HIGHEST_ORDER, format!("the order is 0 to {HIGHEST_ORDER}, not {order}"))?;
        let cells = symbols.pow(order as u32 + 1);
        require(cells <= MOST_CELLS, format!("{symbols} symbols are too many for order {order}; lower it"))?;
        require(
            probabilities.len().is_multiple_of(cells),
            format!("each state needs {cells} emission probabilities"),
        )?;
        check_states(probabilities.len() / cells)?;
        check_distributions(&probabilities, symbols, "the emissions of each state and context")?;
        Ok(Self { symbols, order, probabilities, columns: OnceLock::new() })
    }

    /// The size of the alphabet.
    pub fn symbols(&self) -> usize {
        self.symbols
    }

    /// How many earlier symbols an emission depends on.
    pub fn order(&self) -> usize {
        self.order
    }

    /// Laid out as for [`new`](Self::new).
    pub fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    pub(crate) fn cells(&self) -> usize {
        self.symbols.pow(self.order as u32 + 1)
    }

    pub(crate) fn states(&self) -> usize {
        self.probabilities.len() / self.cells()
    }

    pub(crate) fn with_probabilities(&self, probabilities: Vec<f64>) -> Self {
        Self { probabilities, columns: OnceLock::new(), ..*self }
    }

    /// The number of the symbol at `at` with its context.
    #[inline(always)]
    pub(crate) fn cell(&self, symbols: &[u8], at: usize) -> Option<usize> {
        let digit = |at: usize| Some(usize::from(symbols[at])).filter(|&symbol| symbol < self.symbols);
        match self.order {
            0 => digit(at),
            1 => Some(digit(at.checked_sub(1)?)? * self.symbols + digit(at)?),
            _ => {
                Some((digit(at.checked_sub(2)?)? * self.symbols + digit(at - 1)?) * self.symbols + digit(at)?)
            }
        }
    }

    #[inline]
    pub(crate) fn count(&self, counts: &mut [f64], symbols: &[u8], at: usize, state: usize, share: f64) {
        if let Some(cell) = self.cell(symbols, at) {
            counts[state * self.cells() + cell] += share;
        }
    }

    pub(crate) fn columns(&self) -> &Columns {
        self.columns.get_or_init(|| {
            let (cells, states, mut columns) = (self.cells(), self.states(), Columns::default());
            for cell in 0..=cells {
                let chance = |state: usize| match state < states {
                    true if cell < cells => self.probabilities[state * cells + cell],
                    is_real => f64::from(is_real),
                };
                let top = (0..states).map(chance).fold(f64::MIN_POSITIVE, f64::max);
                columns.logs.extend((0..lanes(states)).map(|state| chance(state).ln()));
                columns.relative.extend((0..lanes(states)).map(|state| chance(state) / top));
                columns.log_scales.push(top.ln());
            }
            columns
        })
    }
}

impl PartialEq for Discrete {
    fn eq(&self, other: &Self) -> bool {
        (self.symbols, self.order, &self.probabilities) == (other.symbols, other.order, &other.probabilities)
    }
}

impl Emissions for Discrete {
    type Observation = u8;
    /// Dirichlet counts, laid out as the probabilities.
    type Prior = Vec<f64>;
}

impl Kind<u8, Vec<f64>> for Discrete {
    fn state_count(&self) -> usize {
        self.states()
    }

    fn evidence<'a>(&'a self, observations: &'a [u8]) -> Result<Evidence<'a>, Error> {
        Ok(Evidence::Symbols(self, observations))
    }

    fn statistics(&self) -> usize {
        self.probabilities.len()
    }

    fn count_expected(&self, counts: &mut [f64], observations: &[u8], at: usize, posteriors: &[f64]) {
        if let Some(cell) = self.cell(observations, at) {
            counts[cell..]
                .iter_mut()
                .step_by(self.cells())
                .zip(posteriors)
                .for_each(|(count, share)| *count += share);
        }
    }

    fn weak_prior(&self) -> Vec<f64> {
        self.probabilities.iter().map(|chance| chance * self.symbols as f64).collect()
    }

    fn check_prior(&self, prior: &Vec<f64>) -> Result<(), Error> {
        check_dirichlet(prior, &self.probabilities, self.symbols, "emissions")
    }

    fn update(&mut self, prior: &Vec<f64>, counts: &[f64], estimate: &mut Estimate<'_>) {
        self.columns.take();
        let rows = self.probabilities.chunks_mut(self.symbols).zip(prior.chunks(self.symbols));
        rows.zip(counts.chunks(self.symbols))
            .for_each(|((row, prior), counts)| estimate.dirichlet(row, prior, counts));
    }

    fn mean_of(all: &[&Self]) -> Self {
        all[0].with_probabilities(mean_of_lists(all.iter().map(|one| one.probabilities())))
    }

    fn monitored(&self) -> Vec<f64> {
        self.probabilities.clone()
    }

    fn corpus<'a>(
        model: &Hmm<Self>,
        sequences: &[&'a [u8]],
        _: &Prior<Self>,
        options: &GibbsOptions,
    ) -> Result<Box<dyn Corpus<Self> + 'a>, Error> {
        let discrete = &model.emissions;
        let spelling = match options.word_length {
            None => Spelling::cheapest(
                discrete,
                sequences.iter().map(|symbols| symbols.len()).sum(),
                model.markov.leaving(),
            ),
            Some(length) => Spelling::new(discrete, length),
        };
        let fits = spelling.is_some() || options.word_length.is_none_or(|length| length == 1);
        require(fits, "no table fits words of that length; leave the length to be chosen")?;
        let words = spelling.map(|spelling| WordCorpus::new(discrete, sequences, spelling));
        Ok(Box::new(Symbols { sequences: sequences.to_vec(), words }))
    }

    fn to_stored(&self) -> StoredEmissions {
        StoredEmissions::Discrete {
            symbols: self.symbols,
            order: self.order,
            probabilities: self.probabilities.clone(),
        }
    }

    fn from_stored(stored: StoredEmissions) -> Result<Self, Error> {
        match stored {
            StoredEmissions::Discrete { symbols, order, probabilities } => {
                Self::new(symbols, order, probabilities)
            }
            _ => Err(Error::InvalidData("its emissions are Gaussian, and discrete ones are needed".into())),
        }
    }
}

struct Symbols<'a> {
    sequences: Vec<&'a [u8]>,
    words: Option<WordCorpus<'a>>,
}

impl Corpus<Discrete> for Symbols<'_> {
    fn count(
        &self,
        model: &Hmm<Discrete>,
        random: &mut Random,
        workspace: &mut Workspace,
    ) -> Result<Counts, Error> {
        let (mut counts, parts) = (Counts::zero(model), (&model.markov, &model.emissions));
        match self.words.as_ref().and_then(|words| words.count(parts, &mut counts, random, workspace)) {
            Some(outcome) => outcome?,
            None => {
                for symbols in &self.sequences {
                    counts.add_drawn(model, Evidence::Symbols(parts.1, symbols), random, workspace)?;
                }
            }
        }
        Ok(counts)
    }
}
