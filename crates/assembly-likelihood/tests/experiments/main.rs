//! Simulated genomes and reads through the real mapper, against the planted truth.

mod clark;
mod honest;
mod planted;
mod shredded;
mod spliced;
mod support;
