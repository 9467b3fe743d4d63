//! Property-test strategies and slow reference implementations for sequence analysis.

pub mod slow_ale;
pub mod slow_align;
pub mod strategies;
