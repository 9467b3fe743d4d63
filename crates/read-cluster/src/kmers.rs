//! Hashes of k-mers that are the same on both strands, taken straight from the letters.

use seqcore::{dna, mix};

/// A sequence and its reverse complement.
#[derive(Default)]
pub(crate) struct Strands([Vec<u8>; 2]);

impl Strands {
    pub(crate) fn set(&mut self, bases: &[u8]) {
        let [forward, backward] = &mut self.0;
        forward.clear();
        forward.extend_from_slice(bases);
        backward.clear();
        dna::extend_reverse_complement(backward, bases);
    }

    #[inline]
    pub(crate) fn get(&self, reverse: bool) -> &[u8] {
        &self.0[usize::from(reverse)]
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.0[0].len()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Kmers {
    pub(crate) k: usize,
}

impl Kmers {
    /// Three words of eight letters must cover a k-mer.
    pub(crate) fn new(k: usize) -> Self {
        Self { k: k.clamp(8, 24) }
    }

    pub(crate) fn count(self, len: usize) -> usize {
        (len + 1).saturating_sub(self.k)
    }

    #[inline]
    fn fold(self, letters: &[u8]) -> u64 {
        let word = |at: usize| letters[at..].first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes));
        let spread = |word: u64, factor: u64| {
            let product = u128::from(word) * u128::from(factor);
            product as u64 ^ (product >> 64) as u64
        };
        spread(word(0), 0x9e37_79b9_7f4a_7c15)
            ^ spread(word((self.k - 8) / 2), 0xbf58_476d_1ce4_e5b9)
            ^ spread(word(self.k - 8), 0x94d0_49bb_1331_11eb)
    }

    /// The hash of the k-mer at a position, and which of its two strands this is.
    #[inline]
    pub(crate) fn at(self, strands: &Strands, position: usize) -> (u64, bool) {
        let forward = self.fold(&strands.get(false)[position..][..self.k]);
        let backward = self.fold(&strands.get(true)[strands.len() - position - self.k..][..self.k]);
        (mix(forward.wrapping_add(backward)), backward < forward)
    }
}

/// The least k-mer of each window (Roberts et al., 2004). Two reads that share a window choose alike.
#[derive(Clone, Copy)]
pub(crate) struct Minimisers {
    /// Of an even length, so that both strands have the same middle.
    pub(crate) kmers: Kmers,
    pub(crate) window: usize,
}

const POSITION: u64 = 0xffff;

/// Orders k-mers by their middle eight letters, and holds the position below.
#[inline]
fn rank(forward: [u8; 8], backward: [u8; 8], position: usize) -> u64 {
    u64::from_le_bytes(forward).min(u64::from_le_bytes(backward)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        & !POSITION
        | position as u64
}

impl Minimisers {
    pub(crate) fn windows(self, len: usize) -> usize {
        (self.kmers.count(len) + 1).saturating_sub(self.window)
    }

    /// The position chosen in the window that starts at `first`.
    #[inline]
    pub(crate) fn of_window(self, strands: &Strands, first: usize) -> usize {
        let (start, len) = (first + (self.kmers.k - 8) / 2, self.window + 7);
        let forward = strands.get(false)[start..][..len].array_windows();
        let backward = strands.get(true)[strands.len() - start - len..][..len].array_windows().rev();
        let ranks = forward
            .zip(backward)
            .zip(first..)
            .map(|((&ours, &theirs), position)| rank(ours, theirs, position));
        (ranks.fold(u64::MAX, u64::min) & POSITION) as usize
    }

    /// The positions that any window chooses.
    pub(crate) fn all(self, strands: &Strands) -> impl Iterator<Item = usize> {
        let middle = (self.kmers.k - 8) / 2;
        let rank = |position: usize| {
            let start = position + middle;
            let word = |letters: &[u8]| letters.first_chunk().copied().unwrap_or_default();
            rank(
                word(&strands.get(false)[start..]),
                word(&strands.get(true)[strands.len() - start - 8..]),
                position,
            )
        };
        let mut least: Vec<u64> = (0..self.kmers.count(strands.len())).map(rank).collect();
        // Each round joins two overlapping stretches into a longer one.
        let mut width = 1;
        while width < self.window {
            let step = width.min(self.window - width);
            let len = least.len().saturating_sub(step);
            (0..len).for_each(|at| least[at] = least[at].min(least[at + step]));
            least.truncate(len);
            width += step;
        }
        least.dedup();
        least.into_iter().map(|own| (own & POSITION) as usize)
    }
}

/// Of as many letters as both have, eight at a time.
#[inline]
pub(crate) fn mismatches(ours: &[u8], theirs: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    let len = ours.len().min(theirs.len());
    let (ours, theirs) = (&ours[..len], &theirs[..len]);
    // Letters are below 128, so adding 127 carries into the top bit of just the bytes that differ.
    let differing = |a: &[u8; 8], b: &[u8; 8]| {
        (u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b)).wrapping_add(127 * ONES) >> 7 & ONES
    };
    let Some((a, b)) = ours.last_chunk().zip(theirs.last_chunk()) else {
        return ours.iter().zip(theirs).filter(|(a, b)| a != b).count();
    };
    let rest = differing(a, b).unbounded_shr(64 - 8 * (len % 8) as u32);
    // A byte of the sum holds the count of 250 words, which is the longest read.
    let sums = ours
        .as_chunks()
        .0
        .iter()
        .zip(theirs.as_chunks().0)
        .fold(rest, |sums, (a, b)| sums.wrapping_add(differing(a, b)));
    sums.to_le_bytes().into_iter().map(usize::from).sum()
}

#[cfg(test)]
mod tests {
    use harness::strategies::{awkward_dna, seeded};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(500))]

        #[test]
        fn mismatches_are_those_counted_one_by_one(ours in awkward_dna(0..2000), theirs in awkward_dna(0..2000), len in 0..2000_usize) {
            let ours = &ours[..ours.len().min(len * len / 2000)];
            prop_assert_eq!(super::mismatches(ours, &theirs), ours.iter().zip(&theirs).filter(|(a, b)| a != b).count());
        }
    }
}
