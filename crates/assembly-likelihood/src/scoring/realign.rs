//! Realigns a read near the place that its aligner gave it, with IUPAC codes matching what they stand for.
//!
//! It is the affine recurrence of Gotoh (1982), in a band that follows the old alignment, so reads may be of
//! any length. Cells hold what is lost against a perfect match. That only grows along a path, so a cell that
//! has lost as much as the old alignment is dropped, and most rows shrink to a cell or two.

use std::ops::Range;

use seqcore::{Alignment, Cigar, Op, Reference, dna};

use crate::Error;

/// How far to either side of its old place a base may move.
const REACH: usize = 32;
const DEAD: i64 = i64::MAX / 4;

/// What an alignment earns and pays. Letters that could be the same base match, and N earns nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Realignment {
    /// The reward for a match, at least 1.
    pub matched: u16,
    /// The cost of a mismatch.
    pub mismatch: u16,
    /// The cost of a gap, beside that of its bases.
    pub gap_open: u16,
    /// The cost of each base of a gap.
    pub gap_extend: u16,
    /// The cost of leaving an end of the read unaligned, however long it is.
    pub clip: u16,
}

impl Default for Realignment {
    fn default() -> Self {
        Self { matched: 1, mismatch: 3, gap_open: 11, gap_extend: 4, clip: 8 }
    }
}

impl Realignment {
    pub(super) fn validate(self) -> Result<(), Error> {
        if self.matched == 0 {
            Err(Error::Option("the reward for a match must be at least 1"))
        } else {
            Ok(())
        }
    }

    #[inline]
    fn pair_loss(self, ours: u8, theirs: u8) -> i64 {
        match dna::base_set(ours) & dna::base_set(theirs) {
            0 => i64::from(self.matched) + i64::from(self.mismatch),
            _ if ours == b'N' || theirs == b'N' => i64::from(self.matched),
            _ => 0,
        }
    }

    /// The loss of any run but one of pairs.
    #[inline]
    fn run_loss(self, op: Op, len: usize) -> i64 {
        let unearned = if op.consumes_read() { i64::from(self.matched) * len as i64 } else { 0 };
        match op {
            _ if len == 0 => 0,
            Op::SoftClip => unearned + i64::from(self.clip),
            Op::Insertion | Op::Deletion | Op::Skip => {
                unearned + i64::from(self.gap_open) + i64::from(self.gap_extend) * len as i64
            }
            Op::Match | Op::HardClip => 0,
        }
    }
}

/// The least loss of the paths that end, at one read base and one column, in each kind of step.
#[derive(Clone, Copy)]
struct Cell {
    paired: i64,
    inserted: i64,
    deleted: i64,
}

const DEAD_CELL: Cell = Cell { paired: DEAD, inserted: DEAD, deleted: DEAD };

/// The steps that a cell's pair can follow, in the order of preference that moves gaps to the left.
const BEFORE_PAIR: [Op; 4] = [Op::Match, Op::Insertion, Op::Deletion, Op::SoftClip];
const INSERTION_GOES_ON: u8 = 4;
const DELETION_GOES_ON: u8 = 8;

/// It keeps buffers, so each thread has its own.
pub(super) struct Realigner<'a> {
    assembly: &'a Reference,
    costs: Realignment,
    /// The read, on the assembly's strand.
    bases: Vec<u8>,
    /// The column that each base had, or would have if it were not clipped or inserted.
    old_columns: Vec<usize>,
    /// For each cell, the index in [`BEFORE_PAIR`] and the two flags.
    steps: Vec<u8>,
    /// For each row, its first column and where it starts in `steps`.
    rows: Vec<(usize, usize)>,
    cells: [Vec<Cell>; 2],
}

impl<'a> Realigner<'a> {
    pub(super) fn new(assembly: &'a Reference, costs: Realignment) -> Self {
        let (bases, old_columns, steps, rows, cells) = Default::default();
        Self { assembly, costs, bases, old_columns, steps, rows, cells }
    }

