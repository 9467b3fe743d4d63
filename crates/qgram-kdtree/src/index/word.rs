//! Seed words: a core of odd length between two short flanks.
//!
//! The middle base decides which strand of a word is stored, so one look-up serves both. The core
//! leads the key, so one sorted table answers for whole words and for the shorter, more tolerant cores.

use crate::planes::Block;

/// The table holds the word at every `STRIDE`-th position.
pub(crate) const STRIDE: usize = 2;
/// The bases on each side of the core.
pub(crate) const FLANK: usize = 3;
/// The low bits of a key, which spell the flanks.
pub(super) const FLANK_BITS: usize = 4 * FLANK;

/// A word on its stored strand.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Key {
    pub(super) bits: u64,
    /// Whether that is the reverse complement of the word as it was given.
    pub(crate) flipped: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct WordShape {
    /// The length of the core.
    pub(crate) core: usize,
}

impl WordShape {
    /// The shortest core that occurs at most four times by chance among `words`.
    pub(super) fn for_words(words: usize) -> Self {
        let fits = |&core: &usize| words as u64 <= 4 << Self { core }.core_bits();
        Self { core: [9, 11, 13].into_iter().find(fits).unwrap_or(15) }
    }

    /// The length of the whole word.
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.core + 2 * FLANK
    }

    /// One bit of the middle base is always clear on the stored strand.
    pub(super) fn core_bits(self) -> usize {
        2 * self.core - 1
    }

    /// The key of the word that starts `forward`, whose reverse complement starts `reverse`.
    #[inline(always)]
    pub(crate) fn key(self, forward: Block, reverse: Block) -> Key {
        let flipped = forward.high >> (self.len() / 2) & 1 == 1;
        let low = std::hint::select_unpredictable(flipped, reverse.low, forward.low);
        let high = std::hint::select_unpredictable(flipped, reverse.high, forward.high);
        let side = self.core / 2;
        let field = |plane: u64, from: usize, len: usize| plane >> from & ((1 << len) - 1);
        let flanks = |plane| field(plane, 0, FLANK) << FLANK | field(plane, FLANK + self.core, FLANK);
        let sides = field(high, FLANK, side) << side | field(high, FLANK + side + 1, side);
        let core = sides << self.core | field(low, FLANK, self.core);
        Key { bits: core << FLANK_BITS | flanks(high) << (2 * FLANK) | flanks(low), flipped }
    }

    /// As [`key`](Self::key), from a core alone. The flanks are arbitrary.
    #[inline(always)]
    pub(crate) fn core_key(self, forward: Block, reverse: Block) -> Key {
        let flanked = |core: Block| Block { low: core.low << FLANK, high: core.high << FLANK, unknown: 0 };
        self.key(flanked(forward), flanked(reverse))
    }
}
