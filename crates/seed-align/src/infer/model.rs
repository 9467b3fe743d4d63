//! The pair automaton of neutral DNA, and the scores that follow from it (Harris, sections 5.1 and 5.2).

use crate::Scores;

/// How often each event occurs in some alignments.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub(crate) pairs: [[f64; 4]; 4],
    pub(crate) gaps: f64,
    pub(crate) gap_columns: f64,
    /// The steps out of a pair.
    pub(crate) departures: f64,
}

impl std::iter::Sum for Counts {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |sum, own| Self {
            pairs: std::array::from_fn(|a| std::array::from_fn(|b| sum.pairs[a][b] + own.pairs[a][b])),
            gaps: sum.gaps + own.gaps,
            gap_columns: sum.gap_columns + own.gap_columns,
            departures: sum.departures + own.departures,
        })
    }
}

impl Counts {
    pub(crate) fn columns(&self) -> f64 {
        self.pairs.as_flattened().iter().sum()
    }

    pub(crate) fn matches(&self) -> f64 {
        (0..4).map(|base| self.pairs[base][base]).sum()
    }

    pub(crate) fn score(&self, scores: &Scores) -> f64 {
        let pairs = self.pairs.as_flattened().iter().zip(scores.substitutions.as_flattened());
        pairs.map(|(count, score)| count * score).sum::<f64>()
            - self.gaps * scores.gap_open
            - self.gap_columns * scores.gap_extend
    }
}

/// The chances of a pair automaton.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Automaton {
    /// Of each pair of bases, in the order ACGT.
    pub pairs: [[f64; 4]; 4],
    /// That a gap opens in one given sequence after a pair.
    pub open: f64,
    /// That a gap goes on.
    pub extend: f64,
}

impl Automaton {
    /// One with these chances.
    pub fn new(pairs: [[f64; 4]; 4], open: f64, extend: f64) -> Self {
        Self { pairs, open, extend }
    }

    /// Neither strand nor the order of the sequences matters, so each pair is pooled with its images.
    pub(crate) fn fitted(counts: &Counts) -> Self {
        let (seen, total) = (counts.pairs, 4.0 * counts.columns() + 16.0);
        let pooled = |a: usize, b: usize| {
            (seen[a][b] + seen[b][a] + seen[3 - a][3 - b] + seen[3 - b][3 - a] + 1.0) / total
        };
        Self {
            pairs: std::array::from_fn(|a| std::array::from_fn(|b| pooled(a.min(b), a.max(b)))),
            open: counts.gaps / (2.0 * counts.departures.max(1.0)),
            // Gaps of one base alone would make longer ones cost infinitely much.
            extend: (1.0 - counts.gaps / counts.gap_columns.max(1.0)).clamp(0.05, 0.995),
        }
    }

    /// The chance of a match.
    pub fn identity(&self) -> f64 {
        (0..4).map(|base| self.pairs[base][base]).sum()
    }

    pub(crate) fn transition_share(&self) -> f64 {
        (0..4).map(|base| self.pairs[base][base ^ 2]).sum::<f64>() / (1.0 - self.identity())
    }

    /// How much likelier each pair is than by chance.
    pub(crate) fn odds(&self) -> [[f64; 4]; 4] {
        let (ours, theirs) = (
            |a: usize| self.pairs[a].iter().sum::<f64>(),
            |b: usize| self.pairs.iter().map(|row| row[b]).sum::<f64>(),
        );
        std::array::from_fn(|a| std::array::from_fn(|b| self.pairs[a][b] / (ours(a) * theirs(b))))
    }

    /// Its log-odds scores, in bits.
    pub fn bits(&self) -> Scores {
        let staying = (1.0 - 2.0 * self.open).log2();
        Scores {
            substitutions: self.odds().map(|row| row.map(|odds| odds.log2() + staying)),
            gap_open: staying + self.extend.log2() - self.open.log2() - (1.0 - self.extend).log2(),
            gap_extend: -self.extend.log2(),
            ..Scores::default()
        }
    }
}
