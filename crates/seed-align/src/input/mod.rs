//! Reads the sequences that a specifier names.

mod anchors;
mod names;
mod packed;
mod specifier;
mod text;

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, BufReader, Cursor, Read};
use std::ops::Range;
use std::path::Path;

pub use anchors::Anchors;
pub(crate) use anchors::interval;
pub(crate) use packed::QUANTUM_MAGIC;
pub use specifier::Specifier;

use self::packed::{Kind, PackedFile};
use self::text::TextFile;
use crate::aligner::LONGEST;
use crate::sequence::{Part, SEPARATOR};
use crate::{Error, Sequence};

/// A record as its file has it.
#[derive(Default)]
struct Raw {
    header: String,
    letters: Vec<u8>,
    qualities: Vec<u8>,
}

fn damaged(cause: &str) -> io::Error {
    io::Error::other(format!("{cause}; copy or make the file again"))
}

enum Content {
    Text(TextFile),
    /// With the entries that are still to come, the last first.
    Packed(PackedFile, Vec<usize>),
}

/// Yields the sequences of a FASTA, FASTQ, 2bit, nib or HSX file, which may be compressed or a pipe.
pub struct SequenceReader {
    specifier: Specifier,
    file: String,
    content: Content,
    /// The names that are wanted, with their order and whether they have been seen.
    subset: Option<HashMap<String, (usize, bool)>>,
    masks: Vec<Vec<Range<usize>>>,
    is_allowed: [bool; 256],
    records: usize,
    is_untouched: bool,
}

fn open_content(path: &Path) -> Result<Content, Error> {
    let failed = |error: io::Error| Error::invalid(path.display(), error);
    let packed = |bytes, kind| {
        PackedFile::new(bytes, kind, path).map(|file| Content::Packed(file, Vec::new())).map_err(failed)
    };
    if let Some(mut file) = path.is_file().then(|| File::open(path).ok()).flatten() {
        let mut start = [0; 4];
        if let Some(kind) = file.read_exact(&mut start).ok().and_then(|()| packed::recognise(&start)) {
            return packed(Box::new(BufReader::new(file)), kind);
        }
    }
    let (mut bytes, mut start) = (seqcore::open_decompressed(path)?, Vec::new());
    (&mut bytes).take(4).read_to_end(&mut start).map_err(failed)?;
    let Some(kind) = packed::recognise(&start) else {
        let start = start.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&start).to_vec();
        return Ok(Content::Text(TextFile(Box::new(Cursor::new(start).chain(bytes)))));
    };
    bytes.read_to_end(&mut start).map_err(failed)?;
    packed(Box::new(Cursor::new(start)), kind)
}

/// Shows the words of each line that is no comment.
fn for_each_entry(path: &Path, mut visit: impl FnMut(&[&str]) -> Result<(), String>) -> Result<(), Error> {
    Ok(seqcore::for_each_line(path, |line| {
        if line.starts_with('#') { Ok(()) } else { visit(&line.split_whitespace().collect::<Vec<_>>()) }
    })?)
}

impl SequenceReader {
    /// Without `iupac`, any letter but A, C, G, T, U, N and X is refused.
    pub fn open(specifier: &Specifier, iupac: bool) -> Result<Self, Error> {
        let mut names: Option<Vec<String>> = specifier.selected.clone().map(|name| vec![name]);
        if let Some(path) = &specifier.subset {
            let names = names.insert(Vec::new());
            for_each_entry(path, |words| {
                names.extend(words.first().map(|&name| name.into()));
                Ok(())
            })?;
        }
        let mut masks = vec![Vec::new(); specifier.masks.len()];
        for (mask, spans) in specifier.masks.iter().zip(&mut masks) {
            for_each_entry(&mask.path, |words| match words {
                [first, last, ..] => anchors::interval(first, last).map(|span| spans.push(span)),
                _ => Err("expected a first and a last position".into()),
            })?;
        }
        let letters: &[u8] = if iupac { b"ACGTNXBDHKMRSVWY" } else { b"ACGTNX" };
        let mut reader = Self {
            specifier: specifier.clone(),
            file: specifier.name(),
            content: open_content(&specifier.path)?,
            subset: names.map(|names| names.into_iter().zip((0..).map(|order| (order, false))).collect()),
            masks,
            is_allowed: std::array::from_fn(|byte| {
                letters.contains(&(byte as u8).to_ascii_uppercase())
                    || specifier.separator == Some(byte as u8)
            }),
            records: 0,
            is_untouched: true,
        };
        reader.specifier.is_quantum |=
            matches!(&reader.content, Content::Packed(file, _) if file.kind == Kind::Quantum);
        if reader.specifier.is_quantum {
            if specifier.unmask || specifier.is_reversed || !specifier.masks.is_empty() {
                return Err(Error::invalid(
                    &reader.file,
                    "quantum DNA cannot be masked, unmasked or reversed",
                ));
            }
            reader.is_allowed = std::array::from_fn(|byte| byte != 0);
        }
        if let Content::Packed(file, order) = &mut reader.content {
            *order = (0..file.entries.len()).rev().collect();
            if let Some(subset) = reader.subset.as_ref().filter(|_| file.kind == Kind::Hsx) {
                order.sort_by_key(|&index| std::cmp::Reverse(subset.get(&file.entries[index].name)));
            }
        }
        Ok(reader)
    }

