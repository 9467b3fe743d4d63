//! Simulated genomes and reads through the real mapper, against the planted truth.

mod clark;
mod honest;
mod planted;
mod spliced;
mod support;
