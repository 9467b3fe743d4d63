use std::io::{self, BufRead};

use memchr::{memchr, memchr2};

use super::{Buffered, failure};
use crate::Error;

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();
/// How far to look for the first line ending.
const FIRST_LINE_REACH: usize = 1 << 14;
/// Far above a row of MAF for a whole chromosome, or a line of SAM for the longest read.
const LONGEST_LINE: usize = 1 << 30;

/// The lines of a text, numbered, whatever ends them.
pub(crate) struct Lines {
    file: String,
    bytes: Buffered,
    ending: u8,
    number: u64,
    longest: usize,
}

impl Lines {
    pub(super) fn new(file: String, mut bytes: Buffered) -> Result<Self, Error> {
        let ending = line_ending(&mut bytes).map_err(|error| failure(&file, error))?;
        Ok(Self { file, bytes, ending, number: 0, longest: LONGEST_LINE })
    }

    /// A line of FASTA may hold a whole chromosome, however long.
    pub(crate) fn of_any_length(self) -> Self {
        Self { longest: usize::MAX, ..self }
    }

    pub(crate) fn file(&self) -> &str {
        &self.file
    }

    /// The number of the line that was read last.
    pub(crate) fn number(&self) -> u64 {
        self.number
    }

    /// An error at the line that was read last.
    pub(crate) fn invalid(&self, cause: impl Into<String>) -> Error {
        Error::invalid(format!("{}, line {}", self.file, self.number), cause)
    }

    /// Skips blank lines, indentation and byte-order marks, which `cat` leaves in mid-file, and
    /// shows the first byte of the next line. `None` at the end.
    #[inline]
    pub(crate) fn upcoming(&mut self) -> Result<Option<u8>, Error> {
        match self.bytes.available().first() {
            Some(&byte) if byte.is_ascii_graphic() => Ok(Some(byte)),
            _ => self.skip_blanks().map_err(|error| failure(&self.file, error)),
        }
    }

    fn skip_blanks(&mut self) -> io::Result<Option<u8>> {
        while let &[byte] = self.bytes.peek(1)? {
            if byte.is_ascii_whitespace() {
                self.number += u64::from(byte == self.ending);
                self.bytes.consume(1);
            } else if byte == BYTE_ORDER_MARK[0] && self.bytes.peek(3)? == BYTE_ORDER_MARK {
                self.bytes.consume(3);
            } else {
                return Ok(Some(byte));
            }
        }
        Ok(None)
    }

    /// What is already buffered of the coming lines.
    pub(crate) fn glimpse(&self) -> &[u8] {
        self.bytes.available()
    }

    /// The rest of the current line, without trailing white space.
    #[inline]
    pub(crate) fn take(&mut self) -> Result<&[u8], Error> {
        let mut searched = 0;
        let len = loop {
            let available = self.bytes.available();
            if let Some(at) = memchr(self.ending, &available[searched..]) {
                break searched + at + 1;
            }
            searched = available.len();
            if searched > self.longest {
                self.number += 1;
                return Err(self.invalid("the line is over 1 GB long; check that this is the right file"));
            }
            if !self.bytes.read_more().map_err(|error| failure(&self.file, error))? {
                break searched;
            }
        };
        self.number += 1;
        Ok(self.bytes.advance(len).trim_ascii_end())
    }
}

/// A carriage return for classic Mac OS text, and a line feed for all other.
fn line_ending(bytes: &mut Buffered) -> io::Result<u8> {
    loop {
        let start = &bytes.available()[..bytes.available().len().min(FIRST_LINE_REACH)];
        let first = memchr2(b'\r', b'\n', start);
        match first.and_then(|at| start[at..].iter().find(|&&byte| byte != b'\r')) {
            Some(b'\n') => return Ok(b'\n'),
            Some(_) => return Ok(b'\r'),
            None => {}
        }
        if start.len() == FIRST_LINE_REACH || !bytes.read_more()? {
            return Ok(b'\n');
        }
    }
}
