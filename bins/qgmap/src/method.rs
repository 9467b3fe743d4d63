//! The flags that choose how to search, which both commands take.

use std::path::Path;

use anyhow::Result;
use clap::{Args, ValueEnum};
use frontend::{Common, usage_error};
use qgram_kdtree::{Error, Index, MapperOptions, Mode, TreeOptions};

#[derive(Args)]
pub(crate) struct MethodArgs {
    /// How to search
    #[arg(long, default_value = "hybrid")]
    mode: ModeName,
    /// Skip the last tiers of hybrid mode, which place reads that differ at a tenth of their bases
    #[arg(long)]
    strict: bool,
    #[command(flatten)]
    tree: TreeArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum ModeName {
    /// Seeds, then costlier tiers for the reads left in doubt
    Hybrid,
    /// Seeds alone
    Fast,
    /// Nearest neighbours in q-gram space alone
    Tree,
}

#[derive(Args)]
#[command(next_help_heading = "Tree mode (the first five shape the index; give them to both commands)")]
struct TreeArgs {
    /// The length of the words that are counted
    #[arg(long, value_name = "Q", default_value_t = TreeOptions::default().q)]
    qgram: usize,
    /// The length of a window
    #[arg(long, value_name = "BASES", default_value_t = TreeOptions::default().window)]
    window: usize,
    /// The window of a second tree, for short and unplaced reads; 0 for none
    #[arg(long, value_name = "BASES", default_value_t = TreeOptions::default().short_window)]
    short_window: usize,
    /// The step from one window to the next
    #[arg(long, value_name = "BASES", default_value_t = TreeOptions::default().stride)]
    stride: usize,
    /// A bucket holds two to this power of windows
    #[arg(long, value_name = "N", default_value_t = TreeOptions::default().bucket_levels)]
    bucket_levels: usize,
    /// The most buckets to scan for one read; 0 chooses by the size of the reference
    #[arg(long, value_name = "N", default_value_t = TreeOptions::default().budget)]
    budget: usize,
    /// The most neighbours to verify in one step of the search
    #[arg(long, value_name = "N", default_value_t = TreeOptions::default().neighbours)]
    neighbours: usize,
    /// Bases added on each side of a neighbour when it is verified
    #[arg(long, value_name = "BASES", default_value_t = TreeOptions::default().slack)]
    slack: usize,
    /// The greatest edit distance of a match, as a percentage of its length
    #[arg(long, value_name = "PERCENT", default_value_t = TreeOptions::default().max_edit_percent)]
    max_edits: usize,
}

impl MethodArgs {
    pub(crate) fn options(&self, common: &Common) -> Result<MapperOptions> {
        let mut options = MapperOptions::default();
        options.seed = common.seed;
        options.tolerant = !self.strict;
        options.mode = match self.mode {
            ModeName::Hybrid => Mode::Hybrid,
            ModeName::Fast => Mode::Fast,
            ModeName::Tree => Mode::Tree,
        };
        options.tree.q = self.tree.qgram;
        options.tree.window = self.tree.window;
        options.tree.short_window = self.tree.short_window;
        options.tree.stride = self.tree.stride;
        options.tree.bucket_levels = self.tree.bucket_levels;
        options.tree.budget = self.tree.budget;
        options.tree.neighbours = self.tree.neighbours;
        options.tree.slack = self.tree.slack;
        options.tree.max_edit_percent = self.tree.max_edits;
        if options.mode != Mode::Tree && options.tree != TreeOptions::default() {
            return Err(usage_error("the tree's settings apply only with --mode tree"));
        }
        Ok(options)
    }
}

/// Loads or builds an index. A setting out of range is bad usage.
pub(crate) fn open_index(path: &Path, options: &MapperOptions) -> Result<Index> {
    Index::open(path, options).map_err(|error| match error {
        Error::TreeOption { .. } => usage_error(error),
        other => other.into(),
    })
}
