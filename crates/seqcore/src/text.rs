use std::path::Path;

use crate::Error;
use crate::input::Input;

/// Shows `visit` each line of a text that is not blank, without the white space round it. The text may be
/// compressed or UTF-16. What `visit` objects to becomes an error that names the file and the line.
pub fn for_each_line(
    path: impl AsRef<Path>,
    mut visit: impl FnMut(&str) -> Result<(), String>,
) -> Result<(), Error> {
    let mut lines = Input::open(path.as_ref())?.decompressed()?.into_lines()?;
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
