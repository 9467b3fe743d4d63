//! Extends one way from an anchor.
//!
//! Rows are bases of the target and columns bases of the query, both counted away from the anchor. A first pass
//! keeps no trace, only the state between blocks of rows. Most extensions fail, and need no more. For the
//! others the blocks are filled again from the last to the first, so no alignment is too long for the memory.

use std::ops::Range;

use rayon::prelude::*;

use super::axis::Axis;
use super::bounds::{Barred, Bounds};
use super::row::{ACROSS_GOES_ON, Carry, Costs, DEAD, DOWN_GOES_ON, FROM_ACROSS, FROM_DOWN, Run};
use super::walls::Walls;
use crate::scores::{Table, slot};
use crate::sequence::code;

/// Within so many rows, a score cannot overflow.
const BLOCK_ROWS: usize = 4096;
const BLOCK_CELLS: usize = 1 << 22;
/// Walls are looked up, and the explored area noted, for so many rows at a time.
const STRIP: usize = 128;

/// The live cells before a row, relative to the best score so far.
struct Checkpoint<'a> {
    row: usize,
    first: usize,
    /// What each column has above it and to its left.
    cells: Vec<i32>,
    down: Vec<i32>,
    best: i64,
    bounds: Bounds<'a>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct End {
    pub(super) score: i64,
    row: usize,
    column: usize,
}

/// The outcome of the first pass.
#[derive(Default)]
pub(super) struct Swept<'a> {
    pub(super) end: End,
    /// Rectangles of the target and the query that hold all live cells.
    pub(super) explored: Vec<(Range<usize>, Range<usize>)>,
    pub(super) has_met_wall: bool,
    checkpoints: Vec<Checkpoint<'a>>,
    /// The best score on the last row or column.
    at_edge: Option<i64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Pair,
    /// A base of the query alone.
    Across,
    Down,
}

impl Step {
    /// The step into a cell with this trace, if `self` leaves it.
    fn before(self, bits: u8) -> Self {
        match self {
            Self::Across if bits & ACROSS_GOES_ON != 0 => Self::Across,
            Self::Down if bits & DOWN_GOES_ON != 0 => Self::Down,
            _ if bits & FROM_ACROSS != 0 => Self::Across,
            _ if bits & FROM_DOWN != 0 => Self::Down,
            _ => Self::Pair,
        }
    }
}

/// Buffers for one block. Columns are counted from its first. A cell stays in its slot as its diagonal advances.
#[derive(Default)]
struct Scratch {
    cells: Vec<i32>,
    down: Vec<i32>,
    /// Each column's score against A, C, G and T, and against whatever else a row has.
    profiles: [Vec<i32>; 5],
    trace: Vec<u8>,
    /// For each row, its first column and where its trace starts.
    rows: Vec<(usize, usize)>,
}

pub(super) struct Sweep<'a> {
    pub(super) scores: &'a Table,
    pub(super) costs: Costs,
    pub(super) y_trim: bool,
    pub(super) target: Axis<'a>,
    pub(super) query: Axis<'a>,
    pub(super) walls: &'a Walls,
}

