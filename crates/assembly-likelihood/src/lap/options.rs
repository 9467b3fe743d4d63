use seqcore::InsertModel;

use super::Error;

/// Above this, the unnormalised recurrence of a long read could overflow.
pub(super) const HIGHEST_ERROR_RATE: f64 = 0.25;

/// How the probability of a read is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// The sum over all alignments, wherever the read shares a seed with the assembly.
    #[default]
    Forward,
    /// The number of exact occurrences, for reads without errors.
    Exact,
    /// The sum over an aligner's alignments, and over the exact copies of the stretches they cover.
    Alignments,
}

/// Which fragments are scored. A sample depends only on the seed and the reads, not on their order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// All of them.
    #[default]
    All,
    /// About so many.
    Fixed(u64),
    /// About so many at first, then twice as many at a time until the ranking is certain.
    Growing(u64),
}

/// The settings of LAP. The defaults need no tuning.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How the probability of a read is found.
    pub model: Model,
    /// Which fragments are scored.
    pub sampling: Sampling,
    /// Seeds the sample.
    pub seed: u64,
    /// The chance of an error at a base, at most 0.25. By default each library's is learnt.
    pub error_rate: Option<f64>,
    /// The orientation and size of inserts. By default each library's are learnt.
    pub inserts: Option<InsertModel>,
    /// The length that sets the floor for unaligned reads. By default the reads alone estimate it.
    pub genome_size: Option<u64>,
    /// Weights each contig by its mean coverage, unless its abundance is given.
    pub metagenome: bool,
    /// The length of a seed: an odd number from 3 to 31.
    pub seed_len: usize,
    /// The most chance that a comparison calls one of several equally good assemblies better or worse.
    pub significance_level: f64,
    /// Scores within so many standard errors of a score count as tied. Hill's rule is 1.
    pub tolerance: f64,
    /// Keeps names and qualities, which [`Candidate::ale`](super::Candidate::ale) needs.
    pub keep_qualities: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            model: Model::default(),
            sampling: Sampling::default(),
            seed: 1,
            error_rate: None,
            inserts: None,
            genome_size: None,
            metagenome: false,
            seed_len: 17,
            significance_level: 0.01,
            tolerance: 0.0,
            keep_qualities: false,
        }
    }
}

impl Options {
    /// Says which setting, if any, is out of range.
    pub fn validate(&self) -> Result<(), Error> {
        let plausible =
            |model: InsertModel| [model.mean, model.deviation].iter().all(|x| (1.0..=1e9).contains(x));
        let rules = [
            (
                !matches!(self.sampling, Sampling::Fixed(..2) | Sampling::Growing(..2)),
                "a sample must hold at least 2 fragments",
            ),
            (
                self.error_rate.is_none_or(|rate| (0.0..=HIGHEST_ERROR_RATE).contains(&rate)),
                "the error rate must be from 0 to 0.25",
            ),
            (
                self.model != Model::Exact || self.error_rate.is_none_or(|rate| rate == 0.0),
                "the exact model has no error rate",
            ),
            (
                self.inserts.is_none_or(plausible),
                "the insert size and its deviation must be from 1 to 1000000000",
            ),
            (self.genome_size != Some(0), "the genome size must be at least 1"),
            (
                (3..=31).contains(&self.seed_len) && self.seed_len % 2 == 1,
                "the seed length must be odd, from 3 to 31",
            ),
            (
                (1e-12..=0.5).contains(&self.significance_level),
                "the significance level must be from 1e-12 to 0.5",
            ),
            (
                self.tolerance >= 0.0 && self.tolerance.is_finite(),
                "the tolerance must be a number, 0 or more",
            ),
        ];
        rules.into_iter().try_for_each(|(holds, rule)| holds.then_some(()).ok_or(Error::option(rule)))
    }
}
