//! UCSC's 2bit and nib files, and LASTZ's quantum DNA and HSX index of FASTA files.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::damaged;
use super::text::TextFile;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    TwoBit,
    Nib,
    Hsx,
    Quantum,
}

pub(crate) const QUANTUM_MAGIC: u32 = 0xc4b4_7197;

/// The kind of a file by its first bytes, and whether its numbers are big-endian.
pub(super) fn recognise(start: &[u8]) -> Option<(Kind, bool)> {
    let start = *start.first_chunk::<4>()?;
    let signatures = [
        (0x1a41_2743u32, Kind::TwoBit),
        (0x6be9_3d3a, Kind::Nib),
        (0xd252_7095, Kind::Hsx),
        (QUANTUM_MAGIC, Kind::Quantum),
    ];
    let fits = |(magic, kind): (u32, Kind)| {
        [magic.to_le_bytes(), magic.to_be_bytes()]
            .iter()
            .position(|&bytes| bytes == start)
            .map(|order| (kind, order == 1))
    };
    signatures.into_iter().find_map(fits)
}

pub(super) trait Source: Read + Seek + Send {}
impl<T: Read + Seek + Send> Source for T {}

pub(super) struct Entry {
    pub(super) name: String,
    offset: u64,
    /// In an HSX index, the FASTA file.
    file: Option<PathBuf>,
}

pub(super) struct PackedFile {
    pub(super) kind: Kind,
    pub(super) entries: Vec<Entry>,
    bytes: Box<dyn Source>,
    is_big_endian: bool,
}

/// A record's whole length, and the letters that were wanted.
type Cut = (usize, Range<usize>, Vec<u8>);

impl PackedFile {
    pub(super) fn new(
        bytes: Box<dyn Source>,
        (kind, is_big_endian): (Kind, bool),
        path: &Path,
    ) -> io::Result<Self> {
        let mut file = Self { kind, entries: Vec::new(), bytes, is_big_endian };
        file.bytes.seek(SeekFrom::Start(4))?;
        match kind {
            Kind::Nib => file.entries.push(Entry { name: path.display().to_string(), offset: 4, file: None }),
            Kind::TwoBit => {
                let [version, count, _] = [file.number(4)?, file.number(4)?, file.number(4)?];
                if version > 1 {
                    return Err(damaged(&format!("2bit version {version} is not known")));
                }
                for _ in 0..count {
                    let (name, offset) = (file.text()?, file.number(4 << version)?);
                    file.entries.push(Entry { name, offset, file: None });
                }
            }
            Kind::Hsx => file.read_index(path)?,
            Kind::Quantum => {
                let [version, _, _, name] =
                    [file.number(4)?, file.number(4)?, file.number(4)?, file.number(4)?];
                if version >> 8 != 2 {
                    return Err(damaged("only version 2 of quantum DNA is known"));
                }
                let mut bytes = Vec::new();
                file.bytes.seek(SeekFrom::Start(name))?;
                BufReader::new((&mut file.bytes).take(if name == 0 { 0 } else { 4096 }))
                    .read_until(0, &mut bytes)?;
                let name = bytes
                    .strip_suffix(&[0])
                    .map_or(path.display().to_string(), |name| String::from_utf8_lossy(name).into());
                file.entries.push(Entry { name, offset: 0x14, file: None });
            }
        }
        Ok(file)
    }

    fn read_index(&mut self, path: &Path) -> io::Result<()> {
        let header = (0..8).map(|_| self.number(4)).collect::<io::Result<Vec<u64>>>()?;
        let mut files = Vec::new();
        for index in 0..header[2].min(255) {
            self.bytes.seek(SeekFrom::Start(header[3] + 4 * index))?;
            let offset = self.number(4)?;
            self.bytes.seek(SeekFrom::Start(offset))?;
            let (ending, name) = (self.text()?, self.text()?);
            let stem = if name.is_empty() {
                path.file_stem().unwrap_or_default().to_string_lossy()
            } else {
                name.into()
            };
            files.push(path.with_file_name(format!("{stem}.{ending}")));
        }
        self.bytes.seek(SeekFrom::Start(header[7]))?;
        for _ in 0..header[6] {
            let (_, file, offset, name) = (self.number(5)?, self.number(1)?, self.number(6)?, self.text()?);
            let file = files.get(file as usize).ok_or(damaged("an entry names a file that is not listed"))?;
            self.entries.push(Entry { name, offset, file: Some(file.clone()) });
        }
        Ok(())
    }

