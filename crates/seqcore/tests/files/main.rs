//! Reads files of every accepted and refused form through the public API.

mod forms;
mod mapping;
mod reads;
mod references;
