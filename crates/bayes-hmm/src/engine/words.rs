//! Steps of a whole word, by the four Russians' method (Mozes, Weimann and Ziv-Ukelson, 2007), with the
//! exact backward-forward sampling of Mahmud (2014, chapter 3).
//!
//! States between words are drawn backwards. Those inside are drawn forwards, from the matrices of the
//! word's first symbol and its rest. A word without a change of state needs no draw of its own.

use std::ops::Range;

use float_kernels::vectorised;
use seqcore::memory::prefetch;

use super::choose::{choose, choose_unless_steady, heaviest, point, rule_out};
use super::filter::Steps;
use super::lanes::CHUNK;
use super::restless;
use super::ring::{Ring, copied, keep_in_range, normalise, through, zip};
use super::sinks::{PathSink, Sink};
use super::table::Table;
use crate::random::Random;

/// How many words ahead a matrix is fetched.
pub(super) const AHEAD: usize = 6;

/// Smaller matrices come in time by themselves, and larger ones are streams.
#[inline(always)]
pub(super) fn prefetch_matrix<const N: usize>(matrices: &[[[f64; N]; N]], token: Option<&u32>) {
    if let Some(&token) = token.filter(|_| (4..=8).contains(&N) && matrices.len() > 32) {
        for line in 0..N * N / 8 {
            prefetch(matrices.as_flattened().as_flattened(), token as usize * N * N + 8 * line);
        }
    }
}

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
        let tokens = &self.tokens[start..][..alphas.len()];
        if R::IS_LINEAR && self.table.is_restless {
            return restless::trace(self.table, (alphas, tokens), end, sink, random);
        }
        let mut waiting = Vec::with_capacity(CHUNK);
        for (alphas, tokens) in alphas.chunks(CHUNK).zip(tokens.chunks(CHUNK)).rev() {
            (end, *random) = vectorised(
                #[inline(always)]
                || self.trace_chunk((alphas, tokens), end, &mut waiting, sink, random.clone()),
            );
            self.fill_in(&mut waiting, sink, random);
        }
        end
    }

    /// Chooses the states between the words of a chunk, and lists the words in which the state changes.
    #[inline(always)]
    fn trace_chunk(
        &self,
        (alphas, tokens): (&[[f64; N]], &[u32]),
        mut end: usize,
        waiting: &mut Vec<Unsteady>,
        sink: &mut impl Sink,
        mut random: Random,
    ) -> (usize, Random) {
        let (table, mut left) = (self.table, tokens.len());
        let columns = table.columns.rows::<N>();
        while left > 0 {
            let mut point = point::<R>(&mut random);
            if R::IS_LINEAR && left < tokens.len() {
                (left, point) = self.stay((&alphas[..=left], &tokens[..left]), end, point, sink);
            } else if let Some(&coming) = tokens.get(left.wrapping_sub(AHEAD)) {
                prefetch(columns, coming as usize * N + end);
            }
            let Some(step) = left.checked_sub(1) else { break };
            left = step;
            let (alpha, token, index) = (&alphas[step], tokens[step], tokens[step] as usize);
            let position = sink.begin_word(table.length_of(index));
            let weights = zip(alpha, &columns[index * N + end], R::times);
            let steady = (end, R::times(alpha[end % N], table.steady[index][end % N]));
            let Some(before) = choose_unless_steady::<R, N>(weights, steady, point, &mut random) else {
                sink.steady(index, end);
                continue;
            };
            if table.length_of(index) > 1 {
                let has_stayed = before == end;
                waiting.push(Unsteady { position, token, state: before as u8, end: end as u8, has_stayed });
            } else {
                sink.step(position, index, before, end);
            }
            end = before;
        }
        (end, random)
    }

    /// Goes back through the words that one uniform point shows to stay in `state`. Returns how many are left,
    /// and the point as it falls in the next of them. `alphas` includes the row after the words.
    ///
    /// The chance of staying from word `k` on is `alpha[k] * steady[k] * ... / alpha[after]`. A row that was
    /// rescaled on the way only makes it seem smaller, and that word is then weighed in full.
    #[inline(always)]
    fn stay(
        &self,
        (alphas, tokens): (&[[f64; N]], &[u32]),
        state: usize,
        point: f64,
        sink: &mut impl Sink,
    ) -> (usize, f64) {
        let (table, steady, lane) = (self.table, &self.table.steady[..], state % N);
        let (bar, mut left, mut stayed) = (point * alphas[tokens.len()][lane], tokens.len(), 1.0);
        for (alpha, &token) in alphas.iter().zip(tokens).rev() {
            let further = stayed * steady[token as usize][lane];
            if alpha[lane] * further <= bar {
                break;
            }
            sink.begin_word(table.length_of(token as usize));
            sink.steady(token as usize, state);
            (left, stayed) = (left - 1, further);
        }
        (left, bar / (alphas[left][lane] * stayed))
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
                    sink.begin_word(table.length_of(index));
                    sink.write_word(table.best_insides[(index * N + before) * N + end].to_le_bytes());
                    end = before;
                }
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
                        let mut weights = zip(&rows[first * N + state], &columns[later * N + end], R::times);
                        if R::IS_LINEAR && word.has_stayed {
                            let steady = table.steady[first][end % N] * table.steady[later][end % N];
                            rule_out(&mut weights, end, steady);
                        }
                        let next = choose::<R, N>(&weights, random);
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
                let (mut now, mut log_scale) = (copied(alpha), 0.0);
                let (matrices, log_scales, tokens) = (matrices, &table.log_scales[..], self.tokens);
                for (step, row) in steps.zip(kept) {
                    prefetch_matrix(matrices, tokens.get(step + AHEAD));
                    let token = tokens[step] as usize;
                    *row = copied(&now);
                    now = through::<R, N>(row, &matrices[token], states);
                    log_scale += log_scales[token];
                    keep_in_range::<R, N>(&mut now, &mut log_scale);
                }
                (copied(&now), log_scale)
            },
        );
        log_scale + normalise::<R, N>(alpha)
    }
}
