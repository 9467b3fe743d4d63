//! What holds across the tools.
#![cfg(unix)]

mod shards;
