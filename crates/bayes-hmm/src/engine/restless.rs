//! Draws a path through words when few of them stay in one state. Every state is then drawn alike, with no
//! branch on what came before.

use float_kernels::vectorised;
use rand::Rng;
use seqcore::memory::prefetch;

use super::choose::choose;
use super::lanes::CHUNK;
use super::ring::{Ring, zip};
use super::sinks::Sink;
use super::table::Table;
use super::thresholds::draw;
use super::words::{AHEAD, prefetch_matrix};
use crate::random::Random;

/// What is left of a word, between two states.
#[derive(Clone, Copy, Default)]
struct Open {
    position: usize,
    token: u32,
    state: u8,
    end: u8,
}

/// Draws the path through some words, given the state after them. Returns the state before.
pub(super) fn trace<R: Ring, const N: usize>(
    table: &Table<R, N>,
    (alphas, tokens): (&[[f64; N]], &[u32]),
    mut end: usize,
    sink: &mut impl Sink,
    random: &mut Random,
) -> usize {
    let open = &mut [Open::default(); CHUNK];
    for chunk in alphas.chunks(CHUNK).zip(tokens.chunks(CHUNK)).rev() {
        let count;
        (end, count, *random) = vectorised(
            #[inline(always)]
            || between(table, chunk, end, open, sink, random.clone()),
        );
        vectorised(
            #[inline(always)]
            || inside(table, &mut open[..count], sink, random),
        );
    }
    end
}

/// Draws the states between the words of a chunk. Returns the first, and how many words are left open.
#[inline(always)]
fn between<R: Ring, const N: usize>(
    table: &Table<R, N>,
    (alphas, tokens): (&[[f64; N]], &[u32]),
    mut end: usize,
    open: &mut [Open; CHUNK],
    sink: &mut impl Sink,
    mut random: Random,
) -> (usize, usize, Random) {
    let (columns, mut count) = (table.columns.rows::<N>().as_chunks::<N>().0, 0);
    for (step, (alpha, &token)) in alphas.iter().zip(tokens).enumerate().rev() {
        prefetch_matrix(columns, tokens.get(step.wrapping_sub(AHEAD)));
        let (index, length) = (token as usize, table.length_of(token as usize));
        let before = choose::<R, N>(&zip(alpha, &columns[index][end % N], R::times), &mut random);
        let position = sink.begin_word(length);
        if length > 1 {
            prefetch(&table.thresholds, (index * N + before) * N + end);
            open[count % CHUNK] = Open { position, token, state: before as u8, end: end as u8 };
            count += 1;
        } else {
            sink.step(position, index, before, end);
        }
        end = before;
    }
    (end, count, random)
}

/// Draws the states inside some words, one place of each in turn, so that no draw waits for the last.
#[inline(always)]
fn inside<R: Ring, const N: usize>(
    table: &Table<R, N>,
    open: &mut [Open],
    sink: &mut impl Sink,
    random: &mut Random,
) {
    let (splits, thresholds, mut points) = (&table.splits[..], &table.thresholds[..], [[0; 2]; CHUNK]);
    for offset in 0..table.length - 1 {
        random.fill_bytes(points[..open.len()].as_flattened_mut());
        for (word, &point) in open.iter_mut().zip(&points) {
            let (token, state, end) = (word.token as usize, usize::from(word.state), usize::from(word.end));
            let (head, rest) = splits[token];
            let weights = move || table.inner_weights(token, state, end);
            let next =
                draw(&thresholds[(token * N + state) * N + end], u16::from_le_bytes(point), weights, random);
            prefetch(thresholds, (rest as usize * N + next) * N + end);
            sink.step(word.position + offset, head as usize, state, next);
            (word.token, word.state) = (rest, next as u8);
        }
    }
    for word in open {
        sink.step(word.position + table.length - 1, word.token as usize, word.state.into(), word.end.into());
    }
}
