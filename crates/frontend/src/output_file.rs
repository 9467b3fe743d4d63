use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{self, Path, PathBuf};
use std::sync::atomic::Ordering;

use anyhow::{Context, Result};
use tempfile::TempPath;

use crate::destination::{follow_links, parent, refuse_overwriting, temporary};
use crate::exit::{PIPE_CLOSED, usage_error};
use crate::signals::{Watched, hold_signals};

const BUFFER_BYTES: usize = 1 << 16;

/// The temporary name and the final one.
type Rename = (Watched<TempPath>, PathBuf);

/// A buffered file that takes its name only on [`commit`](Self::commit). Dropping it leaves any old file.
///
/// `-` is standard output. That, devices and pipes are written directly. Errors name the file.
pub struct OutputFile {
    name: String,
    writer: BufWriter<Target>,
    rename: Option<Rename>,
}

enum Target {
    Stdout(io::Stdout),
    File(File),
}

impl OutputFile {
    /// Starts a file, unless it cannot be written or is one of `inputs` under any name.
    pub fn create(path: &Path, inputs: &[&Path]) -> Result<Self> {
        refuse_overwriting(path, inputs)?;
        if path == Path::new("-") || path == Path::new("/dev/stdout") {
            return Ok(Self::new("standard output".into(), Target::Stdout(io::stdout()), None));
        }
        Self::create_as(path, path)
    }

    /// Refuses, as bad usage, a path that is named for two outputs.
    pub fn refuse_repeats<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        let mut taken = HashSet::new();
        let is_repeat =
            |path: &&Path| *path != Path::new("/dev/null") && !taken.insert(path::absolute(path).ok());
        paths.into_iter().find(is_repeat).map_or(Ok(()), |path| {
            Err(usage_error(format!("{} is named for two outputs; give each its own name", path.display())))
        })
    }

    /// Starts a file at `path` that errors call `shown`.
    pub(crate) fn create_as(path: &Path, shown: &Path) -> Result<Self> {
        let name = shown.display().to_string();
        let (file, rename) = open(path).with_context(|| format!("cannot write {name}"))?;
        Ok(Self::new(name, Target::File(file), rename))
    }

    fn new(name: String, target: Target, rename: Option<Rename>) -> Self {
        Self { name, writer: BufWriter::with_capacity(BUFFER_BYTES, target), rename }
    }

    /// Whether it will be a regular file, and not a stream.
    pub fn is_file(&self) -> bool {
        self.rename.is_some()
    }

    /// Finishes the file and gives it its name.
    pub fn commit(self) -> Result<()> {
        Self::commit_all([self])
    }

    /// Finishes all the files before it names any, so that a full disk leaves none.
    pub fn commit_all(files: impl IntoIterator<Item = Self>) -> Result<()> {
        let mut renames = Vec::new();
        for mut file in files {
            file.flush()?;
            if let (Target::File(written), Some(rename)) = (file.writer.get_ref(), file.rename.take()) {
                written.sync_all().map_err(|error| file.explain(error))?;
                renames.push((rename, file.name));
            }
        }
        let _held = hold_signals();
        renames.into_iter().try_for_each(|((temporary, path), name)| {
            fs::rename(temporary.path(), path).with_context(|| format!("cannot write {name}"))
        })
    }

    fn explain(&self, error: io::Error) -> io::Error {
        PIPE_CLOSED.fetch_or(error.kind() == io::ErrorKind::BrokenPipe, Ordering::Relaxed);
        io::Error::new(error.kind(), format!("cannot write {}: {error}", self.name))
    }
}

fn open(path: &Path) -> io::Result<(File, Option<Rename>)> {
    let old = fs::metadata(path).ok();
    if let Some(old) = &old {
        // Opening also shows whether the old file is ours to replace.
        let file = File::options().append(true).open(path)?;
        let is_descriptor = ["/dev/fd", "/dev/stderr", "/proc"].iter().any(|start| path.starts_with(start));
        if !old.is_file() || is_descriptor {
            return Ok((file, None));
        }
    } else if path.as_os_str().is_empty() || path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(io::Error::other("this is not the name of a file"));
    }
    let path = follow_links(path);
    // Temporary files are private by default, and a result should follow the umask instead.
    let make = || Ok(temporary().make_in(parent(&path), |path| File::create_new(path))?.into_temp_path());
    let temporary = Watched::new(make)?;
    let file = File::options().write(true).open(temporary.path())?;
    if let Some(old) = old {
        // Some file systems have no permissions to set.
        let _ = file.set_permissions(old.permissions());
    }
    Ok((file, Some((temporary, path))))
}

impl Write for OutputFile {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| self.explain(error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| self.explain(error))
    }
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Self::Stdout(stdout) => stdout.write(bytes),
            Self::File(file) => file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Stdout(stdout) => stdout.flush(),
            Self::File(file) => file.flush(),
        }
    }
}
