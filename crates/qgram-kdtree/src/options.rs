/// The settings of a [`ReadMapper`](crate::ReadMapper). Everything else comes from the data.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MapperOptions {
    /// With a read's name and bases, this decides between placements that are equally good.
    pub seed: u64,
    /// The most secondary alignments to report for one read.
    pub max_alternatives: usize,
}

impl Default for MapperOptions {
    fn default() -> Self {
        Self { seed: 0, max_alternatives: 8 }
    }
}
