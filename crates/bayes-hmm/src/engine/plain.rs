//! Steps of one observation: a transition, then an emission.

use std::marker::PhantomData;
use std::ops::Range;

use float_kernels::vectorised;

use super::choose::{choose_unless_steady, point};
use super::evidence::{Evidence, Weigher};
use super::filter::Steps;
use super::lanes::CHUNK;
use super::ring::{Log, Ring, copied, keep_in_range, normalise, through, transposed, zip};
use crate::markov::Markov;
use crate::random::Random;

pub(super) struct Plain<'a, R, const N: usize> {
    pub(super) states: usize,
    pub(super) rows: Box<[[f64; N]; N]>,
    pub(super) columns: Box<[[f64; N]; N]>,
    pub(super) weigher: Weigher<'a, N>,
    steps: usize,
    ring: PhantomData<R>,
}

pub(super) fn padded_transitions<R: Ring, const N: usize>(markov: &Markov) -> Box<[[f64; N]; N]> {
    let mut rows = Box::new([[R::ZERO; N]; N]);
    for (state, row) in rows.iter_mut().enumerate().take(markov.states()) {
        row.iter_mut().zip(markov.row(state)).for_each(|(weight, &chance)| *weight = R::of_chance(chance));
    }
    rows
}

/// The normalised forward variables of the first observation, and their log scale. It works in
/// logarithms, so that a zero in the initial distribution needs no special care.
pub(super) fn first<R: Ring, const N: usize>(markov: &Markov, evidence: Evidence<'_>) -> ([f64; N], f64) {
    let mut logs = [[0.0; N]];
    Weigher::new(markov, evidence).fill::<Log>(0, &mut logs);
    let mut alpha = [Log::ZERO; N];
    for (state, chance) in markov.initial.iter().enumerate() {
        alpha[state] = chance.ln() + logs[0][state];
    }
    let log_scale = normalise::<Log, N>(&mut alpha);
    (if R::IS_LINEAR { alpha.map(f64::exp) } else { alpha }, log_scale)
}

impl<'a, R: Ring, const N: usize> Plain<'a, R, N> {
    /// The evidence must not be empty.
    pub(super) fn new(markov: &Markov, evidence: Evidence<'a>) -> Self {
        let rows = padded_transitions::<R, N>(markov);
        let (columns, weigher) = (Box::new(transposed(&rows)), Weigher::new(markov, evidence));
        Self { states: markov.states(), rows, columns, weigher, steps: evidence.len() - 1, ring: PhantomData }
    }

    /// Chooses the state before each of some steps, last to first, and returns the first.
    pub(super) fn trace(
        &self,
        alphas: &[[f64; N]],
        mut state: usize,
        path: &mut [u8],
        random: &mut Random,
    ) -> usize {
        (state, *random) = vectorised(
            #[inline(always)]
            || {
                // Locals, unlike captures, can stay in registers.
                let (mut state, mut random, columns) = (state, random.clone(), &*self.columns);
                for (alpha, slot) in alphas.iter().zip(path).rev() {
                    let column = &columns[state % N];
                    let steady = (state, R::times(alpha[state % N], column[state % N]));
                    let (weights, point) = (zip(alpha, column, R::times), point::<R>(&mut random));
                    state =
                        choose_unless_steady::<R, N>(weights, steady, point, &mut random).unwrap_or(state);
                    *slot = state as u8;
                }
                (state, random)
            },
        );
        state
    }
}

impl<R: Ring, const N: usize> Steps<N> for Plain<'_, R, N> {
    fn count(&self) -> usize {
        self.steps
    }

    fn advance(&self, steps: Range<usize>, alpha: &mut [f64; N], kept: &mut [[f64; N]]) -> f64 {
        debug_assert!(steps.len() <= CHUNK && kept.len() == steps.len());
        // Each row holds its step's emissions until the forward variables take their place.
        let taken_out = self.weigher.fill::<R>(steps.start + 1, kept);
        let (rows, states, log_scale);
        (rows, states) = (&*self.rows, self.states);
        (*alpha, log_scale) = vectorised(
            #[inline(always)]
            || {
                let (mut now, mut log_scale) = (copied(alpha), taken_out);
                for row in kept {
                    let emissions = std::mem::replace(row, copied(&now));
                    now = zip(&through::<R, N>(row, rows, states), &emissions, R::times);
                    keep_in_range::<R, N>(&mut now, &mut log_scale);
                }
                (copied(&now), log_scale)
            },
        );
        log_scale + normalise::<R, N>(alpha)
    }
}
