//! Whole passes over a sequence: which arithmetic and which steps, and checkpoints for long ones.

use std::ops::Range;

use super::choose::choose;
use super::lanes::{CHUNK, Workspace, sized};
use super::plain::{Plain, first};
use super::ring::{Best, Linear, Log, RAREST_LINEAR, Ring, normalise, zip};
use super::sinks::{CountSink, PathSink};
use super::smooth::{Smoothed, Wanted, smooth_rows};
use super::table::Table;
use super::words::Words;
use super::{Evidence, Spelling};
use crate::Error;
use crate::counts::Counts;
use crate::discrete::Discrete;
use crate::markov::Markov;
use crate::random::{Random, stream};

pub(super) trait Steps<const N: usize> {
    fn count(&self) -> usize;

    /// Takes up to a chunk of steps, and keeps the forward variables from before each.
    /// Leaves `alpha` normalised, and returns the logarithm of the factor taken out.
    fn advance(&self, steps: Range<usize>, alpha: &mut [f64; N], kept: &mut [[f64; N]]) -> f64;
}

/// Forward variables are kept if `kept` has a row for each step, and otherwise pass through its first chunk.
fn advance<const N: usize>(
    steps: &dyn Steps<N>,
    range: Range<usize>,
    alpha: &mut [f64; N],
    kept: &mut [[f64; N]],
) -> f64 {
    let keeps = kept.len() >= range.len();
    let chunks = range.clone().step_by(CHUNK).map(|start| start..range.end.min(start + CHUNK));
    chunks.fold(0.0, |log_scale, chunk| {
        let rows = &mut kept[if keeps { chunk.start - range.start } else { 0 }..][..chunk.len()];
        log_scale + steps.advance(chunk, alpha, rows)
    })
}

/// A finished forward pass, which can give back its variables span by span.
struct Filtered<'a, const N: usize> {
    steps: &'a dyn Steps<N>,
    log_likelihood: f64,
    last: [f64; N],
    checkpoints: Vec<[f64; N]>,
    alphas: &'a mut [[f64; N]],
}

impl<'a, const N: usize> Filtered<'a, N> {
    fn new<R: Ring>(
        steps: &'a dyn Steps<N>,
        (mut alpha, mut log_likelihood): ([f64; N], f64),
        workspace: &'a mut Workspace,
    ) -> Result<Self, Error> {
        let span = (workspace.most_values / N).next_multiple_of(CHUNK).min(steps.count()).max(1);
        let alphas = workspace.alphas.reserve::<N>(span);
        let mut checkpoints = Vec::new();
        for start in (0..steps.count()).step_by(span) {
            checkpoints.push(alpha);
            let end = steps.count().min(start + span);
            let kept = if end == steps.count() { span } else { CHUNK };
            log_likelihood += advance(steps, start..end, &mut alpha, &mut alphas[..kept]);
        }
        log_likelihood += normalise::<R, N>(&mut alpha);
        if !log_likelihood.is_finite() {
            return Err(Error::Impossible);
        }
        Ok(Self { steps, log_likelihood, last: alpha, checkpoints, alphas })
    }

    /// Shows the first step and the forward variables of each span, last to first.
    fn rewind(self, mut visit: impl FnMut(usize, &mut [[f64; N]])) -> f64 {
        let (count, span) = (self.steps.count(), self.alphas.len());
        for (index, mut alpha) in self.checkpoints.into_iter().enumerate().rev() {
            let range = index * span..count.min((index + 1) * span);
            if range.end < count {
                advance(self.steps, range.clone(), &mut alpha, self.alphas);
            }
            visit(range.start, &mut self.alphas[..range.len()]);
        }
        self.log_likelihood
    }
}

fn is_linear(markov: &Markov) -> bool {
    markov.transitions.iter().all(|&chance| chance >= RAREST_LINEAR)
}

/// The symbols and how to cut them, if words pay.
fn as_words(evidence: Evidence<'_>, leaving: f64) -> Option<(&Discrete, &[u8], Spelling)> {
    let Evidence::Symbols(discrete, symbols) = evidence else { return None };
    Some((discrete, symbols, Spelling::cheapest(discrete, symbols.len(), leaving)?))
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
    match (is_linear(markov), as_words(evidence, 0.0)) {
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
    match as_words(evidence, markov.leaving()) {
        _ if path.is_empty() => Ok(0.0),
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
    match (is_linear(markov), as_words(evidence, markov.leaving())) {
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
    let (mut beta, mut out, mut end) = ([1.0; N], vec![[0.0; N]; CHUNK], symbols.len());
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
    let (filtered, batch) = (Filtered::new::<Linear>(&words, start, workspace)?, CHUNK / spelling.length);
    let log_likelihood = filtered.rewind(|start, alphas| {
        for (index, alphas) in alphas.chunks(batch).enumerate().rev() {
            let filled = words.smooth(start + index * batch, alphas, &mut beta, &mut out);
            show(&out[filled..]);
        }
    });
    let mut posterior = zip(&start.0, &beta, Linear::times);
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
        let plain = Plain::<R, N>::new(markov, evidence);
        let filtered = Filtered::new::<R>(&plain, first::<R, N>(markov, evidence), workspace)?;
        let (mut later, mut switches, states) = (filtered.last, [0.0; CHUNK], markov.states());
        let (padded, mut inverses) = (&later.map(R::chance), vec![[0.0; N]; CHUNK.min(plain.count())]);
        visit(&Smoothed { start: plain.count(), switches: &[0.0], states, lanes: N, padded });
        Ok(filtered.rewind(|start, alphas| {
            for (index, rows) in alphas.chunks_mut(CHUNK).enumerate().rev() {
                let (start, switches) = (start + index * CHUNK, &mut switches[..rows.len()]);
                smooth_rows(&plain, rows, &mut later, &mut wanted, (switches, &mut inverses));
                visit(&Smoothed { start, switches, states, lanes: N, padded: rows.as_flattened() });
            }
        }))
    }
    let words = as_words(evidence, 0.0).filter(|_| matches!(wanted, Wanted::Nothing));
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
