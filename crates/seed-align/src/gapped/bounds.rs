//! The cells of a row that earlier alignments put out of reach.
//!
//! The nearest wall on each side of the anchor is a bound, beyond which all is blocked. When it ends, the one
//! that was its own neighbour there takes over. A wall that lies wholly ahead blocks only its own cells.

use std::ops::Range;

use super::axis::Axis;
use super::walls::Walls;

/// How a bound follows its wall. These are the distances that LASTZ is seen to keep.
struct Margin {
    /// It follows the run that holds the base of the target so many before the row.
    lag: usize,
    /// The columns that it blocks beside a run of pairs and beside a gap; then the same for the run beside the anchor.
    widths: [isize; 4],
}

const FORWARD: [Margin; 2] =
    [Margin { lag: 1, widths: [0, 1, -1, 0] }, Margin { lag: 1, widths: [1, 0, 0, -1] }];
const BACKWARD: [Margin; 2] =
    [Margin { lag: 1, widths: [1, 1, 1, 2] }, Margin { lag: 1, widths: [0, 0, 0, -1] }];
const BACKWARD_WITH_NONE_TO_THE_RIGHT: Margin = Margin { lag: 2, widths: [0, 1, 0, 2] };

/// What a row may not do, by the columns of its sweep.
#[derive(Default)]
pub(super) struct Barred {
    /// In order.
    pub(super) cells: Vec<Range<usize>>,
    /// These cells cannot be reached by a pair: the first within the near bound, and the first that the far
    /// bound blocked in the row before.
    pub(super) pairs: [Option<usize>; 2],
}

#[derive(Clone, Copy)]
pub(super) struct Bounds<'a> {
    walls: &'a Walls,
    target: Axis<'a>,
    query: Axis<'a>,
    /// The walls towards the start and towards the end of the query.
    sides: [Option<usize>; 2],
    far_edge: Option<usize>,
}

impl<'a> Bounds<'a> {
    pub(super) fn new(walls: &'a Walls, target: Axis<'a>, query: Axis<'a>) -> Self {
        let sides = walls.neighbours((target.origin - 1, query.origin - 1));
        Self { walls, target, query, sides, far_edge: None }
    }

    /// Goes on to the next row. Only the walls in `near` can be in its way.
    #[inline]
    pub(super) fn advance(&mut self, step: usize, near: &[usize], barred: &mut Barred) {
        let (row, is_backward) = (self.target.boundary(step), self.target.is_backward);
        let is_beside = |rows: &Range<usize>| rows.start < row && row <= rows.end;
        for (side, bound) in self.sides.iter_mut().enumerate().filter(|_| step > 0) {
            while let Some(wall) =
                bound.map(|index| &self.walls.all[index]).filter(|wall| !is_beside(&wall.rows))
            {
                *bound = wall.neighbours[usize::from(!is_backward)][side];
            }
        }
        barred.cells.clear();
        barred.pairs = [None, self.far_edge.take()];
        for &index in near.iter().filter(|_| step > 0) {
            let wall = &self.walls.all[index];
            if let Some(side) = self.sides.iter().position(|&bound| bound == Some(index)) {
                let cells = self.query.steps(self.beyond(index, side, row));
                match side == usize::from(is_backward) {
                    true => barred.pairs[0] = Some(cells.end),
                    false => self.far_edge = Some(cells.start),
                }
                barred.cells.push(cells);
            } else if is_beside(&wall.rows) && !wall.rows.contains(&(self.target.origin - 1)) {
                barred.cells.push(self.query.steps(wall.columns_at(row)));
            }
        }
        barred.cells.sort_unstable_by_key(|cells| cells.start);
    }

    /// The columns that a bound blocks.
    fn beyond(&self, index: usize, side: usize, row: usize) -> Range<usize> {
        let margin = match (self.target.is_backward, self.sides[1]) {
            (false, _) => &FORWARD[side],
            (true, Some(_)) => &BACKWARD[side],
            (true, None) => &BACKWARD_WITH_NONE_TO_THE_RIGHT,
        };
        let (wall, anchor) = (&self.walls.all[index], self.target.origin - 1);
        let run = wall.run_at(row.saturating_sub(margin.lag));
        let is_first = wall.rows.contains(&anchor) && wall.run_at(anchor) == run;
        let (column, width) =
            (run.column(row), margin.widths[usize::from(run.is_gap) + 2 * usize::from(is_first)]);
        if side == 0 {
            0..(column + 1).saturating_add_signed(width)
        } else {
            column.saturating_add_signed(-width)..usize::MAX
        }
    }
}
