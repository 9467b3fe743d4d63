use std::ops::RangeInclusive;

use super::ErrorKind;
use crate::Error;
use crate::error::{check_prefix, check_range};
use crate::sites::MOST_FEATURES;

/// Up to here an insertion or a deletion counts as bases, and beyond as a segment.
const MOST_BASES: usize = 50;
const LONGEST_SEGMENT: usize = 10_000_000;

/// What to do to a genome.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DamageOptions {
    /// How many errors of each kind to plant.
    pub errors: Vec<(ErrorKind, usize)>,
    /// How many times to break a contig, which is no error. Misjoins bring at least one break.
    pub breaks: usize,
    /// How many stretches to replace with as many Ns, which is no error either.
    pub gaps: usize,
    /// The lengths of extra and missing bases, drawn evenly. At most 50.
    pub bases: RangeInclusive<usize>,
    /// The lengths of segments, drawn evenly on a log scale. At least 51.
    pub segments: RangeInclusive<usize>,
    /// The least distance from a change to another, to a repeat, to an ambiguous base and to a contig's end.
    pub spacing: usize,
    /// Contigs are named with this, `_`, and their number.
    pub name: String,
    /// The seed of every random choice.
    pub seed: u64,
}

impl Default for DamageOptions {
    fn default() -> Self {
        Self {
            errors: Vec::new(),
            breaks: 0,
            gaps: 0,
            bases: 1..=10,
            segments: 60..=3000,
            spacing: 1500,
            name: "contig".into(),
            seed: 1,
        }
    }
}

impl DamageOptions {
    pub(super) fn count(&self, kind: ErrorKind) -> usize {
        self.errors.iter().filter(|(listed, _)| *listed == kind).map(|(_, count)| count).sum()
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let counts = self.errors.iter().map(|&(_, count)| count).chain([self.breaks, self.gaps]);
        check_range("the number of changes", counts.fold(0, usize::saturating_add), 0..=MOST_FEATURES)?;
        check_range("the fewest bases", *self.bases.start(), 1..=MOST_BASES)?;
        check_range("the most bases", *self.bases.end(), *self.bases.start()..=MOST_BASES)?;
        check_range("the shortest segment", *self.segments.start(), MOST_BASES + 1..=LONGEST_SEGMENT)?;
        check_range("the longest segment", *self.segments.end(), *self.segments.start()..=LONGEST_SEGMENT)?;
        check_range("the spacing", self.spacing, 1..=LONGEST_SEGMENT)?;
        check_prefix(&self.name)
    }
}
