use std::ops::Range;
use std::sync::OnceLock;

use seqcore::dna;

use crate::{Error, Symbol};

/// Stands between the records of a sequence. No alignment passes it.
pub(crate) const SEPARATOR: u8 = 0;

/// One record of a file, or several in a row. Lower case marks repeats, in which no seed may lie.
#[derive(Clone, Debug, Default)]
pub struct Sequence {
    pub(crate) letters: Vec<u8>,
    /// One for each letter, or none.
    pub(crate) qualities: Vec<u8>,
    pub(crate) parts: Vec<Part>,
    pub(crate) file: String,
    pub(crate) is_reversed: bool,
    pub(crate) is_quantum: bool,
    /// The positions of the separators.
    pub(crate) separators: Vec<usize>,
    /// The indices of the parts in the order of their names, and of their lengths.
    pub(crate) orders: OnceLock<[Vec<usize>; 2]>,
}

/// One record.
#[derive(Clone, Debug, Default)]
pub(crate) struct Part {
    pub(crate) name: String,
    pub(crate) header: String,
    /// Its place in its file, from zero.
    pub(crate) number: usize,
    /// Where it lies in the letters.
    pub(crate) span: Range<usize>,
    /// How many of the record's first bases were left out.
    pub(crate) skipped: usize,
    pub(crate) full_len: usize,
}

impl Part {
    /// Where a span of the record's forward strand starts in the letters, if all of it was read.
    pub(crate) fn local(&self, span: Range<usize>) -> Option<usize> {
        let offset = span.start.checked_sub(self.skipped)?;
        (offset + span.len() <= self.span.len()).then_some(self.span.start + offset)
    }
}

impl Sequence {
    /// One named record.
    pub fn new(name: &str, letters: impl Into<Vec<u8>>) -> Self {
        let letters = letters.into();
        let (span, full_len) = (0..letters.len(), letters.len());
        let part = Part { name: name.into(), header: format!(">{name}"), span, full_len, ..Part::default() };
        Self { letters, parts: vec![part], file: name.into(), ..Self::default() }.with_separators()
    }

    pub(crate) fn with_separators(self) -> Self {
        Self { separators: memchr::memchr_iter(SEPARATOR, &self.letters).collect(), ..self }
    }

    /// Its letters. Several records each follow a zero byte.
    pub fn letters(&self) -> &[u8] {
        &self.letters
    }

    /// The name of the record that holds a position of [`letters`](Self::letters), and the position in it
    /// along this strand.
    pub fn locate(&self, position: usize) -> (&str, usize) {
        self.parts
            .get(self.part_index(position))
            .map_or(("", position), |part| (&part.name, self.on_strand(part, position)))
    }

    /// The name of each record, and where it lies in [`letters`](Self::letters).
    pub fn records(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        self.parts.iter().map(|part| (&part.name[..], part.span.clone()))
    }

    /// Whether it is the reverse complement of what its file holds.
    pub fn is_reversed(&self) -> bool {
        self.is_reversed
    }

    /// The other strand. Records keep their order.
    pub fn reverse_complement(self) -> Self {
        self.turned(&std::array::from_fn(|letter| complement(letter as u8)))
    }

    /// Whether its file holds quantum DNA.
    pub fn is_quantum(&self) -> bool {
        self.is_quantum
    }

    /// With each symbol replaced by the base that it scores best against.
    pub(crate) fn spelt(&self, symbols: &[Symbol]) -> Self {
        let best = |own: &Symbol| {
            (0..4).max_by(|&a, &b| own.scores[a].total_cmp(&own.scores[b])).map_or(b'N', |base| b"ACGT"[base])
        };
        let bases = by_symbol(symbols, best)
            .map(|letter| if letter == SEPARATOR || code(letter) < 4 { letter } else { b'N' });
        Self {
            letters: self.letters.iter().map(|&symbol| bases[usize::from(symbol)]).collect(),
            is_quantum: false,
            ..self.clone()
        }
    }

