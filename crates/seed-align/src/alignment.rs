use std::ops::Range;

use crate::Sequence;
use crate::sequence::{code, is_match};

/// A stretch with no gap. Positions index the [`letters`](crate::Sequence::letters) of the two sequences.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Segment {
    /// Its start in the target.
    pub target: usize,
    /// Its start in the query.
    pub query: usize,
    /// Its length.
    pub len: usize,
}

impl Segment {
    /// A segment from its starts and its length.
    pub fn new(target: usize, query: usize, len: usize) -> Self {
        Self { target, query, len }
    }

    pub(crate) fn in_target(self) -> Range<usize> {
        self.target..self.target + self.len
    }

    pub(crate) fn in_query(self) -> Range<usize> {
        self.query..self.query + self.len
    }

    /// Whether it lies within one record of each sequence.
    pub(crate) fn fits(self, target: &Sequence, query: &Sequence) -> bool {
        let fits = |sequence: &Sequence, start: usize| {
            start.checked_add(self.len).is_some_and(|end| end <= sequence.room(start).end)
        };
        self.len > 0 && fits(target, self.target) && fits(query, self.query)
    }

    pub(crate) fn pairs<'a>(self, target: &'a [u8], query: &'a [u8]) -> impl Iterator<Item = (u8, u8)> + 'a {
        target[self.in_target()].iter().copied().zip(query[self.in_query()].iter().copied())
    }
}

/// A segment with a score in the units of the score table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hsp {
    pub(crate) segment: Segment,
    pub(crate) score: i64,
}

/// A local alignment.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Alignment {
    /// Its score.
    pub score: f64,
    /// Its stretches between gaps, in order.
    pub segments: Vec<Segment>,
}

impl Alignment {
    /// An alignment of one segment.
    pub fn ungapped(segment: Segment, score: f64) -> Self {
        Self { score, segments: vec![segment] }
    }

    /// What it covers of the target.
    pub fn in_target(&self) -> Range<usize> {
        self.extent(Segment::in_target)
    }

    /// What it covers of the query.
    pub fn in_query(&self) -> Range<usize> {
        self.extent(Segment::in_query)
    }

    pub(crate) fn shift(&mut self, in_target: usize, in_query: usize) {
        for segment in &mut self.segments {
            (segment.target, segment.query) = (segment.target + in_target, segment.query + in_query);
        }
    }

    fn extent(&self, side: fn(Segment) -> Range<usize>) -> Range<usize> {
        let ends = self.segments.first().zip(self.segments.last());
        ends.map_or(0..0, |(&first, &last)| side(first).start..side(last).end)
    }

    /// Each segment, with the bases of the target and of the query that lie in the gap before it.
    pub(crate) fn steps(&self) -> impl Iterator<Item = (Range<usize>, Range<usize>, Segment)> {
        let mut ends = (self.in_target().start, self.in_query().start);
        self.segments.iter().map(move |&segment| {
            let (target, query) =
                std::mem::replace(&mut ends, (segment.in_target().end, segment.in_query().end));
            (target..segment.target, query..segment.query, segment)
        })
    }

    pub(crate) fn tally(&self, target: &[u8], query: &[u8]) -> Tally {
        let mut tally = Tally::default();
        for (deleted, inserted, segment) in self.steps() {
            tally.gaps += usize::from(!deleted.is_empty()) + usize::from(!inserted.is_empty());
            tally.gap_columns += deleted.len() + inserted.len();
            tally.pairs += segment.len;
            for (a, b) in segment.pairs(target, query) {
                tally.matches += usize::from(is_match(a, b));
                tally.definite_pairs += usize::from(code(a) | code(b) < 4);
            }
        }
        tally
    }
}

/// An alignment's columns by kind.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub(crate) matches: usize,
    /// Those with one of ACGT on both sides.
    pub(crate) definite_pairs: usize,
    pub(crate) pairs: usize,
    pub(crate) gaps: usize,
    pub(crate) gap_columns: usize,
}

impl Tally {
    pub(crate) fn columns(self) -> usize {
        self.pairs + self.gap_columns
    }
}
