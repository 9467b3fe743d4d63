//! Posteriors from forward variables alone:
//!
//! ```text
//! ratio(j)       = posterior(t + 1, j) / sum over i of alpha(t, i) a(i, j)
//! pair(t, i, j)  = alpha(t, i) a(i, j) ratio(j)
//! posterior(t, i) = sum over j of pair(t, i, j)
//! ```
//!
//! No emission is evaluated twice, and nothing can underflow that matters.

use float_kernels::vectorised;

use super::plain::Plain;
use super::ring::{Ring, normalise, through, total, zip};

/// What to compute besides the posteriors of the states.
#[derive(Debug)]
pub(crate) enum Wanted<'a> {
    Nothing,
    /// The chance that the state changes after each position. It only cuts blocks, so likelihoods are rough.
    Switches,
    /// Adds the expected number of each transition to this table.
    Transitions(&'a mut [f64]),
}

/// The posteriors of consecutive positions.
#[derive(Debug)]
pub(crate) struct Smoothed<'a> {
    pub(crate) start: usize,
    pub(crate) switches: &'a [f64],
    pub(super) states: usize,
    pub(super) lanes: usize,
    pub(super) padded: &'a [f64],
}

impl Smoothed<'_> {
    /// Each position, with the posterior of each state.
    #[inline(always)]
    pub(crate) fn rows(&self) -> impl Iterator<Item = (usize, &[f64])> {
        (self.start..).zip(self.padded.chunks_exact(self.lanes).map(|row| &row[..self.states]))
    }

    /// Copies the rows to their place in a table without padding.
    pub(crate) fn copy_to(&self, table: &mut [f64]) {
        let table = &mut table[self.start * self.states..];
        if self.lanes == self.states {
            table[..self.padded.len()].copy_from_slice(self.padded);
        } else {
            table
                .chunks_exact_mut(self.states)
                .zip(self.rows())
                .for_each(|(to, (_, row))| to.copy_from_slice(row));
        }
    }
}

#[inline(always)]
fn inverse<R: Ring, const N: usize>(alpha: &[f64; N], rows: &[[f64; N]; N], states: usize) -> [f64; N] {
    zip(&[R::ONE; N], &through::<R, N>(alpha, rows, states), R::over)
}

/// Replaces forward variables by posteriors, last to first. `later` is the posterior that follows them.
pub(super) fn smooth_rows<R: Ring, const N: usize>(
    plain: &Plain<'_, R, N>,
    alphas: &mut [[f64; N]],
    later: &mut [f64; N],
    wanted: &mut Wanted<'_>,
    switches: &mut [f64],
) {
    let (rows, columns, states) = (&*plain.rows, &*plain.columns, plain.states);
    let stays: [f64; N] = std::array::from_fn(|state| rows[state][state]);
    let (has_switches, has_pairs) =
        (matches!(wanted, Wanted::Switches), matches!(wanted, Wanted::Transitions(_)));
    let mut pairs = vec![[R::ZERO; N]; if has_pairs { states } else { 0 }];
    *later = vectorised(
        #[inline(always)]
        || {
            let (mut posterior, mut coming) = (*later, [R::ONE; N]);
            if let Some(last) = alphas.last() {
                coming = inverse::<R, N>(last, rows, states);
            }
            for (at, switch) in switches[..alphas.len()].iter_mut().enumerate().rev() {
                let ratios = zip(&posterior, &coming, R::times);
                // Divisions go a step ahead, as they do not wait for the later posterior.
                coming = inverse::<R, N>(&alphas[at.saturating_sub(1)], rows, states);
                let alpha = &mut alphas[at];
                if has_switches {
                    *switch = 1.0
                        - R::chance(total::<R, N>(&zip(&zip(alpha, &stays, R::times), &ratios, R::times)));
                }
                for (sums, &from) in pairs.iter_mut().zip(alpha.iter()) {
                    *sums = zip(sums, &zip(&[from; N], &ratios, R::times), R::plus);
                }
                posterior = zip(alpha, &through::<R, N>(&ratios, columns, states), R::times);
                *alpha = if R::IS_LINEAR { posterior } else { posterior.map(R::chance) };
            }
            posterior
        },
    );
    normalise::<R, N>(later);
    if let Wanted::Transitions(counts) = wanted {
        for (cell, count) in counts.iter_mut().enumerate() {
            let (from, to) = (cell / states, cell % states);
            *count += R::chance(R::times(pairs[from][to], rows[from][to]));
        }
    }
}
