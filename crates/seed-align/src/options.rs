use std::ops::RangeInclusive;

use crate::scores::LARGEST_SCORE;
use crate::{Error, Filters, Scores, Seed};

/// The strands of the query to search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strands {
    /// As it is given, and then its reverse complement.
    Both,
    /// As it is given.
    Plus,
    /// Its reverse complement.
    Minus,
}

/// How a seed hit grows into a high-scoring segment pair (HSP).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extension {
    /// It stays as it is.
    None,
    /// Until its score has dropped by [`Options::x_drop`].
    XDrop,
    /// While it has no more than so many mismatches. It must then be [`Options::hsp_threshold`] bases long.
    Mismatches(usize),
}

/// An amount, outright or as a part of a whole.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Share {
    /// So many.
    Count(usize),
    /// So many in a hundred.
    Percent(f64),
}

impl Share {
    pub(crate) fn of(self, whole: usize) -> usize {
        match self {
            Self::Count(count) => count,
            Self::Percent(percent) => (percent / 100.0 * whole as f64).round() as usize,
        }
    }
}

/// A bound on the work for one query.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Limit {
    /// Beyond this, stop, and report what was found until then.
    Keep(f64),
    /// Beyond this, stop, and report nothing.
    Discard(f64),
}

impl Limit {
    pub(crate) fn value(self) -> f64 {
        let (Self::Keep(value) | Self::Discard(value)) = self;
        value
    }
}

/// The settings of all stages. The defaults are those of LASTZ.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The strands of the query to search.
    pub strands: Strands,
    /// The query is the target, so of two mirror images only one is searched for.
    pub is_self: bool,
    /// With `is_self`, report the other image too.
    pub mirror: bool,
    /// Report the alignment of a sequence with an identical one.
    pub trivial: bool,
    /// The scores.
    pub scores: Scores,
    /// The seed.
    pub seed: Seed,
    /// How many of the seed's matches may be transitions: 0, 1 or 2.
    pub transitions: usize,
    /// With quantum DNA, the score that a word must reach to be a hit, or its share of the highest. The default is 75%.
    pub ball: Option<Share>,
    /// Only words of the target that end at a multiple of this are seeds.
    pub step: usize,
    /// Leave out the words that are commoner than this, or keep this share of the positions.
    pub max_word_count: Option<Share>,
    /// The most transversions and the fewest matches in the whole length of a hit.
    pub hit_filter: Option<(usize, usize)>,
    /// A hit counts only after another on its diagonal, with so many bases between them.
    pub twins: Option<RangeInclusive<i64>>,
    /// Lose no hit to another diagonal with the same hash.
    pub recover_seeds: bool,
    /// How hits are extended without gaps.
    pub extension: Extension,
    /// How far the score of an HSP may fall before it ends.
    pub x_drop: f64,
    /// The lowest score of an HSP.
    pub hsp_threshold: f64,
    /// In place of that, keep the best HSPs that together cover so much of the target.
    pub adaptive_threshold: Option<Share>,
    /// Lower the scores of weak HSPs whose bases are of few kinds.
    pub entropy: bool,
    /// The most HSPs for a query.
    pub hsp_limit: Option<Limit>,
    /// Report only the first alignment of a query that passes the thresholds and filters.
    pub any_or_none: bool,
    /// Keep the HSPs of a query that are as good as the one of this rank.
    pub best_hsps: Option<usize>,
    /// Keep only the best chain of HSPs. The penalties, in hundredths, are for each diagonal and each base between two.
    pub chain: Option<(f64, f64)>,
    /// Extend HSPs with gaps.
    pub gapped: bool,
    /// How far the score of an alignment may fall before it ends.
    pub y_drop: f64,
    /// The lowest score of an alignment; by default that of an HSP.
    pub gapped_threshold: Option<f64>,
    /// End an alignment at its best score, even if it could reach the end of a sequence.
    pub y_trim: bool,
    /// Alignments under the threshold also stand in the way of later ones.
    pub all_bounds: bool,
    /// The most aligned bases for each base of a strand of the query.
    pub depth_limit: Option<Limit>,
    /// What an alignment must meet to be reported.
    pub filters: Filters,
    /// Search again between the alignments, with short seeds and this threshold.
    pub inner_threshold: Option<f64>,
    /// In [`Aligner::align_and_mask`](crate::Aligner::align_and_mask), mask the bases of the target that lie in
    /// so many alignments. Zero only counts them.
    pub masking: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            strands: Strands::Both,
            is_self: false,
            mirror: true,
            trivial: true,
            scores: Scores::default(),
            seed: Seed::default(),
            transitions: 1,
            ball: None,
            step: 1,
            max_word_count: None,
            hit_filter: None,
            twins: None,
            recover_seeds: false,
            extension: Extension::XDrop,
            x_drop: 910.0,
            hsp_threshold: 3000.0,
            adaptive_threshold: None,
            entropy: true,
            hsp_limit: None,
            any_or_none: false,
            best_hsps: None,
            chain: None,
            gapped: true,
            y_drop: 9400.0,
            gapped_threshold: None,
            y_trim: true,
            all_bounds: false,
            depth_limit: None,
            filters: Filters::default(),
            inner_threshold: None,
            masking: 0,
        }
    }
}

