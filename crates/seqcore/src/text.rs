use std::io::Read;
use std::path::Path;

use crate::Error;
use crate::input::{Input, failure};

/// Shows `visit` each line of a text that is not blank, without the white space round it. The text may be
/// compressed or UTF-16. What `visit` objects to becomes an error that names the file and the line.
pub fn for_each_line(
    path: impl AsRef<Path>,
    mut visit: impl FnMut(&str) -> Result<(), String>,
) -> Result<(), Error> {
    let mut lines = Input::open(path.as_ref())?.decompressed()?.into_lines()?;
    if lines.upcoming()?.is_some() && lines.glimpse().contains(&0) {
        return Err(Error::invalid(lines.file(), "this is not text; check that it is the right file"));
    }
    while lines.upcoming()?.is_some() {
        let outcome = visit(&String::from_utf8_lossy(lines.take()?));
        outcome.map_err(|cause| lines.invalid(cause))?;
    }
    Ok(())
}

/// Opens a file, a pipe or `-`, and removes any compression. UTF-16 becomes UTF-8.
pub fn open_decompressed(path: impl AsRef<Path>) -> Result<Box<dyn std::io::BufRead + Send>, Error> {
    Ok(Box::new(Input::open(path.as_ref())?.decompressed()?.into_utf8()?.bytes))
}

/// Reads a file of JSON whole, without its compression or byte-order mark. One of over `most_megabytes` is refused.
///
/// If it does not start as an object does, only its start is read, so that a huge file of another kind fails at once.
pub fn read_json(path: impl AsRef<Path>, most_megabytes: u64) -> Result<Vec<u8>, Error> {
    const START: u64 = 1 << 12;
    let Input { name, mut bytes, .. } = Input::open(path.as_ref())?.decompressed()?.into_utf8()?;
    let (mut text, most) = (Vec::new(), most_megabytes.saturating_mul(1_000_000));
    (&mut bytes).take(START).read_to_end(&mut text).map_err(|error| failure(&name, error))?;
    text.drain(..if text.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 });
    if matches!(text.trim_ascii_start(), [] | [b'{', ..]) {
        bytes.take(most).read_to_end(&mut text).map_err(|error| failure(&name, error))?;
    }
    match text.len() as u64 > most {
        true => Err(Error::invalid(
            name,
            format!("it is over {most_megabytes} MB; check that it is the right file"),
        )),
        false => Ok(text),
    }
}
