//! Viterbi by words for two states. A word's way back is two bits, which fit beside its token, so no forward
//! variables are kept.

use float_kernels::vectorised;

use super::choose::heaviest;
use super::lanes::CHUNK;
use super::plain::first;
use super::ring::{Best, Ring, normalise, zip};
use super::sinks::{PathSink, Sink};
use super::table::Table;
use super::{Evidence, Spelling};
use crate::Error;
use crate::discrete::Discrete;
use crate::markov::Markov;

/// Fills `path` with the Viterbi path of some symbols, and returns its log probability with them.
pub(super) fn best_path(
    markov: &Markov,
    (discrete, symbols, spelling): (&Discrete, &[u8], Spelling),
    path: &mut [u8],
) -> Result<f64, Error> {
    let table = Table::<Best, 2>::new(markov, discrete, spelling, true).with_best_insides();
    let mut steps = spelling.tokens_of(discrete, symbols);
    let (mut scores, mut score) = first::<Best, 2>(markov, Evidence::Symbols(discrete, symbols));
    for chunk in steps.chunks_mut(CHUNK) {
        scores = advance(table.rows.rows().as_chunks().0, chunk, scores);
        score += normalise::<Best, 2>(&mut scores);
    }
    if !score.is_finite() {
        return Err(Error::Impossible);
    }
    let (mut end, mut sink) = (heaviest(&scores), PathSink { word: path.len()..path.len(), path });
    for &step in steps.iter().rev() {
        let (token, before) = (step as usize >> 2, step as usize >> end & 1);
        sink.begin_word(table.length_of(token));
        sink.write_word(table.best_insides[(token * 2 + before) * 2 + end].to_le_bytes());
        end = before;
    }
    path[0] = end as u8;
    Ok(score)
}

/// Shifts each token up, and puts below it the best state before each of the two after.
fn advance(matrices: &[[[f64; 2]; 2]], tokens: &mut [u32], scores: [f64; 2]) -> [f64; 2] {
    vectorised(
        #[inline(always)]
        || {
            let mut now = scores;
            for token in tokens {
                let [first, second] = &matrices[*token as usize];
                let (first, second) =
                    (zip(first, &[now[0]; 2], Best::times), zip(second, &[now[1]; 2], Best::times));
                *token = *token << 2 | u32::from(second[1] > first[1]) << 1 | u32::from(second[0] > first[0]);
                now = zip(&first, &second, Best::plus);
            }
            now
        },
    )
}
