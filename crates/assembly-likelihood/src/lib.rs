//! Score a genome assembly against its reads, and call its errors.
