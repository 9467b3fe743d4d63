//! What a segmentation says.

use std::fmt;
use std::ops::Range;

use super::Noise;
use super::decode::Decoded;
use crate::{Draws, Gaussian};

/// Chains are taken to disagree above this R-hat.
const MOST_R_HAT: f64 = 1.2;

/// What a level means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Call {
    /// At or below minus the threshold.
    Loss,
    /// Within the threshold of zero.
    Neutral,
    /// At or above the threshold.
    Gain,
}

impl Call {
    pub(super) fn of(level: f64, threshold: f64) -> Self {
        match level {
            _ if level <= -threshold => Self::Loss,
            _ if level >= threshold => Self::Gain,
            _ => Self::Neutral,
        }
    }
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Loss => "loss",
            Self::Neutral => "neutral",
            Self::Gain => "gain",
        })
    }
}

/// Consecutive probes at one level.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Segment {
    /// Their indices in the chromosome.
    pub probes: Range<usize>,
    /// Their weighted mean, without outliers.
    pub mean: f64,
    /// The most probable call.
    pub call: Call,
    /// Its posterior probability, averaged over the probes.
    pub posterior: f64,
}

/// What is believed of one probe, with the parameters integrated out.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProbePosterior {
    /// The probability of a loss.
    pub loss: f32,
    /// The probability of a gain.
    pub gain: f32,
    /// The posterior mean of its level.
    pub level: f32,
    /// The posterior standard deviation of its level.
    pub level_sd: f32,
}

impl ProbePosterior {
    /// The probability of a call.
    pub fn of(&self, call: Call) -> f32 {
        match call {
            Call::Loss => self.loss,
            Call::Neutral => (1.0 - self.loss - self.gain).max(0.0),
            Call::Gain => self.gain,
        }
    }
}

/// One state of the model, at its posterior mean.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// Its log ratio.
    pub mean: f64,
    /// The standard deviation of its probes.
    pub sd: f64,
    /// The expected number of them.
    pub probes: f64,
}

/// The segmentation of one sample. Chromosomes are numbered as in the sample.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CopyNumber {
    /// The states in rising order. A spare one may have no probes.
    pub levels: Vec<Level>,
    /// The standard deviation of the noise.
    pub noise: f64,
    /// How many probes say as much of a level as one independent probe. It is above 1 for wavy data.
    pub inflation: f64,
    /// The share of probes that are outliers.
    pub outlier_share: f64,
    /// The width of the recursive blocks.
    pub block_width: f64,
    /// The number of refined blocks, if the chains ran on them.
    pub blocks: Option<usize>,
    /// The largest split R-hat of the log-likelihood and of the levels that hold 1% of the probes.
    pub r_hat: f64,
    /// Probes that one chain calls changed with a probability above 0.9, and another below 0.1.
    pub disputed_probes: usize,
    chromosomes: Vec<Decoded>,
}

impl CopyNumber {
    pub(super) fn new(
        chromosomes: Vec<Decoded>,
        draws: &Draws<Gaussian>,
        noise: &Noise,
        blocks: Option<usize>,
        block_width: f64,
    ) -> Self {
        let mean = draws.mean().emissions;
        let level = |state: usize| {
            let probes = chromosomes.iter().map(|chromosome| chromosome.occupancy[state]).sum();
            Level { mean: mean.means[state], sd: mean.sds[state], probes }
        };
        let levels: Vec<Level> = (0..mean.means.len()).map(level).collect();
        let r_hat = draws.r_hat_of(|draw| {
            let common = draw
                .model
                .emissions
                .means
                .iter()
                .zip(&levels)
                .filter(|(_, level)| level.probes >= 0.01 * noise.probes as f64);
            common.map(|(&mean, _)| mean).chain([draw.log_likelihood]).collect()
        });
        Self {
            levels,
            noise: noise.sd,
            inflation: noise.inflation,
            outlier_share: mean.outliers.map_or(0.0, |outliers| outliers.share),
            block_width,
            blocks,
            r_hat,
            disputed_probes: chromosomes.iter().map(|chromosome| chromosome.disputed).sum(),
            chromosomes,
        }
    }

    /// The segments of a chromosome, in order.
    pub fn segments(&self, chromosome: usize) -> &[Segment] {
        self.chromosomes.get(chromosome).map_or(&[], |own| &own.segments)
    }

    /// The posterior of each probe of a chromosome.
    pub fn posteriors(&self, chromosome: usize) -> impl Iterator<Item = ProbePosterior> {
        let runs = self.chromosomes.get(chromosome).into_iter().flat_map(|own| &own.posteriors);
        runs.flat_map(|&(probes, posterior)| std::iter::repeat_n(posterior, probes as usize))
    }

    /// Whether the chains came to the same parameters and the same calls.
    pub fn chains_agree(&self) -> bool {
        self.r_hat <= MOST_R_HAT && self.disputed_probes == 0
    }
}
