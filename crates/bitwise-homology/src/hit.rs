//! What a search finds.

use std::ops::Range;
use std::sync::Arc;

use crate::scheme::Scheme;

/// A sequence of the database.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Target {
    /// Its place in the database, from zero.
    pub index: u64,
    /// Its whole header.
    pub header: String,
    /// Its letters.
    pub length: usize,
}

impl Target {
    /// The header up to its first space.
    pub fn name(&self) -> &str {
        self.header.split(' ').next().unwrap_or_default()
    }
}

/// The aligned part of a sequence, in its own letters on its forward strand, from zero and half-open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Span {
    /// The first letter.
    pub start: usize,
    /// The letter after the last.
    pub end: usize,
    /// The reading frame from 1 to 3, or 1 without translation. It is negative on the reverse strand. In a
    /// search of DNA against DNA, it is the target that is reversed.
    pub frame: i8,
}

/// A local alignment of a query and a target.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Hit {
    /// The target.
    pub target: Arc<Target>,
    /// Where it lies in the query.
    pub query_span: Span,
    /// Where it lies in the target.
    pub target_span: Span,
    /// The sum of its pairs and gaps.
    pub score: i64,
    /// The score in bits, less what composition explains.
    pub bits: f64,
    /// How many hits as good a query would have by chance in the whole database.
    pub evalue: f64,
    /// Its pairs and gaps.
    pub columns: usize,
    /// Pairs of equal letters.
    pub identities: usize,
    /// Pairs that are equal or score above zero.
    pub positives: usize,
    /// Columns with a gap.
    pub gaps: usize,
    /// Runs of such columns.
    pub gap_opens: usize,
    /// The query's and the target's aligned residues, with `-` for gaps, if the options asked for them.
    pub rows: Option<Box<[String; 2]>>,
    /// The logarithm of the E-value for each letter of the database. It orders hits whose E-values are too low to tell apart.
    pub(crate) rate: f64,
}

/// Pairs without a gap between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) row: usize,
    pub(crate) column: usize,
    pub(crate) len: usize,
}

/// An alignment of two frames: the query's residues are rows, and the target's are columns.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Path(pub(crate) Vec<Run>);

impl Path {
    pub(crate) fn rows(&self) -> Range<usize> {
        self.0.first().zip(self.0.last()).map_or(0..0, |(first, last)| first.row..last.row + last.len)
    }

    pub(crate) fn columns(&self) -> Range<usize> {
        self.0.first().zip(self.0.last()).map_or(0..0, |(first, last)| first.column..last.column + last.len)
    }

    /// Appends a run, or lengthens the last.
    pub(crate) fn push(&mut self, run: Run) {
        match self.0.last_mut() {
            Some(last) if (last.row + last.len, last.column + last.len) == (run.row, run.column) => {
                last.len += run.len
            }
            _ => self.0.push(run),
        }
    }

    /// The column that the path has in one of its rows, or would have but for a gap.
    pub(crate) fn column_at(&self, row: usize) -> usize {
        let run = self.0[self.0.partition_point(|run| run.row <= row).saturating_sub(1)];
        run.column + row.saturating_sub(run.row)
    }

    pub(crate) fn score(&self, query: &[u8], target: &[u8], scheme: &Scheme) -> i64 {
        let step = |(skipped, run): ([Range<usize>; 2], Run)| {
            let pairs = query[run.row..][..run.len].iter().zip(&target[run.column..]);
            pairs.map(|(&ours, &theirs)| i64::from(scheme.score(ours, theirs))).sum::<i64>()
                - skipped.iter().filter(|gap| !gap.is_empty()).map(|gap| scheme.gap(gap.len())).sum::<i64>()
        };
        self.steps().map(step).sum()
    }

    /// Each run, after the rows and the columns that are passed over to reach it.
    pub(crate) fn steps(&self) -> impl Iterator<Item = ([Range<usize>; 2], Run)> {
        let mut reached = (self.rows().start, self.columns().start);
        self.0.iter().map(move |&run| {
            let skipped = [reached.0..run.row, reached.1..run.column];
            reached = (run.row + run.len, run.column + run.len);
            (skipped, run)
        })
    }
}
