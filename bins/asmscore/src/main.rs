//! Check a genome assembly against its reads.

fn main() {}
