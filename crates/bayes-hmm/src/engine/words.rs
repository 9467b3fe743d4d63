//! Steps of a whole word, by the four Russians' method (Mozes, Weimann and Ziv-Ukelson, 2007), with the
//! exact backward-forward sampling of Mahmud (2014, chapter 3).
//!
//! States between words are drawn backwards. Those inside are drawn forwards, from the matrices of the
//! word's first symbol and its rest. A word without a change of state takes only one draw.

use std::ops::Range;

use float_kernels::vectorised;
use seqcore::memory::prefetch;

use super::choose::{choose, choose_unless_steady, heaviest, rule_out};
use super::passes::Steps;
use super::ring::{Ring, keep_in_range, normalise, through, total, zip};
use super::sinks::{PathSink, Sink};
use super::table::Table;
use super::thresholds::draw;
use super::tokens::MOST_DIGITS;
use crate::random::Random;

/// How many words ahead a matrix is fetched.
const AHEAD: usize = 6;
/// Words whose insides are chosen together.
const BATCH: usize = 64;

pub(super) struct Words<'a, R, const N: usize> {
    pub(super) table: &'a Table<R, N>,
    pub(super) tokens: &'a [u32],
}

/// What is left of a word in which the state changes.
#[derive(Clone, Copy)]
struct Unsteady {
    position: usize,
    token: u32,
    state: u8,
    end: u8,
    has_stayed: bool,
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
        let (table, tokens) = (self.table, &self.tokens[start..][..alphas.len()]);
        let (columns, mut waiting) = (table.columns.rows::<N>(), Vec::with_capacity(BATCH));
        for (alphas, tokens) in alphas.rchunks(BATCH).zip(tokens.rchunks(BATCH)) {
            vectorised(
                #[inline(always)]
                || {
                    for (step, (alpha, &token)) in alphas.iter().zip(tokens).enumerate().rev() {
                        if table.length > 2 && N <= 8 {
                            let coming = tokens[step.saturating_sub(AHEAD)] as usize * N;
                            // Where states keep changing, any column may be the one that is needed.
                            if table.thresholds.is_empty() {
                                prefetch(columns, coming + end);
                            } else {
                                (coming..coming + N).for_each(|column| prefetch(columns, column));
                                prefetch(&table.steady, coming / N);
                            }
                        }
                        let (index, is_word) = (token as usize, token as usize >= table.first_word);
                        let position = sink.begin_word(if is_word { table.length } else { 1 });
                        let weights = zip(alpha, &columns[index * N + end], R::times);
                        let steady = (end, R::times(alpha[end % N], table.steady[index][end % N]));
                        let Some(before) = choose_unless_steady::<R, N>(weights, steady, random) else {
                            sink.steady(index, end);
                            continue;
                        };
                        if is_word && table.length > 1 {
                            prefetch(&table.thresholds, (index * N + before) * N + end);
                            waiting.push(Unsteady {
                                position,
                                token,
                                state: before as u8,
                                end: end as u8,
                                has_stayed: before == end,
                            });
                        } else {
                            sink.step(position, index, before, end);
                        }
                        end = before;
                    }
                },
            );
            self.fill_in(&mut waiting, sink, random);
        }
        end
    }

    /// As `trace`, for the best path, with the inside of each word looked up and no branch on the states.
    pub(super) fn trace_best(
        &self,
        start: usize,
        alphas: &[[f64; N]],
        mut end: usize,
        sink: &mut PathSink<'_>,
    ) -> usize {
        let (table, columns) = (self.table, self.table.columns.rows::<N>());
        vectorised(
            #[inline(always)]
            || {
                for (alpha, &token) in alphas.iter().zip(&self.tokens[start..]).rev() {
                    let index = token as usize;
                    let before = heaviest(&zip(alpha, &columns[index * N + end], R::times));
                    sink.begin_word(if index >= table.first_word { table.length } else { 1 });
                    sink.write_word(table.best_insides[(index * N + before) * N + end].to_le_bytes());
                    end = before;
                }
                end
            },
        )
    }

    /// Writes the posterior after each symbol of some words to the end of `out`, and returns where they begin.
    /// `beta` goes from the backward variables after the words to those before them. Only that chain is
    /// serial: inside a word both passes start from its ends.
    pub(super) fn smooth(
        &self,
        start: usize,
        alphas: &[[f64; N]],
        beta: &mut [f64; N],
        out: &mut [[f64; N]],
    ) -> usize {
        let (table, states) = (self.table, self.table.states);
        let [rows, columns] =
            [&table.rows, &table.columns].map(|matrices| matrices.rows::<N>().as_chunks::<N>().0);
        vectorised(
            #[inline(always)]
            || {
                let (mut after, mut end, mut singles) = (*beta, out.len(), [0; MOST_DIGITS]);
                for (alpha, &word) in alphas.iter().zip(&self.tokens[start..]).rev() {
                    let length = if word as usize >= table.first_word { table.length } else { 1 };
                    let (own, mut rest, mut forward, mut backward) =
                        (&mut out[end - length..end], word, *alpha, after);
                    for (row, single) in own.iter_mut().zip(&mut singles) {
                        (*single, rest) = table.splits[rest as usize];
                        forward = through::<R, N>(&forward, &rows[*single as usize], states);
                        keep_in_range::<R, N>(&mut forward, &mut 0.0);
                        *row = forward;
                    }
                    for (row, &single) in own.iter_mut().zip(&singles).rev() {
                        let joint = zip(row, &backward, R::times);
                        *row = zip(&joint, &[R::over(R::ONE, total::<R, N>(&joint)); N], R::times);
                        backward = through::<R, N>(&backward, &columns[single as usize], states);
                        keep_in_range::<R, N>(&mut backward, &mut 0.0);
                    }
                    after = through::<R, N>(&after, &columns[word as usize], states);
                    keep_in_range::<R, N>(&mut after, &mut 0.0);
                    end -= length;
                }
                *beta = after;
                end
            },
        )
    }

    /// Chooses the states inside some words, one place of each in turn, so that no draw waits for the last.
    fn fill_in(&self, waiting: &mut Vec<Unsteady>, sink: &mut impl Sink, random: &mut Random) {
        let table = self.table;
        let (rows, columns) = (table.rows.rows::<N>(), table.columns.rows::<N>());
        *random = vectorised(
            #[inline(always)]
            || {
                let mut own = random.clone();
                let random = &mut own;
                for offset in 0..table.length - 1 {
                    for word in waiting.iter_mut() {
                        let (head, rest) = table.splits[word.token as usize];
                        let [first, later, state, end] =
                            [head as usize, rest as usize, word.state.into(), word.end.into()];
                        let weights = || zip(&rows[first * N + state], &columns[later * N + end], R::times);
                        let next = match table.thresholds.get((word.token as usize * N + state) * N + end) {
                            _ if R::IS_LINEAR && word.has_stayed => {
                                let mut weights = weights();
                                rule_out(
                                    &mut weights,
                                    end,
                                    table.steady[first][end % N] * table.steady[later][end % N],
                                );
                                choose::<R, N>(&weights, random)
                            }
                            Some(thresholds) => draw(thresholds, weights, random),
                            None => choose::<R, N>(&weights(), random),
                        };
                        prefetch(&table.thresholds, (later * N + next) * N + end);
                        sink.step(word.position + offset, first, state, next);
                        (word.token, word.state, word.has_stayed) =
                            (rest, next as u8, word.has_stayed & (next == end));
                    }
                }
                own
            },
        );
        for word in waiting.drain(..) {
            sink.step(
                word.position + table.length - 1,
                word.token as usize,
                word.state.into(),
                word.end.into(),
            );
        }
    }
}

impl<R: Ring, const N: usize> Steps<N> for Words<'_, R, N> {
    fn count(&self) -> usize {
        self.tokens.len()
    }

    fn advance(&self, steps: Range<usize>, alpha: &mut [f64; N], kept: &mut [[f64; N]]) -> f64 {
        let table = self.table;
        let (rows, states) = (table.rows.rows::<N>(), table.states);
        let matrices = rows.as_chunks::<N>().0;
        let log_scale;
        (*alpha, log_scale) = vectorised(
            #[inline(always)]
            || {
                // Locals, unlike captures, can stay in registers.
                let (mut now, mut log_scale) = (*alpha, 0.0);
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
                (now, log_scale)
            },
        );
        log_scale + normalise::<R, N>(alpha)
    }
}
