//! Searches of simulated sequences with known answers.

mod classic;
mod gapped;
#[cfg(feature = "gpu")]
mod gpu;
mod profile;
mod support;
