//! The words of four bases in a stretch, by which species differ.

use seqcore::kmers;

const LEN: usize = 4;
const WORDS: usize = 1 << (2 * LEN);

/// Both strands count, so the skew of the leading strand cancels.
#[derive(Clone)]
pub(super) struct Words([u32; WORDS]);

impl Words {
    pub(super) fn of(bases: &[u8]) -> Self {
        let mut counts = [0; WORDS];
        kmers(bases, LEN).for_each(|word| {
            counts[word.forward as usize] += 1;
            counts[word.reverse as usize] += 1;
        });
        Self(counts)
    }

    pub(super) fn sum(parts: &[Self]) -> Self {
        Self(std::array::from_fn(|word| parts.iter().map(|part| part.0[word]).sum()))
    }

    /// The share of G and C.
    pub(super) fn gc(&self) -> f64 {
        let ending = |codes: &[usize]| -> f64 {
            self.0.chunks(4).flat_map(|next| codes.iter().map(|&code| f64::from(next[code]))).sum()
        };
        ending(&[1, 2]) / ending(&[0, 1, 2, 3]).max(1.0)
    }

    /// How differently two stretches choose between A and T, and between C and G, after the same three bases:
    /// chi-squared for each word, less what chance gives. GC content does not enter, so islands of another
    /// GC content score little. Long stretches of one bacterium stay under 0.01, and two genera exceed 0.02.
    pub(super) fn divergence(&self, other: &Self) -> f64 {
        let (mut excess, mut weight) = (0.0, 0.0);
        for word in (0..WORDS).filter(|word| word % 4 < 2) {
            let choice =
                |words: &Self| (f64::from(words.0[word]), f64::from(words.0[word] + words.0[word ^ 3]));
            let ((ours, of_ours), (theirs, of_theirs)) = (choice(self), choice(other));
            let share = (ours + theirs) / (of_ours + of_theirs);
            if of_ours * of_theirs > 0.0 && 0.0 < share && share < 1.0 {
                let harmonic = of_ours * of_theirs / (of_ours + of_theirs);
                excess +=
                    harmonic * (ours / of_ours - theirs / of_theirs).powi(2) / (share * (1.0 - share)) - 1.0;
                weight += harmonic;
            }
        }
        excess / f64::max(weight, 1.0)
    }

    /// For each base, the log of how much likelier it is after its three predecessors here than in `other`.
    pub(super) fn ln_ratios(&self, other: &Self, bases: &[u8]) -> Vec<f64> {
        let chance = |words: &Self, word: usize| {
            f64::from(words.0[word] + 2) / f64::from(words.0[word & !3..][..4].iter().sum::<u32>() + 8)
        };
        let table: [f64; WORDS] = std::array::from_fn(|word| (chance(self, word) / chance(other, word)).ln());
        let mut ratios = vec![0.0; bases.len()];
        kmers(bases, LEN).for_each(|word| ratios[word.start + LEN - 1] = table[word.forward as usize]);
        ratios
    }
}
