//! Compressed Gaussian observations (Mahmud, 2014, chapter 4): all of a block is taken to be in one state.
//!
//! Recursive blocks need no model, but blur breakpoints and hide short events. They fit a first model, under
//! which the raw values are cut again, finely wherever the state may change.

mod knee;
mod noise;
mod recursive;
mod refined;

use rayon::prelude::*;

pub(crate) use noise::{NORMAL_MEDIAN, median, noise_sd};
pub(crate) use refined::refine;

use crate::counts::Counts;
use crate::engine::{Evidence, Workspace};
use crate::gaussian::{Gaussian, Signal};
use crate::gibbs::{Corpus, settle};
use crate::random::Random;
use crate::{Error, GibbsOptions, Hmm, Prior};

/// The moments of consecutive values. Which of them are outliers is settled when the block is made, unless
/// it has only one.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Block {
    pub(crate) probes: u32,
    /// The expected number that are not outliers. The next three fields describe these, or a single value.
    pub(crate) inliers: f64,
    pub(crate) weight: f64,
    pub(crate) mean: f64,
    pub(crate) squares: f64,
    /// Of the outliers, about the mean of their state.
    pub(crate) outlier_squares: f64,
}

impl Block {
    /// `trusts` are the chances that the values are not outliers.
    fn new(signal: Signal<'_>, trusts: &[f32], outlier_mean: f64) -> Self {
        let mut block =
            Self { probes: signal.values.len() as u32, mean: signal.values[0], ..Self::default() };
        if let [trust] = *trusts {
            return Self { inliers: trust.into(), weight: signal.weight(0), ..block };
        }
        let each =
            || (0..trusts.len()).map(|at| (signal.values[at], signal.weight(at), f64::from(trusts[at])));
        let mut sum = 0.0;
        for (value, weight, trust) in each() {
            block.inliers += trust;
            block.weight += trust * weight;
            sum += trust * weight * (value - block.mean);
            block.outlier_squares += (1.0 - trust) * weight * (value - outlier_mean).powi(2);
        }
        block.mean += sum / block.weight.max(f64::MIN_POSITIVE);
        block.squares =
            each().map(|(value, weight, trust)| trust * weight * (value - block.mean).powi(2)).sum();
        block
    }

    /// The weight of what is not an outlier.
    pub(crate) fn trusted_weight(&self) -> f64 {
        if self.probes == 1 { self.inliers * self.weight } else { self.weight }
    }
}

/// One sequence, as it is sampled.
#[derive(Clone, Debug)]
pub(crate) enum Track<'a> {
    Raw(Signal<'a>),
    Blocks(Vec<Block>),
}

impl Track<'_> {
    pub(crate) fn evidence<'a>(&'a self, gaussian: &'a Gaussian) -> Evidence<'a> {
        match self {
            Self::Raw(signal) => Evidence::Values(gaussian, *signal),
            Self::Blocks(blocks) => Evidence::Blocks(gaussian, blocks),
        }
    }

    pub(crate) fn blocks(&self) -> &[Block] {
        if let Self::Blocks(blocks) = self { blocks } else { &[] }
    }

    /// The number of values in a step of the passes.
    pub(crate) fn probes(&self, unit: usize) -> usize {
        self.blocks().get(unit).map_or(1, |block| block.probes as usize)
    }
}

impl Corpus<Gaussian> for Vec<Track<'_>> {
    fn count(
        &self,
        model: &Hmm<Gaussian>,
        random: &mut Random,
        workspace: &mut Workspace,
    ) -> Result<Counts, Error> {
        let mut counts = Counts::zero(model);
        for track in self {
            counts.add_drawn(model, track.evidence(&model.emissions), random, workspace)?;
        }
        Ok(counts)
    }
}

/// The recursive blocks of each sequence, and their width. With `outlier_mean`, outliers are first found by
/// the local median.
pub(crate) fn recursive_blocks(
    signals: &[Signal<'_>],
    noise: f64,
    width: Option<f64>,
    outlier_mean: Option<f64>,
) -> (Vec<Track<'static>>, f64) {
    let width = width.unwrap_or_else(|| knee::width(signals, noise));
    let cut = |signal: &Signal<'_>| {
        let (cleaned, trusts) =
            noise::cleaned(*signal, if outlier_mean.is_some() { noise } else { f64::INFINITY });
        let block = |range: std::ops::Range<usize>| {
            Block::new(signal.slice(range.clone()), &trusts[range], outlier_mean.unwrap_or(0.0))
        };
        Track::Blocks(recursive::cut(&cleaned, width).into_iter().map(block).collect())
    };
    (signals.par_iter().map(cut).collect(), width)
}

/// The blocks on which to sample a model.
pub(crate) fn compress<'a>(
    model: &Hmm<Gaussian>,
    signals: &[Signal<'a>],
    prior: &Prior<Gaussian>,
    options: &GibbsOptions,
) -> Result<Vec<Track<'a>>, Error> {
    let outlier_mean = model.emissions.outliers.map(|outliers| outliers.mean);
    let (rough, _) = recursive_blocks(signals, noise_sd(signals), options.block_width, outlier_mean);
    let first = settle(&rough, model.clone(), prior, options.seed)?;
    let second = settle(&refine(&first, signals)?, first, prior, options.seed)?;
    refine(&second, signals)
}
