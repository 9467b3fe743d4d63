//! What parts cells and ends lines.

use std::io::Read;

use csv::{ByteRecord, Position, Reader, ReaderBuilder};

use super::trimmed;

#[derive(Clone, Copy, Debug)]
enum Ending {
    Feed,
    ReturnAndFeed,
    Return,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub(super) delimiter: u8,
    ending: Ending,
}

impl Dialect {
    /// Titles and notes are outvoted by the rows.
    pub(super) fn of(start: &[u8]) -> Self {
        let ending = match start.iter().position(|&byte| byte == b'\n') {
            Some(at) if start[..at].ends_with(b"\r") => Ending::ReturnAndFeed,
            None if start.contains(&b'\r') => Ending::Return,
            _ => Ending::Feed,
        };
        let lines = start
            .split(|byte| b"\r\n".contains(byte))
            .filter(|line| !matches!(line.trim_ascii(), [] | [b'#', ..]));
        let lines: Vec<Vec<u8>> = lines.take(200).map(unquoted).collect();
        let having = |test: &dyn Fn(&[u8]) -> bool| lines.iter().filter(|line| test(line)).count();
        let with = |delimiter: u8| having(&|line| line.contains(&delimiter));
        // A comma between digits may be a decimal one, so spaces win where no other comma is seen.
        let has_list_comma = |line: &[u8]| {
            let is_digit = |at: usize| line.get(at).is_some_and(u8::is_ascii_digit);
            (0..line.len()).any(|at| line[at] == b',' && !(is_digit(at.wrapping_sub(1)) && is_digit(at + 1)))
        };
        let spaced = having(&|line| line.trim_ascii().contains(&b' ') && !has_list_comma(line));
        let votes = [
            (b'\t', with(b'\t')),
            (b';', with(b';')),
            (b'|', with(b'|')),
            (b' ', spaced),
            (b',', with(b',')),
        ];
        let most = votes.iter().map(|&(_, count)| count).max().unwrap_or(0);
        let wins = |&(delimiter, count): &(u8, usize)| {
            count == most || (2 * count > most && b"\t;".contains(&delimiter))
        };
        Self { delimiter: votes.into_iter().find(wins).map_or(b'\t', |(delimiter, _)| delimiter), ending }
    }

    pub(super) fn reader<R: Read>(&self, bytes: R) -> Reader<R> {
        ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(self.delimiter)
            .buffer_capacity(1 << 16)
            .from_reader(bytes)
    }

    /// Reads the next row that has any content.
    #[inline]
    pub(super) fn read<R: Read>(&self, reader: &mut Reader<R>, row: &mut ByteRecord) -> csv::Result<bool> {
        while reader.read_byte_record(row)? {
            if self.delimiter == b' ' && row.iter().any(|cell| cell.is_empty() || cell.contains(&b'\t')) {
                *row = row
                    .iter()
                    .flat_map(|cell| cell.split(|&byte| byte == b'\t'))
                    .filter(|cell| !cell.is_empty())
                    .collect();
            }
            if row.iter().any(|cell| !trimmed(cell).is_empty()) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// What to append, so that the last line is counted as the others are.
    pub(super) fn last_ending(&self) -> &'static [u8] {
        if matches!(self.ending, Ending::Feed) { b"\n" } else { b"\r" }
    }

    /// The line on which the last row ended. The parser counts feeds, and stops before one that follows a return.
    pub(super) fn line(&self, after: &Position) -> u64 {
        match self.ending {
            Ending::Feed => after.line() - 1,
            Ending::ReturnAndFeed => after.line(),
            Ending::Return => after.record(),
        }
    }
}

/// A line with each quoted stretch as one letter.
fn unquoted(line: &[u8]) -> Vec<u8> {
    line.split(|&byte| byte == b'"').step_by(2).collect::<Vec<_>>().join(&b'q')
}
