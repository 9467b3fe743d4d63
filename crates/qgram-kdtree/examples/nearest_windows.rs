//! Prints the ten windows of a reference whose q-gram counts are nearest to those of a sequence.
//!
//! `cargo run --release --example nearest_windows -- ref.fa GATTACAGGCTCATTTTGCAACGTCAGTCAAGCTTGG`

use std::error::Error;

use qgram_kdtree::{QgramTree, TreeOptions};
use seqcore::Reference;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [reference, query] = arguments.as_slice() else {
        return Err("usage: nearest_windows ref.fa BASES".into());
    };
    let (reference, query) = (Reference::open(reference)?, query.as_encoded_bytes());
    let mut options = TreeOptions::default();
    options.window = query.len();
    for found in QgramTree::new(&reference, &options)?.nearest(query, 10, usize::MAX) {
        println!("{}\t{}\t{}", reference.name(found.contig), found.start + 1, found.distance);
    }
    Ok(())
}
