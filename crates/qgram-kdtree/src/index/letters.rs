//! Gives back the exact letters of the packed genome.

use std::ops::Range;

use seqcore::Contigs;
use seqcore::memory::prefetch;

use super::Index;
use crate::planes::{Block, unpack};

/// The start, end and letter of a run of one IUPAC code.
pub(super) type Run = [u32; 3];

/// The runs of ambiguous letters other than N in `bases`, which `blocks` pack and which start at `offset`.
pub(super) fn ambiguous_runs(bases: &[u8], blocks: &[Block], offset: usize) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    let doubtful = bases.chunks(64).zip(blocks).enumerate().filter(|(_, (_, block))| block.unknown != 0);
    for (index, (letters, _)) in doubtful {
        for (at, &letter) in letters.iter().enumerate().filter(|(_, letter)| !b"ACGTN".contains(letter)) {
            let (at, letter) = ((offset + 64 * index + at) as u32, u32::from(letter));
            match runs.last_mut() {
                Some([_, end, last]) if (*end, *last) == (at, letter) => *end += 1,
                _ => runs.push([at, at + 1, letter]),
            }
        }
    }
    runs
}

impl Contigs for Index {
    fn contig_count(&self) -> usize {
        self.genome.names.len()
    }

    fn name(&self, contig: usize) -> &str {
        &self.genome.names[contig]
    }

    fn contig_len(&self, contig: usize) -> usize {
        self.genome.span(contig).len()
    }

    fn fetch(&self, contig: usize, range: Range<usize>, letters: &mut Vec<u8>) {
        let start = self.genome.span(contig).start + range.start;
        let end = start + range.len();
        unpack(&self.genome.blocks, start, range.len(), letters);
        let mut all_codes = 0;
        for letter in letters.iter_mut() {
            let code = *letter;
            all_codes |= code;
            // Unlike a table, sums of comparisons compile to vector instructions.
            let step = |from: u8, by: u8| if code >= from { by } else { 0 };
            *letter = b'A' + step(1, b'C' - b'A') + step(2, b'G' - b'C') + step(3, b'T' - b'G')
                - step(4, b'T' - b'N');
        }
        if all_codes >= seqcore::dna::AMBIGUOUS {
            let runs = &self.genome.runs;
            let later = &runs[runs.partition_point(|run| run[1] as usize <= start)..];
            for &[from, to, letter] in later.iter().take_while(|run| (run[0] as usize) < end) {
                letters[(from as usize).max(start) - start..(to as usize).min(end) - start]
                    .fill(letter as u8);
            }
        }
    }

    fn prefetch(&self, contig: usize, start: usize) {
        let first = (self.genome.span(contig).start + start) / 64;
        for block in [0, 2, 4] {
            prefetch(&self.genome.blocks, first + block);
        }
    }
}
