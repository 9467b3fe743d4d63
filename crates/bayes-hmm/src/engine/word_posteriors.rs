//! Posteriors by words. Only the backward variables between words form a chain. Inside the words of a batch,
//! both passes take one place of each word in turn, so that no step waits for the last.

use float_kernels::vectorised;

use super::lanes::{Aligned, CHUNK};
use super::ring::{Linear, Ring, copied, keep_in_range, through, total, zip};
use super::table::Table;
use super::words::{AHEAD, prefetch_matrix};

/// Nothing is rescaled inside a word. The rows at its ends may each be as faint as 1e-80, and its transitions
/// and the next may cost 1e-360, so this factor keeps their product and its inverse in range.
const LIFT: f64 = 1e240;

pub(super) struct WordSmoother<'a, const N: usize> {
    table: &'a Table<Linear, N>,
    /// The backward variables before the words that are done.
    pub(super) beta: [f64; N],
    rows: Aligned,
}

impl<'a, const N: usize> WordSmoother<'a, N> {
    pub(super) fn new(table: &'a Table<Linear, N>) -> Self {
        Self { table, beta: [1.0; N], rows: Aligned::default() }
    }

    /// Shows the posteriors after each symbol of some words, in pieces from last to first.
    pub(super) fn smooth(&mut self, tokens: &[u32], alphas: &[[f64; N]], mut show: impl FnMut(&[[f64; N]])) {
        let (table, mut end) = (self.table, tokens.len());
        let [afters, out] = self.rows.reserve::<N>(2 * CHUNK).as_chunks_mut::<CHUNK>().0 else { return };
        while let Some(&last) = tokens[..end].last() {
            let length = table.length_of(last as usize);
            let batch = tokens[end.saturating_sub(CHUNK / length)..end].iter().rev();
            let start = end - batch.take_while(|&&token| table.length_of(token as usize) == length).count();
            self.beta = between(table, &tokens[..end], self.beta, &mut afters[..end - start]);
            inside(table, length, (&tokens[start..end], &alphas[start..end]), afters, out);
            show(&out[..(end - start) * length]);
            end = start;
        }
    }
}

/// Keeps the backward variables after each of the last words, and returns those before them.
fn between<const N: usize>(
    table: &Table<Linear, N>,
    tokens: &[u32],
    beta: [f64; N],
    afters: &mut [[f64; N]],
) -> [f64; N] {
    vectorised(
        #[inline(always)]
        || {
            let (columns, states, mut now) =
                (table.columns.rows::<N>().as_chunks::<N>().0, table.states, copied(&beta));
            for (after, (step, &token)) in afters.iter_mut().rev().zip(tokens.iter().enumerate().rev()) {
                prefetch_matrix(columns, tokens.get(step.wrapping_sub(AHEAD)));
                *after = copied(&now);
                now = through::<Linear, N>(after, &columns[token as usize], states);
                keep_in_range::<Linear, N>(&mut now, &mut 0.0);
            }
            copied(&now)
        },
    )
}

/// Writes the posteriors of words of one length, given the variables before and after each.
fn inside<const N: usize>(
    table: &Table<Linear, N>,
    length: usize,
    (tokens, alphas): (&[u32], &[[f64; N]]),
    afters: &mut [[f64; N]; CHUNK],
    out: &mut [[f64; N]; CHUNK],
) {
    vectorised(
        #[inline(always)]
        move || {
            let (rows, columns) =
                (table.rows.rows::<N>().as_chunks::<N>().0, table.columns.rows::<N>().as_chunks::<N>().0);
            let (splits, states, afters) = (&table.splits[..], table.states, &mut afters[..tokens.len()]);
            let (mut singles, place) =
                ([0; CHUNK], |word: usize, offset: usize| (word * length + offset) % CHUNK);
            let rests = &mut [0; CHUNK][..tokens.len()];
            for (word, ((&token, alpha), rest)) in tokens.iter().zip(alphas).zip(&mut *rests).enumerate() {
                let (at, lifted) = (place(word, 0), zip(alpha, &[LIFT; N], Linear::times));
                (singles[at], *rest) = splits[token as usize];
                out[at] = through::<Linear, N>(&lifted, &rows[singles[at] as usize], states);
            }
            for offset in 1..length {
                for (word, rest) in rests.iter_mut().enumerate() {
                    let (before, at) = (place(word, offset - 1), place(word, offset));
                    (singles[at], *rest) = splits[*rest as usize];
                    out[at] = through::<Linear, N>(&out[before], &rows[singles[at] as usize], states);
                }
            }
            // The total is the same at every place of a word, so one division serves them all.
            for (word, after) in afters.iter_mut().enumerate() {
                let sum = total::<Linear, N>(&zip(&out[place(word, length - 1)], after, Linear::times));
                *after = zip(after, &[Linear::over(1.0, sum); N], Linear::times);
            }
            for offset in (1..length).rev() {
                for (word, after) in afters.iter_mut().enumerate() {
                    let at = place(word, offset);
                    out[at] = zip(&out[at], after, Linear::times);
                    *after = through::<Linear, N>(after, &columns[singles[at] as usize], states);
                }
            }
            for (word, after) in afters.iter().enumerate() {
                out[place(word, 0)] = zip(&out[place(word, 0)], after, Linear::times);
            }
        },
    );
}
