//! How the GC content of a fragment changes its chance of being sequenced.
//!
//! The bias acts on the whole fragment (Benjamini and Speed, 2012), so the depth at a base is a blur of
//! the rates of the fragments whose reads cover it. The rates are fitted by expectation maximisation.

use std::ops::Range;

use super::expectation::BIN;
use crate::ale::gc;
use crate::layout::{ReadShape, UNSEEN_FRAGMENT};

const CLASSES: usize = 101;
/// Each class also learns from its neighbours, with this standard deviation in percent.
const SMOOTHING: f32 = 2.0;

pub(super) struct GcBias {
    /// The GC percentage of the fragment centred on each bin.
    classes: Vec<u8>,
    rates: [f32; CLASSES],
    /// Where a read lies, in bins from its fragment's centre: from `near` to `far` on either side.
    near: isize,
    far: isize,
}

impl GcBias {
    /// One model for a bias on the read and one for a bias on the fragment. The data picks.
    pub(super) fn candidates(bases: &[u8], shape: ReadShape) -> Vec<Self> {
        let shares: Vec<f32> = bases
            .chunks(BIN)
            .map(|bin| bin.iter().map(|&b| gc::share(b)).sum::<u64>() as f32 / bin.len() as f32)
            .collect();
        let fragment = shape.inserts.map_or(UNSEEN_FRAGMENT, |model| model.mean as usize);
        let mut lens = vec![shape.len, fragment.max(shape.len)];
        lens.dedup_by_key(|len| *len / (2 * BIN));
        let model = |fragment: usize| {
            let far = (fragment / (2 * BIN)) as isize;
            let percent = |share: f32| (share * 100.0 / gc::WHOLE as f32).round().clamp(0.0, 100.0) as u8;
            let classes = blur(&shares, -far, far).into_iter().map(percent).collect();
            let near = (far + 1 - (shape.len as f64 / BIN as f64).round() as isize).clamp(-far, far);
            Self { classes, rates: [1.0; CLASSES], near, far }
        };
        lens.into_iter().map(model).collect()
    }

    /// The same model for some runs of bins, end to end.
    pub(super) fn within(&self, windows: &[Range<usize>]) -> Self {
        Self {
            classes: windows.iter().flat_map(|window| &self.classes[window.clone()]).copied().collect(),
            ..*self
        }
    }

    pub(super) fn with_rates_of(self, other: &Self) -> Self {
        Self { rates: other.rates, ..self }
    }

    /// The relative depth of each bin.
    pub(super) fn depth_shape(&self) -> Vec<f32> {
        let rates: Vec<f32> = self.classes.iter().map(|&class| self.rates[usize::from(class)]).collect();
        blur(&rates, self.near, self.far).into_iter().map(|depth| depth.max(1e-4)).collect()
    }

    /// One step, from each bin's depth over its present shape, and what that should be.
    pub(super) fn improve(&mut self, (seen, due): (Vec<f32>, Vec<f32>)) {
        let mut sums = [(0f64, 0f64); CLASSES];
        let (seen, due) = (blur(&seen, self.near, self.far), blur(&due, self.near, self.far));
        for ((&class, seen), due) in self.classes.iter().zip(seen).zip(due) {
            let sum = &mut sums[usize::from(class)];
            *sum = (sum.0 + f64::from(seen), sum.1 + f64::from(due));
        }
        let total = sums.iter().fold((1e-9, 1e-9), |total, sum| (total.0 + sum.0, total.1 + sum.1));
        for (class, rate) in self.rates.iter_mut().enumerate() {
            let weight =
                |other: usize| f64::from(-(class.abs_diff(other) as f32 / SMOOTHING).powi(2) / 2.0).exp();
            let near = sums.iter().enumerate();
            let (seen, due) = near.fold((1e-9, 1e-9), |near, (other, sum)| {
                (near.0 + weight(other) * sum.0, near.1 + weight(other) * sum.1)
            });
            // The overall factor belongs to the levels.
            *rate *= (seen / due * total.1 / total.0) as f32;
        }
    }
}

/// Each value's mean over the offsets from `near` to `far`, on both sides.
fn blur(values: &[f32], near: isize, far: isize) -> Vec<f32> {
    let pad = far as usize + 1;
    let (Some(&first), Some(&last)) = (values.first(), values.last()) else { return Vec::new() };
    let padded =
        std::iter::repeat_n(first, pad).chain(values.iter().copied()).chain(std::iter::repeat_n(last, pad));
    let mut total = 0.0;
    let sums: Vec<f64> = padded
        .map(|value| {
            total += f64::from(value);
            total
        })
        .collect();
    let shifted = |offset: isize| &sums[(pad as isize + offset) as usize..][..values.len()];
    let (right, left) =
        (shifted(far).iter().zip(shifted(near - 1)), shifted(-near).iter().zip(shifted(-far - 1)));
    let scale = 0.5 / (far - near + 1) as f64;
    right
        .zip(left)
        .map(|(right, left)| ((right.0 - right.1 + left.0 - left.1) * scale).max(0.0) as f32)
        .collect()
}
