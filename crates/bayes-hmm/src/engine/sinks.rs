//! What becomes of a path that is chosen word by word.

use std::ops::Range;

use super::table::Table;
use super::tokens::Spelling;
use crate::counts::Counts;

/// Words begin from last to first. The single steps of one may come after later words have begun.
pub(super) trait Sink {
    /// Returns the word's position, if positions matter.
    fn begin_word(&mut self, _length: usize) -> usize {
        0
    }

    /// The word that began last stays in one state.
    fn steady(&mut self, token: usize, state: usize);

    fn step(&mut self, position: usize, token: usize, from: usize, to: usize);
}

/// Writes states, from the end of a path.
pub(super) struct PathSink<'a> {
    pub(super) path: &'a mut [u8],
    pub(super) word: Range<usize>,
}

impl PathSink<'_> {
    /// One store covers any word. What it spills falls on positions that are yet to be written.
    #[inline(always)]
    pub(super) fn write_word(&mut self, states: [u8; 8]) {
        match self.path[..self.word.end].last_chunk_mut::<8>() {
            Some(bytes) => *bytes = states,
            None => self.path[self.word.clone()].copy_from_slice(&states[8 - self.word.len()..]),
        }
    }
}

impl Sink for PathSink<'_> {
    #[inline(always)]
    fn begin_word(&mut self, length: usize) -> usize {
        self.word = self.word.start - length..self.word.start;
        self.word.start
    }

    #[inline(always)]
    fn steady(&mut self, _: usize, state: usize) {
        self.write_word([state as u8; 8]);
    }

    #[inline(always)]
    fn step(&mut self, position: usize, _: usize, _: usize, to: usize) {
        self.path[position] = to as u8;
    }
}

/// Counts whole words, and takes them apart only at the end.
pub(super) struct CountSink<const N: usize> {
    steady: Vec<[u64; N]>,
    /// For each single step, the state before and the state after.
    steps: Vec<[[u64; N]; N]>,
}

impl<const N: usize> CountSink<N> {
    pub(super) fn new(spelling: Spelling) -> Self {
        Self { steady: vec![[0; N]; spelling.tokens()], steps: vec![[[0; N]; N]; spelling.of_length(1).end] }
    }

    pub(super) fn add_to<R>(mut self, table: &Table<R, N>, counts: &mut Counts) {
        let (states, singles) = (table.states, self.steps.len());
        for token in (singles..self.steady.len()).rev() {
            let ((head, rest), visits) = (table.splits[token], self.steady[token]);
            for part in [head, rest] {
                self.steady[part as usize].iter_mut().zip(visits).for_each(|(sum, visits)| *sum += visits);
            }
        }
        for (token, (steps, steady)) in self.steps.iter().zip(&self.steady).enumerate() {
            for (from, to) in (0..states).flat_map(|from| (0..states).map(move |to| (from, to))) {
                let visits = (steps[from][to] + if from == to { steady[to] } else { 0 }) as f64;
                counts.transitions[from * states + to] += visits;
                if token > 0 {
                    counts.emissions[to * (singles - 1) + token - 1] += visits;
                }
            }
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
        self.steps[token][from % N][to % N] += 1;
    }
}
