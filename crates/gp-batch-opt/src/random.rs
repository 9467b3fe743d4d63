//! Seeded streams and designs.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

pub(crate) type Random = Xoshiro256PlusPlus;

/// One of a seed's independent streams.
pub(crate) fn stream(seed: u64, index: u64) -> Random {
    Random::seed_from_u64(Random::seed_from_u64(seed).random::<u64>() ^ index)
}

pub(crate) fn normal(random: &mut Random) -> f64 {
    random.sample(rand_distr::StandardNormal)
}

/// Points in the unit cube, one in each of `count` slices of every axis.
pub(crate) fn latin_hypercube(count: usize, axes: usize, random: &mut Random) -> Vec<Vec<f64>> {
    let (mut points, mut slices) = (vec![Vec::new(); count], (0..count).collect::<Vec<usize>>());
    for _ in 0..axes {
        slices.shuffle(random);
        for (point, &slice) in points.iter_mut().zip(&slices) {
            point.push((slice as f64 + random.random::<f64>()) / count as f64);
        }
    }
    points
}
