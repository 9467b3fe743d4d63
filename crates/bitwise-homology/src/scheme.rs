//! The two scoring schemes. Letters are held as codes below 32, so that a vector shuffle looks their scores up.

use std::array;
use std::sync::LazyLock;

use crate::statistics::Statistics;

pub(crate) const CODES: usize = 32;
/// The code of what lies beyond a sequence. Nothing aligns to it.
pub(crate) const BEYOND: u8 = 31;

pub(crate) struct Scheme {
    /// The letter of each code. The definite ones come first.
    pub(crate) letters: &'static [u8],
    codes: [u8; 256],
    /// The frequency of each definite letter in unrelated sequences.
    pub(crate) background: &'static [f64],
    pub(crate) scores: [[i8; CODES]; CODES],
    /// The ratio of a pair's frequency in alignments to that by chance.
    pub(crate) odds: [[f32; CODES]; CODES],
    /// The natural logarithm of the odds that a point of ungapped score stands for.
    pub(crate) nats_per_point: f64,
    /// A gap of `n` costs `gap_open + n * gap_extend`.
    pub(crate) gap_open: i16,
    pub(crate) gap_extend: i16,
    /// An extension ends this far below its best score.
    pub(crate) drop: i16,
    pub(crate) statistics: Statistics,
}

/// Henikoff and Henikoff (1992), for the first 24 of `AMINO_ACIDS`.
#[rustfmt::skip]
const BLOSUM62: [[i8; 24]; 24] = [
    [ 4, -1, -2, -2,  0, -1, -1,  0, -2, -1, -1, -1, -1, -2, -1,  1,  0, -3, -2,  0, -2, -1,  0, -4],
    [-1,  5,  0, -2, -3,  1,  0, -2,  0, -3, -2,  2, -1, -3, -2, -1, -1, -3, -2, -3, -1,  0, -1, -4],
    [-2,  0,  6,  1, -3,  0,  0,  0,  1, -3, -3,  0, -2, -3, -2,  1,  0, -4, -2, -3,  3,  0, -1, -4],
    [-2, -2,  1,  6, -3,  0,  2, -1, -1, -3, -4, -1, -3, -3, -1,  0, -1, -4, -3, -3,  4,  1, -1, -4],
    [ 0, -3, -3, -3,  9, -3, -4, -3, -3, -1, -1, -3, -1, -2, -3, -1, -1, -2, -2, -1, -3, -3, -2, -4],
    [-1,  1,  0,  0, -3,  5,  2, -2,  0, -3, -2,  1,  0, -3, -1,  0, -1, -2, -1, -2,  0,  3, -1, -4],
    [-1,  0,  0,  2, -4,  2,  5, -2,  0, -3, -3,  1, -2, -3, -1,  0, -1, -3, -2, -2,  1,  4, -1, -4],
    [ 0, -2,  0, -1, -3, -2, -2,  6, -2, -4, -4, -2, -3, -3, -2,  0, -2, -2, -3, -3, -1, -2, -1, -4],
    [-2,  0,  1, -1, -3,  0,  0, -2,  8, -3, -3, -1, -2, -1, -2, -1, -2, -2,  2, -3,  0,  0, -1, -4],
    [-1, -3, -3, -3, -1, -3, -3, -4, -3,  4,  2, -3,  1,  0, -3, -2, -1, -3, -1,  3, -3, -3, -1, -4],
    [-1, -2, -3, -4, -1, -2, -3, -4, -3,  2,  4, -2,  2,  0, -3, -2, -1, -2, -1,  1, -4, -3, -1, -4],
    [-1,  2,  0, -1, -3,  1,  1, -2, -1, -3, -2,  5, -1, -3, -1,  0, -1, -3, -2, -2,  0,  1, -1, -4],
    [-1, -1, -2, -3, -1,  0, -2, -3, -2,  1,  2, -1,  5,  0, -2, -1, -1, -1, -1,  1, -3, -1, -1, -4],
    [-2, -3, -3, -3, -2, -3, -3, -3, -1,  0,  0, -3,  0,  6, -4, -2, -2,  1,  3, -1, -3, -3, -1, -4],
    [-1, -2, -2, -1, -3, -1, -1, -2, -2, -3, -3, -1, -2, -4,  7, -1, -1, -4, -3, -2, -2, -1, -2, -4],
    [ 1, -1,  1,  0, -1,  0,  0,  0, -1, -2, -2,  0, -1, -2, -1,  4,  1, -3, -2, -2,  0,  0,  0, -4],
    [ 0, -1,  0, -1, -1, -1, -1, -2, -2, -1, -1, -1, -1, -2, -1,  1,  5, -2, -2,  0, -1, -1,  0, -4],
    [-3, -3, -4, -4, -2, -2, -3, -2, -2, -3, -2, -3, -1,  1, -4, -3, -2, 11,  2, -3, -4, -3, -2, -4],
    [-2, -2, -2, -3, -2, -1, -2, -3,  2, -1, -1, -2, -1,  3, -3, -2, -2,  2,  7, -1, -3, -2, -1, -4],
    [ 0, -3, -3, -3, -1, -2, -2, -3, -3,  3,  1, -2,  1, -1, -2, -2,  0, -3, -1,  4, -3, -2, -1, -4],
    [-2, -1,  3,  4, -3,  0,  1, -1,  0, -3, -4,  0, -3, -3, -2,  0, -1, -4, -3, -3,  4,  1, -1, -4],
    [-1,  0,  0,  1, -3,  3,  4, -2,  0, -3, -3,  1, -1, -3, -1,  0, -1, -3, -2, -2,  1,  4, -1, -4],
    [ 0, -1, -1, -1, -2, -1, -1, -1, -1, -1, -1, -1, -1, -1, -2,  0,  0, -2, -1, -1, -1, -1, -1, -4],
    [-4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4, -4,  1],
];
const AMINO_ACIDS: &[u8] = b"ARNDCQEGHILKMFPSTWYVBZX*JUO";
/// The rows that score J, U and O: those of L, C and K.
const STAND_INS: [usize; 3] = [10, 4, 11];
/// Robinson and Robinson (1991).
const AMINO_ACID_FREQUENCIES: [f64; 20] = [
    0.07805, 0.05129, 0.04487, 0.05364, 0.01925, 0.04264, 0.06295, 0.07377, 0.02199, 0.05142, 0.09019,
    0.05744, 0.02243, 0.03856, 0.05203, 0.07120, 0.05841, 0.01330, 0.03216, 0.06441,
];

