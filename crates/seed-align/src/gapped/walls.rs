//! The paths of earlier alignments, which later ones may not touch.
//!
//! Rows and columns are the boundaries between the bases of the target and of the query.

use std::collections::HashMap;
use std::ops::Range;

use super::Point;
use crate::{Alignment, Segment};

const BIN: usize = 1 << 12;

/// A segment, or the bases of the target in the gap after it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Run {
    segment: Segment,
    pub(super) is_gap: bool,
}

impl Run {
    /// Where it passes a row, if it is drawn on as far as that.
    pub(super) fn column(self, row: usize) -> usize {
        let Segment { target, query, len } = self.segment;
        if self.is_gap { query + len } else { (query + row).saturating_sub(target) }
    }
}

pub(super) struct Wall {
    pub(super) path: Alignment,
    /// Its bases of the target.
    pub(super) rows: Range<usize>,
    /// At its start and at its end, the nearest older walls on each side.
    pub(super) neighbours: [[Option<usize>; 2]; 2],
}

impl Wall {
    /// The run that holds a base of the target, or else the nearest.
    pub(super) fn run_at(&self, base: usize) -> Run {
        let segments = &self.path.segments;
        let after = segments.partition_point(|segment| segment.target <= base).max(1);
        let segment = segments[after - 1];
        Run { segment, is_gap: after < segments.len() && base >= segment.in_target().end }
    }

    /// The columns that it passes in one of its rows.
    pub(super) fn columns_at(&self, row: usize) -> Range<usize> {
        self.run_at(row.saturating_sub(1)).column(row)..self.run_at(row).column(row) + 1
    }

    /// Whether it enters a rectangle of rows and columns.
    pub(super) fn enters(&self, rows: &Range<usize>, columns: &Range<usize>) -> bool {
        let (first, end) = (self.rows.start.max(rows.start), (self.rows.end + 1).min(rows.end));
        first < end
            && self.columns_at(first).start < columns.end
            && columns.start < self.columns_at(end - 1).end
    }
}

#[derive(Default)]
pub(super) struct Walls {
    pub(super) all: Vec<Wall>,
    /// The most rows that one has.
    pub(super) longest: usize,
    bins: HashMap<usize, Vec<usize>>,
}

fn bins(span: &Range<usize>) -> Range<usize> {
    span.start / BIN..span.end.div_ceil(BIN)
}

impl Walls {
    /// The path must have a segment.
    pub(super) fn add(&mut self, path: Alignment) {
        let (rows, columns) = (path.in_target(), path.in_query());
        let neighbours =
            [(rows.start, columns.start), (rows.end - 1, columns.end - 1)].map(|end| self.neighbours(end));
        bins(&(rows.start..rows.end + 1))
            .for_each(|bin| self.bins.entry(bin).or_default().push(self.all.len()));
        self.longest = self.longest.max(rows.len());
        self.all.push(Wall { path, rows, neighbours });
    }

    fn near(&self, rows: &Range<usize>) -> impl Iterator<Item = usize> + use<'_> {
        bins(rows).filter_map(|bin| self.bins.get(&bin)).flatten().copied()
    }

    /// The walls that hold a base of the target, each with its base of the query.
    fn beside(&self, base: usize) -> impl Iterator<Item = (usize, usize)> {
        let spanning =
            self.near(&(base..base + 1)).filter(move |&index| self.all[index].rows.contains(&base));
        spanning.map(move |index| (index, self.all[index].run_at(base).column(base)))
    }

    /// Whether a pair of bases lies on a wall.
    pub(super) fn hold(&self, (target, query): Point) -> bool {
        self.beside(target).any(|(_, base)| base == query)
    }

    /// The nearest walls before and after a pair of bases, along the query.
    pub(super) fn neighbours(&self, (target, query): Point) -> [Option<usize>; 2] {
        let mut nearest = [(usize::MAX, None); 2];
        for (index, base) in self.beside(target) {
            let side = usize::from(base > query);
            nearest[side] = nearest[side].min((base.abs_diff(query), Some(index)));
        }
        nearest.map(|(_, index)| index)
    }

    /// Those that enter a rectangle. One may come more than once.
    pub(super) fn within(&self, rows: &Range<usize>, columns: &Range<usize>) -> Vec<usize> {
        self.near(rows).filter(|&index| self.all[index].enters(rows, columns)).collect()
    }
}