    pub(crate) fn turned(mut self, complements: &[u8; 256]) -> Self {
        for part in &self.parts {
            self.letters[part.span.clone()].reverse();
            self.qualities.get_mut(part.span.clone()).into_iter().for_each(<[u8]>::reverse);
        }

        self.letters.iter_mut().for_each(|letter| *letter = complements[usize::from(*letter)]);
        self.is_reversed ^= true;
        self.with_separators()
    }

    pub(crate) fn is_multiple(&self) -> bool {
        self.parts.first().is_none_or(|part| part.span.start > 0)
    }

    fn orders(&self) -> &[Vec<usize>; 2] {
        self.orders.get_or_init(|| {
            let mut orders = [(); 2].map(|()| (0..self.parts.len()).collect::<Vec<_>>());
            orders[0].sort_by_key(|&index| &self.parts[index].name);
            orders[1].sort_by_key(|&index| self.parts[index].span.len());
            orders
        })
    }

    /// The record of a target that a file means. If there is only one, any name will do.
    pub(crate) fn part_called(&self, name: &str, file: &str) -> Result<&Part, Error> {
        let order = &self.orders()[0];
        let first = order.get(order.partition_point(|&index| self.parts[index].name.as_str() < name));
        let named = first.map(|&index| &self.parts[index]).filter(|part| part.name == name);
        let only = self.parts.first().filter(|_| !self.is_multiple() || name == "*");
        only.or(named).ok_or_else(|| Error::invalid(file, format!("the target has no sequence '{name}'")))
    }

    /// Some of its letters as a record of their own.
    pub(crate) fn window(&self, span: &Range<usize>) -> Self {
        Self::new("", &self.letters[span.clone()])
    }

    pub(crate) fn parts_of_len(&self, len: usize) -> impl Iterator<Item = &Part> {
        let order = &self.orders()[1];
        let first = order.partition_point(|&index| self.parts[index].span.len() < len);
        order[first..].iter().map(|&index| &self.parts[index]).take_while(move |part| part.span.len() == len)
    }

    fn part_index(&self, position: usize) -> usize {
        self.parts.partition_point(|part| part.span.start <= position).saturating_sub(1)
    }

    pub(crate) fn part_at(&self, position: usize) -> &Part {
        &self.parts[self.part_index(position)]
    }

    /// A position in its whole record, along this strand.
    pub(crate) fn on_strand(&self, part: &Part, position: usize) -> usize {
        let before =
            if self.is_reversed { part.full_len - part.skipped - part.span.len() } else { part.skipped };
        before + position.saturating_sub(part.span.start)
    }

    /// The stretch round a position that no separator interrupts.
    pub(crate) fn room(&self, position: usize) -> Range<usize> {
        let next = self.separators.partition_point(|&at| at < position);
        let start = next.checked_sub(1).map_or(0, |before| self.separators[before] + 1);
        start..self.separators.get(next).copied().unwrap_or(self.letters.len())
    }
}

/// A table of all bytes, in which those of some symbols are replaced.
pub(crate) fn by_symbol(symbols: &[Symbol], replacement: impl Fn(&Symbol) -> u8) -> [u8; 256] {
    let mut table = std::array::from_fn(|byte| byte as u8);
    symbols.iter().for_each(|symbol| table[usize::from(symbol.code)] = replacement(symbol));
    table
}

/// Keeps the case, and leaves alone what is no base.
fn complement(letter: u8) -> u8 {
    let upper = letter.to_ascii_uppercase();
    if b"ACGTRYKMBDHV".contains(&upper) { dna::complement(upper) | letter & 0x20 } else { letter }
}

/// The two-bit code of each of ACGT in upper case, and 4 for all else. The low bit tells pyrimidines from
/// purines, so a transition flips the high one.
pub(crate) static SEED_CODES: [u8; 256] = {
    let mut codes = [4; 256];
    (codes[b'A' as usize], codes[b'C' as usize], codes[b'G' as usize], codes[b'T' as usize]) = (0, 1, 2, 3);
    codes
};

/// The code of a base in either case.
#[inline]
pub(crate) fn code(letter: u8) -> u8 {
    SEED_CODES[usize::from(letter & !0x20)]
}

#[inline]
pub(crate) fn is_match(a: u8, b: u8) -> bool {
    code(a) == code(b) && code(a) < 4
}
