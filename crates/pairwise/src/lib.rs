//! Vector kernels for pairwise alignment.
