//! Simulated genomes and reads through the real mapper, against the planted truth.

mod clark;
mod honest;
mod long_reads;
mod mended;
mod metagenomes;
mod noisy;
mod planted;
mod shredded;
mod spliced;
mod support;