impl Options {
    /// Says which setting, if any, is out of range.
    pub fn validate(&self) -> Result<(), Error> {
        let scores = &self.scores;
        let is_dna = scores.symbols.is_empty();
        let rules = [
            (
                is_dna
                    || self.transitions == 0
                        && self.hit_filter.is_none()
                        && !self.seed.to_string().contains('T'),
                "quantum DNA knows no transitions, and its hits cannot be filtered",
            ),
            (
                is_dna
                    || matches!(self.extension, Extension::None | Extension::XDrop)
                        && self.inner_threshold.is_none()
                        && !self.is_self,
                "quantum DNA allows no exact or mismatch extension, interpolation or self-alignment",
            ),
            (
                self.strands == Strands::Plus
                    || scores.symbols.iter().all(|symbol| symbol.complement.is_some()),
                "the reverse strand of quantum DNA needs each column labelled as SYMBOL~COMPLEMENT; or search only the plus strand",
            ),
            (!is_dna || self.ball.is_none(), "a ball needs scores for quantum DNA"),
            (
                scores.values().all(|value| value.abs() <= LARGEST_SCORE),
                "no score or penalty may exceed 100000, even one that follows from another",
            ),
            (
                scores.gap_extend > 0.0 && scores.gap_open >= 0.0,
                "the penalty for extending a gap must be positive, and that for opening one not negative",
            ),
            (self.transitions <= 2, "a seed may have two transitions at most"),
            (self.twins.as_ref().is_none_or(|between| !between.is_empty()), "the range for twins is empty"),
            (
                self.hit_filter.is_none_or(|(_, matches)| matches <= self.seed.to_string().len()),
                "the filter asks for more matches than the seed is long",
            ),
            (
                self.max_word_count.is_none_or(|limit| limit.of(usize::MAX) > 0),
                "the limit on the count of a word must be positive",
            ),
            (self.step >= 1, "the step must be at least 1"),
            (self.x_drop >= 0.0 && self.y_drop >= 0.0, "x-drop and y-drop must not be negative"),
            (
                self.chain.is_none_or(|(diagonal, anti)| diagonal.min(anti) >= 0.0),
                "the penalties of a chain must not be negative",
            ),
            (
                !self.any_or_none || self.chain.is_none() && self.inner_threshold.is_none(),
                "any-or-none alignment goes with neither chaining nor interpolation",
            ),
            (self.twins.is_none() || !self.recover_seeds, "twins and recovered seeds do not go together"),
            (self.best_hsps != Some(0), "the number of best HSPs must be at least 1"),
            (self.gapped || self.inner_threshold.is_none(), "interpolation needs gapped extension"),
            (
                self.adaptive_threshold.is_none() || self.extension == Extension::XDrop,
                "an adaptive threshold needs x-drop extension",
            ),
            (
                self.adaptive_threshold.is_none() || self.masking == 0,
                "an adaptive threshold cannot be used with masking",
            ),
        ];
        rules.into_iter().try_for_each(|(holds, rule)| holds.then_some(()).ok_or(Error::Option(rule.into())))
    }
}