pub(crate) static PROTEIN: LazyLock<Scheme> = LazyLock::new(|| {
    let row = |code: usize| code.checked_sub(BLOSUM62.len()).map_or(code, |beyond| STAND_INS[beyond]);
    let score = |ours, theirs| BLOSUM62[row(ours)][row(theirs)];
    Scheme::new(AMINO_ACIDS, &AMINO_ACID_FREQUENCIES, score, 0.3176, [11, 1, 65], Statistics::PROTEIN)
});

pub(crate) static DNA: LazyLock<Scheme> = LazyLock::new(|| {
    let score = |ours: usize, theirs: usize| match ours.max(theirs) {
        4.. => -2,
        _ if ours == theirs => 2,
        _ => -3,
    };
    Scheme::new(b"ACGTRYSWKMBDHVN", &[0.25; 4], score, 0.6337, [5, 2, 110], Statistics::DNA)
});

impl Scheme {
    fn new(
        letters: &'static [u8],
        background: &'static [f64],
        score: impl Fn(usize, usize) -> i8,
        nats_per_point: f64,
        [gap_open, gap_extend, drop]: [i16; 3],
        statistics: Statistics,
    ) -> Self {
        let scores: [[i8; CODES]; CODES] = array::from_fn(|ours| {
            array::from_fn(
                |theirs| if ours.max(theirs) < letters.len() { score(ours, theirs) } else { i8::MIN },
            )
        });
        let odds = scores.map(|row| row.map(|score| libm::exp(nats_per_point * f64::from(score)) as f32));
        let code = |letter: usize| letters.iter().position(|&own| usize::from(own) == letter);
        let codes = array::from_fn(|letter| code(letter).map_or(BEYOND, |code| code as u8));
        Self {
            letters,
            codes,
            background,
            scores,
            odds,
            nats_per_point,
            gap_open,
            gap_extend,
            drop,
            statistics,
        }
    }

    pub(crate) fn is_dna(&self) -> bool {
        self.definite() == 4
    }

    /// Codes below this stand for one residue each.
    pub(crate) fn definite(&self) -> usize {
        self.background.len()
    }

    pub(crate) fn code(&self, letter: u8) -> u8 {
        self.codes[usize::from(letter)]
    }

    pub(crate) fn encode(&self, letters: &[u8]) -> Vec<u8> {
        letters.iter().map(|&letter| self.code(letter)).collect()
    }

    #[inline(always)]
    pub(crate) fn score(&self, ours: u8, theirs: u8) -> i8 {
        self.scores[usize::from(ours) % CODES][usize::from(theirs) % CODES]
    }

    pub(crate) fn gap(&self, len: usize) -> i64 {
        i64::from(self.gap_open) + i64::from(self.gap_extend) * len as i64
    }
}

/// How often each code occurs.
pub(crate) fn count_codes(codes: &[u8]) -> [usize; CODES] {
    let mut counts = [0; CODES];
    codes.iter().for_each(|&code| counts[usize::from(code) % CODES] += 1);
    counts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_odds_of_chance_pairs_average_one() {
        for scheme in [&*PROTEIN, &*DNA] {
            let row = |odds: &[f32]| {
                odds.iter().zip(scheme.background).map(|(&own, share)| f64::from(own) * share).sum::<f64>()
            };
            let mean: f64 =
                scheme.odds.iter().zip(scheme.background).map(|(odds, share)| row(odds) * share).sum();
            assert!((mean - 1.0).abs() < 1e-4, "{mean}");
        }
    }
}
