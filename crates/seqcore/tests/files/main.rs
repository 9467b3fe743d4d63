//! Reads files of every accepted and refused form through the public API.

mod alignments;
mod forms;
mod mapping;
mod reads;
mod references;
mod regions;