    /// The one sequence of a target. Several records need the action `multiple`.
    pub fn only(mut self) -> Result<Sequence, Error> {
        let sequence = self
            .next()
            .transpose()?
            .ok_or_else(|| Error::invalid(&self.file, "its actions leave no sequence"))?;
        // Names that only their shortening made equal are the user's choice.
        let mut seen = HashSet::new();
        if let Some(part) = sequence.parts.iter().find(|part| {
            self.specifier.naming.nickname.is_none()
                && !seen.insert((&part.name, part.header.split_whitespace().next()))
        }) {
            return Err(Error::invalid(
                &self.file,
                format!("the name '{}' is repeated; rename one of its records", part.name),
            ));
        }
        match self.next().transpose()? {
            None => Ok(sequence),
            Some(_) => Err(Error::invalid(
                &self.file,
                "the target holds more than one sequence; add [multiple] to its name",
            )),
        }
    }

    fn is_wanted(&mut self, name: &str, number: usize) -> bool {
        let is_listed = self
            .subset
            .as_mut()
            .is_none_or(|subset| subset.get_mut(name).map(|(_, seen)| *seen = true).is_some());
        is_listed && self.specifier.subsample.is_none_or(|(which, of)| number % of + 1 == which)
    }

    /// The next record that is wanted, cut to its range.
    fn next_record(&mut self) -> Result<Option<(Part, Raw)>, Error> {
        loop {
            let (number, mut raw, name) = match &mut self.content {
                Content::Text(text) => {
                    let Some(mut raw) = text.next().map_err(|error| Error::invalid(&self.file, error))?
                    else {
                        break;
                    };
                    let is_path = raw.header.is_empty();
                    if is_path {
                        raw.header = self.file.clone();
                    }
                    let name = self.specifier.naming.name(&raw.header, self.records, is_path);
                    (self.records, raw, name)
                }
                Content::Packed(file, order) => {
                    let Some(index) = order.pop() else { break };
                    let header = file.entries[index].name.clone();
                    let is_final = file.kind == Kind::Hsx && self.specifier.naming.nickname.is_none();
                    let name = if is_final {
                        header.clone()
                    } else {
                        self.specifier.naming.name(&header, index, file.kind != Kind::TwoBit)
                    };
                    (index, Raw { header, ..Raw::default() }, name)
                }
            };
            (self.records, self.is_untouched) = (self.records + 1, false);
            let listed_as = if self.specifier.naming.nickname.is_some() {
                &names::Naming::default().name(&raw.header, number, false)
            } else {
                &name
            };
            if !self.is_wanted(listed_as, number) {
                continue;
            }
            let wanted = |len| self.specifier.wanted(len).map_err(io::Error::other);
            let cut = match &mut self.content {
                Content::Packed(file, _) => file.read(number, wanted).map(|(len, span, letters)| {
                    raw.letters = letters;
                    if file.kind == Kind::Nib {
                        raw.header = format!("{}:{}-{}", raw.header, span.start + 1, span.end);
                    }
                    (len, span)
                }),
                Content::Text(_) => wanted(raw.letters.len()).map(|span| {
                    let len = raw.letters.len();
                    for bytes in
                        [&mut raw.letters, &mut raw.qualities].into_iter().filter(|bytes| !bytes.is_empty())
                    {
                        bytes.truncate(span.end);
                        bytes.drain(..span.start);
                    }
                    (len, span)
                }),
            };
            let place = || format!("{}, sequence '{name}'", self.file);
            let (full_len, span) = cut.map_err(|error| Error::invalid(place(), error))?;
            self.prepare(&mut raw.letters, span.start).map_err(|cause| Error::invalid(place(), cause))?;
            let part = Part {
                header: if self.specifier.naming.nickname.is_some() {
                    name.clone()
                } else {
                    std::mem::take(&mut raw.header)
                },
                name,
                number,
                span: 0..span.len(),
                skipped: span.start,
                full_len,
            };
            return Ok(Some((part, raw)));
        }
        if std::mem::take(&mut self.is_untouched) {
            return Err(Error::invalid(&self.file, "the file holds no sequence"));
        }
        let unseen = self
            .subset
            .take()
            .into_iter()
            .flatten()
            .filter(|(_, (_, seen))| !seen)
            .min_by_key(|(_, order)| *order);
        unseen.map_or(Ok(None), |(name, _)| {
            Err(Error::invalid(
                &self.file,
                format!("there is no sequence '{name}'; check its spelling and the action nameparse"),
            ))
        })
    }

