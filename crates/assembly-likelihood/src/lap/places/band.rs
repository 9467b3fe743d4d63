//! Hill's forward recurrence, on a band of diagonals.
//!
//! ```text
//! T[x, y] = T[x-1, y-1] substitute(A[x], r[y]) + T[x, y-1] insert + T[x-1, y] delete
//! ```
//!
//! `T[x, 0]` is 1 and `T[0, y]` is 0. Each row is divided by the chance of a correct base, so that
//! a perfect match stays at 1. A reverse read meets the contig's reverse complement, since the
//! recurrence is not the same from both ends.

use std::ops::RangeInclusive;

use seqcore::dna;

use super::Sequencer;

/// How often the band is checked for a path that is still worth following.
const ROWS_PER_CHECK: usize = 8;

pub(super) struct Band {
    sequencer: Sequencer,
    /// By the read's letter and the assembly's, as sets.
    emissions: [[f64; 16]; 16],
    text: Vec<u8>,
    row: Vec<f64>,
}

impl Band {
    pub(super) fn new(sequencer: Sequencer) -> Self {
        let emissions = std::array::from_fn(|read| {
            std::array::from_fn(|base| sequencer.emission(read as u8, base as u8))
        });
        Self { sequencer, emissions, text: Vec::new(), row: Vec::new() }
    }

    /// The sum over the alignments that end on each of the diagonals `starts`, in their order.
    /// Nothing if every path falls below `cutoff`.
    pub(super) fn sum(
        &mut self,
        read: &[u8],
        (contig, reverse): (&[u8], bool),
        starts: RangeInclusive<i64>,
        cutoff: f64,
    ) -> &[f64] {
        let (len, width) = (contig.len() as i64, (starts.end() - starts.start() + 1) as usize);
        // Cell j of row y is T[origin + j + y, y], along the read's own strand.
        let origin = if reverse { len - starts.end() - read.len() as i64 } else { *starts.start() };
        let letter = |x: i64| match usize::try_from(if reverse { len - 1 - x } else { x })
            .ok()
            .and_then(|x| contig.get(x))
        {
            Some(&letter) if reverse => dna::base_set(dna::complement(letter)),
            Some(&letter) => dna::base_set(letter),
            None => 0,
        };
        self.text.clear();
        self.text.extend((origin..origin + (width + read.len()) as i64).map(letter));
        self.row.clear();
        self.row.extend((origin..origin + width as i64).map(|x| f64::from((0..=len).contains(&x))));
        self.row.push(0.0);

        let Sequencer { error_rate: delete, odds: insert, .. } = self.sequencer;
        for (y, &base) in read.iter().enumerate() {
            let emissions = &self.emissions[usize::from(dna::base_set(base) & 15)];
            let inside = |x: i64| (x - origin - y as i64).clamp(0, width as i64) as usize;
            let (from, to) = (inside(0), inside(len));
            let (row, text) = (&mut self.row[..=width], &self.text[y..y + width]);
            let mut left = 0.0;
            for j in from..to {
                left = row[j] * emissions[usize::from(text[j] & 15)] + row[j + 1] * insert + left * delete;
                row[j] = left;
            }
            if to - from < width {
                row[..from].fill(0.0);
                row[to..].fill(0.0);
            }
            if y % ROWS_PER_CHECK == ROWS_PER_CHECK - 1 && row.iter().all(|&cell| cell < cutoff) {
                return &[];
            }
        }
        let ends = &mut self.row[..width];
        if reverse {
            ends.reverse();
        }
        ends
    }
}