    /// Replaces an alignment with the best one near it, if that is better. `read` is as it was sequenced.
    pub(super) fn improve(&mut self, read: &[u8], alignment: &mut Alignment) {
        let contig = self.assembly.bases(alignment.contig);
        self.bases.clear();
        match alignment.reverse {
            true => dna::extend_reverse_complement(&mut self.bases, read),
            false => self.bases.extend_from_slice(read),
        }
        let old_loss = self.follow(alignment, contig);
        if let Some(end) = self.fill(contig, old_loss) {
            let hard = |run: Option<(Op, usize)>| run.filter(|&(op, _)| op == Op::HardClip);
            let (start, runs) = self.trace_back(end);
            let (before, after) =
                (hard(alignment.cigar.iter().next()), hard(alignment.cigar.iter().next_back()));
            alignment.cigar = before.into_iter().chain(runs.iter().rev()).chain(after).collect();
            alignment.start = start;
        }
    }

    /// Sets the old columns, and returns the old loss.
    fn follow(&mut self, alignment: &Alignment, contig: &[u8]) -> i64 {
        self.old_columns.clear();
        let (mut column, mut loss) = (alignment.start, 0);
        for (op, len) in alignment.cigar.iter() {
            let row = self.old_columns.len();
            loss += self.costs.run_loss(op, len);
            match op {
                Op::Match => {
                    let pairs = self.bases[row..row + len].iter().zip(&contig[column..]);
                    loss += pairs.map(|(&ours, &theirs)| self.costs.pair_loss(ours, theirs)).sum::<i64>();
                    self.old_columns.extend(column..column + len);
                }
                Op::Insertion => self.old_columns.resize(row + len, column),
                Op::SoftClip if row == 0 => {
                    self.old_columns.extend((1..=len).rev().map(|back| column.saturating_sub(back)))
                }
                Op::SoftClip => self.old_columns.extend(column..column + len),
                Op::Deletion | Op::Skip | Op::HardClip => {}
            }
            column += if op.consumes_reference() { len } else { 0 };
        }
        loss
    }

    /// The columns that a row may use. They reach to the next base's, since a deletion may lie between.
    fn band(&self, row: usize, contig_len: usize) -> Range<usize> {
        let (own, next) = (self.old_columns[row], self.old_columns.get(row + 1).copied().unwrap_or(0));
        own.saturating_sub(REACH)..(own.max(next.saturating_sub(1)) + REACH + 1).min(contig_len)
    }

    /// The row and column of the last pair of the best alignment that loses less than `bound`.
    fn fill(&mut self, contig: &[u8], mut bound: i64) -> Option<(usize, usize)> {
        let costs = self.costs;
        let [insertion, deletion] = [Op::Insertion, Op::Deletion].map(|op| costs.run_loss(op, 1));
        let open = i64::from(costs.gap_open);
        self.steps.clear();
        self.rows.clear();
        // The columns of the row above that are still worth following, and its first column.
        let (mut alive, mut above_start, mut end) = (0..0, 0, None);
        self.cells[1].clear();
        for (row, &base) in self.bases.iter().enumerate() {
            let (band, fresh) = (self.band(row, contig.len()), costs.run_loss(Op::SoftClip, row));
            let wanted = match fresh < bound {
                true => band.clone(),
                false if alive.is_empty() => break,
                false => band.start.max(alive.start)..alive.end + 1,
            };
            let rest = costs.run_loss(Op::SoftClip, self.bases.len() - 1 - row);
            self.cells.swap(0, 1);
            let [above, cells] = &mut self.cells;
            let above = |column: usize| *above.get(column.wrapping_sub(above_start)).unwrap_or(&DEAD_CELL);
            cells.clear();
            self.rows.push((wanted.start, self.steps.len()));
            let mut left = DEAD_CELL;
            alive = 0..0;
            for (column, &facing) in contig.iter().enumerate().take(band.end).skip(wanted.start) {
                let (diagonal, up) = (above(column.wrapping_sub(1)), above(column));
                let ways = [diagonal.paired, diagonal.inserted, diagonal.deleted, fresh];
                let way = (1..4).fold(0, |best, way| if ways[way] < ways[best] { way } else { best });
                let cell = Cell {
                    paired: ways[way] + costs.pair_loss(base, facing),
                    inserted: insertion + up.paired.min(up.inserted - open),
                    deleted: deletion + left.paired.min(left.deleted - open),
                };
                if cell.paired.min(cell.inserted).min(cell.deleted) < bound {
                    alive = if alive.is_empty() { column } else { alive.start }..column + 1;
                } else if column >= wanted.end {
                    break;
                }
                if cell.paired + rest < bound {
                    (bound, end) = (cell.paired + rest, Some((row, column)));
                }
                let insertion_goes_on = INSERTION_GOES_ON * u8::from(up.inserted - open < up.paired);
                let deletion_goes_on = DELETION_GOES_ON * u8::from(left.deleted - open < left.paired);
                self.steps.push(way as u8 | insertion_goes_on | deletion_goes_on);
                cells.push(cell);
                left = cell;
            }
            above_start = wanted.start;
        }
        end
    }

