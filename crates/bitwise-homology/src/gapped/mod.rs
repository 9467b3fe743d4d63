//! The default search. From cheap to costly: `filter` on bit planes, `rescore` in bytes, then for what is left
//! `anchors` and `extend` in sixteen bits.

mod anchors;
mod candidate;
mod extend;
mod filter;
mod rescore;
mod row;
mod taken;
mod threshold;

use fearless_simd::Level;
use rayon::prelude::*;

use self::anchors::PairAligner;
use self::candidate::Candidate;
use self::filter::{Batch, FilterQuery, LANES, Lanes};
use self::rescore::Rescorer;
use crate::device::Engine;
use crate::frames::{Frame, Piece};
use crate::ranking::{Comparison, Found};
use crate::search::PairCounter;
use crate::{Error, Mode};

const LONGEST_PIECE: usize = 1024;
/// An alignment no longer than this lies whole in some pair of pieces.
const OVERLAP: usize = 128;
/// The pieces of queries that pass the planes of a batch before they are dropped.
const GROUP: usize = 512;

fn pieces(frames: &[Frame]) -> Vec<Piece<'_>> {
    let mut pieces = Vec::with_capacity(frames.len());
    for frame in frames.iter().filter(|frame| !frame.codes.is_empty()) {
        let len = frame.codes.len();
        let (room, overlap) = (len.saturating_sub(OVERLAP), OVERLAP.min(len));
        let count = room.div_ceil(LONGEST_PIECE - OVERLAP).max(1);
        let cut = |index: usize| (room as u64 * index as u64 / count as u64) as usize;
        pieces.extend((0..count).map(|index| Piece::new(frame, cut(index)..cut(index + 1) + overlap)));
    }
    pieces
}

/// Also returns how many pairs of sequences passed the filter.
pub(crate) fn find<'a>(
    query_frames: &'a [Frame],
    target_frames: &'a [Frame],
    comparison: &Comparison<'_>,
    engine: &Engine,
) -> Result<(Vec<Found<'a>>, u64), Error> {
    let (level, scheme) = (Level::new(), comparison.scheme);
    // Pieces of like length share a vector with little waste.
    let mut targets = pieces(target_frames);
    targets.par_sort_by_key(|piece| std::cmp::Reverse(piece.codes.len()));
    let (mut candidates, mut filtered) = (Vec::new(), PairCounter::new(target_frames));
    for group in pieces(query_frames).chunks(GROUP) {
        let queries: Vec<FilterQuery> =
            group.par_iter().map(|piece| FilterQuery::new(piece.codes, scheme)).collect();
        let filter = |lanes: &[Piece<'_>]| match comparison.options.mode {
            Mode::Exhaustive => Ok(vec![Lanes::range(0..lanes.len()); group.len()]),
            _ => Batch::new(level, lanes.iter().map(|piece| piece.codes).collect(), scheme)
                .filter(&queries, engine),
        };
        let passed: Vec<Vec<Lanes>> =
            targets.par_chunks(LANES).with_max_len(1).map(filter).collect::<Result<_, Error>>()?;
        let survivors = |index: usize| {
            let batches = passed.iter().zip(targets.chunks(LANES));
            batches.flat_map(move |(passed, lanes)| passed[index].iter().map(|lane| lanes[lane]))
        };
        for (index, query) in group.iter().enumerate() {
            survivors(index).for_each(|target| filtered.add(query.frame, target.frame));
        }
        candidates.par_extend(group.par_iter().enumerate().with_max_len(4).flat_map(|(index, &query)| {
            let own: Vec<Piece<'_>> = survivors(index).collect();
            let rescore = |rescorer: &mut _, lanes| Candidate::rescore(rescorer, query, lanes, comparison);
            let chunks = own.par_chunks(rescore::LANES).with_min_len(8);
            chunks.map_init(|| Rescorer::new(level, scheme), rescore).flatten_iter().collect::<Vec<_>>()
        }));
    }

    let frames = |own: &Candidate<'_>| (own.query.frame_key(), own.target.frame_key());
    candidates.par_sort_by_key(|own| (frames(own), own.query.start, own.target.start));
    let pairs = candidates.par_chunk_by_mut(|a, b| frames(a) == frames(b));
    let found = pairs.map_init(|| PairAligner::new(level, comparison), PairAligner::align).flatten_iter();
    Ok((found.collect(), filtered.count))
}

#[cfg(test)]
mod tests {
    use harness::slow_homology::Scores;
    use proptest::prelude::*;

    use crate::scheme::{DNA, PROTEIN, Scheme};

    /// A scheme, a sequence in it, and some others of which half are its edited copies.
    pub(super) fn cases(longest: usize, most: usize) -> impl Strategy<Value = (bool, Vec<u8>, Vec<Vec<u8>>)> {
        any::<bool>().prop_flat_map(move |is_dna| {
            let scheme = scheme(is_dna);
            let code = prop_oneof![30 => 0..scheme.definite() as u8, 1 => 0..scheme.letters.len() as u8];
            let sequence = prop::collection::vec(code, 1..longest);
            let other =
                (sequence.clone(), prop::option::of((0..longest, 0..longest, 0..12_usize, 2..9_usize)));
            (sequence, prop::collection::vec(other, 1..=most)).prop_map(move |(query, others)| {
                let related = |(mut other, edit): (Vec<u8>, Option<(usize, usize, usize, _)>)| {
                    let Some((from, gap_at, gap, spacing)) = edit else { return other };
                    let source = |at: usize| query.get(from / 4 + at + if at > gap_at / 2 { gap } else { 0 });
                    let kept = other.iter_mut().skip(gap).enumerate().filter(|(at, _)| at % spacing > 0);
                    kept.for_each(|(at, code)| *code = *source(at).unwrap_or(code));
                    other
                };
                (is_dna, query.clone(), others.into_iter().map(related).collect())
            })
        })
    }

    pub(super) fn scheme(is_dna: bool) -> &'static Scheme {
        if is_dna { &DNA } else { &PROTEIN }
    }

    pub(super) fn slow(scheme: &'static Scheme) -> Scores<impl Fn(u8, u8) -> i64> {
        Scores::new(
            |ours, theirs| scheme.score(ours, theirs).into(),
            scheme.gap_open.into(),
            scheme.gap_extend.into(),
        )
    }
}
