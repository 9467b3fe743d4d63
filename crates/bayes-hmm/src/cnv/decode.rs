//! Averages the posteriors of states over the draws, and reads segments from them.

use rayon::prelude::*;

use super::result::{Call, ProbePosterior, Segment};
use crate::blocks::Track;
use crate::engine::{Wanted, Workspace, smooth};
use crate::gaussian::{Gaussian, Signal};
use crate::gibbs::thinned;
use crate::runs::best_runs;
use crate::{Draws, Error, Hmm};

/// Draws are decoded until about this many steps are done, within these bounds for each chain.
const STEPS: usize = 2_000_000;
const DRAWS: (usize, usize) = (4, 50);
/// A breakpoint must put so many more probes right.
const BREAKPOINT_COST: f64 = 0.3;
/// The worth of a probe's right level, beside 1 for its right call.
const LEVEL_WORTH: f64 = 0.2;
/// A segment this many standard errors from its state has a level of its own, which the model lacks.
const MISFIT: f64 = 3.0;

#[derive(Clone, Debug, Default)]
pub(super) struct Decoded {
    pub(super) segments: Vec<Segment>,
    /// Runs of probes that share a posterior.
    pub(super) posteriors: Vec<(u32, ProbePosterior)>,
    /// The expected number of probes in each state.
    pub(super) occupancy: Vec<f64>,
    /// Probes of which one chain is nearly sure and another nearly sure of the opposite.
    pub(super) disputed: usize,
}

