//! What a mixture of species adds: chimeras between them, and the signatures of VALET (Hill, 2015).

pub(crate) mod chimeras;
mod contrast;
mod inserts;
pub(crate) mod joints;
mod pinpoint;
pub(crate) mod signatures;
mod splits;
mod steps;
mod words;

/// Contigs whose depths lie within a factor of two of each other share a group.
pub(crate) const ABUNDANCE_GROUPS: usize = 16;

pub(crate) fn abundance_group(depth: f64) -> usize {
    (depth.max(1.0).log2() as usize).min(ABUNDANCE_GROUPS - 1)
}
