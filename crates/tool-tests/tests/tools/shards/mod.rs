//! Work that is split, done in shards and merged equals that of one run.

mod align;
mod reads;
mod search;
