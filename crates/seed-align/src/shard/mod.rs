//! Aligns genomes in overlapping chunks: cuts them up, and joins the chunks' alignments again.

mod chunks;
mod merge;
mod retrace;
mod splice;

use std::fmt;
use std::ops::Range;

pub use chunks::Chunks;
pub use merge::ShardAlignments;

use crate::{Error, Options};

/// How the names of the records begin that only shift the pieces after them.
const PADDING: &str = "padding_";

/// A stretch of one record in a chunk. Its name there says all this, so that a merge needs no plan.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Piece {
    /// The record's place among those that were read.
    record: usize,
    span: Range<usize>,
    /// The part that no other piece has as its core. The rest is overlap.
    core: Range<usize>,
}

impl fmt::Display for Piece {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { record, span, core } = self;
        write!(f, "piece_{record}_{}_{}_{}_{}", span.start, core.start, core.end, span.end)
    }
}

impl Piece {
    fn named(name: &str) -> Option<Self> {
        let numbers = name
            .strip_prefix("piece_")?
            .split('_')
            .map(|word| word.parse::<u32>().ok().map(|own| own as usize));
        let numbers: Vec<usize> = numbers.collect::<Option<_>>()?;
        let [record, start, core_start, core_end, end] = numbers[..] else { return None };
        numbers[1..].is_sorted().then_some(Self { record, span: start..end, core: core_start..core_end })
    }
}

impl Options {
    /// Says which setting, if any, weighs the alignments of a whole sequence against each other, and so cannot
    /// work in [`Chunks`].
    pub fn validate_for_chunks(&self) -> Result<(), Error> {
        let settings = [
            (self.is_self || !self.trivial, "self-alignment"),
            (self.chain.is_some(), "chaining"),
            (self.masking > 0, "dynamic masking"),
            (self.adaptive_threshold.is_some(), "an adaptive threshold"),
            (self.max_word_count.is_some(), "a limit on the count of a word"),
            (
                self.hsp_limit.is_some() || self.best_hsps.is_some() || self.depth_limit.is_some(),
                "a limit for each query",
            ),
            (self.any_or_none, "any-or-none alignment"),
            (!self.y_trim, "extension to the ends of sequences"),
            (!self.scores.symbols.is_empty(), "quantum DNA"),
        ];
        settings.into_iter().find(|(is_set, _)| *is_set).map_or(Ok(()), |(_, name)| {
            Err(Error::Option(format!("{name} needs whole sequences, so it cannot be used with chunks")))
        })
    }
}
