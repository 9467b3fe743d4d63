//! Alignments cut into short pieces, with their bases.

use super::model::Counts;
use crate::sequence::code;
use crate::{Alignment, Segment, Sequence, Truth};

/// A piece is cut in a long segment after the first so many bases of the target, and anywhere after the second.
const LENGTHS: (usize, usize) = (160, 280);
/// In the middle of a segment of this length, the alignment is all but certain.
const LONG_SEGMENT: usize = 16;
/// A longer gap is no event of the automaton, but where two alignments meet.
const LONGEST_GAP: usize = 200;

/// An alignment from the first to the last of some bases.
pub(super) struct Example {
    /// The codes of the target and the query.
    pub(super) bases: [Vec<u8>; 2],
    pub(super) alignment: Alignment,
}

pub(crate) fn count(alignment: &Alignment, target: &[u8], query: &[u8], code: fn(u8) -> u8) -> Counts {
    let mut counts = Counts { departures: -1.0, ..Counts::default() };
    for (deleted, inserted, segment) in alignment.steps() {
        counts.gaps += f64::from(u8::from(!deleted.is_empty()) + u8::from(!inserted.is_empty()));
        counts.gap_columns += (deleted.len() + inserted.len()) as f64;
        counts.departures += segment.len as f64;
        let pairs = segment.pairs(target, query).map(|(a, b)| (usize::from(code(a)), usize::from(code(b))));
        pairs.filter(|(a, b)| a | b < 4).for_each(|(a, b)| counts.pairs[a][b] += 1.0);
    }
    counts
}

impl Example {
    fn new(segments: Vec<Segment>, target: &[u8], query: &[u8]) -> Self {
        let whole = Alignment { score: 0.0, segments };
        let (in_target, in_query) = (whole.in_target(), whole.in_query());
        let local = |segment: &Segment| {
            Segment::new(segment.target - in_target.start, segment.query - in_query.start, segment.len)
        };
        let alignment = Alignment { score: 0.0, segments: whole.segments.iter().map(local).collect() };
        Self {
            bases: [&target[in_target], &query[in_query]]
                .map(|letters| letters.iter().map(|&letter| code(letter)).collect()),
            alignment,
        }
    }

    pub(super) fn counts(&self) -> Counts {
        count(&self.alignment, &self.bases[0], &self.bases[1], std::convert::identity)
    }

    /// The pieces of some segments, which are in the order of the target.
    pub(super) fn cut(segments: &[Segment], target: &[u8], query: &[u8]) -> Vec<Self> {
        let (mut pieces, mut piece) = (Vec::new(), Vec::<Segment>::new());
        for &(mut segment) in segments.iter().filter(|segment| segment.len > 0) {
            let joins = |last: &Segment| {
                let gaps = segment
                    .target
                    .checked_sub(last.in_target().end)
                    .zip(segment.query.checked_sub(last.in_query().end));
                gaps.is_some_and(|(deleted, inserted)| {
                    deleted.min(inserted) == 0 && deleted + inserted <= LONGEST_GAP
                })
            };
            if piece.last().is_some_and(|last| !joins(last)) {
                pieces.push(std::mem::take(&mut piece));
            }
            while segment.len > 0 {
                let before = segment.target - piece.first().unwrap_or(&segment).target;
                let margin = if before + segment.len < LENGTHS.1 { LONG_SEGMENT / 2 } else { 1 };
                let len = LENGTHS.0.saturating_sub(before).max(margin);
                if len + margin > segment.len {
                    piece.push(segment);
                    break;
                }
                piece.push(Segment { len, ..segment });
                pieces.push(std::mem::take(&mut piece));
                segment = Segment::new(segment.target + len, segment.query + len, segment.len - len);
            }
        }
        pieces.push(piece);
        pieces
            .into_iter()
            .filter(|piece| !piece.is_empty())
            .map(|piece| Self::new(piece, target, query))
            .collect()
    }

    /// The pieces of the true alignments of the forward strands.
    pub(super) fn of_truth(truth: &Truth, target: &Sequence, queries: &[Sequence]) -> Vec<Self> {
        let mut examples = Vec::new();
        for (query, theirs) in
            queries.iter().flat_map(|query| query.parts.iter().map(move |part| (query, part)))
        {
            for ((name, ..), segments) in
                truth.segments.iter().filter(|(pair, _)| pair.1 == theirs.name && !pair.2)
            {
                let Some(ours) = target.part_called(name, "").ok().filter(|part| part.name == *name) else {
                    continue;
                };
                let local = |segment: &Segment| {
                    Some(Segment::new(
                        ours.local(segment.in_target())?,
                        theirs.local(segment.in_query())?,
                        segment.len,
                    ))
                };
                let mut segments: Vec<Segment> = segments.iter().filter_map(local).collect();
                segments.sort_unstable();
                examples.extend(Self::cut(&segments, &target.letters, &query.letters));
            }
        }
        examples
    }
}