    /// Memory grows only with the bytes that are there, whatever a length field claims.
    fn take(&mut self, len: usize) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        (&mut self.bytes).take(len as u64).read_to_end(&mut bytes)?;
        if bytes.len() == len { Ok(bytes) } else { Err(damaged("the file is cut short")) }
    }

    fn decode(&self, bytes: &[u8]) -> u64 {
        let add = |value: u64, &byte: &u8| value << 8 | u64::from(byte);
        if self.is_big_endian { bytes.iter().fold(0, add) } else { bytes.iter().rev().fold(0, add) }
    }

    fn number(&mut self, len: usize) -> io::Result<u64> {
        self.take(len).map(|bytes| self.decode(&bytes))
    }

    fn text(&mut self) -> io::Result<String> {
        let len = self.number(1)?;
        Ok(String::from_utf8_lossy(&self.take(len as usize)?).into())
    }

    /// The parts of a list of stretches that lie in a span, counted from its start.
    fn blocks(&mut self, span: &Range<usize>) -> io::Result<Vec<Range<usize>>> {
        let count = self.number(4)? as usize;
        let (starts, lengths) = (self.take(4 * count)?, self.take(4 * count)?);
        let local = |at: u64| (at as usize).clamp(span.start, span.end) - span.start;
        let blocks = starts
            .chunks(4)
            .zip(lengths.chunks(4))
            .map(|(start, len)| local(self.decode(start))..local(self.decode(start) + self.decode(len)));
        Ok(blocks.filter(|block| !block.is_empty()).collect())
    }

    /// The letters of a span, at so many to the byte from the current position.
    fn unpack<const N: usize>(&mut self, span: &Range<usize>, alphabet: &[u8]) -> io::Result<Vec<u8>> {
        self.bytes.seek(SeekFrom::Current((span.start / N) as i64))?;
        let table: [[u8; N]; 256] = std::array::from_fn(|byte| {
            std::array::from_fn(|at| alphabet[(byte >> (8 / N * (N - 1 - at))) % alphabet.len()])
        });
        let bytes = self.take(span.end.div_ceil(N) - span.start / N)?;
        let mut letters =
            bytes.into_iter().map(|byte| table[usize::from(byte)]).collect::<Vec<_>>().into_flattened();
        letters.drain(..span.start % N);
        letters.truncate(span.len());
        Ok(letters)
    }

    pub(super) fn read(
        &mut self,
        index: usize,
        wanted: impl Fn(usize) -> io::Result<Range<usize>>,
    ) -> io::Result<Cut> {
        let Entry { offset, file, .. } = &self.entries[index];
        if let Some(path) = file {
            let mut fasta = File::open(path)
                .map_err(|error| io::Error::other(format!("cannot read {}: {error}", path.display())))?;
            fasta.seek(SeekFrom::Start(*offset))?;
            let letters = TextFile(Box::new(BufReader::new(fasta))).next()?.unwrap_or_default().letters;
            let span = wanted(letters.len())?;
            return Ok((letters.len(), span.clone(), letters[span].to_vec()));
        }
        self.bytes.seek(SeekFrom::Start(*offset))?;
        let len = self.number(4)? as usize;
        let span = wanted(len)?;
        if self.kind == Kind::Quantum {
            self.bytes.seek(SeekFrom::Start(0x0c))?;
            let start = self.number(4)?;
            self.bytes.seek(SeekFrom::Start(start + span.start as u64))?;
            return Ok((len, span.clone(), self.take(span.len())?));
        }
        if self.kind == Kind::Nib {
            return Ok((len, span.clone(), self.unpack::<2>(&span, b"TCAGNXXXtcagnxxx")?));
        }
        let (unknown, masked, _) = (self.blocks(&span)?, self.blocks(&span)?, self.number(4)?);
        let mut letters = self.unpack::<4>(&span, b"TCAG")?;
        unknown.into_iter().for_each(|block| letters[block].fill(b'N'));
        masked.into_iter().for_each(|block| letters[block].make_ascii_lowercase());
        Ok((len, span, letters))
    }
}
