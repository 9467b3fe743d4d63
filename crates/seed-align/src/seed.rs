//! Spaced seeds, and how their words are packed into keys.

use std::fmt;
use std::str::FromStr;

use crate::Error;
use crate::sequence::SEED_CODES;

pub(crate) const LONGEST: usize = 31;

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

    /// Shows the end and the key of each word that is all ACGT in upper case.
    #[inline(always)]
    pub(crate) fn for_each_word(&self, letters: &[u8], mut visit: impl FnMut(usize, u64)) {
        const BLOCK: usize = 256;
        let (mut word, mut valid, mut words, mut ends) = (0, 0, [0; BLOCK], [0; BLOCK]);
        for (index, block) in letters.chunks(BLOCK).enumerate() {
            let mut count = 0;
            for (&letter, end) in block.iter().zip(index * BLOCK + 1..) {
                let code = SEED_CODES[usize::from(letter)];
                (word, valid) = (append(word, code), if code < 4 { valid + 1 } else { 0 });
                (words[count % BLOCK], ends[count % BLOCK]) = (word, end);
                count += usize::from(valid >= self.len);
            }
            // One move for many words makes a vector loop.
            let mut keys = [0; BLOCK];
            for &(turn, mask) in &self.moves {
                keys.iter_mut()
                    .zip(&words[..count])
                    .for_each(|(key, word)| *key |= word.rotate_right(turn) & mask);
            }
            for (&end, &key) in ends.iter().zip(&keys[..count]) {
                visit(end, key);
            }
        }
    }

    /// What a base at one place of a word adds to its key.
    pub(crate) fn share_of_key(&self, place: usize, code: u8) -> u64 {
        self.pack(append(0, code) << (self.len - 1 - place))
    }

    pub(crate) fn key_before(&self, letters: &[u8], end: usize) -> Option<u64> {
        let mut codes = letters[end - self.len..end].iter().map(|&letter| SEED_CODES[usize::from(letter)]);
        codes.try_fold(0, |word, code| (code < 4).then(|| append(word, code))).map(|word| self.pack(word))
    }
}

#[inline(always)]
fn append(word: u64, code: u8) -> u64 {
    word << 1 & !(1 << 32) | u64::from(code >> 1 & 1) | u64::from(code & 1) << 32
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
