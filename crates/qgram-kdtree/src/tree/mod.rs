//! Read mapping by nearest neighbours in q-gram space: TreQ (Mahmud, 2014, chapter 5).

mod options;
mod store;

use crate::Error;
use crate::index::Genome;
use crate::search::{Search, Workspace};

pub use options::TreeOptions;

/// The tree over the windows of a genome.
#[derive(Debug)]
pub(crate) struct WindowIndex {}

/// One thread's buffers.
#[derive(Debug, Default)]
pub(crate) struct TreeScratch {}

impl WindowIndex {
    pub(crate) fn build(_genome: &Genome, options: &TreeOptions) -> Result<Self, Error> {
        options.check()?;
        Ok(Self {})
    }
}

/// Adds the placements that the tree finds for a read.
pub(crate) fn search_tree(_search: &mut Search, _work: &mut Workspace<'_>) {}
