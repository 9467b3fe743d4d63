use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::{fs, io};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

use crate::OutputFile;
use crate::destination::{follow_links, refuse_overwriting, temporary};
use crate::signals::{Watched, hold_signals};
use crate::usage_error;

const NEW: &str = "new";
const OLD: &str = "old";

/// A folder of results that appear together on [`commit`](Self::commit), or not at all.
///
/// ```
/// use std::io::Write;
///
/// # let parent = tempfile::tempdir()?;
/// # let path = parent.path().join("result");
/// let folder = frontend::OutputFolder::create(&path, &["summary.json", "errors.bed"], &[])?;
/// folder.write("summary.json", |out| Ok(writeln!(out, "{{}}")?))?;
/// assert!(!path.exists());
/// folder.commit()?;
/// assert!(path.join("summary.json").exists());
/// # Ok::<(), anyhow::Error>(())
/// ```
#[derive(Debug)]
pub struct OutputFolder {
    shown: PathBuf,
    path: PathBuf,
    names: Vec<String>,
    /// Made at the first write, so that a run killed during the long work leaves nothing.
    stage: OnceLock<Watched<TempDir>>,
}

impl OutputFolder {
    /// Checks, before the work begins, that `path` can be written and that none of `inputs` would be lost.
    ///
    /// `names` are all the files that the tool may put there. Only those are ever replaced, or removed
    /// as stale when this run does not write them.
    pub fn create(path: &Path, names: &[&str], inputs: &[&Path]) -> Result<Self> {
        if path == Path::new("-") || path.as_os_str().is_empty() {
            return Err(usage_error("the result is a folder of files; give it a name"));
        }
        let shown = path.display();
        ensure!(path.is_dir() || !path.exists(), "{shown} exists and is not a folder; choose another name");
        for name in names {
            let file = path.join(name);
            refuse_overwriting(&file, inputs)?;
            ensure!(!file.is_dir(), "{} is a folder; move it, or choose another output", file.display());
        }
        let folder = Self {
            shown: path.to_owned(),
            path: follow_links(&path.components().collect::<PathBuf>()),
            names: names.iter().map(|&name| name.into()).collect(),
            stage: OnceLock::new(),
        };
        folder.new_stage()?;
        Ok(folder)
    }

    /// Stages one of the named files. Several threads may do so at once.
    pub fn write(&self, name: &str, fill: impl FnOnce(&mut OutputFile) -> Result<()>) -> Result<()> {
        let mut file = self.start(name)?;
        fill(&mut file)?;
        file.commit()
    }

    /// Starts one of the named files, which is staged when it is committed.
    pub(crate) fn start(&self, name: &str) -> Result<OutputFile> {
        if !self.names.iter().any(|declared| declared == name) {
            bail!("{name} is not among the declared outputs");
        }
        OutputFile::create_as(&self.stage()?.join(NEW).join(name), &self.shown.join(name))
    }

    /// Moves the staged files into place.
    pub fn commit(self) -> Result<()> {
        let stage = self.stage()?;
        let _held = hold_signals();
        let moved = if self.path.exists() {
            self.replace_files(stage)
        } else {
            let parents = self.path.parent().map_or(Ok(()), fs::create_dir_all);
            parents.and_then(|()| fs::rename(stage.join(NEW), &self.path))
        };
        moved.with_context(|| self.cannot_write())
    }

    fn stage(&self) -> Result<&Path> {
        if let Some(stage) = self.stage.get() {
            return Ok(stage.path());
        }
        let stage = self.new_stage()?;
        Ok(self.stage.get_or_init(|| stage).path())
    }

    /// A stage lies in the nearest folder that exists, as a rename cannot cross file systems.
    fn new_stage(&self) -> Result<Watched<TempDir>> {
        let nearest = self.path.ancestors().find(|folder| folder.exists()).unwrap_or(Path::new("."));
        let make = || {
            let stage = Watched::new(|| temporary().tempdir_in(nearest))?;
            [NEW, OLD].iter().try_for_each(|part| fs::create_dir(stage.path().join(part)))?;
            io::Result::Ok(stage)
        };
        // The bare kind leaves out the temporary name, which means nothing to the user.
        make().map_err(|error| io::Error::from(error.kind())).with_context(|| self.cannot_write())
    }

    /// Moves the old result out before the new one in, so that a crash never leaves a mix of the two.
    fn replace_files(&self, stage: &Path) -> io::Result<()> {
        let (old, new) = (stage.join(OLD), stage.join(NEW));
        let moves = [(&self.path, &old), (&new, &self.path)];
        let moves = moves
            .iter()
            .flat_map(|(from, to)| self.names.iter().map(|name| (from.join(name), to.join(name))));
        let moves: Vec<_> =
            moves.filter(|(from, _)| from.symlink_metadata().is_ok_and(|found| !found.is_dir())).collect();
        for (done, (from, to)) in moves.iter().enumerate() {
            if let Err(error) = fs::rename(from, to) {
                moves[..done].iter().rev().try_for_each(|(from, to)| fs::rename(to, from))?;
                return Err(error);
            }
        }
        Ok(())
    }

    fn cannot_write(&self) -> String {
        format!("cannot write to the folder {}", self.shown.display())
    }
}
