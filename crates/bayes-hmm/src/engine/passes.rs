//! Whole passes over a sequence: which arithmetic and which steps.

use super::choose::choose;
use super::filter::{Filtered, Steps, advance};
use super::lanes::{CHUNK, Workspace, sized};
use super::plain::{Plain, first};
use super::ring::{Best, Linear, Log, RAREST_LINEAR, Ring, normalise, zip};
use super::sinks::{CountSink, PathSink};
use super::smooth::{Smoothed, Wanted, smooth_rows};
use super::table::Table;
use super::word_posteriors::WordSmoother;
use super::words::Words;
use super::{Evidence, Spelling, two_states};
use crate::Error;
use crate::counts::Counts;
use crate::discrete::Discrete;
use crate::markov::Markov;
use crate::random::{Random, stream};

fn is_linear(markov: &Markov) -> bool {
    markov.transitions.iter().all(|&chance| chance >= RAREST_LINEAR)
}

/// The symbols and how to cut them, if words pay. `traced` is the chain, if a path is to be chosen.
fn as_words<'a>(
    evidence: Evidence<'a>,
    traced: Option<&Markov>,
) -> Option<(&'a Discrete, &'a [u8], Spelling)> {
    let Evidence::Symbols(discrete, symbols) = evidence else { return None };
    Some((
        discrete,
        symbols,
        Spelling::cheapest(discrete, symbols.len(), traced.map_or(0.0, Markov::leaving))?,
    ))
}

pub(crate) fn log_likelihood(markov: &Markov, evidence: Evidence<'_>) -> f64 {
    fn plainly<R: Ring, const N: usize>(markov: &Markov, evidence: Evidence<'_>) -> f64 {
        let ((mut alpha, log_scale), plain) =
            (first::<R, N>(markov, evidence), Plain::<R, N>::new(markov, evidence));
        log_scale
            + advance(&plain, 0..plain.count(), &mut alpha, &mut vec![[0.0; N]; CHUNK.min(plain.count())])
    }
    fn by_words<const N: usize>(
        markov: &Markov,
        (discrete, symbols, spelling): (&Discrete, &[u8], Spelling),
    ) -> f64 {
        let table = Table::<Linear, N>::new(markov, discrete, spelling, false);
        let (mut alpha, mut sum) = first::<Linear, N>(markov, Evidence::Symbols(discrete, symbols));
        let (mut tokens, mut kept, piece) = (Vec::new(), vec![[0.0; N]; CHUNK], 16 * CHUNK * spelling.length);
        for start in (1..symbols.len()).step_by(piece) {
            tokens.clear();
            spelling.cut(discrete, symbols, start..symbols.len().min(start + piece), &mut tokens);
            sum += advance(&Words { table: &table, tokens: &tokens }, 0..tokens.len(), &mut alpha, &mut kept);
        }
        sum
    }
    match (is_linear(markov), as_words(evidence, None)) {
        _ if evidence.len() == 0 => 0.0,
        (true, Some(words)) => sized!(markov.states(), N => by_words::<N>(markov, words)),
        (true, None) => sized!(markov.states(), N => plainly::<Linear, N>(markov, evidence)),
        (false, _) => sized!(markov.states(), N => plainly::<Log, N>(markov, evidence)),
    }
}

