use crate::alignment::Segment;
use crate::sequence::{SEPARATOR, code};

/// Substitution scores and gap penalties. They need not be whole numbers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scores {
    /// The score of each base of the target (rows) against each of the query, in the order ACGT.
    pub substitutions: [[f64; 4]; 4],
    /// The score of any other letter, such as N.
    pub fill: f64,
    /// The score of X.
    pub bad: f64,
    /// Scores for ambiguous letters, in place of `fill`.
    pub ambiguity: Option<Ambiguity>,
    /// The penalty of a gap, beside that of its bases.
    pub gap_open: f64,
    /// The penalty of each base of a gap.
    pub gap_extend: f64,
    /// Whether x scores as X does. Under a scoring file it does not.
    pub(crate) has_bad_lower_case: bool,
}

/// How ambiguous letters score.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Ambiguity {
    /// Whether all IUPAC codes count, and not only N.
    pub iupac: bool,
    /// The score of such a letter against itself.
    pub reward: f64,
    /// Its penalty against any other.
    pub penalty: f64,
}

impl Default for Scores {
    /// HOXD70 (Chiaromonte and others, 2002).
    fn default() -> Self {
        let rows =
            [[91, -114, -31, -123], [-114, 100, -125, -31], [-31, -125, 100, -114], [-123, -31, -114, 91]];
        let substitutions = rows.map(|row| row.map(f64::from));
        Self {
            substitutions,
            fill: -100.0,
            bad: -1000.0,
            ambiguity: None,
            gap_open: 400.0,
            gap_extend: 30.0,
            has_bad_lower_case: true,
        }
    }
}

impl Scores {
    /// One reward for every match and one penalty for every mismatch, with the rest in proportion.
    pub fn uniform(reward: f64, penalty: f64) -> Self {
        Self {
            substitutions: std::array::from_fn(|a| {
                std::array::from_fn(|b| if a == b { reward } else { -penalty })
            }),
            fill: -penalty,
            bad: -10.0 * penalty,
            ambiguity: None,
            gap_open: (3.25 * penalty).ceil(),
            gap_extend: (0.24375 * penalty).ceil(),
            has_bad_lower_case: true,
        }
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = f64> {
        let ambiguous =
            self.ambiguity.into_iter().flat_map(|ambiguity| [ambiguity.reward, ambiguity.penalty]);
        let others = [self.fill, self.bad, self.gap_open, self.gap_extend];
        self.substitutions.into_iter().flatten().chain(others).chain(ambiguous)
    }

    /// Whether all are whole numbers.
    pub fn are_whole(&self) -> bool {
        self.values().all(|value| value.fract() == 0.0)
    }

    fn of(&self, a: u8, b: u8) -> f64 {
        let [a, b] = [a, b].map(|letter| {
            if letter == b'x' && !self.has_bad_lower_case { letter } else { letter.to_ascii_uppercase() }
        });
        let is_vague = |letter: u8, iupac: bool| letter == b'N' || iupac && b"BDHKMRSVWY".contains(&letter);
        let is_scored = |ambiguity: &Ambiguity| {
            [a, b].iter().all(|&letter| code(letter) < 4 || is_vague(letter, ambiguity.iupac))
        };
        match (usize::from(code(a)), usize::from(code(b))) {
            (a @ 0..4, b @ 0..4) => self.substitutions[a][b],
            _ if a == b'X' || b == b'X' => self.bad,
            _ => match self.ambiguity.filter(is_scored) {
                Some(ambiguity) if a == b => ambiguity.reward,
                Some(ambiguity) => -ambiguity.penalty,
                None => self.fill,
            },
        }
    }
}

/// No score or penalty may be larger, so that the rows of a block cannot overflow 32 bits.
pub(crate) const LARGEST_SCORE: f64 = 100_000.0;
/// What a separator scores: more than any drop forgives.
const IMPASSABLE: i32 = -(1 << 29);

/// A letter's place in a table. Letters are ASCII.
#[inline]
pub(crate) fn slot(letter: u8) -> usize {
    usize::from(letter & 0x7f)
}

pub(crate) type ScoreRow = [i32; 128];

/// Scores as whole numbers. Fractional ones are scaled up first, which keeps about five digits.
pub(crate) struct Table {
    /// By the letter of the target, then that of the query.
    pub(crate) gapped: Box<[ScoreRow; 128]>,
    /// The same, but lower case and N score as X does.
    pub(crate) ungapped: Box<[ScoreRow; 128]>,
    pub(crate) gap_open: i32,
    pub(crate) gap_extend: i32,
    scale: f64,
}

impl Table {
    pub(crate) fn new(scores: &Scores) -> Self {
        let largest = scores.values().map(f64::abs).fold(f64::MIN_POSITIVE, f64::max);
        let scale = if scores.are_whole() { 1.0 } else { (LARGEST_SCORE / largest).log2().floor().exp2() };
        let whole = |value: f64| (value * scale).round() as i32;
        let (mut gapped, mut ungapped) =
            (Box::new([[whole(scores.fill); 128]; 128]), Box::new([[whole(scores.fill); 128]; 128]));
        let letters = || (b'A'..=b'Z').chain(b'a'..=b'z');
        let is_masked = |letter: u8| matches!(letter, b'a' | b'c' | b'g' | b't' | b'n' | b'N');
        for (a, b) in letters().flat_map(|a| letters().map(move |b| (a, b))) {
            gapped[slot(a)][slot(b)] = whole(scores.of(a, b));
            ungapped[slot(a)][slot(b)] =
                whole(if is_masked(a) || is_masked(b) { scores.bad } else { scores.of(a, b) });
        }
        for table in [&mut gapped, &mut ungapped] {
            table[slot(SEPARATOR)].fill(IMPASSABLE);
            table.iter_mut().for_each(|row| row[slot(SEPARATOR)] = IMPASSABLE);
        }
        Self {
            gapped,
            ungapped,
            gap_open: whole(scores.gap_open),
            gap_extend: whole(scores.gap_extend).max(1),
            scale,
        }
    }

    /// A score in the table's units.
    pub(crate) fn units(&self, score: f64) -> i64 {
        (score * self.scale).round() as i64
    }

    /// The same for how far a score may fall.
    pub(crate) fn drop(&self, score: f64) -> i32 {
        self.units(score).clamp(0, 1 << 28) as i32
    }

    pub(crate) fn score(&self, units: i64) -> f64 {
        units as f64 / self.scale
    }
}

pub(crate) fn sum(table: &[ScoreRow; 128], segment: Segment, target: &[u8], query: &[u8]) -> i64 {
    segment.pairs(target, query).map(|(a, b)| i64::from(table[slot(a)][slot(b)])).sum()
}
