//! Runs the real binary on the fixture and on variations of it.

mod alignments;
mod bad_input;
mod fix;
mod metagenome;
mod names;
mod reads;
mod sam;
mod support;