impl<'a> Sweep<'a> {
    pub(super) fn run(&self) -> Swept<'a> {
        let (mut swept, mut scratch) = (Swept::default(), Scratch::default());
        let bounds = Bounds::new(self.walls, self.target, self.query);
        // Row zero gets its corner as if from a pair that scores nothing.
        let mut next =
            Some(Checkpoint { row: 0, first: 0, cells: vec![0], down: vec![DEAD], best: 0, bounds });
        while let Some(checkpoint) = next {
            next = self.fill_block::<false>(&checkpoint, self.target.len, &mut scratch, &mut swept);
            swept.checkpoints.push(checkpoint);
        }
        swept
    }

    /// The steps from the far end back to the anchor.
    pub(super) fn trace(&self, swept: &Swept<'a>) -> Vec<Step> {
        let (End { mut row, mut column, .. }, mut steps, mut last) = (swept.end, Vec::new(), Step::Pair);
        let checkpoints = &swept.checkpoints[..swept.checkpoints.partition_point(|start| start.row <= row)];
        let last_rows = checkpoints[1..].iter().map(|next| next.row - 1).chain([row]);
        let blocks: Vec<(&Checkpoint<'a>, usize)> = checkpoints.iter().zip(last_rows).collect();
        let mut scratches: Vec<Scratch> =
            (0..rayon::current_num_threads().min(blocks.len())).map(|_| Scratch::default()).collect();
        for blocks in blocks.rchunks(scratches.len()) {
            blocks.par_iter().zip(&mut scratches).for_each(|(&(start, last_row), scratch)| {
                self.fill_block::<true>(start, last_row, scratch, &mut Swept::default());
            });
            for ((start, _), scratch) in blocks.iter().zip(&scratches).rev() {
                while row >= start.row && (row, column) != (0, 0) {
                    let (first, offset) = scratch.rows[row - start.row];
                    last = last.before(scratch.trace[offset + column - first]);
                    (row, column) =
                        (row - usize::from(last != Step::Across), column - usize::from(last != Step::Down));
                    steps.push(last);
                }
            }
        }
        steps
    }

    /// Fills rows from a checkpoint, up to `last_row` at most. Returns the next checkpoint, if any cell lives on.
    fn fill_block<const TRACE: bool>(
        &self,
        from: &Checkpoint<'a>,
        last_row: usize,
        scratch: &mut Scratch,
        swept: &mut Swept<'a>,
    ) -> Option<Checkpoint<'a>> {
        let (rows, columns) = ((last_row + 1 - from.row).min(BLOCK_ROWS), self.query.len + 1 - from.first);
        let longest_gap = (self.costs.y_drop / self.costs.extend) as usize + 16;
        scratch.start(from, rows);
        let (mut fed, mut best, mut filled) = (0..from.cells.len().min(columns), 0, 0);
        let (mut near, mut watched, mut barred, mut bounds) = (Vec::new(), 0, Barred::default(), from.bounds);
        let mut at_edge = Vec::new();
        for done in 0..rows {
            let (row, limit) = (from.row + done, columns.min(fed.end + longest_gap));
            if done % STRIP == 0 || limit > watched {
                watched = columns.min(limit + 2 * STRIP);
                let rows_near = self.target.surroundings(row..row + STRIP);
                let columns_near = self.query.surroundings(from.first + fed.start..from.first + watched);
                near = self.walls.within(&rows_near, &columns_near);
                swept.explored.push((rows_near, columns_near));
                swept.has_met_wall |= !near.is_empty();
                self.widen(scratch, from.first, watched, rows);
            }
            bounds.advance(row, &near, &mut barred);
            barred.cells.iter_mut().for_each(|cells| {
                *cells = cells.start.saturating_sub(from.first)..cells.end.saturating_sub(from.first)
            });

            let profile = self.profile(scratch, row, from.first, fed.start..limit);
            let shift = rows - done;
            let unpaired = barred.pairs.iter().filter_map(|column| column.as_ref()?.checked_sub(from.first));
            unpaired.filter(|&column| column < limit).for_each(|column| scratch.cells[shift + column] = DEAD);
            if !self.y_trim && row > 0 {
                // Only a pair may end an alignment at the end of a sequence.
                let edge = if row == self.target.len { fed.start } else { columns - 1 }..limit;
                at_edge.extend(edge.map(|column| {
                    (column, scratch.cells[shift + column] + scratch.profiles[profile][column])
                }));
            }
            let mut carry = Carry { across: DEAD, best, peak: None };
            let end = scratch.fill_row::<TRACE>(
                self.costs,
                (profile, shift),
                (fed.clone(), limit),
                &barred.cells,
                &mut carry,
            );
            if TRACE {
                scratch.rows.push((from.first + fed.start, filled));
                scratch.trace.truncate(filled + end - fed.start);
            }
            (best, filled) = (carry.best, filled + end - fed.start);
            if let Some(column) = carry.peak {
                swept.end = End { score: from.best + i64::from(best), row, column: from.first + column };
            }

            let cells = &scratch.cells[shift..];
            let first = (fed.start..end).find(|&column| cells[column] != DEAD)?;
            let last = (first..end).rfind(|&column| cells[column] != DEAD)?;
            for (column, pair) in at_edge
                .drain(..)
                .filter(|&(column, pair)| pair > DEAD / 2 && column < end && cells[column] == pair)
            {
                let score = from.best + i64::from(pair);
                if swept.at_edge.is_none_or(|edge| score >= edge) {
                    (swept.at_edge, swept.end) =
                        (Some(score), End { score, row, column: from.first + column });
                }
            }
            fed = first..columns.min(last + 2);
            if row < last_row && (done + 1 == rows || filled > BLOCK_CELLS) {
                let relative = |values: &[i32]| {
                    values[fed.clone()]
                        .iter()
                        .map(|&value| if value <= DEAD { DEAD } else { (value - best).max(DEAD) })
                        .collect()
                };
                let (cells, down) = (relative(&scratch.cells[shift - 1..]), relative(&scratch.down));
                return Some(Checkpoint {
                    row: row + 1,
                    first: from.first + first,
                    cells,
                    down,
                    best: from.best + i64::from(best),
                    bounds,
                });
            }
        }
        None
    }

    /// Makes room for so many columns.
    fn widen(&self, scratch: &mut Scratch, first: usize, columns: usize, rows: usize) {
        scratch.cells.resize(scratch.cells.len().max(columns + rows), DEAD);
        scratch.down.resize(scratch.down.len().max(columns), DEAD);
        for (profile, base) in scratch.profiles.iter_mut().zip(b"ACGTN") {
            let scores = &self.scores.gapped[slot(*base)];
            profile.extend(
                (profile.len()..columns).map(|column| scores[slot(self.query.letter(first + column))]),
            );
        }
    }

    /// Which profile holds a row's scores for some columns.
    fn profile(&self, scratch: &mut Scratch, row: usize, first: usize, columns: Range<usize>) -> usize {
        let letter = self.target.letter(row);
        if code(letter) == 4 {
            let score = |column: usize| {
                if row == 0 {
                    0
                } else {
                    self.scores.gapped[slot(letter)][slot(self.query.letter(first + column))]
                }
            };
            columns.for_each(|column| scratch.profiles[4][column] = score(column));
        }
        code(letter).into()
    }
}

