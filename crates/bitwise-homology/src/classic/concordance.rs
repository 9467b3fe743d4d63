//! The rows of the concordance matrix, 64 pairs at a time.

use std::ops::Range;

use crate::scheme::{Scheme, count_codes};

/// Five planes hold the bits of the codes, and the sixth marks definite letters.
const PLANES: usize = 6;
type Word = [u64; PLANES];

pub(crate) struct Chunk {
    len: usize,
    words: Vec<Word>,
    /// Of each definite letter.
    frequencies: Vec<f64>,
}

impl Chunk {
    pub(crate) fn new(codes: &[u8], scheme: &Scheme) -> Self {
        let word = |codes: &[u8]| {
            let bits =
                |code: u8| if usize::from(code) < scheme.definite() { code | 1 << (PLANES - 1) } else { 0 };
            std::array::from_fn(|plane| {
                codes.iter().rev().fold(0, |word, &code| word << 1 | u64::from(bits(code) >> plane & 1))
            })
        };
        let frequencies = count_codes(codes)[..scheme.definite()]
            .iter()
            .map(|&count| count as f64 / codes.len() as f64)
            .collect();
        Self { len: codes.len(), words: codes.chunks(64).map(word).collect(), frequencies }
    }

    /// The chance that a pair matches when both chunks are shuffled.
    pub(crate) fn chance(&self, other: &Self) -> f64 {
        self.frequencies.iter().zip(&other.frequencies).map(|(ours, theirs)| ours * theirs).sum()
    }

    #[cfg(feature = "gpu")]
    pub(super) fn planes(&self) -> (&[Word], usize) {
        (&self.words, self.len)
    }
}

/// A chunk of the query, moved up by each number of bits below 64.
pub(crate) struct Shifted {
    len: usize,
    stride: usize,
    words: Vec<Word>,
}

impl Shifted {
    pub(crate) fn new(chunk: &Chunk) -> Self {
        let stride = chunk.words.len() + 1;
        let word = |at: usize| chunk.words.get(at).copied().unwrap_or_default();
        let shifted = |index: usize| {
            let (shift, low, high) =
                (index / stride, word((index % stride).wrapping_sub(1)), word(index % stride));
            std::array::from_fn(|plane| {
                ((u128::from(high[plane]) << 64 | u128::from(low[plane])) << shift >> 64) as u64
            })
        };
        Self { len: chunk.len, stride, words: (0..64 * stride).map(shifted).collect() }
    }

    /// The query's rows that face the target at an offset.
    #[inline(always)]
    pub(crate) fn rows(&self, target: &Chunk, offset: isize) -> Range<usize> {
        (-offset).max(0) as usize..self.len.min((target.len as isize - offset).max(0) as usize)
    }

    /// How many of them match it.
    #[inline(always)]
    pub(crate) fn matches(&self, target: &Chunk, offset: isize) -> u32 {
        let (words, shift) = (offset.div_euclid(64), offset.rem_euclid(64) as usize);
        let ours = self.words[shift * self.stride..][..self.stride]
            .get((-words).max(0) as usize..)
            .unwrap_or_default();
        let mut count = 0;
        for (ours, theirs) in ours.iter().zip(target.words.get(words.max(0) as usize..).unwrap_or_default()) {
            let different = (0..PLANES - 1).fold(0, |all, plane| all | (ours[plane] ^ theirs[plane]));
            count += (ours[PLANES - 1] & theirs[PLANES - 1] & !different).count_ones();
        }
        count
    }

    /// The global filter, Clark's 10.5: it keeps offsets whose matches exceed a Poisson mean by `sigmas` deviations.
    #[inline(always)]
    pub(super) fn test(
        &self,
        target: &Chunk,
        offsets: impl Iterator<Item = isize>,
        chance: f64,
        sigmas: f64,
        keep: &mut impl FnMut(isize, Range<usize>),
    ) {
        for offset in offsets {
            let rows = self.rows(target, offset);
            let mean = chance * f64::from(rows.len() as u32);
            let excess = f64::from(self.matches(target, offset)) - mean;
            if excess * excess.abs() > sigmas * sigmas * mean {
                keep(offset, rows);
            }
        }
    }
}