fn trace_plainly<R: Ring, const N: usize>(
    (markov, evidence): (&Markov, Evidence<'_>),
    path: &mut [u8],
    random: &mut Random,
    workspace: &mut Workspace,
) -> Result<f64, Error> {
    let plain = Plain::<R, N>::new(markov, evidence);
    let filtered = Filtered::new::<R>(&plain, first::<R, N>(markov, evidence), workspace)?;
    let mut state = choose::<R, N>(&filtered.last, random);
    path[plain.count()] = state as u8;
    Ok(filtered.rewind(|start, alphas| {
        state = plain.trace(alphas, state, &mut path[start..][..alphas.len()], random)
    }))
}

pub(super) fn trace_words<R: Ring, const N: usize>(
    (markov, (discrete, symbols, spelling)): (&Markov, (&Discrete, &[u8], Spelling)),
    path: &mut [u8],
    random: &mut Random,
    workspace: &mut Workspace,
) -> Result<f64, Error> {
    let tokens = spelling.tokens_of(discrete, symbols);
    let table = Table::<R, N>::new(markov, discrete, spelling, true).with_choices(markov, tokens.len());
    let words = Words { table: &table, tokens: &tokens };
    let start = first::<R, N>(markov, Evidence::Symbols(discrete, symbols));
    let filtered = Filtered::new::<R>(&words, start, workspace)?;
    let mut state = choose::<R, N>(&filtered.last, random);
    let mut sink = PathSink { word: path.len()..path.len(), path };
    let score = filtered.rewind(|start, alphas| {
        state = if R::KEEPS_BEST && !table.best_insides.is_empty() {
            words.trace_best(start, alphas, state, &mut sink)
        } else {
            words.trace(start, alphas, state, &mut sink, random)
        }
    });
    path[0] = state as u8;
    Ok(score)
}

/// Fills `path` with the Viterbi path, and returns its log probability with the observations.
pub(crate) fn best_path(
    markov: &Markov,
    evidence: Evidence<'_>,
    path: &mut [u8],
    workspace: &mut Workspace,
) -> Result<f64, Error> {
    let unused = &mut stream(0, 0);
    match as_words(evidence, Some(markov)) {
        _ if path.is_empty() => Ok(0.0),
        Some(words) if markov.states() <= 2 => two_states::best_path(markov, words, path),
        Some(words) => {
            sized!(markov.states(), N => trace_words::<Best, N>((markov, words), path, unused, workspace))
        }
        None => {
            sized!(markov.states(), N => trace_plainly::<Best, N>((markov, evidence), path, unused, workspace))
        }
    }
}

/// Fills `path` with a draw from the posterior, and returns the log-likelihood.
pub(crate) fn sample_path(
    markov: &Markov,
    evidence: Evidence<'_>,
    path: &mut [u8],
    random: &mut Random,
    workspace: &mut Workspace,
) -> Result<f64, Error> {
    let (states, plain) = (markov.states(), (markov, evidence));
    match (is_linear(markov), as_words(evidence, Some(markov))) {
        _ if path.is_empty() => Ok(0.0),
        (true, Some(words)) => {
            sized!(states, N => trace_words::<Linear, N>((markov, words), path, random, workspace))
        }
        (true, None) => sized!(states, N => trace_plainly::<Linear, N>(plain, path, random, workspace)),
        (false, _) => sized!(states, N => trace_plainly::<Log, N>(plain, path, random, workspace)),
    }
}

pub(super) fn smooth_words<const N: usize>(
    (markov, (discrete, symbols, spelling)): (&Markov, (&Discrete, &[u8], Spelling)),
    workspace: &mut Workspace,
    visit: &mut dyn FnMut(&Smoothed<'_>),
) -> Result<f64, Error> {
    let tokens = spelling.tokens_of(discrete, symbols);
    let words = Words { table: &Table::<Linear, N>::new(markov, discrete, spelling, true), tokens: &tokens };
    let start = first::<Linear, N>(markov, Evidence::Symbols(discrete, symbols));
    let (mut smoother, mut end) = (WordSmoother::new(words.table), symbols.len());
    let mut show = |rows: &[[f64; N]]| {
        end -= rows.len();
        visit(&Smoothed {
            start: end,
            switches: &[],
            states: markov.states(),
            lanes: N,
            padded: rows.as_flattened(),
        });
    };
    let log_likelihood = Filtered::new::<Linear>(&words, start, workspace)?
        .rewind(|start, alphas| smoother.smooth(&tokens[start..][..alphas.len()], alphas, &mut show));
    let mut posterior = zip(&start.0, &smoother.beta, Linear::times);
    normalise::<Linear, N>(&mut posterior);
    show(&[posterior]);
    Ok(log_likelihood)
}

/// Shows `visit` the posteriors in pieces, last to first, and returns the log-likelihood.
pub(crate) fn smooth(
    markov: &Markov,
    evidence: Evidence<'_>,
    wanted: Wanted<'_>,
    workspace: &mut Workspace,
    visit: &mut dyn FnMut(&Smoothed<'_>),
) -> Result<f64, Error> {
    fn run<R: Ring, const N: usize>(
        (markov, evidence): (&Markov, Evidence<'_>),
        mut wanted: Wanted<'_>,
        workspace: &mut Workspace,
        visit: &mut dyn FnMut(&Smoothed<'_>),
    ) -> Result<f64, Error> {
        let mut plain = Plain::<R, N>::new(markov, evidence);
        plain.weigher.is_rough |= matches!(wanted, Wanted::Switches);
        let filtered = Filtered::new::<R>(&plain, first::<R, N>(markov, evidence), workspace)?;
        let (mut later, mut switches, states) = (filtered.last, [0.0; CHUNK], markov.states());
        let padded = &later.map(R::chance);
        visit(&Smoothed { start: plain.count(), switches: &[0.0], states, lanes: N, padded });
        Ok(filtered.rewind(|start, alphas| {
            for (index, rows) in alphas.chunks_mut(CHUNK).enumerate().rev() {
                let (start, switches) = (start + index * CHUNK, &mut switches[..rows.len()]);
                smooth_rows(&plain, rows, &mut later, &mut wanted, switches);
                visit(&Smoothed { start, switches, states, lanes: N, padded: rows.as_flattened() });
            }
        }))
    }
    let words = as_words(evidence, None).filter(|_| matches!(wanted, Wanted::Nothing));
    match (is_linear(markov), words) {
        _ if evidence.len() == 0 => Ok(0.0),
        (true, Some(words)) => {
            sized!(markov.states(), N => smooth_words::<N>((markov, words), workspace, visit))
        }
        (true, None) => {
            sized!(markov.states(), N => run::<Linear, N>((markov, evidence), wanted, workspace, visit))
        }
        (false, _) => {
            sized!(markov.states(), N => run::<Log, N>((markov, evidence), wanted, workspace, visit))
        }
    }
}

/// Sequences that are cut into words once, for many sweeps.
pub(crate) struct WordCorpus<'a> {
    spelling: Spelling,
    sequences: Vec<(&'a [u8], Vec<u32>)>,
}

impl<'a> WordCorpus<'a> {
    pub(crate) fn new(discrete: &Discrete, sequences: &[&'a [u8]], spelling: Spelling) -> Self {
        let cut = |symbols: &&'a [u8]| (*symbols, spelling.tokens_of(discrete, symbols));
        Self {
            spelling,
            sequences: sequences.iter().filter(|symbols| !symbols.is_empty()).map(cut).collect(),
        }
    }

    /// Draws a path for each sequence and counts what they do. `None` if the model needs logarithms.
    pub(crate) fn count(
        &self,
        (markov, discrete): (&Markov, &Discrete),
        counts: &mut Counts,
        random: &mut Random,
        workspace: &mut Workspace,
    ) -> Option<Result<(), Error>> {
        is_linear(markov).then(|| sized!(markov.states(), N => self.count_with::<N>(markov, discrete, counts, random, workspace)))
    }

    fn count_with<const N: usize>(
        &self,
        markov: &Markov,
        discrete: &Discrete,
        counts: &mut Counts,
        random: &mut Random,
        workspace: &mut Workspace,
    ) -> Result<(), Error> {
        let words = self.sequences.iter().map(|(_, tokens)| tokens.len()).sum();
        let table =
            Table::<Linear, N>::new(markov, discrete, self.spelling, true).with_choices(markov, words);
        let mut sink = CountSink::new(self.spelling);
        for (symbols, tokens) in &self.sequences {
            let words = Words { table: &table, tokens };
            let start = first::<Linear, N>(markov, Evidence::Symbols(discrete, symbols));
            let filtered = Filtered::new::<Linear>(&words, start, workspace)?;
            let mut state = choose::<Linear, N>(&filtered.last, random);
            counts.log_likelihood +=
                filtered.rewind(|start, alphas| state = words.trace(start, alphas, state, &mut sink, random));
            counts.initial[state] += 1.0;
            discrete.count(&mut counts.emissions, symbols, 0, state, 1.0);
        }
        sink.add_to(&table, counts);
        Ok(())
    }
}