    /// Checks the letters, and masks them as the specifier says.
    fn prepare(&self, letters: &mut [u8], skipped: usize) -> Result<(), String> {
        let is_refused = |letter: u8| !self.is_allowed[usize::from(letter)];
        if letters.iter().any(|&letter| is_refused(letter)) {
            letters
                .iter_mut()
                .filter(|letter| letter.eq_ignore_ascii_case(&b'U') && is_refused(**letter))
                .for_each(|letter| *letter -= b'U' - b'T');
        }
        if let Some(first) = letters.iter().position(|&letter| is_refused(letter)) {
            let is_foreign =
                |&letter: &u8| is_refused(letter) && !b"BDHKMRSVWY".contains(&letter.to_ascii_uppercase());
            let (at, advice) = match letters.iter().position(is_foreign) {
                None => (first, "allow IUPAC codes with --ambiguous=iupac"),
                Some(at) if letters[at].is_ascii_alphabetic() => (at, "give DNA, not protein"),
                Some(at) => (at, "give DNA without gaps, as FASTA, FASTQ, 2bit, nib or HSX"),
            };
            return Err(format!(
                "'{}' at position {} is not a base; {advice}",
                letters[at].escape_ascii(),
                skipped + at + 1
            ));
        }
        if self.specifier.unmask {
            letters.make_ascii_uppercase();
        }
        for (mask, spans) in self.specifier.masks.iter().zip(&self.masks) {
            let mut is_masked = vec![mask.keeps; letters.len()];
            let local = |at: usize| at.saturating_sub(skipped).min(letters.len());
            spans.iter().for_each(|span| is_masked[local(span.start)..local(span.end)].fill(!mask.keeps));
            let masked = letters.iter_mut().zip(is_masked).filter(|&(_, is_masked)| is_masked);
            masked.for_each(|(letter, _)| *letter = mask.letter.unwrap_or(letter.to_ascii_lowercase()));
        }
        if let Some(separator) = self.specifier.separator {
            letters.iter_mut().filter(|letter| **letter == separator).for_each(|letter| *letter = SEPARATOR);
        }
        Ok(())
    }

    fn next_sequence(&mut self) -> Result<Option<Sequence>, Error> {
        let mut sequence = Sequence {
            file: self.file.clone(),
            is_quantum: self.specifier.is_quantum,
            ..Sequence::default()
        };
        while let Some((mut part, raw)) = self.next_record()? {
            if !self.specifier.is_multiple {
                (sequence.letters, sequence.qualities, sequence.parts) =
                    (raw.letters, raw.qualities, vec![part]);
                break;
            }
            sequence.letters.push(SEPARATOR);
            part.span = sequence.letters.len()..sequence.letters.len() + raw.letters.len();
            if !raw.qualities.is_empty() {
                sequence.qualities.resize(part.span.start, b'!');
                sequence.qualities.extend(raw.qualities);
            }
            sequence.letters.extend(raw.letters);
            sequence.parts.push(part);
        }
        if sequence.letters.len() > LONGEST {
            return Err(Error::invalid(
                &self.file,
                "a sequence holds at most 4.29 billion bases; align its parts apart",
            ));
        }
        let sequence = if self.specifier.is_reversed {
            sequence.reverse_complement()
        } else {
            sequence.with_separators()
        };
        Ok(Some(sequence).filter(|sequence| !sequence.parts.is_empty()))
    }
}

impl Iterator for SequenceReader {
    type Item = Result<Sequence, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        self.next_sequence().transpose()
    }
}
