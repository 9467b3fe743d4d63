//! Steps of a whole word, by the four Russians' method (Mozes, Weimann and Ziv-Ukelson, 2007), with the
//! exact backward-forward sampling of Mahmud (2014, chapter 3).
//!
//! Each word has the matrix of going from state to state while emitting it. States between words are drawn
//! backwards. Those inside are drawn forwards, from the matrices of the word's first symbol and its rest.
//! The weight of staying in one state is tabled too, so a word without a switch takes one draw.

use std::marker::PhantomData;
use std::ops::Range;

use seqcore::memory::prefetch;

use super::choose::{choose, choose_unless_steady, rule_out};
use super::lanes::{Aligned, vectorised};
use super::passes::Steps;
use super::plain::padded_transitions;
use super::ring::{Ring, greater, keep_in_range, normalise, through, total, transposed, zip};
use super::tokens::Spelling;
use crate::discrete::Discrete;
use crate::markov::Markov;
use crate::random::Random;

/// How many words ahead a matrix is fetched.
const AHEAD: usize = 6;

pub(super) struct Table<R, const N: usize> {
    states: usize,
    length: usize,
    first_word: usize,
    splits: Vec<(u32, u32)>,
    rows: Aligned,
    /// Only if paths are wanted.
    columns: Aligned,
    steady: Vec<[f64; N]>,
    log_scales: Vec<f64>,
    ring: PhantomData<R>,
}

impl<R: Ring, const N: usize> Table<R, N> {
    pub(super) fn new(markov: &Markov, discrete: &Discrete, spelling: Spelling, for_paths: bool) -> Self {
        let (states, splits, emissions) = (markov.states(), spelling.splits(), discrete.columns());
        let (transitions, singles) = (padded_transitions::<R, N>(markov), spelling.of_length(1).end);
        let weights = if R::IS_LINEAR { &emissions.relative } else { &emissions.logs }.as_chunks::<N>().0;
        let (mut rows, mut columns) = (Aligned::default(), Aligned::default());
        let matrices = rows.reserve::<N>(splits.len() * N).as_chunks_mut::<N>().0;
        let (mut steady, mut log_scales) = (vec![[R::ZERO; N]; splits.len()], vec![0.0; splits.len()]);
        for token in 0..singles {
            let cell = token.checked_sub(1).unwrap_or(weights.len() - 1);
            matrices[token] = transitions.map(|row| zip(&row, &weights[cell], R::times));
            steady[token] = std::array::from_fn(|state| matrices[token][state][state]);
            log_scales[token] = if R::IS_LINEAR { emissions.log_scales[cell] } else { 0.0 };
        }
        vectorised(
            #[inline(always)]
            || {
                for (token, &(head, rest)) in splits.iter().enumerate().skip(singles) {
                    let (head, rest) = (head as usize, rest as usize);
                    let (built, [matrix, ..]) = matrices.split_at_mut(token) else { break };
                    let mut heaviest = R::ZERO;
                    for (row, from) in matrix.iter_mut().zip(&built[head]) {
                        *row = through::<R, N>(from, &built[rest], states);
                        heaviest = greater(heaviest, total::<R, N>(row));
                    }
                    steady[token] = zip(&steady[head], &steady[rest], R::times);
                    log_scales[token] = log_scales[head] + log_scales[rest];
                    if R::IS_LINEAR && heaviest < 1e-3 {
                        for row in matrix.iter_mut().chain([&mut steady[token]]) {
                            *row = zip(row, &[heaviest; N], R::over);
                        }
                        log_scales[token] += heaviest.ln();
                    }
                }
            },
        );
        if for_paths {
            let flipped = columns.reserve::<N>(splits.len() * N).as_chunks_mut::<N>().0;
            flipped.iter_mut().zip(matrices).for_each(|(flipped, matrix)| *flipped = transposed(matrix));
        }
        let (length, first_word) = (spelling.length, spelling.of_length(spelling.length).start);
        Self { states, length, first_word, splits, rows, columns, steady, log_scales, ring: PhantomData }
    }
}

/// Receives a path: its words from last to first, and the steps inside a word from first to last.
pub(super) trait Sink {
    fn begin_word(&mut self, _length: usize) {}
    fn steady(&mut self, token: usize, state: usize);
    fn step(&mut self, offset: usize, token: usize, from: usize, to: usize);
}

pub(super) struct Words<'a, R, const N: usize> {
    pub(super) table: &'a Table<R, N>,
    pub(super) tokens: &'a [u32],
}

