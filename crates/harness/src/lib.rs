//! Property-test strategies and slow reference implementations for sequence analysis.