    /// The first column, and the steps from right to left.
    fn trace_back(&self, (mut row, mut column): (usize, usize)) -> (usize, Cigar) {
        let mut runs = Cigar::default();
        runs.push(Op::SoftClip, self.bases.len() - 1 - row);
        let mut op = Op::Match;
        loop {
            let (first, offset) = self.rows[row];
            let step = self.steps[offset + column - first];
            runs.push(op, 1);
            let before = match op {
                Op::Match => BEFORE_PAIR[usize::from(step & 3)],
                Op::Insertion if step & INSERTION_GOES_ON != 0 => op,
                Op::Deletion if step & DELETION_GOES_ON != 0 => op,
                _ => Op::Match,
            };
            if before == Op::SoftClip {
                runs.push(Op::SoftClip, row);
                return (column, runs);
            }
            (row, column) =
                (row - usize::from(op.consumes_read()), column - usize::from(op.consumes_reference()));
            op = before;
        }
    }
}

#[cfg(test)]
mod tests {
    use harness::slow_align::Costs;
    use harness::strategies::{dna as plain_dna, edited, edits, seeded};
    use proptest::prelude::*;

    use super::*;

    fn realigned(
        contig: &[u8],
        read: &[u8],
        start: usize,
        cigar: &[(Op, usize)],
        costs: Realignment,
    ) -> Alignment {
        let assembly = Reference::from_contigs([("c", contig)]).unwrap();
        let mut alignment = Alignment::new(0, start, true, cigar.iter().copied().collect());
        Realigner::new(&assembly, costs).improve(&dna::reverse_complement(read), &mut alignment);
        alignment
    }

    proptest! {
        #![proptest_config(seeded(400))]

        #[test]
        fn the_result_is_as_good_as_the_full_programme_finds(
            contig in plain_dna(200..260),
            (start, len, aligned) in (0..60_usize, 20..120_usize, 1..150_usize),
            edits in edits(0..5, 8),
            (mismatch, gap_open, gap_extend, clip) in (0..6_u16, 0..12_u16, 1..5_u16, 0..12_u16),
        ) {
            let read = edited(&contig[start..start + len], &edits);
            prop_assume!(!read.is_empty() && !read.contains(&b'N'));
            let aligned = aligned.min(read.len()).min(contig.len() - start);
            let old = [(Op::Match, aligned), (Op::SoftClip, read.len() - aligned)];
            let found = realigned(&contig, &read, start, &old, Realignment { matched: 1, mismatch, gap_open, gap_extend, clip });

            let mut costs = Costs::default();
            (costs.mismatch, costs.clip, costs.dearest_gap) = (mismatch.into(), clip.into(), 1 << 20);
            (costs.gap_open, costs.gap_extend) = (gap_open.into(), gap_extend.into());
            let diagonals = start as i64 - REACH as i64..=(start + REACH) as i64;
            let best = costs.best_score(&read, &contig, diagonals).unwrap();
            prop_assert_eq!(costs.score(&read, &contig, found.start, &found.cigar), Ok(best));
        }
    }

    #[test]
    fn a_code_matches_the_bases_that_it_stands_for_and_no_others() {
        let (read, old) = (b"GATTACAGGCTTAAGCATCG", [(Op::HardClip, 3), (Op::Match, 12), (Op::SoftClip, 8)]);
        let cigar = |contig| realigned(contig, read, 0, &old, Realignment::default()).cigar.to_string();
        assert_eq!(cigar(b"GATTACAGGCTTRRRYRYYR"), "3H20M");
        assert_eq!(cigar(b"GATTACAGGCTTYYYRYRRY"), "3H12M8S");
    }
}
