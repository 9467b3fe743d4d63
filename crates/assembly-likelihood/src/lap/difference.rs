//! Decides whether one assembly is worse than another.

use std::f64::consts::{LN_10, SQRT_2};

use statrs::function::erf::erfc_inv;

use super::moments::Moments;

/// All the reads together must favour one assembly by this many powers of ten. A base of junk costs
/// every read the same, so it has no variance, but it does not matter.
const LEAST_LOG10_RATIO: f64 = 3.0;
/// Lengths that differ by this share always matter, as reads can hardly tell a genome from two copies.
const NOTABLE_LENGTH: f64 = 0.01;

/// How one assembly stands to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// Significantly better.
    Better,
    /// The reads that were scored do not tell them apart.
    Tied,
    /// Significantly worse.
    Worse,
}

/// One assembly's LAP less another's, from the same fragments.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// The mean difference of a fragment's log10 probability.
    pub lap: f64,
    /// Its standard error, from the paired differences.
    pub standard_error: f64,
    /// How far `lap` must be from zero to be significant.
    pub margin: f64,
    /// Whether it is.
    pub verdict: Verdict,
    /// Whether the two count as equal by Hill's rule, since they lie within a score's standard error.
    pub within_standard_error: bool,
}

/// What a difference is judged by. Logarithms are natural.
pub(super) struct Test {
    /// The chance of a false verdict that this one test may take.
    pub(super) level: f64,
    pub(super) fragments: u64,
    /// The most that one fragment can differ by.
    pub(super) range: f64,
    /// The larger standard error of the two scores.
    pub(super) score_error: f64,
    pub(super) tolerance: f64,
    pub(super) lengths: [usize; 2],
}

impl Test {
    pub(super) fn judge(&self, paired: &Moments) -> Difference {
        let (mean, error) = (paired.mean(), paired.standard_error());
        let (scored, all) = (paired.count.max(1) as f64, self.fragments as f64);
        // A sample can miss every fragment over an error, and its variance then gives no warning.
        let unseen = self.range * -self.level.ln() / scored * (1.0 - scored / all);
        let chance = SQRT_2 * erfc_inv(self.level) * error + unseen;
        let [ours, theirs] = self.lengths.map(|len| len as f64);
        let notable = (ours - theirs).abs() > NOTABLE_LENGTH * ours.min(theirs);
        let least = if notable { 0.0 } else { LEAST_LOG10_RATIO * LN_10 / all };
        let margin = chance.max(least).max(self.tolerance * self.score_error);
        let verdict = match (mean.abs() > margin && paired.count > 1, mean > 0.0) {
            (false, _) => Verdict::Tied,
            (true, true) => Verdict::Better,
            (true, false) => Verdict::Worse,
        };
        Difference {
            lap: mean / LN_10,
            standard_error: error / LN_10,
            margin: margin / LN_10,
            verdict,
            within_standard_error: mean.abs() <= self.score_error,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEST: Test = Test {
        level: 0.01,
        fragments: 100_000,
        range: 50.0,
        score_error: 0.02,
        tolerance: 0.0,
        lengths: [1_000_000; 2],
    };

    /// `scored` fragments differ by `usual`, but for the `rare` ones.
    fn verdict(test: &Test, scored: usize, usual: f64, rare: &[f64]) -> Verdict {
        test.judge(&Moments::of(rare.iter().copied().chain(std::iter::repeat(usual)).take(scored))).verdict
    }

    #[test]
    fn a_few_reads_that_agree_are_significant_and_reads_that_disagree_are_not() {
        assert_eq!(verdict(&TEST, 100_000, 0.0, &[-6.0; 10]), Verdict::Worse);
        assert_eq!(verdict(&TEST, 100_000, 0.0, &[-6.0; 5]), Verdict::Tied);
        assert_eq!(verdict(&TEST, 100_000, 0.0, &[[-30.0; 50], [25.0; 50]].concat()), Verdict::Tied);
        assert_eq!(verdict(&Test { tolerance: 1.0, ..TEST }, 100_000, 0.0, &[-6.0; 10]), Verdict::Tied);
    }

    #[test]
    fn a_trifle_without_variance_is_a_tie_unless_the_length_is_far_off() {
        assert_eq!(verdict(&TEST, 100_000, -1e-5, &[]), Verdict::Tied);
        assert_eq!(
            verdict(&Test { lengths: [2_000_000, 1_000_000], ..TEST }, 100_000, -1e-5, &[]),
            Verdict::Worse
        );
    }

    #[test]
    fn a_sample_that_may_have_missed_the_lost_reads_does_not_favour_the_shorter_assembly() {
        assert_eq!(verdict(&TEST, 2000, 1e-3, &[]), Verdict::Tied);
        assert_eq!(verdict(&TEST, 100_000, 1e-3, &[]), Verdict::Better);
    }
}
