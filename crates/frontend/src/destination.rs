//! Where output really goes, and whether it may.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};

/// The limit that Linux sets on a chain of links.
const MOST_LINKS: usize = 40;

/// The end of a chain of symbolic links, which need not exist. Renaming onto a link would replace it.
pub(crate) fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = parent(&path).join(target);
    }
    path
}

pub(crate) fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Names temporary files and folders so that listings hide them and their origin is plain.
pub(crate) fn temporary() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".strandkit-").suffix(".partial");
    builder
}

pub(crate) fn refuse_overwriting(output: &Path, inputs: &[&Path]) -> Result<()> {
    let Some(written) = identity(output, "/dev/stdout") else { return Ok(()) };
    if let Some(input) = inputs.iter().find(|input| identity(input, "/dev/stdin").as_ref() == Some(&written))
    {
        bail!(
            "the output {} would overwrite the input {}; choose another name",
            output.display(),
            input.display()
        );
    }
    Ok(())
}

/// What all names of one regular file share. `-` stands for `stream`.
#[cfg(unix)]
fn identity(path: &Path, stream: &str) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;

    let metadata = fs::metadata(if path == Path::new("-") { Path::new(stream) } else { path }).ok()?;
    metadata.is_file().then(|| (metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path, _stream: &str) -> Option<PathBuf> {
    path.canonicalize().ok()
}
