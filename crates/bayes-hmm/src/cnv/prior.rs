//! The model that chains start from, and its prior.

use super::Noise;
use super::levels::Group;
use crate::gaussian::{Gaussian, LevelPrior, Tempering};
use crate::model::largest;
use crate::random::{Random, normal};
use crate::{Error, Hmm, Prior};

/// The log ratio of a spare state, between one copy lost and one gained, and the doubt about it.
const SPARE: (f64, f64) = (0.7, 0.3);
/// Expected visits to each state before the data: from the commonest level, back to it, and between others.
const ENTERING: f64 = 0.3;
const RETURNING: f64 = 1.0;
const CROSSING: f64 = 0.05;
/// Each state's noise is drawn towards the sample's as by twice this many probes.
const NOISE_SHAPE: f64 = 10.0;
const OUTLIER_SHARE: f64 = 0.01;

/// A state for each level, and a spare for a loss or a gain that the blocks may have hidden.
pub(super) fn model_and_prior(
    levels: &[Group],
    noise: &Noise,
    threshold: f64,
) -> Result<(Hmm<Gaussian>, Prior<Gaussian>), Error> {
    let variance = noise.sd * noise.sd;
    let state = |mean: f64, mean_sd: f64| LevelPrior {
        mean,
        mean_sd,
        shape: NOISE_SHAPE,
        rate: NOISE_SHAPE * variance,
    };
    let mut states: Vec<LevelPrior> =
        levels.iter().map(|level| state(level.mean, 0.1 + 0.1 * level.mean.abs())).collect();
    let mut usual = largest(&levels.iter().map(|level| level.probes).collect::<Vec<_>>());
    let (lowest, highest) = (levels[0].mean, levels[levels.len() - 1].mean);
    let (clear, reach) = (1.5 * threshold, SPARE.0.max(2.0 * threshold).max(2.0 * noise.sd));
    let apart = SPARE.1.max(2.0 * noise.least_gap);
    if lowest > levels[usual].mean.min(0.0) - clear {
        states.insert(0, state((levels[usual].mean.min(0.0) - reach).min(lowest - apart), SPARE.1));
        usual += 1;
    }
    let usual_mean = states[usual].mean.max(0.0);
    if highest < usual_mean + clear {
        states.push(state((usual_mean + reach).max(highest + apart), SPARE.1));
    }

    let count = states.len();
    let outlier_sd = (5.0 * noise.sd).max(0.5);
    let plain = Gaussian::new(states.iter().map(|state| state.mean).collect(), vec![noise.sd; count])?;
    let mut emissions = plain.with_outliers(OUTLIER_SHARE, noise.centre, outlier_sd)?;
    emissions.tempering = Tempering { worth: 1.0 / noise.inflation, sd: noise.sd };
    let model = Hmm::sticky(1000.0, emissions)?;

    let mut prior = Prior::around(&model);
    // Without a firm belief in staying, a state would turn into a second kind of outlier.
    let staying = (noise.probes as f64 / 200.0).max(200.0);
    let visits = |cell: usize| match (cell / count, cell % count) {
        (from, to) if from == to => staying,
        (from, _) if from == usual => ENTERING,
        (_, to) if to == usual => RETURNING,
        _ => CROSSING,
    };
    prior.transitions = (0..count * count).map(visits).collect();
    prior.initial = (0..count).map(|state| if state == usual { RETURNING } else { ENTERING }).collect();
    prior.emissions.levels = states;
    prior.emissions.least_gap = Some(noise.least_gap);
    prior.emissions.outlier_precision = [2.0, 2.0 * outlier_sd * outlier_sd];
    prior.emissions.least_outlier_sd = 3.0 * noise.sd;
    Ok((model, prior))
}

/// A start far enough from `model` that chains which agree have found the same place by themselves.
pub(super) fn scattered(model: &Hmm<Gaussian>, noise: &Noise, random: &mut Random) -> Hmm<Gaussian> {
    let mut start = model.clone();
    let (means, states) = (&model.emissions.means, model.states());
    for state in 0..states {
        let gaps = [state.wrapping_sub(1), state + 1]
            .map(|other| means.get(other).map_or(SPARE.0, |mean| (mean - means[state]).abs()));
        let room = (gaps[0].min(gaps[1]) - noise.least_gap).max(0.0) / 2.0;
        start.emissions.means[state] += (noise.sd / 2.0 * normal(random)).clamp(-room, room);
        start.emissions.sds[state] *= (0.2 * normal(random)).exp();
    }
    start.markov = crate::markov::Markov::sticky(states, (1e-3 * normal(random).exp()).min(0.1));
    start
}
