//! Joins the parts of an alignment that several chunks found. In one run no two alignments share a column, so
//! those that do are parts of one.

use std::ops::Range;

use crate::scores::{self, Table};
use crate::{Alignment, Segment};

pub(super) struct Splicer<'a> {
    pub(super) scores: &'a Table,
    pub(super) sequences: [&'a [u8]; 2],
}

fn diagonal(segment: &Segment) -> usize {
    segment.target.wrapping_sub(segment.query)
}

/// The target's positions in the first and the last column that two paths share.
fn shared(ours: &[Segment], theirs: &[Segment]) -> Option<(usize, usize)> {
    let start = theirs.first()?.target;
    let (mut ours, mut theirs) = (&ours[ours.partition_point(|own| own.in_target().end <= start)..], theirs);
    let mut found = None;
    while let (Some(a), Some(b)) = (ours.first(), theirs.first()) {
        let common = a.target.max(b.target)..a.in_target().end.min(b.in_target().end);
        if diagonal(a) == diagonal(b) && !common.is_empty() {
            found = Some((found.map_or(common.start, |(first, _)| first), common.end - 1));
        }
        if a.in_target().end < b.in_target().end { ours = &ours[1..] } else { theirs = &theirs[1..] }
    }
    found
}

/// The columns of a path that lie in a span of the target.
fn within(path: &[Segment], span: &Range<usize>) -> Vec<Segment> {
    let cut = |segment: &Segment| {
        let (start, end) = (segment.target.max(span.start), segment.in_target().end.min(span.end));
        (start < end).then(|| Segment::new(start, segment.query + start - segment.target, end - start))
    };
    path.iter().filter_map(cut).collect()
}

/// For each alignment, the lowest index among those to which shared columns link it.
fn groups(alignments: &[Alignment]) -> Vec<usize> {
    let mut segments: Vec<(usize, usize, usize, usize)> = Vec::new();
    for (index, alignment) in alignments.iter().enumerate() {
        segments.extend(
            alignment.segments.iter().map(|own| (diagonal(own), own.target, own.in_target().end, index)),
        );
    }
    segments.sort_unstable();
    let mut parents: Vec<usize> = (0..alignments.len()).collect();
    let root = |parents: &mut [usize], mut index: usize| {
        while parents[index] != index {
            parents[index] = parents[parents[index]];
            index = parents[index];
        }
        index
    };
    for on_diagonal in segments.chunk_by(|a, b| a.0 == b.0) {
        let mut furthest = (0, 0);
        for &(_, start, end, index) in on_diagonal {
            if start < furthest.0 {
                let (ours, theirs) = (root(&mut parents, index), root(&mut parents, furthest.1));
                parents[ours.max(theirs)] = ours.min(theirs);
            }
            furthest = furthest.max((end, index));
        }
    }
    (0..alignments.len()).map(|index| root(&mut parents, index)).collect()
}

impl Splicer<'_> {
    /// The result is in the order of the target, whatever that of the parts.
    pub(super) fn join(&self, mut parts: Vec<Alignment>) -> Vec<Alignment> {
        let order =
            |a: &Alignment, b: &Alignment| a.segments.cmp(&b.segments).then(a.score.total_cmp(&b.score));
        parts.sort_unstable_by(order);
        parts.dedup_by(|a, b| a.segments == b.segments);
        let mut parts: Vec<(usize, Alignment)> = groups(&parts).into_iter().zip(parts).collect();
        parts.sort_by_key(|(group, _)| *group);
        let (mut joined, mut group_start, mut current) = (Vec::<Alignment>::new(), 0, 0);
        for (group, mut part) in parts {
            if std::mem::replace(&mut current, group) != group {
                group_start = joined.len();
            }
            while let Some((index, columns)) = (group_start..joined.len())
                .find_map(|index| Some((index, shared(&joined[index].segments, &part.segments)?)))
            {
                part = self.splice(joined.swap_remove(index), part, columns);
            }
            joined.push(part);
        }
        joined.sort_unstable_by(order);
        joined
    }

    /// Takes the better of two paths before, between and after their outermost shared columns.
    fn splice(&self, ours: Alignment, theirs: Alignment, (first, last): (usize, usize)) -> Alignment {
        let mut segments: Vec<Segment> = Vec::new();
        for span in [0..first + 1, first..last + 1, last..usize::MAX] {
            let paths = [&theirs, &ours].map(|own| within(&own.segments, &span));
            let mut best =
                paths.into_iter().max_by_key(|path| self.score(path)).unwrap_or_default().into_iter();
            // Each stretch starts with the column at which the one before it ends.
            if let Some(previous) = segments.last_mut() {
                previous.len += best.next().map_or(0, |next| next.len - 1);
            }
            segments.extend(best);
        }
        match [ours, theirs].into_iter().find(|own| own.segments == segments) {
            Some(whole) => whole,
            None => Alignment { score: self.scores.score(self.score(&segments)), segments },
        }
    }

    fn score(&self, path: &[Segment]) -> i64 {
        let (Table { gapped, gap_open, gap_extend, .. }, [target, query]) = (self.scores, self.sequences);
        let gaps = path.windows(2).flat_map(|pair| {
            [pair[1].target - pair[0].in_target().end, pair[1].query - pair[0].in_query().end]
        });
        let penalties =
            gaps.filter(|&len| len > 0).map(|len| i64::from(*gap_open) + i64::from(*gap_extend) * len as i64);
        path.iter().map(|&segment| scores::sum(gapped, segment, target, query)).sum::<i64>()
            - penalties.sum::<i64>()
    }
}
