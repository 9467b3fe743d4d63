//! How sure a finding is, as a Phred value.

use std::f64::consts::LN_10;

pub(super) const HIGHEST_CONFIDENCE: f64 = 1000.0;
/// The prior chance that the assembly is wrong at a given site, and equally that the site is mixed.
const PRIOR: f64 = 1e-5;
/// The share of reads that disagree where the assembly is wrong.
const WRONG_SHARES: [f64; 4] = [0.75, 0.87, 0.95, 0.99];
/// The same where only some molecules differ: a heterozygous site, a variant in a population, or reads
/// from another copy of a repeat.
const MIXED_SHARES: [f64; 8] = [0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6];
/// The same where the assembly is right, and reads are misaligned.
const STRAY_SHARE: f64 = 0.005;
/// Depth has heavier tails than any model of it, so its tests must clear this much more.
const DEPTH_CAUTION: f64 = 20.0;

pub(crate) fn ln_sum(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = terms.clone().fold(f64::NEG_INFINITY, f64::max);
    largest + terms.map(|term| (term - largest).exp()).sum::<f64>().ln()
}

fn phred(ln_chance: f64) -> f64 {
    (-10.0 * ln_chance / LN_10).clamp(0.0, HIGHEST_CONFIDENCE)
}

/// The reads that speak on one site.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Votes {
    /// Reads that disagree with the assembly, all in the same way.
    pub(super) support: usize,
    /// Reads that agree with the assembly.
    pub(super) against: usize,
    /// The log of the chance that all the supporters are sequencing artefacts.
    ln_artefact: f64,
}

impl Votes {
    /// Adds a supporter that would be an artefact with the given chance.
    pub(super) fn add(&mut self, artefact: f64) {
        self.support += 1;
        self.ln_artefact += artefact.ln();
    }

    /// The votes of both ends of one junction.
    pub(super) fn pooled(self, other: Self) -> Self {
        Self {
            support: self.support + other.support,
            against: self.against + other.against,
            ln_artefact: self.ln_artefact + other.ln_artefact,
        }
    }

    pub(super) fn total(self) -> usize {
        self.support + self.against
    }

    /// The posterior of "wrong" against "mixed" and "right".
    pub(super) fn confidence(self) -> f64 {
        let hypothesis = |shares: &[f64]| {
            let ln_likelihood = |&share: &f64| {
                self.support as f64 * f64::ln(share) + self.against as f64 * f64::ln(1.0 - share)
            };
            (PRIOR / shares.len() as f64).ln() + ln_sum(shares.iter().map(ln_likelihood))
        };
        posterior(hypothesis(&WRONG_SHARES), [hypothesis(&MIXED_SHARES), self.ln_artefact])
    }

    /// The posterior that at least some molecules differ from the assembly.
    pub(super) fn confidence_in_some(self) -> f64 {
        let share = self.support as f64 / self.total().max(1) as f64;
        let ln_likelihood =
            self.support as f64 * share.max(1e-9).ln() + self.against as f64 * (1.0 - share).max(1e-9).ln();
        phred(self.ln_artefact - ln_sum([self.ln_artefact, PRIOR.ln() + ln_likelihood].into_iter()))
    }
}

/// As [`Votes::confidence`], for reads that each favour the other allele by a log likelihood ratio, and are
/// each `worth` so much of an independent read.
pub(super) fn confidence_of_ratios(ln_ratios: &[f64], worth: f64) -> f64 {
    let ln_likelihood = |&share: &f64| {
        worth
            * ln_ratios
                .iter()
                .map(|&ratio| ln_sum([share.ln() + ratio, (1.0 - share).ln()].into_iter()))
                .sum::<f64>()
    };
    let hypothesis =
        |shares: &[f64]| (PRIOR / shares.len() as f64).ln() + ln_sum(shares.iter().map(ln_likelihood));
    posterior(hypothesis(&WRONG_SHARES), [hypothesis(&MIXED_SHARES), ln_likelihood(&STRAY_SHARE)])
}

/// The confidence in "wrong", from the log weights of all explanations.
pub(super) fn posterior(wrong: f64, others: [f64; 2]) -> f64 {
    let not_wrong = ln_sum(others.into_iter());
    phred(not_wrong - ln_sum([not_wrong, wrong].into_iter()))
}

/// The log of the Chernoff bound on seeing a count as far from `expected` as `observed`, when the rate
/// itself varies with the relative variance given (a negative binomial).
pub(super) fn ln_count_tail(observed: f64, expected: f64, relative_variance: f64) -> f64 {
    let (shape, expected) = (1.0 / relative_variance, expected.max(1e-9));
    let own = if observed > 0.0 { observed * (observed / expected).ln() } else { 0.0 };
    (observed + shape) * ((observed + shape) / (expected + shape)).ln() - own
}

/// The confidence in a tail probability that was the most extreme of `tests`.
pub(super) fn confidence_of_tail(ln_tail: f64, tests: f64) -> f64 {
    (phred(ln_tail + tests.max(1.0).ln()) - DEPTH_CAUTION).max(0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn votes(support: usize, against: usize) -> Votes {
        let mut votes = Votes { against, ..Votes::default() };
        (0..support).for_each(|_| votes.add(1e-3));
        votes
    }

    #[test]
    fn a_clear_majority_is_an_error_and_half_is_not() {
        assert!(votes(30, 1).confidence() > 40.0);
        assert!(votes(4, 0).confidence() > 10.0);
        assert!(votes(1, 0).confidence() < 1.0);
        assert!(votes(20, 20).confidence() < 1.0);
        assert!(votes(20, 20).confidence_in_some() > 100.0);
        assert!(votes(2, 300).confidence_in_some() < 1.0);
    }

    #[test]
    fn the_tail_at_zero_is_the_exact_probability() {
        assert!((ln_count_tail(0.0, 30.0, 1e-9) + 30.0).abs() < 1e-4);
        assert!((ln_count_tail(0.0, 30.0, 0.1) + 10.0 * 4f64.ln()).abs() < 1e-9);
    }
}
