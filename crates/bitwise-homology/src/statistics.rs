//! The E-values of Karlin and Altschul (1990), with the finite-size correction of Park et al. (2012).

use std::f64::consts::{LN_2, SQRT_2, TAU};

/// A quantity that grows in step with an alignment's score.
#[derive(Clone, Copy)]
struct Line {
    slope: f64,
    intercept: f64,
}

impl Line {
    fn at(self, score: f64) -> f64 {
        self.slope * score + self.intercept
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Statistics {
    lambda: f64,
    k: f64,
    /// Of the residues that a chance alignment takes from either sequence.
    length: Line,
    variance: Line,
    covariance: Line,
}

impl Statistics {
    /// For BLOSUM62 with gaps of 11 + n. The slopes are those that blastp prints.
    pub(crate) const PROTEIN: Self = Self {
        lambda: 0.267,
        k: 0.041,
        length: Line { slope: 1.9, intercept: -26.6 },
        variance: Line { slope: 42.6, intercept: -903.3 },
        covariance: Line { slope: 43.6, intercept: -928.1 },
    };
    /// For +2 and -3 with gaps of 5 + 2n. Lambda and K are those that blastn prints.
    pub(crate) const DNA: Self = Self {
        lambda: 0.625,
        k: 0.41,
        length: Line { slope: 0.8, intercept: -2.0 },
        variance: Line { slope: 1.2, intercept: -5.0 },
        covariance: Line { slope: 1.2, intercept: -5.0 },
    };

    pub(crate) fn bits(&self, score: f64) -> f64 {
        (self.lambda * score - libm::log(self.k)) / LN_2
    }

    /// The lowest score of so many bits.
    pub(crate) fn score_of(&self, bits: f64) -> i16 {
        ((bits * LN_2 + libm::log(self.k)) / self.lambda).ceil() as i16
    }

    /// The logarithm of how many chance alignments of two sequences reach a score.
    pub(crate) fn log_expected(&self, score: f64, lengths: [usize; 2]) -> f64 {
        let floored = |line: Line| line.at(score).max(2.0 * line.slope / self.lambda);
        let spread = floored(self.variance).sqrt();
        let [(our_room, our_chance), (their_room, their_chance)] = lengths.map(|len| {
            let room = len as f64 - self.length.at(score).max(0.0);
            let z = room / spread;
            let chance = libm::erfc(-z / SQRT_2) / 2.0;
            (room * chance + spread * libm::exp(-z * z / 2.0) / TAU.sqrt(), chance)
        });
        let places = our_room * their_room + floored(self.covariance) * our_chance * their_chance;
        libm::log(self.k * places.max(1.0)) - self.lambda * score
    }
}
