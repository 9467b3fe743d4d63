//! Where a gap could lie in several places at one score, an extension puts it by its direction from the anchor.
//! Each chunk has its own anchor, so a joined alignment is extended once more, from the anchor of the whole.

use crate::scores::slot;
use crate::{Aligner, Alignment, Segment, Sequence};

/// With fewer gaps than one in so many bases, under a column in 2,000 is at stake. Such alignments may span
/// chromosomes, and extending them again would undo what sharding gains.
const BASES_PER_GAP: usize = 300;
/// How far an HSP may run on past the gaps at the ends of its segment.
const MARGIN: usize = 50;

pub(super) fn retrace(aligner: &Aligner, query: &Sequence, joined: &mut Alignment) {
    if (joined.segments.len() - 1) * BASES_PER_GAP < joined.in_target().len() {
        return;
    }
    let best = joined
        .segments
        .iter()
        .rev()
        .map(|&segment| best_stretch(aligner, query, segment))
        .max_by_key(|own| own.0);
    let hsps = Vec::from_iter(best.map(|(_, segment)| Alignment::ungapped(segment, 0.0)));
    let outline = |own: &Alignment| (own.in_target(), own.in_query(), own.score);
    if let Some(again) = aligner.extend(query, &hsps).into_iter().find(|own| outline(own) == outline(joined))
    {
        *joined = again;
    }
}

/// The highest score without gaps on a segment's diagonal and near it, and where that lies.
fn best_stretch(aligner: &Aligner, query: &Sequence, segment: Segment) -> (i64, Segment) {
    let (target, before) = (&aligner.target.letters, MARGIN.min(segment.target).min(segment.query));
    let (ours, theirs) = (segment.target - before, segment.query - before);
    let pairs = target[ours..].iter().zip(&query.letters[theirs..]).take(before + segment.len + MARGIN);
    let (mut best, mut score, mut start) = ((0, segment), 0, 0);
    for (at, (&a, &b)) in pairs.enumerate() {
        score += i64::from(aligner.scores.ungapped[slot(a)][slot(b)]);
        if score <= 0 {
            (score, start) = (0, at + 1);
        } else if score > best.0 {
            best = (score, Segment::new(ours + start, theirs + start, at + 1 - start));
        }
    }
    best
}
