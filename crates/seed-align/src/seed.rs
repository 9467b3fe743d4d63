//! Spaced seeds, and how their words are packed into keys.

use std::fmt;
use std::str::FromStr;

use crate::Error;
use crate::sequence::SEED_CODES;

const LONGEST: usize = 31;

/// A pattern of `1` (a match), `T` (a match or a transition) and `0` (anything).
///
/// It parses from the pattern itself, or from `12of19`, `14of22`, `match<length>` or `half<length>`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seed(String);

impl Default for Seed {
    fn default() -> Self {
        Self("1110100110010101111".into())
    }
}

impl FromStr for Seed {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let run = |prefix: &str, symbol: &str| {
            Some(symbol.repeat(text.strip_prefix(prefix)?.parse::<u8>().ok()?.into()))
        };
        let pattern = match text {
            "12of19" => Self::default().0,
            "14of22" => "1110101100110010101111".into(),
            _ => run("match", "1")
                .or(run("half", "T"))
                .unwrap_or(text.to_ascii_uppercase().trim_matches('0').into()),
        };
        if (2..=LONGEST).contains(&pattern.len()) && pattern.bytes().all(|symbol| b"10T".contains(&symbol)) {
            return Ok(Self(pattern));
        }
        Err(Error::Option(format!(
            "'{text}' is not a seed; give 2 to {LONGEST} of 1, 0 and T, or 12of19, 14of22, match<n> or half<n>"
        )))
    }
}

impl fmt::Display for Seed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

/// Turns words into keys. A word is two planes of bits, with its last base lowest. The bits that
/// transitions flip go to the low end of the key, so that a word's variants lie close together in a table.
#[derive(Clone)]
pub(crate) struct Packer {
    pub(crate) len: usize,
    pub(crate) bits: u32,
    /// Rotations and masks, whose results add up to the key.
    moves: Vec<(u32, u64)>,
    /// What to flip in a key for each variant, in the order in which they are tried.
    pub(crate) variants: Vec<u64>,
}

impl Packer {
    pub(crate) fn new(seed: &Seed, transitions: usize) -> Self {
        let plane = |symbols: &[u8]| {
            seed.0.bytes().fold(0u64, |bits, symbol| bits << 1 | u64::from(symbols.contains(&symbol)))
        };
        let (matched, classed) = (plane(b"1"), plane(b"1T"));
        let moves = [cover(matched, 0), cover(classed << 32, matched.count_ones())].concat();
        let mut packer = Self {
            len: seed.0.len(),
            bits: matched.count_ones() + classed.count_ones(),
            moves,
            variants: vec![0],
        };
        let flips: Vec<u64> =
            (0..32).filter(|bit| matched >> bit & 1 == 1).map(|bit| packer.pack(1 << bit)).collect();
        for (index, &first) in flips.iter().enumerate().filter(|_| transitions >= 1) {
            packer.variants.push(first);
            packer
                .variants
                .extend(flips[index + 1..].iter().filter(|_| transitions >= 2).map(|second| first | second));
        }
        packer
    }

    #[inline]
    fn pack(&self, word: u64) -> u64 {
        self.moves.iter().fold(0, |key, &(turn, mask)| key | word.rotate_right(turn) & mask)
    }

    /// The end and the key of each word that is all ACGT in upper case.
    #[inline]
    pub(crate) fn words<'a>(&'a self, letters: &'a [u8]) -> impl Iterator<Item = (usize, u64)> + 'a {
        let (mut word, mut valid) = (0u64, 0);
        letters.iter().zip(1..).filter_map(move |(&letter, end)| {
            let code = u64::from(SEED_CODES[usize::from(letter)]);
            valid = if code < 4 { valid + 1 } else { 0 };
            word = word << 1 & !(1 << 32) | code >> 1 & 1 | (code & 1) << 32;
            (valid >= self.len).then(|| (end, self.pack(word)))
        })
    }

    pub(crate) fn key_before(&self, letters: &[u8], end: usize) -> Option<u64> {
        self.words(&letters[end - self.len..end]).next().map(|(_, key)| key)
    }
}

/// Few moves that take some bits to the places from `first` up, in any order: each takes as many as it can
/// (Harris, appendix E).
fn cover(mut bits: u64, first: u32) -> Vec<(u32, u64)> {
    let (mut free, mut moves) = (((1u64 << bits.count_ones()) - 1) << first, Vec::new());
    while bits != 0 {
        let turn = (0..64).max_by_key(|&turn| (bits.rotate_right(turn) & free).count_ones()).unwrap_or(0);
        let mask = bits.rotate_right(turn) & free;
        (bits, free) = (bits & !mask.rotate_left(turn), free & !mask);
        moves.push((turn, mask));
    }
    moves
}
