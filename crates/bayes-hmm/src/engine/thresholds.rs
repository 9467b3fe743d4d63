//! The thesis's tables of running sums, for drawing the states inside a word.
//!
//! They are kept to sixteen bits, so that a draw is one comparison of vectors. A draw that ties with a
//! threshold takes more random bits and the sums in full, so it is still exact.

use rand::RngExt;

use super::ring::{Linear, Ring, total, zip};
use crate::random::Random;

const STEPS: f64 = 65_536.0;

#[inline(always)]
fn running_shares<const N: usize>(mut weights: [f64; N]) -> [f64; N] {
    let scale = STEPS / total::<Linear, N>(&weights).max(1e-300);
    for lane in 1..N {
        weights[lane] += weights[lane - 1];
    }
    zip(&weights, &[scale; N], Linear::times)
}

#[inline(always)]
pub(super) fn thresholds<const N: usize>(weights: [f64; N]) -> [u16; N] {
    let (shares, mut steps) = (running_shares(weights), [0; N]);
    for lane in 0..N {
        steps[lane] = shares[lane] as u16;
    }
    steps
}

/// Draws a lane by `weights` and a uniform point. The weights are looked at only on a tie.
#[inline(always)]
pub(super) fn draw<const N: usize>(
    thresholds: &[u16; N],
    point: u16,
    weights: impl FnOnce() -> [f64; N],
    random: &mut Random,
) -> usize {
    let mut passed = 0;
    for &threshold in thresholds {
        passed += usize::from(threshold < point);
    }
    if thresholds.get(passed).is_some_and(|&next| next > point) {
        return passed;
    }
    break_tie(weights, f64::from(point) + random.random::<f64>())
}

#[cold]
#[inline(never)]
fn break_tie<const N: usize>(weights: impl FnOnce() -> [f64; N], point: f64) -> usize {
    let weights = weights();
    let found = running_shares(weights).iter().position(|&share| share > point);
    found.or_else(|| weights.iter().rposition(|&weight| weight > 0.0)).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chances_finer_than_a_step_are_kept() {
        let weights = [0.25 / STEPS, 0.0, 0.5 / STEPS, 1.0 - 0.75 / STEPS];
        let (table, random, mut counts) = (thresholds(weights), &mut crate::random::stream(1, 0), [0; 4]);
        (0..400 * 65_536).for_each(|_| counts[draw(&table, random.random(), || weights, random)] += 1);
        assert!(
            (65..135).contains(&counts[0]) && counts[1] == 0 && (150..250).contains(&counts[2]),
            "{counts:?}"
        );
    }
}
