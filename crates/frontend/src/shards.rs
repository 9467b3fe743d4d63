use std::num::NonZeroUsize;
use std::path::Path;

use anyhow::Result;

use crate::{OutputFile, OutputFolder};

/// Each shard is an open file, and a process may usually have 1,024.
const MOST_SHARDS: usize = 1000;

/// A folder of shards that appear together. They are named `1-of-8.fa` and so on, so that those of another
/// split cannot be mistaken for them.
pub struct Shards {
    files: Vec<OutputFile>,
    folder: OutputFolder,
}

impl Shards {
    /// Reads a flag that holds a number of shards.
    pub fn parse_count(text: &str) -> Result<NonZeroUsize, String> {
        let count = text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= MOST_SHARDS);
        count.ok_or(format!("give a number of shards from 1 to {MOST_SHARDS}"))
    }

    /// Starts the shards, and after them some other files.
    pub fn create(
        path: &Path,
        count: NonZeroUsize,
        extension: &str,
        others: &[&str],
        inputs: &[&Path],
    ) -> Result<Self> {
        let shards: Vec<String> =
            (1..=count.get()).map(|number| format!("{number}-of-{count}.{extension}")).collect();
        let names: Vec<&str> = shards.iter().map(String::as_str).chain(others.iter().copied()).collect();
        let folder = OutputFolder::create(path, &names, inputs)?;
        Ok(Self { files: names.iter().map(|name| folder.start(name)).collect::<Result<_>>()?, folder })
    }

    /// The shards in order, and then the other files.
    pub fn files(&mut self) -> &mut [OutputFile] {
        &mut self.files
    }

    /// Moves all the files into place.
    pub fn commit(self) -> Result<()> {
        OutputFile::commit_all(self.files)?;
        self.folder.commit()
    }
}
