//! The scores that all stages share. A point is worth about one natural-log unit of likelihood.

use pairwise::Scoring;

pub(crate) const SCORING: Scoring = Scoring::SHORT_READS;
/// For ranking the places of a read that differs at a tenth of its bases or more.
pub(crate) const TOLERANT: Scoring = {
    let mut scoring = SCORING;
    (scoring.mismatch, scoring.gap_open, scoring.clip) = (2, 3, 8);
    scoring
};
/// The points lost when a match becomes a mismatch. No other difference costs less.
pub(crate) const MISMATCH_LOSS: i32 = 1 + SCORING.mismatch as i32;
/// The points lost when either base of a match becomes ambiguous.
pub(crate) const AMBIGUOUS_LOSS: i32 = 1 + SCORING.ambiguous as i32;
pub(crate) const CLIP: i32 = SCORING.clip as i32;
/// The cost of the cheapest gap.
pub(crate) const SHORTEST_GAP: i32 = (SCORING.gap_open + SCORING.gap_extend) as i32;
pub(crate) const DEAREST_GAP: i32 = SCORING.dearest_gap as i32;
/// Placements this close to the best are its alternatives.
pub(crate) const NEAR: i32 = 3 * MISMATCH_LOSS;
/// The cost of placing two mates where they are no proper pair.
pub(crate) const UNPAIRED: i32 = 17;
/// Below every real score, and safe to add to.
pub(crate) const NO_SCORE: i32 = -100_000;

/// The least score, clips aside, that a random read of `len` bases rarely reaches in `bases` of reference.
pub(crate) fn significant(len: usize, bases: usize) -> i32 {
    let starts = 2 * len as u64 * bases as u64;
    let rare = starts.max(1).ilog2().div_ceil(2) as i32 + 4;
    // A short read has few points to spare. A longer one can afford to make chance a hundred times rarer.
    rare + (len as i32 / 40).min(4)
}
