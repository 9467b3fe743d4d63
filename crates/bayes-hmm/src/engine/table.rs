//! For each word, the matrix of going from state to state while emitting it, and the weight of staying in
//! one state throughout.

use std::marker::PhantomData;

use float_kernels::vectorised;

use super::choose::heaviest;
use super::lanes::Aligned;
use super::plain::padded_transitions;
use super::ring::{Ring, greater, through, total, transposed, zip};
use super::thresholds::thresholds;
use super::tokens::Spelling;
use crate::discrete::Discrete;
use crate::markov::Markov;

/// With more changes of state than this in a word, looking for steady words costs more than it saves.
const RESTLESS: f64 = 0.4;

pub(super) struct Table<R, const N: usize> {
    pub(super) states: usize,
    pub(super) length: usize,
    first_word: usize,
    /// Whether paths are drawn with no regard for words that stay in one state.
    pub(super) is_restless: bool,
    pub(super) splits: Vec<(u32, u32)>,
    pub(super) rows: Aligned,
    /// Only if paths are wanted.
    pub(super) columns: Aligned,
    pub(super) steady: Vec<[f64; N]>,
    pub(super) log_scales: Vec<f64>,
    /// For each word, first state and last state. Empty unless restless.
    pub(super) thresholds: Vec<[u16; N]>,
    /// Likewise for the best path: its state after each symbol, with the last in the highest byte.
    pub(super) best_insides: Vec<u64>,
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
                    let mut largest = R::ZERO;
                    for (row, from) in matrix.iter_mut().zip(&built[head]) {
                        *row = through::<R, N>(from, &built[rest], states);
                        largest = greater(largest, total::<R, N>(row));
                    }
                    steady[token] = zip(&steady[head], &steady[rest], R::times);
                    log_scales[token] = log_scales[head] + log_scales[rest];
                    if R::IS_LINEAR && largest < 1e-3 {
                        for row in matrix.iter_mut().chain([&mut steady[token]]) {
                            *row = zip(row, &[largest; N], R::over);
                        }
                        log_scales[token] += largest.ln();
                    }
                }
            },
        );
        if for_paths {
            let flipped = columns.reserve::<N>(splits.len() * N).as_chunks_mut::<N>().0;
            flipped.iter_mut().zip(matrices).for_each(|(flipped, matrix)| *flipped = transposed(matrix));
        }
        let (length, first_word) = (spelling.length, spelling.of_length(spelling.length).start);
        Self {
            states,
            length,
            first_word,
            is_restless: false,
            splits,
            rows,
            columns,
            steady,
            log_scales,
            thresholds: Vec::new(),
            best_insides: Vec::new(),
            ring: PhantomData,
        }
    }

    /// Tables the choices inside words, if a path through so many words is expected to need more than that.
    pub(super) fn with_choices(mut self, markov: &Markov, words: usize) -> Self {
        let (changes, entries) = (markov.leaving() * self.length as f64, self.splits.len() * N * N);
        let draws = (words * (self.length - 1)) as f64 * changes.min(1.0);
        if R::KEEPS_BEST {
            return if draws > entries as f64 { self.with_best_insides() } else { self };
        }
        self.is_restless = changes > RESTLESS && (self.length == 1 || draws > 2.0 * entries as f64);
        if self.is_restless && self.length > 1 {
            let entry =
                |index: usize| thresholds(self.inner_weights(index / (N * N), index / N % N, index % N));
            self.thresholds = vectorised(
                #[inline(always)]
                || (0..entries).map(entry).collect(),
            );
        }
        self
    }

    pub(super) fn with_best_insides(mut self) -> Self {
        self.best_insides = vectorised(
            #[inline(always)]
            || self.best_insides(),
        );
        self
    }

    /// The number of steps in a token of a sequence.
    #[inline(always)]
    pub(super) fn length_of(&self, token: usize) -> usize {
        if token >= self.first_word { self.length } else { 1 }
    }

    #[inline(always)]
    fn best_insides(&self) -> Vec<u64> {
        let (mut insides, mut lengths) =
            (Vec::<u64>::with_capacity(self.splits.len() * N * N), Vec::<u32>::new());
        for (word, &(_, rest)) in self.splits.iter().enumerate() {
            let length = if rest == 0 { 1 } else { lengths[rest as usize] + 1 };
            lengths.push(length);
            for (state, end) in (0..N * N).map(|pair| (pair / N, pair % N)) {
                let next = if rest == 0 { end } else { heaviest(&self.inner_weights(word, state, end)) };
                let later = if rest == 0 { 0 } else { insides[(rest as usize * N + next) * N + end] };
                insides.push(later | (next as u64) << (64 - 8 * length));
            }
        }
        insides
    }

    /// The weight of each state after a word's first symbol, between two states.
    #[inline(always)]
    pub(super) fn inner_weights(&self, word: usize, state: usize, end: usize) -> [f64; N] {
        let (head, rest) = self.splits[word];
        zip(
            &self.rows.rows()[head as usize * N + state],
            &self.columns.rows()[rest as usize * N + end],
            R::times,
        )
    }
}
