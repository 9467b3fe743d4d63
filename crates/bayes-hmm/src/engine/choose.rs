//! Picks a state from weights: at random, or the best.

use rand::RngExt;

use super::ring::{Best, Ring, greater, total, zip};
use crate::random::Random;

#[inline(always)]
pub(super) fn choose<R: Ring, const N: usize>(weights: &[f64; N], random: &mut Random) -> usize {
    if R::KEEPS_BEST {
        return heaviest(weights);
    }
    let top = if R::IS_LINEAR { 0.0 } else { total::<Best, N>(weights) };
    let chances = if R::IS_LINEAR { *weights } else { zip(weights, &[top; N], |log, top| (log - top).exp()) };
    // Lanes are taken half a row apart, so that most of the running sums are sums of vectors.
    let mut sums = chances;
    for lane in N / 2..N {
        sums[lane] += sums[lane - N / 2];
    }
    let mut starts = [0.0; N];
    for lane in 1..N / 2 {
        starts[lane] = starts[lane - 1] + sums[N / 2 + lane - 1];
    }
    for lane in 0..N / 2 {
        sums[lane] += starts[lane];
        sums[N / 2 + lane] += starts[lane];
    }
    let point = random.random::<f64>() * sums[N - 1];
    let passed: usize = sums.iter().map(|&sum| usize::from(sum <= point)).sum();
    if passed < N { passed / 2 + passed % 2 * (N / 2) } else { heaviest(weights) }
}

/// A uniform point for [`choose_unless_steady`], where it needs one.
#[inline(always)]
pub(super) fn point<R: Ring>(random: &mut Random) -> f64 {
    if R::IS_LINEAR { random.random() } else { 0.0 }
}

/// The state before a step that ends in `end`. `steady` is the weight of the path that stays in `end`
/// throughout, and `None` means that it was chosen. Most steps are settled by that one comparison.
#[inline(always)]
pub(super) fn choose_unless_steady<R: Ring, const N: usize>(
    mut weights: [f64; N],
    (end, steady): (usize, f64),
    point: f64,
    random: &mut Random,
) -> Option<usize> {
    if R::KEEPS_BEST && steady >= total::<R, N>(&weights) {
        return None;
    }
    if R::IS_LINEAR {
        if point * total::<R, N>(&weights) < steady {
            return None;
        }
        rule_out(&mut weights, end, steady);
    }
    Some(choose::<R, N>(&weights, random))
}

/// Takes the steady path out of a state's linear weight.
#[inline(always)]
pub(super) fn rule_out<const N: usize>(weights: &mut [f64; N], state: usize, steady: f64) {
    for (lane, weight) in weights.iter_mut().enumerate() {
        *weight = greater(*weight - if lane == state { steady } else { 0.0 }, 0.0);
    }
}

#[inline(always)]
pub(super) fn heaviest<const N: usize>(weights: &[f64; N]) -> usize {
    let top = total::<Best, N>(weights);
    let mut first = 0;
    for lane in (0..N).rev() {
        first = std::hint::select_unpredictable(weights[lane] >= top, lane, first);
    }
    first
}
