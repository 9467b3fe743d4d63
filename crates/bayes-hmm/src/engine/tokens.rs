//! Cuts symbols into words and numbers them.
//!
//! A word's number reads its context and its symbols as digits. Words of each length follow those one
//! shorter, and token 0 is a step that emits nothing.

use std::ops::Range;

use super::lanes::lanes;
use crate::discrete::Discrete;

/// A word and its context fit one 64-bit load.
pub(super) const MOST_DIGITS: usize = 8;
/// Tables of more bytes than this miss the second-level cache of most CPUs.
const NEAR_BYTES: usize = 600 << 10;
const MOST_BYTES: usize = 16 << 20;
const PIECE: usize = 1 << 12;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Spelling {
    symbols: usize,
    order: usize,
    pub(super) length: usize,
}

impl Spelling {
    /// `None` if the table would be too large.
    pub(crate) fn new(discrete: &Discrete, length: usize) -> Option<Self> {
        let spelling = Self { symbols: discrete.symbols(), order: discrete.order(), length };
        let fits = (1..=MOST_DIGITS - spelling.order).contains(&length);
        (fits && spelling.bytes(discrete.states()) <= MOST_BYTES).then_some(spelling)
    }

    /// The length at which building the table and passing over `symbols` cost least. `None` if no table pays.
    /// `leaving` is how often a path that is to be chosen changes state.
    pub(crate) fn cheapest(discrete: &Discrete, symbols: usize, leaving: f64) -> Option<Self> {
        let states = discrete.states();
        let choices = if leaving > 0.05 { 2 * lanes(states).pow(2) } else { 0 };
        // Costs are in steps: a matrix takes a step for each of its rows, and as much again to store.
        let cost = |spelling: &Self| {
            let step = if spelling.bytes(states) <= NEAR_BYTES { 1.0 } else { 1.6 };
            (spelling.tokens() * (2 * lanes(states) + 4 + choices)) as f64
                + step * symbols as f64 / spelling.length as f64
        };
        let candidates = (1..=MOST_DIGITS).map_while(|length| Self::new(discrete, length));
        candidates.min_by(|a, b| cost(a).total_cmp(&cost(b))).filter(|best| cost(best) < 1.5 * symbols as f64)
    }

    fn bytes(&self, states: usize) -> usize {
        self.words(self.length).saturating_mul(lanes(states).pow(2) * size_of::<f64>())
    }

    /// How many words have this length, counting each context.
    fn words(&self, length: usize) -> usize {
        self.symbols.saturating_pow((self.order + length) as u32)
    }

    /// The tokens of the words of one length.
    pub(super) fn of_length(&self, length: usize) -> Range<usize> {
        let start = 1 + (1..length).map(|shorter| self.words(shorter)).sum::<usize>();
        start..start + self.words(length)
    }

    pub(super) fn tokens(&self) -> usize {
        self.of_length(self.length).end
    }

    /// For each token, that of its first symbol and that of the rest. A single step has no rest.
    pub(super) fn splits(&self) -> Vec<(u32, u32)> {
        let mut splits: Vec<(u32, u32)> = (0..self.of_length(1).end as u32).map(|token| (token, 0)).collect();
        for length in 2..=self.length {
            let (rests, later) = (self.of_length(length - 1), self.symbols.pow(length as u32 - 1));
            let split = |word: usize| ((1 + word / later) as u32, (rests.start + word % rests.len()) as u32);
            splits.extend((0..self.words(length)).map(split));
        }
        splits
    }

    /// The tokens of every symbol but the first.
    pub(super) fn tokens_of(&self, discrete: &Discrete, symbols: &[u8]) -> Vec<u32> {
        let mut tokens = Vec::with_capacity(symbols.len() / self.length + 2 * MOST_DIGITS);
        self.cut(discrete, symbols, 1..symbols.len(), &mut tokens);
        tokens
    }

    /// Appends tokens for the symbols in `range`. Near missing symbols and ends they are single steps.
    pub(super) fn cut(
        &self,
        discrete: &Discrete,
        symbols: &[u8],
        range: Range<usize>,
        tokens: &mut Vec<u32>,
    ) {
        let Self { length, order, .. } = *self;
        let (first_word, base) = (self.of_length(length).start as u64, self.symbols as u64);
        let mask = u64::MAX >> (8 * (MOST_DIGITS - order - length));
        let is_known =
            |symbols: &[u8]| u64::from(symbols.iter().fold(0, |top, &symbol| symbol.max(top))) < base;
        let number = move |window: &[u8]| {
            let digits = window.first_chunk().map_or(0, |bytes| u64::from_be_bytes(*bytes)) & mask;
            let pairs = (digits >> 8 & 0x00ff_00ff_00ff_00ff) * base + (digits & 0x00ff_00ff_00ff_00ff);
            let fours = (pairs >> 16 & 0xffff_0000_ffff) * base.pow(2) + (pairs & 0xffff_0000_ffff);
            (first_word + (fours >> 32) * base.pow(4) + (fours & 0xffff_ffff)) as u32
        };
        let (mut at, mut rough_until) = (range.start, 0);
        while at < range.end {
            let words = ((range.end - at) / length).min(if at < rough_until { 1 } else { PIECE });
            let end = at + words * length;
            if words > 0 && at + length >= MOST_DIGITS && is_known(&symbols[at - order..end]) {
                let windows = &symbols[at + length - MOST_DIGITS..];
                tokens.extend((0..words).map(move |word| number(&windows[word * length..])));
                at = end;
            } else if words > 1 && at >= MOST_DIGITS {
                rough_until = end;
            } else {
                tokens.push(discrete.cell(symbols, at).map_or(0, |cell| 1 + cell as u32));
                at += 1;
            }
        }
    }
}
