//! An exponential that vectorises, with a relative error under 2e-14.

use crate::vectorised;

/// Below this the result is zero, which keeps slow subnormal numbers out of the passes.
const LOWEST: f64 = -300.0;
const HIGHEST: f64 = 700.0;
/// Adding this leaves the nearest whole number in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;
const LN_2_HIGH: f64 = 0.693_147_180_369_123_8;
const LN_2_LOW: f64 = 1.908_214_929_270_587_7e-10;

const INVERSE_FACTORIALS: [f64; 12] = {
    let mut terms = [1.0; 12];
    let mut power = 1;
    while power < terms.len() {
        terms[power] = terms[power - 1] / power as f64;
        power += 1;
    }
    terms
};

/// The exponential, for loops inside [`vectorised`]. It is zero below -300 and for NaN, and levels off above 700.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let held = if x < HIGHEST { x } else { HIGHEST };
    let shifted = held * std::f64::consts::LOG2_E + ROUNDER;
    let doublings = shifted - ROUNDER;
    let r = held - doublings * LN_2_HIGH - doublings * LN_2_LOW;
    // Estrin's scheme: three short chains instead of one long one.
    let (square, c) = (r * r, INVERSE_FACTORIALS);
    let cubic = |at: usize| (c[at] + c[at + 1] * r) + (c[at + 2] + c[at + 3] * r) * square;
    let fourth = square * square;
    let series = cubic(0) + (cubic(4) + cubic(8) * fourth) * fourth;
    let value = f64::from_bits(series.to_bits().wrapping_add(shifted.to_bits() << 52));
    if x > LOWEST { value } else { 0.0 }
}

/// The exponential in single precision, with a relative error under 1e-5. It is zero below -75 and for NaN, and
/// levels off above 80.
#[inline(always)]
pub fn rough_exp(x: f32) -> f32 {
    const ROUNDER: f32 = 12_582_912.0;
    let held = if x < 80.0 { x } else { 80.0 };
    let shifted = held * std::f32::consts::LOG2_E + ROUNDER;
    let r = held - (shifted - ROUNDER) * std::f32::consts::LN_2;
    let (square, pair) =
        (r * r, |at: usize| INVERSE_FACTORIALS[at] as f32 + INVERSE_FACTORIALS[at + 1] as f32 * r);
    let series = pair(0) + (pair(2) + pair(4) * square) * square;
    let value = f32::from_bits(series.to_bits().wrapping_add(shifted.to_bits() << 23));
    if x > -75.0 { value } else { 0.0 }
}

/// Replaces each value by its [`exp`].
pub fn exp_in_place(values: &mut [f64]) {
    vectorised(
        #[inline(always)]
        || {
            for value in values {
                *value = exp(*value);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_the_standard_library_and_flushes_the_rest() {
        let arguments: Vec<f64> = (-29_900..69_000).map(|step| f64::from(step) * 0.010_01).collect();
        let mut values = arguments.clone();
        exp_in_place(&mut values);
        assert!(arguments.iter().zip(values).all(|(x, value)| (value / x.exp() - 1.0).abs() < 2e-14));
        let mut edges = [0.0, -301.0, f64::NEG_INFINITY, f64::NAN];
        exp_in_place(&mut edges);
        assert_eq!(edges, [1.0, 0.0, 0.0, 0.0]);
    }

    #[test]
    fn the_rough_one_does_so_too() {
        for x in (-74_900..79_900).map(|step| step as f32 * 0.001_001) {
            assert!((f64::from(rough_exp(x)) / f64::from(x).exp() - 1.0).abs() < 1e-5, "{x}");
        }
        assert_eq!([0.0, -76.0, f32::NEG_INFINITY, f32::NAN].map(rough_exp), [1.0, 0.0, 0.0, 0.0]);
    }
}
