//! Sequences as bit planes, in which one XOR compares 64 bases.

use fearless_simd::{prelude::*, u8x64};
use seqcore::dna;

/// 64 bases, the first in the lowest bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Block {
    /// The low bit of each base's code.
    pub(crate) low: u64,
    pub(crate) high: u64,
    /// Set where the base is ambiguous.
    pub(crate) unknown: u64,
}

impl Block {
    /// Packs up to 64 upper-case letters. Bits past the last are clear.
    #[inline(always)]
    pub(crate) fn pack<S: Simd>(simd: S, letters: &[u8]) -> Self {
        let letters = letters.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [b'A'; 64];
            padded[..letters.len()].copy_from_slice(letters);
            padded
        });
        let letters = u8x64::from_slice(simd, &letters);
        let a = letters.simd_eq(b'A').to_bitmask();
        let c = letters.simd_eq(b'C').to_bitmask();
        let g = letters.simd_eq(b'G').to_bitmask();
        let t = letters.simd_eq(b'T').to_bitmask();
        Self { low: c | t, high: g | t, unknown: !(a | c | g | t) }
    }

    /// The 64 bases from position `at` on. The block after that of `at` must exist.
    #[inline(always)]
    pub(crate) fn at(blocks: &[Self], at: usize) -> Self {
        let pair = &blocks[at / 64..][..2];
        pair[0].followed_by(pair[1], at % 64)
    }

    /// Drops the first `shift` bases, fewer than 64.
    #[inline(always)]
    pub(crate) fn skip(self, shift: usize) -> Self {
        Self { low: self.low >> shift, high: self.high >> shift, unknown: self.unknown >> shift }
    }

    /// Drops the first `shift` bases, fewer than 64, and takes as many from `next`.
    #[inline(always)]
    pub(crate) fn followed_by(self, next: Self, shift: usize) -> Self {
        let join =
            |first: u64, second: u64| ((u128::from(second) << 64 | u128::from(first)) >> (shift & 63)) as u64;
        Self {
            low: join(self.low, next.low),
            high: join(self.high, next.high),
            unknown: join(self.unknown, next.unknown),
        }
    }

    #[inline(always)]
    pub(crate) fn reverse_complement(self) -> Self {
        Self {
            low: !self.low.reverse_bits(),
            high: !self.high.reverse_bits(),
            unknown: self.unknown.reverse_bits(),
        }
    }

    /// Where the codes of two blocks differ, ambiguous or not.
    #[inline(always)]
    pub(crate) fn differences(self, other: Self) -> u64 {
        (self.low ^ other.low) | (self.high ^ other.high)
    }
}

/// The lowest `count` bits, or all 64.
#[inline(always)]
pub(crate) fn low_bits(count: usize) -> u64 {
    if count >= 64 { u64::MAX } else { (1 << count) - 1 }
}

/// Each bit of the index in a byte of its own.
const SPREAD: [u64; 256] = {
    let mut spread = [0; 256];
    let mut bits = 1;
    while bits < 256 {
        spread[bits] = spread[bits >> 1] << 8 | (bits & 1) as u64;
        bits += 1;
    }
    spread
};

/// Replaces `codes` with the [`dna::code`]s of `len` bases from `start` on.
pub(crate) fn unpack(blocks: &[Block], start: usize, len: usize, codes: &mut Vec<u8>) {
    codes.resize(len.next_multiple_of(64), 0);
    for (index, out) in codes.as_chunks_mut::<64>().0.iter_mut().enumerate() {
        let Block { low, high, unknown } = Block::at(blocks, start + 64 * index);
        for (byte, out) in out.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            let spread = |plane: u64| SPREAD[usize::from((plane >> (8 * byte)) as u8)];
            let definite = spread(low & !unknown) | spread(high & !unknown) << 1;
            *out = (definite | (spread(unknown) * u64::from(dna::AMBIGUOUS))).to_le_bytes();
        }
    }
    codes.truncate(len);
}
