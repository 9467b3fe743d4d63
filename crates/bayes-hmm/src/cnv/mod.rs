//! Copy-number segmentation, with the states and priors taken from the data.

mod decode;
mod levels;
mod prior;
mod result;
mod waves;

pub use result::{Call, CopyNumber, Level, ProbePosterior, Segment};

use crate::blocks::{Track, median, noise_sd, recursive_blocks, refine};
use crate::error::require;
use crate::gaussian::Signal;
use crate::gibbs::{run_chains, settle};
use crate::{Error, GibbsOptions, Sample};

/// Log ratios are not measured more finely than this, though constant or rounded ones may seem to be.
const LEAST_NOISE: f64 = 0.01;

/// Waves that inflate the noise by more than this are subtracted. This much is still allowed for what is left.
const STRONG_WAVES: f64 = 2.0;

/// How to segment log ratios.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CnvOptions {
    /// A level at least this far from zero is a gain or a loss.
    pub threshold: f64,
    /// The chains. Their `blocks` is on by default.
    pub sampling: GibbsOptions,
}

impl Default for CnvOptions {
    fn default() -> Self {
        Self { threshold: 0.2, sampling: GibbsOptions { blocks: true, ..GibbsOptions::default() } }
    }
}

/// What is known of a sample's noise.
#[derive(Clone, Copy, Debug)]
struct Noise {
    sd: f64,
    /// How many probes say as much of a level as one independent probe would.
    inflation: f64,
    /// Levels nearer than this are one level.
    least_gap: f64,
    probes: usize,
    centre: f64,
}

/// Segments a sample's log ratios. All chromosomes share one model. `swept` is called after each sweep.
pub fn segment_copy_number(
    sample: &Sample,
    options: &CnvOptions,
    swept: &(dyn Fn() + Sync),
) -> Result<CopyNumber, Error> {
    let CnvOptions { threshold, ref sampling } = *options;
    sampling.check()?;
    require(threshold > 0.0 && threshold <= 100.0, "the threshold must be above 0 and at most 100")?;
    require(sampling.block_width.is_none_or(|width| width >= 0.0), "the width of blocks cannot be negative")?;
    if sample.probes() == 0 {
        return Err(Error::InvalidData(format!("the sample {} has no usable probes", sample.name())));
    }
    let measured: Vec<Signal<'_>> =
        sample.chromosomes().iter().map(|chromosome| chromosome.signal()).collect();
    let (sd, centre) = (noise_sd(&measured).max(LEAST_NOISE), sample.median());
    let (mut rough, block_width) = recursive_blocks(&measured, sd, sampling.block_width, Some(centre));
    let mut noise = Noise { sd, inflation: 1.0, least_gap: threshold / 2.0, probes: sample.probes(), centre };
    let wave_sd = waves::allow_for_waves(&mut noise, &measured, &rough, threshold);
    let (mut signals, flat) = (
        measured.clone(),
        (noise.inflation > STRONG_WAVES).then(|| waves::flattened(&noise, wave_sd, &measured, &rough)),
    );
    if let Some(flat) = &flat {
        signals.iter_mut().zip(flat).for_each(|(signal, values)| signal.values = values);
        (rough, noise.inflation) = (recursive_blocks(&signals, sd, Some(block_width), Some(centre)).0, 1.0);
        waves::allow_for_waves(&mut noise, &signals, &rough, threshold);
        noise.inflation = noise.inflation.max(STRONG_WAVES);
    }

    // Levels are chosen twice, as blurred breakpoints suggest some that lie between the true ones.
    let fit = |tracks: &Vec<Track<'_>>| {
        let (model, prior) = prior::model_and_prior(&levels::choose(tracks, &noise), &noise, threshold)?;
        Ok::<_, Error>((settle(tracks, model, &prior, sampling.seed)?, prior))
    };
    let (first, _) = fit(&rough)?;
    drop(rough);
    let (second, prior) = fit(&refine(&first, &signals)?)?;
    let tracks = if sampling.blocks {
        refine(&second, &signals)?
    } else {
        signals.iter().copied().map(Track::Raw).collect()
    };

    let draws =
        run_chains(&tracks, &|_, random| prior::scattered(&second, &noise, random), &prior, sampling, swept)?;
    let decoded = decode::decode(&draws, &tracks, &measured, (threshold, wave_sd))?;
    let blocks = sampling.blocks.then(|| tracks.iter().map(|track| track.blocks().len()).sum());
    Ok(CopyNumber::new(decoded, &draws, &noise, blocks, block_width))
}

/// The median of up to 100,000 values, spread over the sequences.
pub(crate) fn rough_median<'a>(sequences: impl Iterator<Item = &'a [f64]> + Clone) -> f64 {
    let stride = 1 + sequences.clone().map(<[f64]>::len).sum::<usize>() / 100_000;
    median(&mut sequences.flat_map(|values| values.iter().copied().step_by(stride)).collect::<Vec<f64>>())
}
