//! The domains of one sequence.

use std::ops::Range;

use seqcore::dna;

use super::{Composition, codes};
use crate::Error;
use crate::engine::{Evidence, Wanted, Workspace, smooth};
use crate::runs::best_runs;

/// So many ambiguous letters in a row are a gap, which belongs to no domain.
const GAP: usize = 50;
/// Posteriors are kept for each base up to this many values, and then for a few bases together.
const MOST_VALUES: usize = 32 << 20;
/// A boundary must put so many more bases right.
const BOUNDARY_COST: f64 = 5.0;

/// A stretch of one composition.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Domain {
    /// Its bases, counted from zero.
    pub span: Range<usize>,
    /// Its kind.
    pub state: usize,
    /// The posterior probability of that kind, averaged over the bases.
    pub posterior: f64,
}

/// The segmentation of one sequence.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Domains {
    /// In order.
    pub domains: Vec<Domain>,
    /// Windows of the length asked for, which end early at gaps.
    pub windows: Vec<Range<usize>>,
    /// For each window in turn, the mean posterior of each state.
    pub posteriors: Vec<f32>,
}

/// The stretches between gaps, without ambiguous letters at their ends.
pub(super) fn between_gaps(bases: &[u8]) -> Vec<Range<usize>> {
    let (mut stretches, mut start): (Vec<Range<usize>>, usize) = (Vec::new(), 0);
    let is_definite = |letter: &u8| dna::code(*letter) != dna::AMBIGUOUS;
    while let Some(skipped) = bases[start..].iter().position(is_definite) {
        start += skipped;
        let end = bases[start..]
            .iter()
            .position(|letter| !is_definite(letter))
            .map_or(bases.len(), |len| start + len);
        match stretches.last_mut() {
            Some(last) if skipped < GAP => last.end = end,
            _ => stretches.push(start..end),
        }
        start = end;
    }
    stretches
}

impl Composition {
    /// Segments a sequence of letters. With `window`, it also gives the posteriors along it.
    pub fn segment(&self, bases: &[u8], window: Option<usize>) -> Result<Domains, Error> {
        let (states, mut found, workspace) =
            (self.mean.states(), Domains::default(), &mut Workspace::default());
        for stretch in between_gaps(bases) {
            let (symbols, len) = (codes(&bases[stretch.clone()]), stretch.len());
            let shift = (len * states).div_ceil(MOST_VALUES).next_power_of_two().ilog2();
            let (step, share) = (1 << shift, 1.0 / self.decoders.len() as f64);
            let mut sums = vec![0.0_f32; len.div_ceil(step) * states];
            for model in &self.decoders {
                smooth(
                    &model.markov,
                    Evidence::Symbols(&model.emissions, &symbols),
                    Wanted::Nothing,
                    workspace,
                    &mut |piece| {
                        for (at, posteriors) in piece.rows() {
                            let own = sums[(at >> shift) * states..].iter_mut();
                            own.zip(posteriors)
                                .for_each(|(sum, posterior)| *sum += (share * posterior) as f32);
                        }
                    },
                )?;
            }
            let mean = |steps: Range<usize>, state: usize| {
                let sum: f64 = steps.clone().map(|at| f64::from(sums[at * states + state])).sum();
                (sum / (len.min(steps.end * step) - steps.start * step) as f64).min(1.0)
            };
            let gains = |at: usize, gains: &mut [f64]| {
                gains.iter_mut().zip(&sums[at * states..]).for_each(|(gain, &sum)| *gain = sum.into())
            };
            for (steps, state) in best_runs((len.div_ceil(step), states), BOUNDARY_COST, gains) {
                let own = steps.start * step..len.min(steps.end * step);

                let span = stretch.start + own.start..stretch.start + own.end;
                found.domains.push(Domain { span, state, posterior: mean(steps, state) });
            }
            let Some(window) = window.map(|window| window.max(1)) else { continue };
            for start in (stretch.start / window * window..stretch.end).step_by(window) {
                let span = start.max(stretch.start)..start.saturating_add(window).min(stretch.end);
                let steps = (span.start - stretch.start) / step..(span.end - stretch.start).div_ceil(step);
                found.posteriors.extend((0..states).map(|state| mean(steps.clone(), state) as f32));
                found.windows.push(span);
            }
        }
        Ok(found)
    }
}
