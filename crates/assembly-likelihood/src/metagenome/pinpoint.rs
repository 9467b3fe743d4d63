//! Where exactly one species gives way to the other.

use std::ops::Range;

use super::contrast::{NEAR, Sample, inner};
use super::words::Words;

/// The words of each side are learned from so many bases.
const TRAINING: usize = 50_000;
/// Neighbouring bases are not as independent as the model of words has them.
const WEIGHT_OF_WORDS: f64 = 0.3;
/// What a shared stretch must gain over a plain joint.
const COST_OF_SHARING: f64 = 8.0;

/// The likeliest way to divide the bases between two sides, with an optional stretch in the middle that has
/// the reads of both. The result is that stretch, or the point.
pub(super) fn joint(sample: &Sample<'_>, sides: &[Range<usize>; 2], depths: [f64; 2]) -> Range<usize> {
    let reach = |side: &Range<usize>| NEAR.min(side.len() / 2);
    let window = sides[0].end - reach(&sides[0])..sides[1].start + reach(&sides[1]);
    let [left, right] = inner(sides, TRAINING).map(|side| Words::of(&sample.bases[side]));
    let words = left.ln_ratios(&right, &sample.bases[window.clone()]);
    let means = [depths[0], depths[0] + depths[1], depths[1]].map(|depth| depth.max(0.1));
    let (ln_means, fragment_bases) = (means.map(f64::ln), (2 * sample.shape.len) as f64);

    // The best path that has come to the left side, to the middle and to the right side.
    let mut left = 0.0;
    let mut middle = (f64::NEG_INFINITY, window.start);
    let mut right = (f64::NEG_INFINITY, window.start..window.start);
    for (at, word) in window.zip(words) {
        if middle.0 > right.0 {
            right = (middle.0, middle.1..at);
        }
        if left > right.0 {
            right = (left, at..at);
        }
        if left - COST_OF_SHARING > middle.0 {
            middle = (left - COST_OF_SHARING, at);
        }
        // Capped, so that a repeat with many copies cannot pull the joint to itself.
        let depth = f64::from(sample.coverage.depth[at]).min(1.5 * means[1]);
        let of_depth = |state: usize| match sample.bases[at] {
            b'N' => 0.0,
            _ => (depth * ln_means[state] - means[state]) / fragment_bases,
        };
        left += of_depth(0) + WEIGHT_OF_WORDS * word / 2.0;
        middle.0 += of_depth(1);
        right.0 += of_depth(2) - WEIGHT_OF_WORDS * word / 2.0;
    }
    right.1
}
