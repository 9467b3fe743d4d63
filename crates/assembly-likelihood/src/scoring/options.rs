use seqcore::QualityOffset;

use super::{Parameters, Realignment};
use crate::{Error, Options};

/// What [`score_alignments`](super::score_alignments) assumes, and what it keeps.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ScoreOptions {
    /// The settings of the model. Those of regions and error calls have no effect here.
    pub model: Options,
    /// The offset that the reads' qualities had. Phred+64 reads that were aligned as Phred+33 have
    /// qualities that are 31 too high. `None` guesses it from the lowest and highest quality in the file.
    pub quality_offset: Option<QualityOffset>,
    /// Realign each read round each of its places.
    pub realignment: Option<Realignment>,
    /// The libraries' parameters, in place of those that the alignments show.
    pub parameters: Option<Parameters>,
    /// Keep the four scores of every base, for [`Scores::track`](super::Scores::track).
    pub tracks: bool,
    /// Keep the reads, for [`Scores::for_each_placement`](super::Scores::for_each_placement).
    pub placements: bool,
}

impl ScoreOptions {
    /// Says which setting, if any, is out of range.
    pub fn validate(&self) -> Result<(), Error> {
        self.model.validate()?;
        self.realignment.map_or(Ok(()), Realignment::validate)
    }
}
