//! What a sequence has in common with itself.

use std::ops::Range;

use crate::scores::{self, Table};
use crate::{Alignment, Segment, Sequence};

/// The alignments of records with identical ones. They score no less than `threshold`, so as to be reported.
pub(crate) fn trivial(scores: &Table, target: &Sequence, query: &Sequence, threshold: i64) -> Vec<Alignment> {
    let pairs = query.parts.iter().filter(|_| query.is_reversed == target.is_reversed).flat_map(|theirs| {
        target
            .parts_of_len(theirs.span.len())
            .map(|ours| Segment::new(ours.span.start, theirs.span.start, ours.span.len()))
    });
    let is_same = |segment: &Segment| {
        target.letters[segment.in_target()].eq_ignore_ascii_case(&query.letters[segment.in_query()])
    };
    let score = |segment| {
        scores.score(scores::sum(&scores.gapped, segment, &target.letters, &query.letters).max(threshold))
    };
    pairs
        .filter(|segment| is_same(segment) && segment.fits(target, query))
        .map(|segment| Alignment::ungapped(segment, score(segment)))
        .collect()
}

/// Adds each with the target and the query exchanged. `flipped` is their length, if they are opposite strands.
pub(crate) fn add_images(alignments: &mut Vec<Alignment>, flipped: Option<usize>) {
    let turn = |segment: &Segment| match flipped {
        Some(len) => Segment::new(
            len.saturating_sub(segment.in_query().end),
            len.saturating_sub(segment.in_target().end),
            segment.len,
        ),
        None => Segment::new(segment.query, segment.target, segment.len),
    };
    let image = |own: &Alignment| {
        let mut segments: Vec<Segment> = own.segments.iter().map(turn).collect();
        segments.sort_unstable();
        let image = Alignment { score: own.score, segments };
        // An inverted repeat that meets in the middle is its own image.
        let overlap = |a: Range<usize>, b: Range<usize>| a.start < b.end && b.start < a.end;
        (image != *own && !(flipped.is_some() && overlap(image.in_target(), own.in_target())))
            .then_some(image)
    };
    let images: Vec<Alignment> = alignments.iter().filter_map(image).collect();
    alignments.extend(images);
}
