//! Genomes, reads and damaged assemblies, each with its truth.
