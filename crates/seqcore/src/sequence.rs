//! Sequences of DNA or protein, read one at a time.

use std::collections::VecDeque;
use std::fmt;
use std::path::Path;

use crate::fastx::FastxReader;
use crate::input::{Input, excerpt};
use crate::{Error, ReadBatch, dna, letters};

/// The alphabet of a file is judged by this many letters, or records, from its start.
const SAMPLE: usize = 50_000;

/// What a sequence is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alphabet {
    /// IUPAC nucleotides, with T for U.
    Dna,
    /// Any of the 26 letters, and `*` for a stop.
    Protein,
}

impl fmt::Display for Alphabet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Dna { "DNA" } else { "protein" })
    }
}

impl Alphabet {
    /// About a third of amino acids are spelt like plain bases, and a third like no base at all.
    fn of<'a>(letters: impl Iterator<Item = &'a u8>) -> Self {
        let (mut all, mut plain, mut foreign) = (0_usize, 0, 0);
        for letter in
            letters.map(u8::to_ascii_uppercase).filter(|&own| own.is_ascii_alphabetic() && own != b'X')
        {
            all += 1;
            plain += usize::from(b"ACGTUN".contains(&letter));
            foreign += usize::from(dna::base_set(letter) == 0);
        }
        let is_dna = plain * 10 >= all * 9
            || (foreign == 0 && (plain * 4 >= all * 3 || (all >= 40 && plain * 2 > all)));
        if is_dna && all > 0 { Self::Dna } else { Self::Protein }
    }

    /// Spells letters our way, or says why they do not belong.
    fn respell(self, text: &mut Vec<u8>) -> Result<(), String> {
        let is_plain = match self {
            Self::Dna => letters::all_plain(text),
            Self::Protein => text.iter().fold(true, |plain, letter| plain & letter.is_ascii_uppercase()),
        };
        if is_plain {
            return Ok(());
        }
        text.retain(|letter| !b"-.".contains(letter));
        if self == Self::Dna {
            return letters::respell(text);
        }
        text.truncate(text.iter().rposition(|&letter| letter != b'*').map_or(0, |last| last + 1));
        text.make_ascii_uppercase();
        text.iter().position(|&letter| !letter.is_ascii_uppercase() && letter != b'*').map_or(Ok(()), |at| {
            Err(format!(
                "'{}' at position {} is not an amino acid; remove it, or write X for an unknown one",
                text[at].escape_ascii(),
                at + 1
            ))
        })
    }
}

/// A named sequence in upper case, without alignment gaps or a protein's last `*`.
///
/// ```
/// use seqcore::{Alphabet, Sequence};
///
/// let sequence = Sequence::new("p1 a kinase", "mk-V*", Alphabet::Protein)?;
/// assert_eq!((sequence.name(), sequence.letters()), ("p1", &b"MKV"[..]));
/// # Ok::<(), seqcore::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sequence {
    header: String,
    letters: Vec<u8>,
    alphabet: Alphabet,
}

impl Sequence {
    /// Refuses an empty header, and letters of another alphabet.
    pub fn new(header: &str, letters: impl Into<Vec<u8>>, alphabet: Alphabet) -> Result<Self, Error> {
        Self::checked(header, letters.into(), alphabet)
            .map_err(|cause| Error::invalid(format!("sequence '{}'", excerpt(header.as_bytes())), cause))
    }

    fn checked(header: &str, mut letters: Vec<u8>, alphabet: Alphabet) -> Result<Self, String> {
        let header = header.replace(char::is_control, " ").trim().to_owned();
        if header.is_empty() {
            return Err("the header has no name; give every sequence a name".into());
        }
        alphabet.respell(&mut letters)?;
        Ok(Self { header, letters, alphabet })
    }

    /// The header up to its first space.
    pub fn name(&self) -> &str {
        self.header.split(' ').next().unwrap_or_default()
    }

    /// The whole header, with spaces for tabs and other control characters.
    pub fn header(&self) -> &str {
        &self.header
    }

    /// Its bases or amino acids.
    pub fn letters(&self) -> &[u8] {
        &self.letters
    }

    /// What it is made of.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }
}

struct Unchecked {
    header: String,
    letters: Vec<u8>,
    line: u64,
}

/// The sequences of a FASTA or FASTQ file, which may be `-`, a pipe, or compressed. It ends after an error.
pub struct SequenceSource {
    reader: FastxReader,
    record: ReadBatch,
    sample: VecDeque<Unchecked>,
    alphabet: Alphabet,
    has_failed: bool,
}

impl SequenceSource {
    /// Opens a file. Unless the alphabet is stated, the first letters decide it for the whole file.
    pub fn open(path: impl AsRef<Path>, stated: Option<Alphabet>) -> Result<Self, Error> {
        let mut source = Self {
            reader: FastxReader::new(Input::open(path.as_ref())?)?.keeping_descriptions(),
            record: ReadBatch::default(),
            sample: VecDeque::new(),
            alphabet: Alphabet::Protein,
            has_failed: false,
        };
        let mut seen = 0;
        while seen < SAMPLE
            && let Some(record) = source.read()?
        {
            seen += record.letters.len().max(1);
            source.sample.push_back(record);
        }
        let letters = source.sample.iter().flat_map(|record| record.letters.iter().take(SAMPLE));
        source.alphabet = stated.unwrap_or_else(|| Alphabet::of(letters));
        Ok(source)
    }

    /// The alphabet of all its sequences.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    fn read(&mut self) -> Result<Option<Unchecked>, Error> {
        self.record.clear();
        if !self.reader.read_record(&mut self.record)? {
            return Ok(None);
        }
        let header = String::from_utf8_lossy(self.record.read(0).name).into_owned();
        // A chromosome is handed over, not copied.
        let bases = &mut self.record.bases;
        let letters = if bases.len() > SAMPLE { std::mem::take(bases) } else { bases.clone() };
        Ok(Some(Unchecked { header, letters, line: self.reader.header_line() }))
    }

    fn check(&self, Unchecked { header, letters, line }: Unchecked) -> Result<Sequence, Error> {
        Sequence::checked(&header, letters, self.alphabet).map_err(|cause| {
            let name = excerpt(header.split_whitespace().next().unwrap_or_default().as_bytes());
            Error::invalid(format!("{}, line {line}, sequence '{name}'", self.reader.file()), cause)
        })
    }
}

impl Iterator for SequenceSource {
    type Item = Result<Sequence, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_failed {
            return None;
        }
        let record = self.sample.pop_front().map(Ok).or_else(|| self.read().transpose())?;
        let sequence = record.and_then(|record| self.check(record));
        self.has_failed = sequence.is_err();
        Some(sequence)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_alphabet_is_told_from_the_letters() {
        for dna in ["acgu", "NNNNNNNNAC", "GTGYCAGCMGCCGCGGTAA", "ACGTACGTACGTACGTACGTE", "ACGTXXXXXXXX"] {
            assert_eq!(Alphabet::of(dna.as_bytes().iter()), Alphabet::Dna, "{dna}");
        }
        for protein in ["MKV", "DYKDDDDK", "GAGAGSGAGAGSGAGAGYEL", "XXXX", "MHHHHHHSSG*"] {
            assert_eq!(Alphabet::of(protein.as_bytes().iter()), Alphabet::Protein, "{protein}");
        }
    }
}
