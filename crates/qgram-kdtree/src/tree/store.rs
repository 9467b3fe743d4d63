//! The tree's section of the index file.

use std::io;

use super::{TreeOptions, WindowIndex};
use crate::Error;
use crate::index::{Genome, SectionReader, SectionWriter};

impl WindowIndex {
    pub(crate) fn write(&self, _writer: &mut SectionWriter<'_>) -> io::Result<()> {
        Ok(())
    }

    pub(crate) fn read(_reader: &mut SectionReader, genome: &Genome) -> Result<Self, Error> {
        Self::build(genome, &TreeOptions::default())
    }

    /// Whether `options` would build this same tree.
    pub(crate) fn fits(&self, _options: &TreeOptions) -> bool {
        false
    }
}