impl<R: Ring, const N: usize> Words<'_, R, N> {
    /// Chooses the path through the steps from `start`, given the state after them. Returns the state before.
    pub(super) fn trace(
        &self,
        start: usize,
        alphas: &[[f64; N]],
        mut end: usize,
        sink: &mut impl Sink,
        random: &mut Random,
    ) -> usize {
        let table = self.table;
        let (rows, columns) = (table.rows.rows::<N>(), table.columns.rows::<N>());
        vectorised(
            #[inline(always)]
            || {
                for (alpha, &token) in alphas.iter().zip(&self.tokens[start..]).rev() {
                    let mut token = token as usize;
                    let length = if token >= table.first_word { table.length } else { 1 };
                    sink.begin_word(length);
                    let weights = zip(alpha, &columns[token * N + end], R::times);
                    let steady = (end, R::times(alpha[end % N], table.steady[token][end % N]));
                    let Some(before) = choose_unless_steady::<R, N>(weights, steady, random) else {
                        sink.steady(token, end);
                        continue;
                    };
                    let (mut state, mut is_steady) = (before, before == end);
                    for offset in 0..length - 1 {
                        let (head, rest) = (table.splits[token].0 as usize, table.splits[token].1 as usize);
                        let mut weights = zip(&rows[head * N + state], &columns[rest * N + end], R::times);
                        if R::IS_LINEAR && is_steady {
                            rule_out(
                                &mut weights,
                                end,
                                table.steady[head][end % N] * table.steady[rest][end % N],
                            );
                        }
                        let next = choose::<R, N>(&weights, random);
                        sink.step(offset, head, state, next);
                        (state, token, is_steady) = (next, rest, is_steady & (next == end));
                    }
                    sink.step(length - 1, token, state, end);
                    end = before;
                }
                end
            },
        )
    }
}

impl<R: Ring, const N: usize> Steps<N> for Words<'_, R, N> {
    fn count(&self) -> usize {
        self.tokens.len()
    }

    fn advance(&self, steps: Range<usize>, alpha: &mut [f64; N], kept: &mut [[f64; N]]) -> f64 {
        let (table, mut now, mut log_scale) = (self.table, *alpha, 0.0);
        let (rows, states) = (table.rows.rows::<N>(), table.states);
        let matrices = rows.as_chunks::<N>().0;
        *alpha = vectorised(
            #[inline(always)]
            || {
                for (step, row) in steps.zip(kept) {
                    if let Some(&coming) =
                        self.tokens.get(step + AHEAD).filter(|_| N <= 8 && table.length > 2)
                    {
                        for line in 0..(N * N).div_ceil(8) {
                            prefetch(rows.as_flattened(), coming as usize * N * N + 8 * line);
                        }
                    }
                    let token = self.tokens[step] as usize;
                    *row = now;
                    now = through::<R, N>(row, &matrices[token], states);
                    log_scale += table.log_scales[token];
                    keep_in_range::<R, N>(&mut now, &mut log_scale);
                }
                now
            },
        );
        log_scale + normalise::<R, N>(alpha)
    }
}

/// Writes states, from the end of a path.
pub(super) struct PathSink<'a> {
    pub(super) path: &'a mut [u8],
    pub(super) word: Range<usize>,
}

impl Sink for PathSink<'_> {
    #[inline(always)]
    fn begin_word(&mut self, length: usize) {
        self.word = self.word.start - length..self.word.start;
    }

    #[inline(always)]
    fn steady(&mut self, _: usize, state: usize) {
        // One store covers any word. What it spills falls on positions that are yet to be written.
        match self.path[..self.word.end].last_chunk_mut::<8>() {
            Some(bytes) => *bytes = [state as u8; 8],
            None => self.path[self.word.clone()].fill(state as u8),
        }
    }

    #[inline(always)]
    fn step(&mut self, offset: usize, _: usize, _: usize, to: usize) {
        self.path[self.word.start + offset] = to as u8;
    }
}

/// Counts whole words, and takes them apart only at the end.
pub(super) struct CountSink<const N: usize> {
    steady: Vec<[u64; N]>,
    emitted: Vec<[u64; N]>,
    transitions: Vec<[u64; N]>,
}

impl<const N: usize> CountSink<N> {
    pub(super) fn new(spelling: Spelling) -> Self {
        let zeros = |rows| vec![[0; N]; rows];
        Self {
            steady: zeros(spelling.tokens()),
            emitted: zeros(spelling.of_length(1).end),
            transitions: zeros(N),
        }
    }

    pub(super) fn add_to<R>(mut self, table: &Table<R, N>, counts: &mut crate::counts::Counts) {
        let (states, singles) = (table.states, self.emitted.len());
        for token in (singles..self.steady.len()).rev() {
            let ((head, rest), visits) = (table.splits[token], self.steady[token]);
            for part in [head, rest] {
                self.steady[part as usize].iter_mut().zip(visits).for_each(|(sum, visits)| *sum += visits);
            }
        }
        for state in 0..states {
            for token in 0..singles {
                self.transitions[state][state] += self.steady[token][state];
                if token > 0 {
                    let visits = self.steady[token][state] + self.emitted[token][state];
                    counts.emissions[state * (singles - 1) + token - 1] += visits as f64;
                }
            }
            let row = &mut counts.transitions[state * states..][..states];
            row.iter_mut().zip(self.transitions[state]).for_each(|(count, steps)| *count += steps as f64);
        }
    }
}

impl<const N: usize> Sink for CountSink<N> {
    #[inline(always)]
    fn steady(&mut self, token: usize, state: usize) {
        self.steady[token][state % N] += 1;
    }

    #[inline(always)]
    fn step(&mut self, _: usize, token: usize, from: usize, to: usize) {
        self.emitted[token][to % N] += 1;
        self.transitions[from][to % N] += 1;
    }
}
