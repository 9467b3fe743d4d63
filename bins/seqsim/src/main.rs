//! Simulate genomes, reads and damaged assemblies.

fn main() {}
