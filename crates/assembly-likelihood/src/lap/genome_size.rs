//! Estimates the genome's length from the reads alone, by how often they repeat a sample of their words.

use std::collections::HashMap;

use memchr::memmem::Finder;
use seqcore::{kmers, mix};

/// Sampled words have this at their centre. It is its own reverse complement, so both strands agree.
const ANCHOR: &[u8] = b"CATG";
const FLANK: usize = 10;
const WORD: usize = 2 * FLANK + ANCHOR.len();
const MOST_WORDS: usize = 1 << 15;

/// The sampled words of some reads.
pub(super) struct Words {
    anchor: Finder<'static>,
    hashes: Vec<u64>,
    positions: u64,
}

impl Words {
    pub(super) fn new() -> Self {
        Self { anchor: Finder::new(ANCHOR), hashes: Vec::new(), positions: 0 }
    }

    pub(super) fn add(&mut self, bases: &[u8]) {
        let Some(last) = bases.len().checked_sub(WORD) else { return };
        self.positions += last as u64 + 1;
        for start in self.anchor.find_iter(&bases[FLANK..bases.len() - FLANK]) {
            let word = kmers(&bases[start..start + WORD], WORD);
            self.hashes.extend(word.map(|word| mix(word.forward.min(word.reverse))));
        }
    }
}

/// Counts of the words with the lowest hashes. They do not depend on the order of the reads.
#[derive(Default)]
pub(super) struct WordCounts {
    counts: HashMap<u64, u64>,
    /// How many leading zeros a hash needs to be counted.
    zeros: u32,
    positions: u64,
}

impl WordCounts {
    pub(super) fn add(&mut self, words: &Words) {
        self.positions += words.positions;
        for &hash in words.hashes.iter().filter(|hash| hash.leading_zeros() >= self.zeros) {
            *self.counts.entry(hash).or_default() += 1;
        }
        while self.counts.len() > MOST_WORDS {
            self.zeros += 1;
            self.counts.retain(|hash, _| hash.leading_zeros() >= self.zeros);
        }
    }

    /// The positions of words that are free of errors, over their depth. `None` if no word recurs.
    pub(super) fn genome_size(&self) -> Option<f64> {
        let mut recurring: Vec<u64> = self.counts.values().copied().filter(|&count| count > 1).collect();
        recurring.sort_unstable();
        let (occurrences, mut seen) = (recurring.iter().sum::<u64>(), 0);
        let median = *recurring.iter().find(|&&count| {
            seen += count;
            2 * seen >= occurrences
        })?;
        // Words far from the median are errors or repeats. For the rest, the number of other
        // occurrences that an occurrence has is Poisson, but for the zeros.
        recurring.retain(|&count| (median / 3..=2 * median + 2).contains(&count));
        let others: f64 = recurring.iter().map(|&count| count as f64 * (count - 1) as f64).sum();
        let mean = others / recurring.iter().sum::<u64>() as f64;
        let recurs = |depth: f64| -(-depth).exp_m1();
        let depth = (0..100).fold(mean, |depth, _| mean * recurs(depth));
        let correct =
            (occurrences as f64 / self.counts.values().sum::<u64>() as f64 / recurs(depth)).min(1.0);
        Some(self.positions as f64 * correct / depth)
    }
}
