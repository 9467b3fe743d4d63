use std::ops::RangeInclusive;

use crate::{Alignment, Sequence, Share};

/// What an alignment must meet to be reported. By default all pass.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Filters {
    /// The matches, in percent of the columns with one of ACGT on both sides.
    pub identity: RangeInclusive<f64>,
    /// The columns with no gap, in percent of all.
    pub continuity: RangeInclusive<f64>,
    /// What it covers of the shorter record, in percent.
    pub coverage: RangeInclusive<f64>,
    /// The fewest matches. A percentage is of the query's length.
    pub min_matches: Share,
    /// The most mismatches.
    pub max_mismatches: usize,
    /// The most gaps.
    pub max_gaps: usize,
    /// The most columns with a gap.
    pub max_gap_columns: usize,
}

impl Default for Filters {
    fn default() -> Self {
        Self {
            identity: 0.0..=100.0,
            continuity: 0.0..=100.0,
            coverage: 0.0..=100.0,
            min_matches: Share::Count(0),
            max_mismatches: usize::MAX,
            max_gaps: usize::MAX,
            max_gap_columns: usize::MAX,
        }
    }
}

/// The aligned bases of the shorter record, and its length.
pub(crate) fn coverage(alignment: &Alignment, target: &Sequence, query: &Sequence) -> (usize, usize) {
    let [ours, theirs] = [(alignment.in_target(), target), (alignment.in_query(), query)]
        .map(|(span, sequence)| (span.len(), sequence.part_at(span.start).full_len));
    if ours.1 < theirs.1 { ours } else { theirs }
}

impl Filters {
    pub(crate) fn apply(&self, alignments: &mut Vec<Alignment>, target: &Sequence, query: &Sequence) {
        if *self == Self::default() {
            return;
        }
        let within = |range: &RangeInclusive<f64>, (part, whole): (usize, usize)| {
            range.contains(&(100.0 * part as f64 / whole.max(1) as f64))
        };
        alignments.retain(|alignment| {
            let tally = alignment.tally(&target.letters, &query.letters);
            within(&self.identity, (tally.matches, tally.definite_pairs))
                && within(&self.continuity, (tally.pairs, tally.columns()))
                && within(&self.coverage, coverage(alignment, target, query))
                && tally.matches >= self.min_matches.of(query.part_at(alignment.in_query().start).full_len)
                && tally.definite_pairs - tally.matches <= self.max_mismatches
                && tally.gaps <= self.max_gaps
                && tally.gap_columns <= self.max_gap_columns
        });
    }
}
