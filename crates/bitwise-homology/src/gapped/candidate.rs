//! The parts of two pieces that are worth aligning.

use std::ops::Range;

use super::OVERLAP;
use super::rescore::{Rescorer, STRIP};
use crate::frames::Piece;
use crate::ranking::Comparison;

/// Beside the best alignment of two pieces, others are sought where a score reaches this.
const NOTABLE_BITS: f64 = 25.0;
/// An alignment of more bits may be longer than the overlap, and so be cut by the edge of a piece.
const LONG_BITS: f64 = 35.0;

#[derive(Clone, Copy)]
pub(super) struct Candidate<'a> {
    pub(super) query: Piece<'a>,
    pub(super) target: Piece<'a>,
    /// Whether either piece was less than its frame.
    pub(super) is_cut: bool,
}

impl<'a> Candidate<'a> {
    /// Rescores up to 32 targets, and keeps the stretches of each that could give a hit.
    pub(super) fn rescore(
        rescorer: &mut Rescorer,
        query: Piece<'a>,
        targets: &[Piece<'a>],
        comparison: &Comparison<'_>,
    ) -> Vec<Self> {
        let scores = rescorer.scores(query.codes, &targets.iter().map(|own| own.codes).collect::<Vec<_>>());
        let mut candidates = Vec::new();
        for (lane, (&target, best)) in targets.iter().zip(scores).enumerate() {
            let whole = Self { query, target, is_cut: !query.is_whole() || !target.is_whole() };
            let may_hit = |score: i16| {
                score == i16::from(u8::MAX) || whole.promise(score, comparison) <= comparison.limit
            };
            if may_hit(best.into()) {
                let peaks = rescorer.peaks(lane).take(target.codes.len().div_ceil(STRIP)).map(i16::from);
                let stretches = notable(peaks, STRIP, best.into(), comparison)
                    .into_iter()
                    .filter(|&(_, peak)| may_hit(peak));
                candidates.extend(stretches.map(|(own, _)| Self {
                    target: target.part(own.start..own.end.min(target.codes.len())),
                    ..whole
                }));
            }
        }
        candidates
    }

    /// Drops the rows that have no notable score, given the highest of each.
    pub(super) fn narrow(&mut self, peaks: &[i16], best: i16, comparison: &Comparison<'_>) {
        let stretches = notable(peaks.iter().copied(), 1, best, comparison);
        if let Some(((first, _), (last, _))) = stretches.first().zip(stretches.last()) {
            self.query = self.query.part(first.start..last.end);
        }
    }

    /// The rate to hope for from a score of these pieces.
    pub(super) fn promise(&self, score: i16, comparison: &Comparison<'_>) -> f64 {
        if score <= 0 {
            return f64::INFINITY;
        }
        let unseen = if self.is_cut {
            (score - comparison.scheme.statistics.score_of(LONG_BITS)).max(0) / 2
        } else {
            0
        };
        comparison.rate((score + unseen).into(), self.query.frame, self.target.frame)
    }
}

/// The stretches with notable peaks, each with its highest, and with room before it for a score to build up.
/// They do not depend on the limit of E-values, which shifts as the database is read.
fn notable(
    peaks: impl Iterator<Item = i16>,
    width: usize,
    best: i16,
    comparison: &Comparison<'_>,
) -> Vec<(Range<usize>, i16)> {
    let least = comparison.scheme.statistics.score_of(NOTABLE_BITS).min(best);
    let mut stretches: Vec<(Range<usize>, i16)> = Vec::new();
    for (index, peak) in peaks.enumerate().filter(|&(_, peak)| peak >= least) {
        let own = (index * width).saturating_sub(OVERLAP)..(index + 1) * width;
        match stretches.last_mut() {
            Some((last, highest)) if own.start < last.end => {
                (last.end, *highest) = (own.end, peak.max(*highest))
            }
            _ => stretches.push((own, peak)),
        }
    }
    stretches
}
