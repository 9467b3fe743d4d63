use crate::TreeOptions;

/// How hard a [`ReadMapper`](crate::ReadMapper) looks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// Seeds first, and costlier tiers for the reads that they leave in doubt.
    #[default]
    Hybrid,
    /// Seeds alone.
    Fast,
    /// Nearest neighbours in q-gram space alone, as in TreQ (Mahmud, 2014).
    Tree,
}

/// The settings of a [`ReadMapper`](crate::ReadMapper). Everything else comes from the data.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MapperOptions {
    /// How hard it looks.
    pub mode: Mode,
    /// With a read's name and bases, this decides between placements that are equally good.
    pub seed: u64,
    /// The most secondary alignments to report for one read.
    pub max_alternatives: usize,
    /// Whether to report the other parts of a split read, as supplementary alignments.
    pub split_reads: bool,
    /// Whether [`Mode::Hybrid`] goes on to its last tiers, for reads that differ at a tenth of their bases.
    /// They also slow down the reads that come from elsewhere.
    pub tolerant: bool,
    /// The settings of [`Mode::Tree`].
    pub tree: TreeOptions,
}

impl Default for MapperOptions {
    fn default() -> Self {
        Self {
            mode: Mode::default(),
            seed: 0,
            max_alternatives: 8,
            split_reads: false,
            tolerant: true,
            tree: TreeOptions::default(),
        }
    }
}
