//! A search in shards: cuts files up, stores each pair's hits, and merges them.

mod census;
mod merge;
mod part;

pub use census::Census;
pub use merge::Merger;
pub use part::write_part;
