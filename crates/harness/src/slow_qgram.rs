//! The q-gram distance of Ukkonen (1992), and nearest windows by trying them all.

use std::collections::BTreeMap;

const HIGHEST_COUNT: usize = 15;

fn is_base(letter: &u8) -> bool {
    b"ACGT".contains(letter)
}

/// The L1 distance between the counts of the unambiguous q-grams of two sequences. A count stops at 15.
pub fn distance(first: &[u8], second: &[u8], q: usize) -> usize {
    let mut counts = BTreeMap::<&[u8], [usize; 2]>::new();
    for (side, letters) in [first, second].into_iter().enumerate() {
        for gram in letters.windows(q).filter(|gram| gram.iter().all(is_base)) {
            counts.entry(gram).or_default()[side] += 1;
        }
    }
    counts.values().map(|[ours, theirs]| ours.min(&HIGHEST_COUNT).abs_diff(*theirs.min(&HIGHEST_COUNT))).sum()
}

/// The distance, contig and start of every `stride`th window that is at most a quarter ambiguous, sorted.
pub fn ranked_windows(
    contigs: &[Vec<u8>],
    query: &[u8],
    q: usize,
    window: usize,
    stride: usize,
) -> Vec<(usize, usize, usize)> {
    let mut ranked = Vec::new();
    for (contig, bases) in contigs.iter().enumerate() {
        for (start, letters) in bases.windows(window).enumerate().step_by(stride) {
            if 4 * letters.iter().filter(|letter| !is_base(letter)).count() <= window {
                ranked.push((distance(query, letters, q), contig, start));
            }
        }
    }
    ranked.sort_unstable();
    ranked
}
