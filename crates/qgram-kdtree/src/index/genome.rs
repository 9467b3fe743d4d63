use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use seqcore::{Reference, dna, mix};

use crate::Error;
use crate::memory::large_array;
use crate::planes::Block;

/// Ambiguous bases before and after the contigs, so that any read and its band can hang over either end.
const MARGIN: usize = 2048;
const MOST_BASES: usize = u32::MAX as usize - 2 * MARGIN - 64;
/// `first_contigs` has an entry for every stretch of this many bases.
const STRETCH: usize = 4096;

/// The contigs end to end, at three bits a base. Positions count from the start of the margin.
#[derive(Debug)]
pub(crate) struct Genome {
    pub(crate) blocks: Vec<Block>,
    /// Where each contig starts, and then where the last one ends.
    bounds: Vec<u32>,
    /// For each stretch, the first contig that ends after its start.
    first_contigs: Vec<u32>,
}

impl Genome {
    pub(crate) fn new(reference: &Reference) -> Result<Self, Error> {
        let bases = reference.all_bases();
        if bases.len() > MOST_BASES {
            return Err(Error::ReferenceTooLong { bases: bases.len() as u64, limit: MOST_BASES as u64 });
        }
        let margin = Block { unknown: u64::MAX, ..Block::default() };
        let mut blocks = large_array(margin, (bases.len() + 2 * MARGIN).div_ceil(64));
        let level = Level::new();
        blocks[MARGIN / 64..].par_iter_mut().zip(bases.par_chunks(64)).enumerate().for_each(
            |(index, (block, letters))| {
                *block = dispatch!(level, simd => Block::pack(simd, letters));
                guess_ambiguous(block, letters, index);
            },
        );

        let ends = (0..reference.contig_count()).map(|contig| reference.span(contig).end);
        let bounds: Vec<u32> = [0].into_iter().chain(ends).map(|end| (MARGIN + end) as u32).collect();
        let first_contigs = (0..blocks.len() * 64 / STRETCH + 2)
            .map(|stretch| bounds[1..].partition_point(|&end| end as usize <= stretch * STRETCH) as u32)
            .collect();
        Ok(Self { blocks, bounds, first_contigs })
    }

    /// The positions of all contigs.
    #[inline]
    pub(crate) fn extent(&self) -> Range<usize> {
        MARGIN..self.bounds[self.bounds.len() - 1] as usize
    }

    #[inline]
    pub(crate) fn span(&self, contig: usize) -> Range<usize> {
        self.bounds[contig] as usize..self.bounds[contig + 1] as usize
    }

    /// The contigs that overlap `range`.
    #[inline]
    pub(crate) fn contigs_in(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        let stretch = range.start / STRETCH;
        let (from, to) = (self.first_contigs[stretch] as usize, self.first_contigs[stretch + 1] as usize);
        let first = from + self.bounds[1..][from..to].partition_point(|&end| end as usize <= range.start);
        (first..self.bounds.len() - 1).take_while(move |&contig| (self.bounds[contig] as usize) < range.end)
    }
}

/// Gives each ambiguous letter one of the bases that it stands for, so that seeds can span it.
fn guess_ambiguous(block: &mut Block, letters: &[u8], index: usize) {
    let mut left = block.unknown;
    while left != 0 {
        let at = left.trailing_zeros() as usize;
        left &= left - 1;
        let first = mix((64 * index + at) as u64) % 4;
        let allowed = |code: &u64| dna::base_set(letters[at]) >> code & 1 == 1;
        let code = (first..first + 4).map(|code| code % 4).find(allowed).unwrap_or(0);
        block.low |= (code & 1) << at;
        block.high |= (code >> 1) << at;
    }
}
