//! The records of FASTA and FASTQ files. Letters and qualities are left as the file has them.

use crate::input::{FETCH_AGAIN, Input, Lines, excerpt};
use crate::read::ReadEnds;
use crate::{Error, ReadBatch};

pub(crate) struct FastxReader {
    lines: Lines,
    header_line: u64,
    keeps_descriptions: bool,
}

impl FastxReader {
    /// Refuses input that is empty or of another format.
    pub(crate) fn new(input: Input) -> Result<Self, Error> {
        let mut input = input.decompressed()?;
        if let Some(cause) = other_format(input.peek(TAR_MAGIC.end)?) {
            return Err(Error::invalid(input.name, cause));
        }
        let mut reader =
            Self { lines: input.into_lines()?.of_any_length(), header_line: 0, keeps_descriptions: false };
        let first = reader.skip_comments()?;
        let start = reader.lines.glimpse();
        let cause = match first {
            None => "the file is empty; check the step that made it".into(),
            Some(_) if let Some(cause) = other_format(start) => cause.into(),
            Some(b'>' | b'@') => return Ok(reader),
            Some(_) => format!(
                "this is not FASTA or FASTQ: it starts with '{}', not with a header line; \
                 check that it is the right file, and that its first line starts with '>' or '@'",
                excerpt(start.split(|byte| b"\r\n".contains(byte)).next().unwrap_or_default())
            ),
        };
        Err(Error::invalid(reader.file(), cause))
    }

    /// Makes a record's name its whole header.
    pub(crate) fn keeping_descriptions(self) -> Self {
        Self { keeps_descriptions: true, ..self }
    }

    pub(crate) fn file(&self) -> &str {
        self.lines.file()
    }

    /// The line on which the last record started.
    pub(crate) fn header_line(&self) -> u64 {
        self.header_line
    }

    #[inline]
    fn skip_comments(&mut self) -> Result<Option<u8>, Error> {
        loop {
            match self.lines.upcoming()? {
                Some(b';' | b'#') => self.lines.take()?,
                other => return Ok(other),
            };
        }
    }

    /// Appends the next record to `out`; false at the end of the file.
    pub(crate) fn read_record(&mut self, out: &mut ReadBatch) -> Result<bool, Error> {
        let Some(marker) = self.skip_comments()? else { return Ok(false) };
        let header = self.lines.take()?;
        if !matches!(marker, b'>' | b'@') {
            let found = excerpt(header);
            return Err(self.lines.invalid(format!(
                "expected a header line starting with '@', found '{found}'; repair the record before it"
            )));
        }
        let starts = out.ends.last().copied().unwrap_or_default();
        out.names.extend_from_slice(if self.keeps_descriptions {
            &header[1..]
        } else {
            first_word(&header[1..])
        });
        self.header_line = self.lines.number();
        let body = if marker == b'>' { self.read_fasta_body(out) } else { self.read_fastq_body(out, starts) };
        if let Err(error) = body {
            out.truncate(out.len());
            return Err(error);
        }
        out.end_read(false);
        Ok(true)
    }

    fn read_fasta_body(&mut self, out: &mut ReadBatch) -> Result<(), Error> {
        while !matches!(self.skip_comments()?, None | Some(b'>' | b'@')) {
            let line = self.lines.take()?;
            if has_space(line) {
                out.bases.extend(line.iter().filter(|byte| !byte.is_ascii_whitespace()));
            } else {
                out.bases.extend_from_slice(line);
            }
        }
        Ok(())
    }

    fn read_fastq_body(&mut self, out: &mut ReadBatch, starts: ReadEnds) -> Result<(), Error> {
        let fault = |lines: &Lines, cause: String| {
            lines.invalid(format!("record '{}' {cause}", excerpt(&out.names[starts.name..])))
        };
        let truncated = |lines: &Lines| fault(lines, format!("is truncated; {FETCH_AGAIN}"));
        let mut base_lines = 0;
        loop {
            match self.lines.upcoming()? {
                Some(b'+') => break,
                Some(b'@') => {
                    return Err(fault(
                        &self.lines,
                        "has no '+' line and qualities; repair or remove it".into(),
                    ));
                }
                Some(_) => out.bases.extend_from_slice(self.lines.take()?),
                None => return Err(truncated(&self.lines)),
            }
            base_lines += 1;
        }
        self.lines.take()?;
        let bases = out.bases.len() - starts.bases;
        let (mut qualities, mut quality_lines) = (0, 0);
        while qualities < bases {
            // '@' is also a quality, so it marks the next record only where the bases were not wrapped as far.
            match self.lines.upcoming()? {
                Some(b'@') if quality_lines >= base_lines => break,
                Some(_) => out.qualities.extend_from_slice(self.lines.take()?),
                None => return Err(truncated(&self.lines)),
            }
            qualities = out.qualities.len() - starts.qualities;
            quality_lines += 1;
        }
        if qualities != bases {
            let cause = format!("has {bases} bases but {qualities} qualities; repair or remove it");
            return Err(fault(&self.lines, cause));
        }
        Ok(())
    }
}

/// Without an early exit, this compiles to vector instructions.
#[inline]
fn has_space(text: &[u8]) -> bool {
    text.iter().fold(false, |found, &byte| found | (byte <= b' '))
}

#[inline]
fn first_word(header: &[u8]) -> &[u8] {
    let header = header.trim_ascii_start();
    &header[..memchr::memchr2(b' ', b'\t', header).unwrap_or(header.len())]
}

const TAR_MAGIC: std::ops::Range<usize> = 257..262;

/// Names the formats that get mistaken for sequence files.
fn other_format(start: &[u8]) -> Option<&'static str> {
    let starts = |prefixes: &[&[u8]]| prefixes.iter().any(|prefix| start.starts_with(prefix));
    let is_sam = starts(&[b"@HD\tVN:", b"@SQ\tSN:", b"@RG\tID:", b"@PG\tID:"]);
    if is_sam || starts(&[b"BAM\x01", b"CRAM"]) {
        Some(
            "this is SAM, BAM or CRAM, not FASTA or FASTQ; give it as alignments, or convert it with `samtools fastq`",
        )
    } else if starts(&[b"PK\x03\x04", b"7z\xbc\xaf", b"Rar!"])
        || (start.get(TAR_MAGIC) == Some(b"ustar") && start[..TAR_MAGIC.start].contains(&0))
    {
        Some("this is an archive of files; unpack it and name the sequence file")
    } else if starts(&[b"LOCUS ", b"ID   ", b"H\tVN:", b"S\t"]) {
        Some("this is GenBank, EMBL or GFA; convert it to FASTA")
    } else {
        None
    }
}
