//! FASTA and FASTQ, with the case and every letter kept.

use std::io::{self, BufRead};

use super::{Raw, damaged};
use crate::aligner::LONGEST;

/// How much of a file without a header is looked at, to tell whether it is text.
const GLIMPSE: usize = 1 << 10;

pub(super) struct TextFile(pub(super) Box<dyn BufRead + Send>);

impl TextFile {
    /// The next byte that is not white space, without taking it.
    fn upcoming(&mut self) -> io::Result<Option<u8>> {
        loop {
            let bytes = self.0.fill_buf()?;
            match bytes.iter().position(|byte| !byte.is_ascii_whitespace()) {
                Some(0) => return Ok(Some(bytes[0])),
                None if bytes.is_empty() => return Ok(None),
                blanks => {
                    let blanks = blanks.unwrap_or(bytes.len());
                    self.0.consume(blanks);
                }
            }
        }
    }

    /// Appends the rest of the line.
    fn line(&mut self, out: &mut Vec<u8>) -> io::Result<()> {
        loop {
            let bytes = self.0.fill_buf()?;
            let end = memchr::memchr2(b'\n', b'\r', bytes);
            let (len, is_over) = (end.unwrap_or(bytes.len()), end.is_some() || bytes.is_empty());
            out.extend_from_slice(&bytes[..len]);
            self.0.consume(len);
            if out.len() > LONGEST {
                return Err(io::Error::other(
                    "a record holds at most 4.29 billion bases; align its parts apart",
                ));
            } else if is_over {
                return Ok(());
            }
        }
    }

    /// Appends lines until one begins with `stop`.
    fn lines_until(&mut self, stop: u8, out: &mut Vec<u8>) -> io::Result<()> {
        while self.upcoming()?.is_some_and(|first| first != stop) {
            self.line(out)?;
        }
        if out.iter().fold(false, |found, &letter| found | (letter <= b' ')) {
            out.retain(|letter| !letter.is_ascii_whitespace());
        }
        Ok(())
    }

    pub(super) fn next(&mut self) -> io::Result<Option<Raw>> {
        let Some(first) = self.upcoming()? else { return Ok(None) };
        let (mut header, mut raw) = (Vec::new(), Raw::default());
        if matches!(first, b'>' | b'@') {
            self.line(&mut header)?;
        } else if self.0.fill_buf()?.iter().take(GLIMPSE).any(|&byte| byte == 0) {
            return Err(io::Error::other(
                "this is not FASTA, FASTQ, 2bit, nib or HSX; check that it is the right file",
            ));
        }
        raw.header = String::from_utf8_lossy(header.strip_prefix(b"@").unwrap_or(&header)).trim_end().into();
        self.lines_until(if first == b'@' { b'+' } else { b'>' }, &mut raw.letters)?;
        if first == b'@' {
            self.line(&mut Vec::new())?;
            while raw.qualities.len() < raw.letters.len() && self.upcoming()?.is_some() {
                self.line(&mut raw.qualities)?;
                raw.qualities.truncate(raw.qualities.trim_ascii_end().len());
            }
            if raw.qualities.len() != raw.letters.len() {
                return Err(damaged(&format!(
                    "record '{}' does not have one quality for each base",
                    raw.header
                )));
            }
        }
        Ok(Some(raw))
    }
}
