//! Runs of the real binary.

mod bad_input;
mod index_file;
mod records;
mod same_output;
mod support;
