use fearless_simd::Simd;

use crate::planes::Block;

/// The longest read that is mapped.
pub(crate) const LONGEST_READ: usize = 1000;

/// Both strands of a read, packed.
#[derive(Debug, Default)]
pub(crate) struct Query {
    pub(crate) len: usize,
    /// How many of its bases are ambiguous.
    pub(crate) unknown: usize,
    /// Each ends with a spare block, so that [`Block::at`] works at every base.
    strands: [Vec<Block>; 2],
}

impl Query {
    /// Packs a read. One that is too long becomes empty, and so is not mapped.
    #[inline(always)]
    pub(crate) fn load<S: Simd>(&mut self, simd: S, bases: &[u8]) {
        let bases = if bases.len() <= LONGEST_READ { bases } else { &[] };
        let [forward, reverse] = &mut self.strands;
        forward.clear();
        for letters in bases.chunks(64) {
            forward.push(Block::pack(simd, letters));
        }
        self.len = bases.len();
        self.unknown = forward.iter().map(|block| block.unknown.count_ones() as usize).sum();

        reverse.clear();
        for block in forward.iter().rev() {
            reverse.push(block.reverse_complement());
        }
        reverse.push(Block::default());
        let padding = 64 * forward.len() - self.len;
        for index in 0..forward.len() {
            reverse[index] = reverse[index].followed_by(reverse[index + 1], padding);
        }
        forward.push(Block::default());
    }

    #[inline(always)]
    pub(crate) fn strand(&self, reverse: bool) -> &[Block] {
        &self.strands[usize::from(reverse)]
    }

    /// The bases from `offset` on, and those that start with the reverse complement of the first `len`.
    #[inline(always)]
    pub(crate) fn both_ways(&self, offset: usize, len: usize) -> (Block, Block) {
        (Block::at(self.strand(false), offset), Block::at(self.strand(true), self.len - offset - len))
    }
}
