//! Blocks cut on the raw values under a model, so that few paths are lost.

use rayon::prelude::*;

use super::{Block, Track};
use crate::engine::{Evidence, Wanted, Workspace, smooth};
use crate::gaussian::{Gaussian, Signal};
use crate::model::largest;
use crate::{Error, Hmm};

/// The most posterior probability of a change of state that a block may hide.
const MOST_HIDDEN: f32 = 0.02;
/// Short enough for a level that the model lacks to show in the blocks' means.
const LONGEST: usize = 512;
/// Both limits shrink for fewer values than this. Those cost little, and their first model is less sure.
const PLENTY: f32 = 200_000.0;

pub(crate) fn refine(model: &Hmm<Gaussian>, signals: &[Signal<'_>]) -> Result<Vec<Track<'static>>, Error> {
    let share = (signals.iter().map(|signal| signal.values.len()).sum::<usize>() as f32 / PLENTY).min(1.0);
    let limits = (MOST_HIDDEN * share.sqrt(), (LONGEST as f32 * share).ceil() as usize);
    signals
        .par_iter()
        .map_init(Workspace::default, |workspace, signal| cut(model, *signal, limits, workspace))
        .collect()
}

fn cut(
    model: &Hmm<Gaussian>,
    signal: Signal<'_>,
    (most_hidden, longest): (f32, usize),
    workspace: &mut Workspace,
) -> Result<Track<'static>, Error> {
    let (gaussian, len) = (&model.emissions, signal.values.len());
    let (mut switches, mut states) = (vec![0.0_f32; len], vec![0_u8; len]);
    smooth(&model.markov, Evidence::Values(gaussian, signal), Wanted::Switches, workspace, &mut |piece| {
        let mut state = 0;
        for ((at, posteriors), &switch) in piece.rows().zip(piece.switches) {
            if posteriors[state] < 0.5 {
                state = largest(posteriors);
            }
            (switches[at], states[at]) = (switch as f32, state as u8);
        }
    })?;
    let (mut trusts, mut start) = (vec![0.0; len], 0);
    for run in states.chunk_by(|a, b| a == b) {
        let range = start..start + run.len();
        let (own, trusts) = (signal.slice(range.clone()), &mut trusts[range]);
        gaussian.for_each_trust(own, run[0].into(), |at, trust| trusts[at] = trust as f32);
        start += run.len();
    }
    // Outliers in a row or at an end may be an event at a level that the model has yet to find.
    let is_odd = |at: usize| trusts.get(at).is_none_or(|&trust| trust < 0.5);
    let stands_alone = |at: usize| is_odd(at) && (is_odd(at.wrapping_sub(1)) || is_odd(at + 1));

    let centre = gaussian.outliers.map_or(0.0, |outliers| outliers.mean);
    let (mut blocks, mut start, mut hidden) = (Vec::new(), 0, 0.0);
    for end in 1..=len {
        hidden += switches[end - 1];
        if end == len
            || hidden > most_hidden
            || end - start == longest
            || stands_alone(end - 1)
            || stands_alone(end)
        {
            blocks.push(Block::new(signal.slice(start..end), &trusts[start..end], centre));
            (start, hidden) = (end, 0.0);
        }
    }
    Ok(Track::Blocks(blocks))
}
