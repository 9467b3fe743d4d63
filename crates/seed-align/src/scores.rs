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
    /// If there are any, queries are quantum DNA of these symbols, and `substitutions` is not used.
    pub symbols: Vec<Symbol>,
    /// Whether x scores as X does. Under a scoring file it does not.
    pub(crate) has_bad_lower_case: bool,
}

/// A symbol of quantum DNA.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Symbol {
    /// Its byte, which is not zero.
    pub code: u8,
    /// That of its complement, which the reverse strand needs.
    pub complement: Option<u8>,
    /// Its scores against A, C, G and T.
    pub scores: [f64; 4],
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
            symbols: Vec::new(),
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
            symbols: Vec::new(),
            has_bad_lower_case: true,
        }
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = f64> {
        let ambiguous =
            self.ambiguity.into_iter().flat_map(|ambiguity| [ambiguity.reward, ambiguity.penalty]);
        let others = [self.fill, self.bad, self.gap_open, self.gap_extend];
        self.substitutions
            .into_iter()
            .flatten()
            .chain(others)
            .chain(ambiguous)
            .chain(self.symbols.iter().flat_map(|symbol| symbol.scores))
    }

    /// The best substitution score.
    pub(crate) fn best(&self) -> f64 {
        self.substitutions.into_iter().flatten().fold(f64::MIN, f64::max)
    }

    fn mapped(&self, change: impl Fn(f64) -> f64) -> Self {
        Self {
            substitutions: self.substitutions.map(|row| row.map(&change)),
            gap_open: change(self.gap_open),
            gap_extend: change(self.gap_extend),
            ..self.clone()
        }
    }

    /// Scaled, and rounded to whole numbers.
    pub(crate) fn scaled(&self, factor: f64) -> Self {
        let scores = self.mapped(|score| (score * factor).round() + 0.0);
        Self { gap_open: scores.gap_open.max(0.0), gap_extend: scores.gap_extend.max(1.0), ..scores }
    }

    /// The same, so that the best substitution scores `best`.
    pub(crate) fn with_best(&self, best: f64) -> Self {
        Self { fill: -best.round(), bad: -10.0 * best.round(), ..self.scaled(best / self.best()) }
    }

    /// The same to four decimals, where the best substitution is worth so many bits.
    pub(crate) fn in_bits(&self, bits: f64) -> Self {
        Self {
            fill: -bits.ceil(),
            bad: -10.0 * bits.ceil(),
            ..self.mapped(|score| (score * bits / self.best() * 1e4).round() / 1e4)
        }
    }

    /// The label and the scores of each column of the matrix.
    pub(crate) fn columns(&self, with_complements: bool) -> Vec<(String, [f64; 4])> {
        let label = |symbol: &Symbol| match symbol.complement.filter(|_| with_complements) {
            Some(other) => format!("{:02X}~{other:02X}", symbol.code),
            None => format!("{:02X}", symbol.code),
        };
        match self.symbols.is_empty() {
            true => "ACGT"
                .chars()
                .enumerate()
                .map(|(column, base)| (base.into(), self.substitutions.map(|row| row[column])))
                .collect(),
            false => self.symbols.iter().map(|symbol| (label(symbol), symbol.scores)).collect(),
        }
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

/// A letter's place in a table.
#[inline]
pub(crate) fn slot(letter: u8) -> usize {
    usize::from(letter)
}

/// By the letter of the target, then that of the query.
pub(crate) type Matrix = [[i32; 256]; 256];

/// Scores as whole numbers. Fractional ones are scaled up first, which keeps about five digits.
pub(crate) struct Table {
    pub(crate) gapped: Box<Matrix>,
    /// The same, but lower case and N score as X does.
    pub(crate) ungapped: Box<Matrix>,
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
            (Box::new([[whole(scores.fill); 256]; 256]), Box::new([[whole(scores.fill); 256]; 256]));
        let letters = || (b'A'..=b'Z').chain(b'a'..=b'z');
        let is_masked = |letter: u8| matches!(letter, b'a' | b'c' | b'g' | b't' | b'n' | b'N');
        for a in letters() {
            let mut set = |b: u8, score: f64, is_bad: bool| {
                (gapped[slot(a)][slot(b)], ungapped[slot(a)][slot(b)]) =
                    (whole(score), whole(if is_bad { scores.bad } else { score }));
            };
            letters()
                .filter(|_| scores.symbols.is_empty())
                .for_each(|b| set(b, scores.of(a, b), is_masked(a) || is_masked(b)));
            let other = if a == b'X' { scores.bad } else { scores.fill };
            scores.symbols.iter().for_each(|symbol| {
                set(symbol.code, *symbol.scores.get(usize::from(code(a))).unwrap_or(&other), is_masked(a))
            });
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

pub(crate) fn sum(table: &Matrix, segment: Segment, target: &[u8], query: &[u8]) -> i64 {
    segment.pairs(target, query).map(|(a, b)| i64::from(table[slot(a)][slot(b)])).sum()
}
