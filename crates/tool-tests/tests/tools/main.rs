//! What holds across the tools.
#![cfg(unix)]

mod faults;
mod findings;
mod forms;
mod inputs;
mod manuals;
mod shards;
mod uses;
