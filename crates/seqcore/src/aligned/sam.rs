//! SAM text (SAM specification, section 1).

use std::str::FromStr;
use std::sync::Mutex;

use super::batch::{Batch, Fields, UNMAPPED, invalid_record};
use super::header::Header;
use super::placement::op_of_letter;
use crate::input::{FETCH_AGAIN, Input, Lines, excerpt};
use crate::pipeline::lock;
use crate::{Cigar, Error, Reference};

const CHUNK_BYTES: usize = 1 << 18;

pub(super) struct Sam {
    file: String,
    /// The lines, until they end or fail, and the number of the next chunk.
    stream: Mutex<(Option<Lines>, u64)>,
}

#[derive(Default)]
pub(super) struct Scratch {
    text: Vec<u8>,
    /// Where each line ends in `text`, and its number in the file.
    lines: Vec<(usize, u64)>,
}

impl Sam {
    pub(super) fn open(input: Input, reference: &Reference) -> Result<(Self, Header<'_>), Error> {
        let mut lines = input.into_lines()?;
        let file = lines.file().to_owned();
        let foreign = || {
            let cause = "this is not SAM, BAM or CRAM; if it is FASTQ or FASTA, give it as reads";
            Error::invalid(&file, cause)
        };
        match lines.upcoming()? {
            None => return Err(Error::invalid(file, "the file is empty; check the step that made it")),
            Some(b'>' | ..=0x1f | 0x7f..) => return Err(foreign()),
            Some(_) => {}
        }
        let mut text = Vec::new();
        while lines.upcoming()? == Some(b'@') {
            let line = lines.take()?;
            if !matches!(
                line,
                [_, b'A'..=b'Z', b'A'..=b'Z', b'\t', ..] | [_, b'C', b'O'] | [_, b'C', b'O', b' ', ..]
            ) {
                let cause = "this is not a SAM header line; repair it, and part its fields with tabs";
                return Err(if text.is_empty() { foreign() } else { lines.invalid(cause) });
            }
            text.extend_from_slice(line);
            text.push(b'\n');
        }
        let header = Header::parse(&text, reference).map_err(|cause| Error::invalid(&file, cause))?;
        Ok((Self { file, stream: Mutex::new((Some(lines), 0)) }, header))
    }

    /// Decodes the next chunk into `batch` and gives its number, or `None` at the end.
    pub(super) fn decode_next(
        &self,
        scratch: &mut Scratch,
        header: &Header<'_>,
        batch: &mut Batch,
    ) -> Option<(u64, Result<(), Error>)> {
        let mut stream = lock(&self.stream);
        let more = scratch.fill(stream.0.as_mut()?);
        if !matches!(more, Ok(true)) {
            stream.0 = None;
        }
        let number = stream.1;
        stream.1 += 1;
        drop(stream);

        let mut start = 0;
        let decoded = scratch.lines.iter().try_for_each(|&(end, line_number)| {
            let line = &scratch.text[std::mem::replace(&mut start, end)..end];
            decode(line, header, batch).map_err(|cause| {
                let name = line.split(|&byte| byte == b'\t').next().unwrap_or_default();
                invalid_record(&self.file, "line", line_number, name, cause)
            })
        });
        Some((number, decoded.and(more.map(drop))))
    }
}

impl Scratch {
    /// False if the text has ended.
    fn fill(&mut self, lines: &mut Lines) -> Result<bool, Error> {
        self.text.clear();
        self.lines.clear();
        while self.text.len() < CHUNK_BYTES {
            if lines.upcoming()?.is_none() {
                return Ok(false);
            }
            self.text.extend_from_slice(lines.take()?);
            self.lines.push((self.text.len(), lines.number()));
        }
        Ok(true)
    }
}

fn decode(line: &[u8], header: &Header<'_>, batch: &mut Batch) -> Result<(), String> {
    if line.starts_with(b"@") {
        return Err("a header line follows the records; join files with `samtools merge`, not `cat`".into());
    }
    let mut start = 0;
    let ends = memchr::memchr_iter(b'\t', line).chain([line.len()]);
    let mut fields = ends.map(|end| &line[std::mem::replace(&mut start, end + 1)..end]);
    let mut required: [&[u8]; 11] = Default::default();
    for (count, field) in required.iter_mut().enumerate() {
        *field = fields.next().ok_or_else(|| {
            format!("it has {count} of SAM's 11 tab-separated fields, so it is truncated or not SAM; {FETCH_AGAIN}")
        })?;
    }
    let [name, flags, contig, position, mapq, cigar, _, _, _, bases, qualities] = required;
    let (flags, position): (u16, usize) = (number(flags, "FLAG")?, number(position, "POS")?);
    let is_placed = flags & UNMAPPED == 0 && contig != b"*" && position > 0;
    let place = if is_placed { Some((header.contig_named(contig)?, position - 1)) } else { None };
    let (mut score, mut read_group) = (0, None);
    for tag in fields {
        if let Some(value) = tag.strip_prefix(b"AS:i:") {
            score = number(value, "AS").unwrap_or(0);
        }
        read_group = tag.strip_prefix(b"RG:Z:").or(read_group);
    }
    if bases != b"*" {
        batch.reads.bases.extend_from_slice(bases);
    }
    if qualities != b"*" {
        if !qualities.iter().fold(true, |all, character| all & character.is_ascii_graphic()) {
            return Err("QUAL has a character that is not a quality; repair or remove the record".into());
        }
        batch.reads.qualities.extend(qualities.iter().map(|character| character - b'!'));
    }
    let (mapq, cigar, library) = (number(mapq, "MAPQ")?, parse_cigar(cigar)?, header.library(read_group));
    batch.end_record(Fields { name, flags, place, mapq, cigar, score, library }, header)
}

fn number<T: FromStr>(text: &[u8], field: &str) -> Result<T, String> {
    let number = str::from_utf8(text).ok().and_then(|text| text.parse().ok());
    number.ok_or_else(|| format!("'{}' is not a valid {field}; repair or remove the record", excerpt(text)))
}

fn parse_cigar(text: &[u8]) -> Result<Cigar, String> {
    let mut cigar = Cigar::default();
    for run in text.split_inclusive(|byte| !byte.is_ascii_digit()).filter(|_| text != b"*") {
        let Some((&letter, len)) = run.split_last() else { continue };
        if let Some(op) = op_of_letter(letter)? {
            cigar.push(op, number::<u32>(len, "CIGAR length")? as usize);
        }
    }
    Ok(cigar)
}
