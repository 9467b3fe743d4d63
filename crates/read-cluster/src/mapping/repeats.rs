//! Which k-mers of the reference may occur twice. A member owes its mapping quality to those that do not.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;
use seqcore::Reference;
use seqcore::memory::prefetch;

use crate::kmers::{Kmers, Strands};

/// One k-mer in sixteen shares its slot by chance, and is taken for a repeat.
const SLOTS_PER_BASE: usize = 16;
/// A larger reference takes several rounds, each for a part of the slots. This is a gigabyte.
const MOST_WORDS: usize = 1 << 27;
/// The positions that one thread takes at a time. It is a whole number of words.
const STRETCH: usize = 1 << 12;

pub(super) struct Repeats {
    pub(super) k: usize,
    /// A bit for each position of the reference.
    words: Vec<u64>,
}

impl Repeats {
    pub(super) fn of(reference: &Reference) -> Self {
        Self::in_rounds(reference.all_bases(), MOST_WORDS)
    }

    fn in_rounds(bases: &[u8], most_words: usize) -> Self {
        // Long enough that a k-mer recurs by chance once in 256.
        let kmers = Kmers::new((2 * bases.len().max(1)).ilog2().div_ceil(2) as usize + 4);
        // A slot has a bit for "seen", and one for "seen again".
        let all_words = (bases.len() * SLOTS_PER_BASE / 32).max(1);
        let mut words = vec![0; bases.len().div_ceil(64)];
        for first in (0..all_words).step_by(most_words) {
            let table: Vec<AtomicU64> =
                (first..all_words.min(first + most_words)).map(|_| AtomicU64::new(0)).collect();
            let slots = |stretch: usize, visit: &mut dyn FnMut(usize, &AtomicU64, u64)| {
                let mut strands = Strands::default();
                strands
                    .set(&bases[stretch * STRETCH..bases.len().min((stretch + 1) * STRETCH + kmers.k - 1)]);
                let slot = |position: usize| {
                    let hash = kmers.at(&strands, position).0;
                    (
                        position,
                        (((u128::from(hash) * all_words as u128) >> 64) as usize).wrapping_sub(first),
                        1 << (hash % 32 * 2),
                    )
                };
                let own: Vec<_> =
                    (0..kmers.count(strands.len())).map(slot).filter(|own| own.1 < table.len()).collect();
                for (index, &(position, word, seen)) in own.iter().enumerate() {
                    prefetch(&table, own.get(index + 16).map_or(0, |later| later.1));
                    visit(position, &table[word], seen);
                }
            };
            (0..bases.len().div_ceil(STRETCH)).into_par_iter().for_each(|stretch| {
                slots(stretch, &mut |_, word, seen| {
                    if word.fetch_or(seen, Relaxed) & seen != 0 {
                        word.fetch_or(seen << 1, Relaxed);
                    }
                })
            });
            words.par_chunks_mut(STRETCH / 64).enumerate().for_each(|(stretch, own)| {
                slots(stretch, &mut |position, word, seen| {
                    own[position / 64] |= u64::from(word.load(Relaxed) & seen << 1 != 0) << (position % 64)
                })
            });
        }
        Self { k: kmers.k, words }
    }

    /// Positions count through all contigs.
    #[inline]
    pub(super) fn may_recur(&self, position: usize) -> bool {
        self.words[position / 64] >> (position % 64) & 1 == 1
    }

    pub(super) fn prefetch(&self, position: usize) {
        prefetch(&self.words, position / 64);
    }

    pub(super) fn count(&self, positions: Range<usize>) -> usize {
        positions.filter(|&position| self.may_recur(position)).count()
    }
}

#[cfg(test)]
mod tests {
    use seqcore::dna::{BASES, reverse_complement};

    use super::*;

    #[test]
    fn every_repeat_on_either_strand_is_marked_and_little_else() {
        let mut bases: Vec<u8> = (0..30_000).map(|at| BASES[seqcore::mix(at) as usize % 4]).collect();
        bases.extend(reverse_complement(&bases[4000..4200]));
        let repeats = Repeats::in_rounds(&bases, MOST_WORDS);
        for start in [4000, 30_000] {
            assert_eq!(repeats.count(start..start + 201 - repeats.k), 201 - repeats.k);
        }
        assert!(repeats.count(5000..25_000) < 1500);
        assert_eq!(Repeats::in_rounds(&bases, 1000).words, repeats.words);
    }
}
