//! Runs the real binary.

mod bad_input;
mod inputs;
mod outputs;
mod support;
mod tuning;
