//! Reads from files. A [`chunk`] is cut from the text under a lock, and any thread then checks it
//! and makes a batch of it.

mod chunk;
mod cutter;
mod learn;
mod map;
mod mates;
mod quality;
mod source;
mod split;

pub use map::map_reads;
pub(crate) use mates::without_slash_suffix;
pub use quality::QualityOffset;
pub use source::ReadSource;
pub use split::{Portion, split_reads};
