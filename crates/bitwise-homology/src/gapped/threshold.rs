//! What the filter counts, and how much of it is enough.

use crate::scheme::{CODES, Scheme, count_codes};

/// The rows of the query that the running sum takes at a step.
pub(super) const STEP: usize = 8;

/// Along each offset, a sum gains the weights of `STEP` pairs, loses `drift`, and restarts if it falls below zero.
pub(super) struct Rule {
    /// A pair's weight is how many of these scores it reaches.
    levels: &'static [i8],
    /// The bits of a weight.
    pub(super) depth: usize,
    pub(super) drift: u32,
    /// The bits of the sum.
    pub(super) bits: usize,
    /// The share of unrelated pairs of pieces that is meant to pass.
    chance: f64,
}

impl Rule {
    pub(super) const PROTEIN: Self = Self { levels: &[0, 2, 5], depth: 2, drift: 6, bits: 5, chance: 0.1 };
    pub(super) const DNA: Self = Self { levels: &[1], depth: 1, drift: 4, bits: 4, chance: 0.01 };

    pub(super) fn of(scheme: &Scheme) -> &'static Self {
        if scheme.is_dna() { &Self::DNA } else { &Self::PROTEIN }
    }

    /// The weights of a definite code against every code. Ambiguous letters weigh nothing.
    pub(super) fn weights(&self, scheme: &Scheme, code: usize) -> [u8; CODES] {
        let weight = |score: i8| self.levels.iter().filter(|&&level| score >= level).count() as u8;
        std::array::from_fn(
            |other| if other < scheme.definite() { weight(scheme.scores[code][other]) } else { 0 },
        )
    }
}

/// The sum that a target must reach. It follows from the query's composition and the two lengths alone, so a pair
/// fares the same in any database.
pub(super) struct Threshold {
    /// The chance of a sum falls by this many nats for each unit.
    decay: f64,
    log_trials_per_residue: f64,
    highest: u32,
}

impl Threshold {
    pub(super) fn new(query: &[u8], scheme: &Scheme) -> Self {
        let (rule, counts) = (Rule::of(scheme), count_codes(query));
        let definite = counts[..scheme.definite()].iter().sum::<usize>().max(1) as f64;
        let mut shares = [0.0; 4];
        for (code, &count) in counts[..scheme.definite()].iter().enumerate() {
            for (&weight, share) in rule.weights(scheme, code).iter().zip(scheme.background) {
                shares[usize::from(weight)] += share * count as f64 / definite;
            }
        }
        // The root of E exp(decay * (gain - drift)) = 1, by bisection on exp(decay).
        let growth = |base: f64| shares.iter().rev().fold(0.0, |sum, share| sum * base + share);
        let (mut low, mut high) = (1.0_f64, 64.0);
        for _ in 0..16 {
            let middle = low.midpoint(high);
            let power = |value: f64, times: usize| (0..times).fold(1.0, |product, _| product * value);
            *(if power(growth(middle), STEP) < power(middle, rule.drift as usize) {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        // Each excursion that reaches a sum spans about four steps.
        let trials = definite / (4 * STEP) as f64 / rule.chance;
        Self {
            decay: libm::log(high),
            log_trials_per_residue: libm::log(trials),
            highest: (1 << rule.bits) - 1,
        }
    }

    #[inline]
    pub(super) fn at(&self, log_target_len: f64) -> u32 {
        (((self.log_trials_per_residue + log_target_len) / self.decay + 0.5) as u32).clamp(1, self.highest)
    }
}