pub(super) fn decode(
    draws: &Draws<Gaussian>,
    tracks: &[Track<'_>],
    signals: &[Signal<'_>],
    (threshold, wave_sd): (f64, f64),
) -> Result<Vec<Decoded>, Error> {
    let mean = draws.mean();
    let steps: usize = tracks.iter().map(|track| track.evidence(&mean.emissions).len()).sum();
    let each = (STEPS / steps.max(1) / draws.chains.len()).clamp(DRAWS.0, DRAWS.1);
    let chains: Vec<Vec<&Hmm<Gaussian>>> =
        draws.chains.iter().map(|chain| thinned(chain, each).collect()).collect();
    let one = |workspace: &mut Workspace, (track, signal): (&Track<'_>, &Signal<'_>)| {
        let (mut decoded, states) = average(&chains, track, threshold, workspace)?;
        decoded.segments =
            segments(&mut decoded.posteriors, &states, &mean.emissions, *signal, (threshold, wave_sd));
        Ok(decoded)
    };
    tracks.par_iter().zip(signals).map_init(Workspace::default, one).collect()
}

/// Also returns the posterior of each state at each step.
fn average(
    chains: &[Vec<&Hmm<Gaussian>>],
    track: &Track<'_>,
    threshold: f64,
    workspace: &mut Workspace,
) -> Result<(Decoded, Vec<f32>), Error> {
    let (count, steps) = (chains[0][0].states(), track.evidence(&chains[0][0].emissions).len());
    let share = 1.0 / chains.iter().map(Vec::len).sum::<usize>() as f64;
    // For each step: loss, gain, and the first two moments of the level about that of its first draw.
    let (mut sums, mut states) = (vec![[0.0_f32; 4]; steps], vec![0.0_f32; steps * count]);
    let (mut origins, mut ranges) = (vec![f32::NAN; steps], vec![[0.0_f32, 1.0, 0.0]; steps]);
    for chain in chains {
        for model in chain {
            let means = model.emissions.means();
            let (losses, gains) = (
                means.partition_point(|&mean| mean <= -threshold),
                means.partition_point(|&mean| mean < threshold),
            );
            smooth(
                &model.markov,
                track.evidence(&model.emissions),
                Wanted::Nothing,
                workspace,
                &mut |piece| {
                    for (at, posteriors) in piece.rows() {
                        if origins[at].is_nan() {
                            origins[at] = posteriors
                                .iter()
                                .zip(means)
                                .map(|(posterior, mean)| posterior * mean)
                                .sum::<f64>() as f32;
                        }
                        let mut terms =
                            [posteriors[..losses].iter().sum(), posteriors[gains..].iter().sum(), 0.0, 0.0];
                        for ((sum, posterior), mean) in
                            states[at * count..].iter_mut().zip(posteriors).zip(means)
                        {
                            let shift = mean - f64::from(origins[at]);
                            *sum += (share * posterior) as f32;
                            terms[2] += posterior * shift;
                            terms[3] += posterior * shift * shift;
                        }
                        sums[at].iter_mut().zip(terms).for_each(|(sum, term)| *sum += (share * term) as f32);
                        ranges[at][0] += ((terms[0] + terms[1]) / chain.len() as f64) as f32;
                    }
                },
            )?;
        }
        ranges.iter_mut().for_each(|[changed, low, high]| {
            (*low, *high, *changed) = (low.min(*changed), high.max(*changed), 0.0)
        });
    }
    let mut decoded = Decoded { occupancy: vec![0.0; count], ..Decoded::default() };
    for (at, [loss, gain, shift, square]) in sums.into_iter().enumerate() {
        let (probes, [_, low, high]) = (track.probes(at), ranges[at]);
        let (level, level_sd) = (origins[at] + shift, (square - shift * shift).max(0.0).sqrt());
        decoded.posteriors.push((
            probes as u32,
            ProbePosterior { loss: loss.min(1.0), gain: gain.min(1.0), level, level_sd },
        ));
        decoded.disputed += if low < 0.1 && high > 0.9 { probes } else { 0 };
        let shares = decoded.occupancy.iter_mut().zip(&states[at * count..]);
        shares.for_each(|(sum, &posterior)| *sum += probes as f64 * f64::from(posterior));
    }
    Ok((decoded, states))
}

fn segments(
    posteriors: &mut [(u32, ProbePosterior)],
    states: &[f32],
    gaussian: &Gaussian,
    signal: Signal<'_>,
    (threshold, wave_sd): (f64, f64),
) -> Vec<Segment> {
    let calls: Vec<Call> = gaussian.means.iter().map(|&mean| Call::of(mean, threshold)).collect();
    let runs = best_runs((posteriors.len(), calls.len()), BREAKPOINT_COST, |at, gains| {
        let (probes, posterior) = posteriors[at];
        for ((gain, &call), &own) in gains.iter_mut().zip(&calls).zip(&states[at * calls.len()..]) {
            *gain = f64::from(probes) * (f64::from(posterior.of(call)) + LEVEL_WORTH * f64::from(own));
        }
    });
    let mut start = 0;
    let segment = |(steps, state): (std::ops::Range<usize>, usize)| {
        let probes = start
            ..start + posteriors[steps.clone()].iter().map(|&(probes, _)| probes as usize).sum::<usize>();
        start = probes.end;
        let (own, mut sum, mut weight) = (signal.slice(probes.clone()), 0.0, 0.0);
        gaussian.for_each_trust(own, state, |at, trust| {
            let share = trust.max(1e-12) * own.weight(at);
            (sum, weight) = (sum + share * own.values[at], weight + share);
        });
        // Waves are taken to be as long as the longest window in which they are measured.
        let variance =
            gaussian.sds[state].powi(2) / weight + wave_sd.powi(2) * (64.0 / probes.len() as f64).min(1.0);
        let (mean, error) = (sum / weight, variance.sqrt());
        if (mean - gaussian.means[state]).abs() > MISFIT * error {
            steps.clone().for_each(|at| {
                posteriors[at].1.correct((mean, error), states[at * calls.len() + state], threshold)
            });
        }
        let chance = |call: Call| {
            let each = posteriors[steps.clone()]
                .iter()
                .map(|(probes, own)| f64::from(*probes) * f64::from(own.of(call)));
            each.sum::<f64>() / probes.len() as f64
        };
        let by_call = [Call::Loss, Call::Neutral, Call::Gain].map(|call| (call, chance(call)));
        let (call, posterior) =
            by_call.into_iter().fold(by_call[1], |best, own| if own.1 > best.1 { own } else { best });
        Segment { probes, mean, call, posterior }
    };
    runs.into_iter().map(segment).collect()
}

impl ProbePosterior {
    /// Lets a segment's own mean speak for the share of belief that is in the segment's state.
    fn correct(&mut self, (mean, error): (f64, f64), share: f32, threshold: f64) {
        let beyond = |gap: f64| libm::erfc((threshold - gap) / error / std::f64::consts::SQRT_2) / 2.0;
        let fields = [&mut self.loss, &mut self.gain, &mut self.level, &mut self.level_sd];
        for (field, own) in fields.into_iter().zip([beyond(-mean), beyond(mean), mean, error]) {
            *field += share.min(1.0) * (own as f32 - *field);
        }
    }
}
