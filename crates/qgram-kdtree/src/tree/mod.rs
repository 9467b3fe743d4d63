//! Read mapping by nearest neighbours in q-gram space: TreQ (Mahmud, 2014, chapter 5).

mod build;
mod confirm;
mod distance;
mod kdtree;
mod layout;
mod locate;
mod nearest;
mod options;
mod profile;
mod queue;
mod store;
mod walk;

pub(crate) use locate::{TreeScratch, search_tree};
pub use nearest::{Neighbour, QgramTree};
pub use options::TreeOptions;

use self::kdtree::KdTree;
use crate::Error;
use crate::index::Genome;

/// The trees over the windows of a genome.
#[derive(Debug)]
pub(crate) struct WindowIndex {
    /// What it was built with.
    options: TreeOptions,
    /// One for each of the options' windows.
    trees: Vec<KdTree>,
}

impl WindowIndex {
    pub(crate) fn build(genome: &Genome, options: &TreeOptions) -> Result<Self, Error> {
        options.check()?;
        let trees = options.windows().map(|window| build::build_tree(genome, window, options)).collect();
        Ok(Self { options: options.clone(), trees })
    }
}
