//! The one place that opens input. Nothing here seeks or opens twice, so pipes work as files do.

pub(crate) mod bgzf;
mod buffered;
mod compression;
mod gzip;
mod lines;
mod utf16;

use std::fs::File;
use std::io;
use std::path::Path;

pub(crate) use buffered::Buffered;
pub(crate) use compression::explain;
pub(crate) use lines::Lines;

use crate::Error;

/// A stream of bytes, and the name by which errors call it.
pub(crate) struct Input {
    pub(crate) name: String,
    pub(crate) bytes: Buffered,
    /// Whether another process may be writing it as we read.
    pub(crate) is_pipe: bool,
}

impl Input {
    /// Opens a path, or standard input for `-`, and reads nothing yet.
    pub(crate) fn open(path: &Path) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Ok(Self {
                name: "standard input".into(),
                bytes: Buffered::new(io::stdin()),
                is_pipe: true,
            });
        }
        let name = path.display().to_string();
        if path.is_dir() {
            return Err(Error::invalid(name, "this is a directory; name a file in it"));
        }
        let file = File::open(path).map_err(|error| failure(&name, error))?;
        let is_pipe = !file.metadata().is_ok_and(|metadata| metadata.is_file());
        Ok(Self { name, bytes: Buffered::new(file), is_pipe })
    }

    /// The next `len` bytes, or fewer at the end, without consuming them.
    pub(crate) fn peek(&mut self, len: usize) -> Result<&[u8], Error> {
        self.bytes.peek(len).map_err(|error| failure(&self.name, error))
    }

    /// Removes whatever compression the content shows.
    pub(crate) fn decompressed(self) -> Result<Self, Error> {
        let bytes = compression::decompress(self.bytes).map_err(|error| failure(&self.name, error))?;
        Ok(Self { bytes, ..self })
    }

    pub(crate) fn into_utf8(self) -> Result<Self, Error> {
        let bytes = utf16::to_utf8(self.bytes).map_err(|error| failure(&self.name, error))?;
        Ok(Self { bytes, ..self })
    }

    /// Reads decompressed content as lines of UTF-8.
    pub(crate) fn into_lines(self) -> Result<Lines, Error> {
        let text = self.into_utf8()?;
        Lines::new(text.name, text.bytes)
    }
}

/// Tells the system's refusals from the complaints of our decoders.
pub(crate) fn failure(file: &str, error: io::Error) -> Error {
    match error.raw_os_error() {
        Some(_) => Error::Io { file: file.into(), source: error },
        None => Error::invalid(file, error.to_string()),
    }
}

/// What to do about a file that is cut short or damaged.
pub(crate) const FETCH_AGAIN: &str = "copy or make the file again";

/// The start of a name or a line, safe to show on a terminal.
pub(crate) fn excerpt(text: &[u8]) -> String {
    const LONGEST: usize = 80;
    let shown = String::from_utf8_lossy(&text[..text.len().min(LONGEST)]).replace(char::is_control, "?");
    if text.len() > LONGEST { shown + "..." } else { shown }
}
