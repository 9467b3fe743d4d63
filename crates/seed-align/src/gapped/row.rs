//! One row of the y-drop recurrence (Zhang and others, 1998). A gap opens only from a pair of bases, so an
//! insertion never touches a deletion.
//!
//! ```text
//! pair = above-left + substitution         cell = max(pair, down, across), or dead if under best - y-drop
//! down'   = max(down - extend,   pair - open - extend)    for the cell below
//! across' = max(across - extend, pair - open - extend)    for the cell to the right
//! ```

pub(super) const DEAD: i32 = -(1 << 30);

/// The bits of a cell's trace. With neither of the first two, it comes from a pair.
pub(super) const FROM_ACROSS: u8 = 1;
pub(super) const FROM_DOWN: u8 = 2;
/// The gap that leaves the cell to the right, or downward, did not open there.
pub(super) const ACROSS_GOES_ON: u8 = 4;
pub(super) const DOWN_GOES_ON: u8 = 8;

#[derive(Clone, Copy)]
pub(super) struct Costs {
    /// Of a gap's first base.
    pub(super) open: i32,
    pub(super) extend: i32,
    pub(super) y_drop: i32,
}

/// A run of cells. All slices are as long as the run may get, except `trace`, which is empty if not wanted.
pub(super) struct Run<'a> {
    /// The cells above and to the left, which this row's replace.
    pub(super) cells: &'a mut [i32],
    pub(super) down: &'a mut [i32],
    pub(super) substitutions: &'a [i32],
    pub(super) trace: &'a mut [u8],
    /// From here on only a gap across can keep a cell alive.
    pub(super) fed: usize,
}

/// What passes from cell to cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Carry {
    pub(super) across: i32,
    pub(super) best: i32,
    /// The last cell of this run that was as good as the best.
    pub(super) peak: Option<usize>,
}

impl Run<'_> {
    /// Returns how many cells were filled. The rest are dead.
    #[inline]
    pub(super) fn fill<const TRACE: bool>(&mut self, costs: Costs, carry: &mut Carry) -> usize {
        #[cfg(target_arch = "x86_64")]
        let done = super::row_avx2::fill::<TRACE>(self, costs, carry);
        #[cfg(not(target_arch = "x86_64"))]
        let done = 0;
        self.fill_from::<TRACE>(done, costs, carry)
    }

    pub(super) fn fill_from<const TRACE: bool>(
        &mut self,
        mut at: usize,
        costs: Costs,
        carry: &mut Carry,
    ) -> usize {
        while at < self.cells.len() && (at < self.fed || carry.across >= carry.best - costs.y_drop) {
            self.step::<TRACE>(at, costs, carry);
            at += 1;
        }
        at
    }

    #[inline(always)]
    pub(super) fn step<const TRACE: bool>(&mut self, at: usize, costs: Costs, carry: &mut Carry) {
        let (pair, down, across) = (self.cells[at] + self.substitutions[at], self.down[at], carry.across);
        let cell = pair.max(down).max(across);
        let opened = if pair == cell { pair - costs.open } else { DEAD };
        let is_alive = cell >= carry.best - costs.y_drop;
        if pair >= carry.best {
            (carry.best, carry.peak) = (pair, Some(at));
        }
        self.cells[at] = if is_alive { cell } else { DEAD };
        self.down[at] = if is_alive { opened.max(down - costs.extend).max(DEAD) } else { DEAD };
        carry.across = opened.max(across - costs.extend).max(DEAD);
        if TRACE {
            let source = if pair == cell {
                0
            } else if down >= across {
                FROM_DOWN
            } else {
                FROM_ACROSS
            };
            let goes_on = |gap: i32, bit: u8| if opened > gap - costs.extend { 0 } else { bit };
            self.trace[at] = source | goes_on(across, ACROSS_GOES_ON) | goes_on(down, DOWN_GOES_ON);
        }
    }
}

#[cfg(test)]
mod tests {
    use harness::strategies::seeded;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(seeded(2000))]

        #[test]
        fn the_vector_row_equals_the_scalar_one_in_all_that_is_alive(
            draws in proptest::collection::vec((prop_oneof![-60..=0, Just(DEAD)], prop_oneof![-70..=-1, Just(DEAD)], -9..6i32), 0..70),
            (open, extend, y_drop) in (0..12i32, 1..4i32, 0..70i32),
        ) {
            let costs = Costs { open: open + extend, extend, y_drop };
            let outcome = |is_vector: bool| {
                let padded = |pick: fn(&(i32, i32, i32)) -> i32, rest| draws.iter().map(pick).chain([rest; 90]).collect::<Vec<i32>>();
                let (mut cells, mut down, substitutions) = (padded(|d| d.0, DEAD), padded(|d| d.1, DEAD), padded(|d| d.2, 1));
                let (mut trace, mut carry) = (vec![0; cells.len()], Carry { across: DEAD, best: 0, peak: None });
                let mut run = Run { cells: &mut cells, down: &mut down, substitutions: &substitutions, trace: &mut trace, fed: draws.len() };
                if is_vector { run.fill::<true>(costs, &mut carry) } else { run.fill_from::<true>(0, costs, &mut carry) };
                let alive = |at: usize| (cells[at] != DEAD).then(|| (cells[at], down[at].max(-200), trace[at]));
                ((0..cells.len()).map(alive).collect::<Vec<_>>(), carry.best, carry.peak)
            };
            prop_assert_eq!(outcome(true), outcome(false));
        }
    }
}
