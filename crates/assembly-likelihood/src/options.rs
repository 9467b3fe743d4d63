use crate::{Error, Track};

/// The settings of an assessment. The defaults need no tuning.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// Seeds the choice among a read's places, and the sample behind the thresholds.
    pub seed: u64,
    /// The word length of the composition score, from 1 to 10.
    pub kmer_len: usize,
    /// The floor of the log score of one read, insert or position. An unmapped read gets it.
    pub min_log_likelihood: f64,
    /// The floor of a Phred base quality, at least 1.
    pub min_quality: u8,
    /// Learn depth and composition for each contig, not for the assembly as a whole.
    pub per_contig: bool,
    /// Take the sample for a mixture of species: a contig's depth is its own, and chimeras are looked for.
    pub metagenome: bool,
    /// How many standard deviations below the good scores the threshold lies.
    pub sigma: f64,
    /// The width over which scores are averaged before they meet the threshold. The depth score, whose
    /// neighbouring values rest on the same reads and are far from normal, takes eight times as much.
    pub smoothing: usize,
    /// The length of the windows in which positions below the threshold are counted.
    pub window: usize,
    /// The share of a window that must lie below the threshold for it to be flagged.
    pub fraction: f64,
    /// The lowest Phred-scaled confidence at which an error is called.
    pub min_confidence: f64,
    /// Keep the reads in a temporary file, which [`Assessment::repair`](crate::Assessment::repair) needs.
    pub keep_reads: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            seed: 1,
            kmer_len: 4,
            min_log_likelihood: -120.0,
            min_quality: 3,
            per_contig: false,
            metagenome: false,
            sigma: 5.0,
            smoothing: 500,
            window: 1000,
            fraction: 0.0001,
            min_confidence: 10.0,
            keep_reads: false,
        }
    }
}

impl Options {
    /// The width over which one track is averaged.
    pub fn smoothing_of(&self, track: Track) -> usize {
        self.smoothing.saturating_mul(if track == Track::Depth { 8 } else { 1 })
    }

    /// Says which setting, if any, is out of range.
    pub fn validate(&self) -> Result<(), Error> {
        let rules = [
            ((1..=10).contains(&self.kmer_len), "the k-mer length must be from 1 to 10"),
            (
                (-1e6..0.0).contains(&self.min_log_likelihood),
                "the floor of a log-likelihood must be negative, and no lower than -1000000",
            ),
            (self.min_quality >= 1, "the floor of a base quality must be at least 1"),
            (self.sigma > 0.0 && self.sigma.is_finite(), "sigma must be a positive number"),
            (self.smoothing >= 1, "the smoothing width must be at least 1"),
            (self.window >= 1, "the window must be at least 1 base long"),
            ((0.0..=1.0).contains(&self.fraction), "the fraction must be from 0 to 1"),
            (self.min_confidence >= 0.0, "the minimum confidence must not be negative"),
        ];
        rules.into_iter().try_for_each(|(holds, rule)| holds.then_some(()).ok_or(Error::Option(rule)))
    }
}
