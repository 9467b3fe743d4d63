use std::io;
use std::ops::Range;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;
use seqcore::memory::large_array;
use seqcore::{Reference, dna, mix};

use super::letters::{Run, ambiguous_runs};
use super::{SectionReader, SectionWriter};
use crate::Error;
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
    pub(super) names: Vec<String>,
    /// The letters that the blocks know only as ambiguous, but for N.
    pub(super) runs: Vec<Run>,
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
        let names = (0..reference.contig_count()).map(|contig| reference.name(contig).into()).collect();
        let runs = ambiguous_runs(bases, &blocks[MARGIN / 64..], MARGIN);
        Ok(Self::from_parts(blocks, bounds, names, runs))
    }

    fn from_parts(blocks: Vec<Block>, bounds: Vec<u32>, names: Vec<String>, runs: Vec<Run>) -> Self {
        let first_contigs = (0..blocks.len() * 64 / STRETCH + 2)
            .map(|stretch| bounds[1..].partition_point(|&end| end as usize <= stretch * STRETCH) as u32)
            .collect();
        Self { blocks, bounds, first_contigs, names, runs }
    }

    pub(super) fn write(&self, writer: &mut SectionWriter<'_>) -> io::Result<()> {
        writer.array(&self.bounds)?;
        writer.array(&self.names.iter().map(|name| name.len() as u64).collect::<Vec<_>>())?;
        writer.array(self.names.concat().as_bytes())?;
        writer.array(&self.runs)?;
        writer.array(
            &self.blocks.iter().map(|block| [block.low, block.high, block.unknown]).collect::<Vec<_>>(),
        )
    }

    pub(super) fn read(reader: &mut SectionReader) -> Result<Self, Error> {
        const MISFIT: &str = "the parts of its genome do not fit together";
        let bounds: Vec<u32> = reader.array()?;
        reader.require(bounds.first() == Some(&(MARGIN as u32)) && bounds.is_sorted(), MISFIT)?;
        let end = bounds[bounds.len() - 1] as usize;

        let (name_lens, text): (Vec<u64>, Vec<u8>) = (reader.array()?, reader.array()?);
        let mut text = text.as_slice();
        let name =
            |&len: &u64| Some(str::from_utf8(text.split_off(..usize::try_from(len).ok()?)?).ok()?.into());
        let names: Option<Vec<String>> = name_lens.iter().map(name).collect();
        let names =
            names.filter(|names| names.len() + 1 == bounds.len()).ok_or_else(|| reader.damaged(MISFIT))?;

        let runs: Vec<Run> = reader.array()?;
        let is_letter =
            |letter| u8::try_from(letter).is_ok_and(|letter| dna::normalise(letter) == Some(letter));
        let in_order = runs.iter().flat_map(|run| &run[..2]).is_sorted();
        reader.require(in_order && runs.iter().all(|run| is_letter(run[2])), MISFIT)?;

        let blocks: Vec<[u64; 3]> = reader.array()?;
        reader.require(end - MARGIN <= MOST_BASES && blocks.len() == (end + MARGIN).div_ceil(64), MISFIT)?;
        let blocks = blocks.into_iter().map(|[low, high, unknown]| Block { low, high, unknown }).collect();
        Ok(Self::from_parts(blocks, bounds, names, runs))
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
