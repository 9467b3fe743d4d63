//! Points where the depth or the words of a contig may change for good.

use std::ops::Range;

use super::contrast::{BLOCK, NEAR, Sample, median};
use super::words::Words;

/// The least ratio of depths that is looked at.
const SMALLEST_STEP: f64 = 1.4;
/// Words are counted in chunks of this length, and compared over so many chunks on each side.
const CHUNK: usize = 4096;
const CHUNKS: usize = 8;
const SMALLEST_DIVERGENCE: f64 = 0.012;

/// The indices whose score is positive, and the highest within `reach`.
fn peaks(scores: &[f64], reach: usize) -> impl Iterator<Item = usize> {
    (0..scores.len()).filter(move |&at| {
        let (before, after) =
            (&scores[at.saturating_sub(reach)..at], &scores[at..scores.len().min(at + reach)]);
        scores[at] > 0.0
            && before.iter().all(|&score| score < scores[at])
            && after.iter().all(|&score| score <= scores[at])
    })
}

/// Steps in depth with at least `shortest` bases on each side.
pub(super) fn in_depth(sample: &Sample<'_>, contig: &Range<usize>, shortest: usize) -> Vec<usize> {
    let (starts, depths): (Vec<usize>, Vec<f64>) = sample.blocks(contig).unzip();
    let (reach, fewest) = (NEAR / BLOCK, shortest / BLOCK);
    let logs: Vec<f64> = depths.iter().map(|depth| (depth + 0.5).ln()).collect();
    let sides = |at: usize| [at.saturating_sub(reach)..at, at..depths.len().min(at + reach)];
    let score = |at: usize| {
        if at < fewest || at + fewest > depths.len() {
            return 0.0;
        }
        let [left, right] = sides(at).map(|side| (logs[side.clone()].iter().sum::<f64>(), side.len() as f64));
        let step = (left.0 / left.1 - right.0 / right.1).abs();
        if step < SMALLEST_STEP.ln() { 0.0 } else { step / (1.0 / left.1 + 1.0 / right.1).sqrt() }
    };
    let scores: Vec<f64> = (0..depths.len()).map(score).collect();
    // A short repeat moves the mean of a side, but not its median.
    let lasts = |&at: &usize| {
        let [left, right] = sides(at).map(|side| median(depths[side].to_vec()));
        left.max(right) >= SMALLEST_STEP * left.min(right)
    };
    peaks(&scores, reach / 2).filter(lasts).map(|at| starts[at]).collect()
}

pub(super) fn in_words(sample: &Sample<'_>, contig: &Range<usize>) -> Vec<usize> {
    if contig.len() < 2 * CHUNKS * CHUNK {
        return Vec::new();
    }
    let chunks: Vec<Words> = sample.bases[contig.clone()].chunks(CHUNK).map(Words::of).collect();
    let score = |both: &[Words]| {
        Words::sum(&both[..CHUNKS]).divergence(&Words::sum(&both[CHUNKS..])) - SMALLEST_DIVERGENCE
    };
    let scores: Vec<f64> = chunks.windows(2 * CHUNKS).map(score).collect();
    peaks(&scores, CHUNKS).map(|first| contig.start + (first + CHUNKS) * CHUNK).collect()
}
