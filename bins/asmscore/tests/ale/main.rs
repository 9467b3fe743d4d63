//! Runs the real binary's `ale` command.

mod awkward;
mod options;
mod parameters;
mod support;
