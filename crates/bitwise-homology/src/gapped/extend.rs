//! Extends an anchor both ways with gaps, until the score drops too far (Zhang et al., 1998).

use fearless_simd::{Level, dispatch, prelude::*};

use super::row::{Rows, WIDTH, first_reaching, last_reaching};
use crate::hit::{Path, Run};
use crate::scheme::Scheme;

/// An extension goes in legs of at most so many rows, each from the best cell of the last. That bounds its memory
/// and its scores.
const LEG: usize = 1024;
/// The score at the start of a leg. No path that restarts from the floor at zero can come near it.
const START: i16 = 12_000;

pub(super) struct Extender {
    level: Level,
    scheme: &'static Scheme,
    rows: Rows,
    /// The filled cells of all rows, end to end.
    cells: Vec<i16>,
    /// For each row, its first filled cell and where that is kept.
    windows: Vec<(usize, usize)>,
}

/// The residues on one side of a point, nearest first.
#[derive(Clone, Copy)]
struct Side<'a> {
    codes: &'a [u8],
    is_backwards: bool,
}

impl Side<'_> {
    #[inline(always)]
    fn at(self, step: usize) -> u8 {
        self.codes[if self.is_backwards { self.codes.len() - 1 - step } else { step }]
    }

    fn after(self, steps: usize) -> Self {
        let codes =
            if self.is_backwards { &self.codes[..self.codes.len() - steps] } else { &self.codes[steps..] };
        Self { codes, ..self }
    }
}

impl Extender {
    pub(super) fn new(level: Level, scheme: &'static Scheme) -> Self {
        Self { level, scheme, rows: Rows::default(), cells: Vec::new(), windows: Vec::new() }
    }

    /// The best path through the point before `row` and `column`.
    pub(super) fn extend(&mut self, query: &[u8], target: &[u8], (row, column): (usize, usize)) -> Path {
        let mut path = Path::default();
        let before = [&query[..row], &target[..column]].map(|codes| Side { codes, is_backwards: true });
        for run in self.outwards(before).0.into_iter().rev() {
            path.push(Run { row: row - run.row - run.len, column: column - run.column - run.len, ..run });
        }
        let after = [&query[row..], &target[column..]].map(|codes| Side { codes, is_backwards: false });
        for run in self.outwards(after).0 {
            path.push(Run { row: row + run.row, column: column + run.column, ..run });
        }
        path
    }

    fn outwards(&mut self, [query, target]: [Side<'_>; 2]) -> Path {
        let (mut path, mut rows, mut columns) = (Path::default(), 0, 0);
        loop {
            let (query, target) = (query.after(rows), target.after(columns));
            let (end, is_alive) = dispatch!(self.level, simd => self.fill_leg(simd, query, target));
            for run in self.trace(query, target, end).into_iter().rev() {
                path.push(Run { row: rows + run.row, column: columns + run.column, ..run });
            }
            (rows, columns) = (rows + end.0, columns + end.1);
            if !is_alive || end.0 == 0 {
                return path;
            }
        }
    }

    /// Returns the best cell, and whether the leg ended before the extension did.
    #[inline(always)]
    fn fill_leg<S: Simd>(&mut self, simd: S, query: Side<'_>, target: Side<'_>) -> ((usize, usize), bool) {
        let (scheme, taken) = (self.scheme, target.codes.len().min(2 * LEG));
        let width = if target.is_backwards {
            self.rows.start(target.codes.iter().rev().take(taken).copied())
        } else {
            self.rows.start(target.codes[..taken].iter().copied())
        };
        let mut live = 0..width.min(1 + ((scheme.drop - scheme.gap_open) / scheme.gap_extend) as usize);
        for cell in live.clone() {
            self.rows.set(cell, if cell == 0 { START } else { START - scheme.gap(cell) as i16 }, scheme);
        }
        self.cells.clear();
        self.cells.extend_from_slice(&self.rows.cells()[live.clone()]);
        self.windows.clear();
        self.windows.push((0, 0));
        let (mut best, mut end, mut filled_to) = (START, (0, 0), live.end);
        for row in 0..query.codes.len().min(LEG) {
            // A row's live cells reach further than the last row's by the gap that one good pair pays for.
            let reach = (live.end + 12).min(width);
            let window = live.start..live.start + (reach - live.start).next_multiple_of(WIDTH);
            self.rows.erase(filled_to.min(window.end)..window.end);
            filled_to = window.end;
            let highest = self.rows.fill(simd, query.at(row), window.clone(), scheme);
            let cells = &self.rows.cells()[window.clone()];
            if highest > best {
                (best, end) =
                    (highest, (row + 1, window.start + first_reaching(simd, cells, highest).unwrap_or(0)));
            }
            let first =
                first_reaching(simd, cells, best - scheme.drop).filter(|first| window.start + first < width);
            let Some((first, last)) = first.zip(last_reaching(simd, cells, best - scheme.drop)) else {
                return (end, taken < target.codes.len() && window.end >= width);
            };
            live = window.start + first..window.start + last + 1;
            self.windows.push((window.start, self.cells.len()));
            self.cells.extend_from_slice(cells);
        }
        (end, query.codes.len() > LEG)
    }

    fn cell(&self, row: usize, column: usize) -> Option<i64> {
        let (first, start) = self.windows[row];
        let end = self.windows.get(row + 1).map_or(self.cells.len(), |next| next.1);
        self.cells[start..end].get(column.checked_sub(first)?).map(|&score| score.into())
    }

    /// The runs that lead to a cell, last first. Each step is told from the scores alone.
    fn trace(&self, query: Side<'_>, target: Side<'_>, (mut row, mut column): (usize, usize)) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::new();
        while row > 0
            && column > 0
            && let Some(score) = self.cell(row, column)
        {
            let pair = i64::from(self.scheme.score(query.at(row - 1), target.at(column - 1)));
            if self.cell(row - 1, column - 1) == Some(score - pair) {
                match runs.last_mut() {
                    Some(run) if (run.row, run.column) == (row, column) => {
                        *run = Run { row: row - 1, column: column - 1, len: run.len + 1 }
                    }
                    _ => runs.push(Run { row: row - 1, column: column - 1, len: 1 }),
                }
                (row, column) = (row - 1, column - 1);
                continue;
            }
            let origin = (1..=row.max(column)).find_map(|gap| {
                let mut origins =
                    [row.checked_sub(gap).zip(Some(column)), Some(row).zip(column.checked_sub(gap))]
                        .into_iter()
                        .flatten();
                origins.find(|&(row, column)| self.cell(row, column) == Some(score + self.scheme.gap(gap)))
            });
            (row, column) = origin.unwrap_or_default();
        }
        runs
    }
}
