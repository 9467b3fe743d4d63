//! Tables as people, spreadsheets and R save them.

mod dialect;
mod numbers;

use std::borrow::Cow;
use std::io::{self, BufRead, Cursor, Read};
use std::path::Path;

use csv::ByteRecord;

use self::dialect::Dialect;
use self::numbers::{Mark, Number};
use crate::Error;
use crate::input::{Buffered, Input, excerpt, failure};

/// The delimiter and the decimal mark are judged by this much of the start.
const PREVIEW_BYTES: u64 = 1 << 18;
const PREVIEW_ROWS: usize = 1000;

/// Reads rows of cells. It finds the delimiter and the decimal mark, and skips empty rows.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("trials.csv");
/// std::fs::write(&path, "name;value\r\n\"a;b\";-0,25\r\nc;NA")?;
/// let mut table = seqcore::Table::open(&path)?;
/// assert_eq!(table.preview()[0], ["name", "value"]);
/// assert!(table.advance()? && table.advance()?);
/// assert_eq!((&*table.text(0), table.number(1)?), ("a;b", Some(-0.25)));
/// assert!(table.advance()? && table.number(1)?.is_none());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Table {
    name: String,
    /// Lines that the reader never saw.
    preamble: u64,
    dialect: Dialect,
    mark: Option<Mark>,
    preview: Vec<Vec<String>>,
    reader: csv::Reader<Box<dyn Read + Send>>,
    row: ByteRecord,
}

impl Table {
    /// Opens a file, a pipe or `-`, which may be compressed or UTF-16.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let Input { name, mut bytes, .. } = Input::open(path.as_ref())?.decompressed()?.into_utf8()?;
        let preamble = skip_preamble(&mut bytes).map_err(|error| failure(&name, error))?;
        let mut start = Vec::new();
        (&mut bytes).take(PREVIEW_BYTES).read_to_end(&mut start).map_err(|error| failure(&name, error))?;
        if start.contains(&0) {
            return Err(Error::invalid(name, "this is not a table of text; save it as CSV or with tabs"));
        }
        let cut = start
            .iter()
            .rposition(|byte| b"\r\n".contains(byte))
            .filter(|_| start.len() as u64 == PREVIEW_BYTES);
        let whole_lines = &start[..cut.unwrap_or(start.len())];
        let dialect = Dialect::of(whole_lines);
        let (mut glance, mut row, mut preview) = (dialect.reader(whole_lines), ByteRecord::new(), Vec::new());
        while preview.len() < PREVIEW_ROWS && dialect.read(&mut glance, &mut row).unwrap_or(false) {
            preview.push(row.iter().map(|cell| decoded(trimmed(cell)).into_owned()).collect::<Vec<_>>());
        }
        let mark = Mark::of(preview.iter().flatten().map(String::as_str));
        let reader = dialect
            .reader(Box::new(Cursor::new(start).chain(bytes).chain(dialect.last_ending()))
                as Box<dyn Read + Send>);
        Ok(Self { name, preamble, dialect, mark, preview, reader, row: ByteRecord::new() })
    }

    /// The first rows that [`advance`](Self::advance) will give, among which to look for a header.
    pub fn preview(&self) -> &[Vec<String>] {
        &self.preview
    }

    /// A column's name without case, spaces or punctuation, in which its spellings agree.
    pub fn simplified(name: &str) -> String {
        name.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
    }

    /// What parts the cells.
    pub fn delimiter(&self) -> char {
        self.dialect.delimiter.into()
    }

    /// Whether its numbers show a decimal comma.
    pub fn has_decimal_commas(&self) -> bool {
        self.mark == Some(Mark::Comma)
    }

    /// Goes to the next row, if there is one.
    #[inline]
    pub fn advance(&mut self) -> Result<bool, Error> {
        self.dialect.read(&mut self.reader, &mut self.row).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => failure(&self.name, error),
            other => failure(&self.name, io::Error::other(format!("{other:?}"))),
        })
    }

    /// The number of cells in this row, up to the last that is not empty.
    #[inline]
    pub fn width(&self) -> usize {
        (0..self.row.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// A cell of this row, without white space round it. One beyond the row is empty.
    #[inline]
    pub fn cell(&self, column: usize) -> &[u8] {
        trimmed(self.row.get(column).unwrap_or_default())
    }

    /// A cell as text. What is not UTF-8 is read as Latin-1.
    pub fn text(&self, column: usize) -> Cow<'_, str> {
        decoded(self.cell(column))
    }

    /// A cell as a number, which may be infinite. `None` if it is empty, NA, NaN or the like.
    #[inline]
    pub fn number(&self, column: usize) -> Result<Option<f64>, Error> {
        match numbers::parse(self.cell(column), self.mark) {
            Number::Value(value) => Ok(Some(value)),
            Number::Missing => Ok(None),
            other => Err(self.refuse_number(column, other)),
        }
    }

    #[cold]
    fn refuse_number(&self, column: usize, number: Number) -> Error {
        let advice = match number {
            Number::Ambiguous => {
                "may have a decimal comma or a thousands separator; write it with a point or with neither"
            }
            _ => "is not a number; correct it, or write NA",
        };
        self.invalid(format!("\"{}\" in column {} {advice}", excerpt(self.cell(column)), column + 1))
    }

    /// The value of any text in this table's notation, if it is a number.
    pub fn parse(&self, text: &str) -> Option<f64> {
        match numbers::parse(text.as_bytes(), self.mark.or(Some(Mark::Comma).filter(|_| text.contains(','))))
        {
            Number::Value(value) => Some(value),
            _ => None,
        }
    }

    /// Whether a text stands for a missing value.
    pub fn is_missing(text: &str) -> bool {
        numbers::parse(text.as_bytes(), None) == Number::Missing
    }

    /// An error that names the file, and the line of this row if one has been read.
    pub fn invalid(&self, cause: impl Into<String>) -> Error {
        match self.dialect.line(self.reader.position()) {
            line if line == 0 || self.row.is_empty() => Error::invalid(&self.name, cause),
            line => Error::invalid(format!("{}, line {}", self.name, self.preamble + line), cause),
        }
    }
}

/// Skips and counts header lines in the style of SAM and VCF, of which there may be thousands.
fn skip_preamble(bytes: &mut Buffered) -> io::Result<u64> {
    let mut lines = 0;
    while matches!(bytes.peek(4)?, [b'@', b'A'..=b'Z', b'A'..=b'Z', b'\t'] | [b'#', b'#', ..])
        && bytes.peek(1 << 12)?.contains(&b'\n')
    {
        bytes.skip_until(b'\n')?;
        lines += 1;
    }
    Ok(lines)
}

#[inline]
fn trimmed(cell: &[u8]) -> &[u8] {
    let is_bare = |byte: &u8| (b'#'..=b'~').contains(byte);
    if cell.first().is_none_or(is_bare) && cell.last().is_none_or(is_bare) {
        return cell;
    }
    let text = str::from_utf8(cell)
        .map(|text| text.trim_matches(|letter: char| letter.is_whitespace() || letter == '\u{feff}'));
    match text.map_or(cell.trim_ascii(), str::as_bytes) {
        // A quote after a space is not one to the parser.
        [b'"', inner @ .., b'"'] => inner,
        cell => cell,
    }
}

fn decoded(cell: &[u8]) -> Cow<'_, str> {
    str::from_utf8(cell).map_or_else(|_| cell.iter().copied().map(char::from).collect(), Cow::Borrowed)
}
