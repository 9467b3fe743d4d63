//! Seeded draws from the conjugate distributions.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, Gamma, StandardNormal};

pub(crate) type Random = Xoshiro256PlusPlus;

/// Draws from a sparse Dirichlet underflow. This floor keeps them in the fast arithmetic.
const RAREST: f64 = 1e-30;

/// One of a seed's independent streams.
pub(crate) fn stream(seed: u64, index: u64) -> Random {
    Random::seed_from_u64(seqcore::mix(seed) ^ index)
}

pub(crate) fn normal(random: &mut Random) -> f64 {
    random.sample(StandardNormal)
}

/// A Gamma variable of rate one.
pub(crate) fn gamma(shape: f64, random: &mut Random) -> f64 {
    Gamma::new(shape, 1.0).map_or(0.0, |gamma| random.sample(gamma))
}

/// How a parameter is set from its prior and the counts.
pub(crate) enum Estimate<'a> {
    Draw(&'a mut Random),
    Mean,
    /// By the counts alone, or by the prior where there are none.
    Likeliest,
}

/// Fewer expected visits than this count as none.
pub(crate) const UNVISITED: f64 = 1e-9;

impl Estimate<'_> {
    /// A prior of zero forbids an outcome.
    pub(crate) fn dirichlet(&mut self, chances: &mut [f64], prior: &[f64], counts: &[f64]) {
        let is_visited = counts.iter().sum::<f64>() > UNVISITED;
        for ((chance, &prior), &count) in chances.iter_mut().zip(prior).zip(counts) {
            *chance = match self {
                _ if prior == 0.0 => 0.0,
                Self::Draw(random) => gamma(prior + count, random).max(f64::MIN_POSITIVE),
                Self::Likeliest if is_visited => count,
                Self::Mean | Self::Likeliest => prior + count,
            };
        }
        let total: f64 = chances.iter().sum();
        let floor = if matches!(self, Self::Draw(_)) { RAREST } else { 0.0 };
        chances
            .iter_mut()
            .filter(|chance| **chance > 0.0)
            .for_each(|chance| *chance = (*chance / total).max(floor));
    }
}

/// A standard normal variable between two bounds, by the rejection methods of Robert (1995).
pub(crate) fn truncated_normal(low: f64, high: f64, random: &mut Random) -> f64 {
    if low.partial_cmp(&high).is_none_or(|order| order.is_ge()) {
        return low.midpoint(high);
    }
    if high < 0.0 {
        return -truncated_normal(-high, -low, random);
    }
    let nearest = low.max(0.0);
    // Further out, all of the tail rounds to its bound.
    if nearest > 1e8 {
        return low;
    }
    loop {
        let (candidate, log_acceptance) = if (high - low) * (1.0 + nearest) < 2.0 {
            let even = low + (high - low) * random.random::<f64>();
            (even, (nearest * nearest - even * even) / 2.0)
        } else if low > 0.0 {
            let rate = low.midpoint(low.hypot(2.0));
            let beyond = low + random.sample::<f64, _>(Exp1) / rate;
            (beyond, -(beyond - rate).powi(2) / 2.0)
        } else {
            (normal(random), 0.0)
        };
        if (low..=high).contains(&candidate) && random.random::<f64>() < log_acceptance.exp() {
            return candidate;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn truncated_draws_have_the_mean_that_integration_gives() {
        for (low, high) in [(-0.3, 0.9), (-1.0, 9.0), (2.0, 9.0), (-31.0, -30.0), (4.0, 4.2)] {
            let points = (0..20_000).map(|step| low + (high - low) * (f64::from(step) + 0.5) / 20_000.0);
            let density = |x: f64| (-x * x / 2.0).exp();
            let mean = points.clone().map(|x| x * density(x)).sum::<f64>() / points.map(density).sum::<f64>();
            let random = &mut stream(1, 0);
            let drawn = (0..40_000).map(|_| truncated_normal(low, high, random)).sum::<f64>() / 40_000.0;
            assert!((drawn - mean).abs() < 0.012, "{low} to {high}: {drawn} against {mean}");
        }
    }
}
