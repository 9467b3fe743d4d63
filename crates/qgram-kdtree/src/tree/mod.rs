//! Read mapping by nearest neighbours in q-gram space: TreQ (Mahmud, 2014, chapter 5).

use crate::Error;
use crate::index::Genome;
use crate::search::{Search, Workspace};

/// The settings of the q-gram tree.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TreeOptions {}

/// The tree over the windows of a genome.
#[derive(Debug)]
pub(crate) struct WindowIndex {}

/// One thread's buffers.
#[derive(Debug, Default)]
pub(crate) struct TreeScratch {}

impl WindowIndex {
    pub(crate) fn build(_genome: &Genome, _options: &TreeOptions) -> Result<Self, Error> {
        Ok(Self {})
    }
}

/// Adds the placements that the tree finds for a read.
pub(crate) fn search_tree(_search: &mut Search, _work: &mut Workspace<'_>) {}