impl Scratch {
    fn start(&mut self, from: &Checkpoint<'_>, rows: usize) {
        self.cells.clear();
        self.cells.resize(rows, DEAD);
        self.cells.extend(&from.cells);
        self.down.clone_from(&from.down);
        self.profiles.iter_mut().for_each(Vec::clear);
        self.trace.clear();
        self.rows.clear();
    }

    /// Fills the runs between the walls, and returns the column at which it stopped.
    #[inline]
    fn fill_row<const TRACE: bool>(
        &mut self,
        costs: Costs,
        (profile, shift): (usize, usize),
        (fed, limit): (Range<usize>, usize),
        blocked: &[Range<usize>],
        carry: &mut Carry,
    ) -> usize {
        let (traced, mut at) = (self.trace.len(), fed.start);
        if TRACE {
            self.trace.resize(traced + limit - fed.start, 0);
        }
        for wall in blocked.iter().cloned().chain(std::iter::once(limit..limit)) {
            let (end, resume) = (wall.start.clamp(at, limit), wall.end.clamp(at, limit));
            let mut run = Run {
                cells: &mut self.cells[shift + at..shift + end],
                down: &mut self.down[at..end],
                substitutions: &self.profiles[profile][at..end],
                trace: if TRACE {
                    &mut self.trace[traced + at - fed.start..traced + end - fed.start]
                } else {
                    &mut []
                },
                fed: fed.end.saturating_sub(at),
            };
            let mut own = Carry { across: DEAD, peak: None, ..*carry };
            let filled = at + run.fill::<TRACE>(costs, &mut own);
            (carry.best, carry.peak) = (own.best, own.peak.map(|peak| at + peak).or(carry.peak));
            if filled < end {
                return filled;
            }
            self.cells[shift + end..shift + resume].fill(DEAD);
            self.down[end..resume].fill(DEAD);
            at = resume;
        }
        at
    }
}
