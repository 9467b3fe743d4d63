//! The paths of earlier alignments, which later ones may not touch.

use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};

use crate::Alignment;

const BIN: usize = 1 << 14;

/// The bases of the query that a path passes at a base of the target, or beside it in a gap.
pub(super) fn columns_at(path: &Alignment, target: usize) -> Option<RangeInclusive<usize>> {
    let after = path.segments.partition_point(|segment| segment.target <= target);
    let (own, next) = (path.segments[after.checked_sub(1)?], path.segments.get(after));
    let last = own.in_query().end - 1;
    match (target + 1).cmp(&own.in_target().end) {
        std::cmp::Ordering::Less => Some(own.query + (target - own.target)).map(|at| at..=at),
        std::cmp::Ordering::Equal => Some(last..=next.map_or(last, |next| next.query - 1)),
        std::cmp::Ordering::Greater => next.map(|next| next.query - 1..=next.query - 1),
    }
}

/// Whether a path enters a rectangle.
pub(super) fn enters(path: &Alignment, target: &Range<usize>, query: &Range<usize>) -> bool {
    let own = path.in_target();
    let (first, end) = (own.start.max(target.start), own.end.min(target.end));
    let ends = || columns_at(path, first).zip(columns_at(path, end - 1));
    first < end
        && ends().is_some_and(|(first, last)| *first.start() < query.end && query.start <= *last.end())
}

#[derive(Default)]
pub(super) struct Walls {
    pub(super) paths: Vec<Alignment>,
    bins: HashMap<usize, Vec<usize>>,
}

fn bins(span: &Range<usize>) -> Range<usize> {
    span.start / BIN..span.end.div_ceil(BIN)
}

impl Walls {
    pub(super) fn add(&mut self, path: Alignment) {
        bins(&path.in_target()).for_each(|bin| self.bins.entry(bin).or_default().push(self.paths.len()));
        self.paths.push(path);
    }

    /// The paths that enter a rectangle. One may come more than once.
    pub(super) fn within<'a>(
        &'a self,
        target: Range<usize>,
        query: Range<usize>,
    ) -> impl Iterator<Item = &'a Alignment> {
        let near =
            bins(&target).filter_map(|bin| self.bins.get(&bin)).flatten().map(|&index| &self.paths[index]);
        near.filter(move |path| enters(path, &target, &query))
    }
}
