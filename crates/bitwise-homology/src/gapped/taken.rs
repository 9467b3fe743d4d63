//! The alignments already found in two frames, which later ones must keep clear of.

use std::collections::HashMap;
use std::ops::Range;

use super::LONGEST_PIECE;
use crate::hit::{Path, Run};
use crate::scheme::Scheme;

/// Within an alignment's rows and columns, no other starts this near it. Those would be shifts of a short repeat.
const CLEARANCE: usize = 32;

/// The paths found so far, filed by the squares of the matrix that they keep clear.
#[derive(Default)]
pub(super) struct Taken {
    pub(super) paths: Vec<Path>,
    squares: HashMap<(usize, usize), Vec<usize>>,
}

fn squares(rows: Range<usize>, columns: Range<usize>) -> impl Iterator<Item = (usize, usize)> {
    let sides = |range: Range<usize>| range.start / LONGEST_PIECE..range.end.div_ceil(LONGEST_PIECE);
    sides(rows).flat_map(move |down| sides(columns.clone()).map(move |across| (down, across)))
}

/// The columns of one of a path's rows in which no other alignment may start.
pub(super) fn cleared(path: &Path, row: usize) -> Range<usize> {
    let (own, columns) = (path.column_at(row), path.columns());
    own.saturating_sub(CLEARANCE).max(columns.start)..(own + CLEARANCE).min(columns.end)
}

impl Taken {
    pub(super) fn near(&self, rows: Range<usize>, columns: Range<usize>) -> Vec<usize> {
        let mut indices: Vec<usize> =
            squares(rows, columns).filter_map(|own| self.squares.get(&own)).flatten().copied().collect();
        indices.sort_unstable();
        indices.dedup();
        indices
    }

    fn holds(&self, (row, column): (usize, usize)) -> bool {
        let mut near = self
            .squares
            .get(&(row / LONGEST_PIECE, column / LONGEST_PIECE))
            .into_iter()
            .flatten()
            .map(|&own| &self.paths[own]);
        near.any(|path| path.rows().contains(&row) && path.column_at(row) == column)
    }

    /// An extension gladly crosses a poor stretch to join a strong alignment. This cuts it back to the best part
    /// of what is its own, around the row of its anchor.
    pub(super) fn own_part(
        &self,
        path: Path,
        anchor_row: usize,
        frames: [&[u8]; 2],
        scheme: &Scheme,
    ) -> Path {
        let ends = |run: &Run| [0, run.len - 1].map(|step| (run.row + step, run.column + step));
        if !path.0.iter().flat_map(ends).any(|pair| self.holds(pair)) {
            return path;
        }
        let pairs: Vec<_> = path
            .0
            .iter()
            .flat_map(|run| (0..run.len).map(|step| (run.row + step, run.column + step)))
            .collect();
        let (before, after) = pairs.split_at(pairs.partition_point(|pair| pair.0 < anchor_row));
        let start = before.iter().rposition(|&pair| self.holds(pair)).map_or(0, |last| last + 1);
        let own = &pairs[start..before.len() + after.iter().take_while(|&&pair| !self.holds(pair)).count()];
        let (mut sum, mut first, mut best) = (0, 0, (0, 0..0));
        for (index, &(row, column)) in own.iter().enumerate() {
            let (last_row, last_column) = own[index.saturating_sub(1)];
            let gaps = [row - last_row, column - last_column].into_iter().filter(|&step| step > 1);
            sum -= gaps.map(|step| scheme.gap(step - 1)).sum::<i64>();
            if sum <= 0 {
                (sum, first) = (0, index);
            }
            sum += i64::from(scheme.score(frames[0][row], frames[1][column]));
            if sum > best.0 {
                best = (sum, first..index + 1);
            }
        }
        let mut part = Path::default();
        own[best.1].iter().for_each(|&(row, column)| part.push(Run { row, column, len: 1 }));
        part
    }

    pub(super) fn add(&mut self, path: Path) {
        let rows = path.rows();
        for first in rows.clone().step_by(CLEARANCE) {
            let end = (first + CLEARANCE).min(rows.end);
            for square in squares(first..end, cleared(&path, first).start..cleared(&path, end - 1).end) {
                let listed = self.squares.entry(square).or_default();
                if listed.last() != Some(&self.paths.len()) {
                    listed.push(self.paths.len());
                }
            }
        }
        self.paths.push(path);
    }
}
