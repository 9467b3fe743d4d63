//! Counts the reads, pairs and bases of one file or two mate files, and gives their mean quality.
//!
//! `cargo run --example count_reads -- reads_1.fq.gz reads_2.fq.gz`

use seqcore::{ReadBatch, ReadSource};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut source = match &std::env::args_os().skip(1).collect::<Vec<_>>()[..] {
        [reads] => ReadSource::open(reads)?,
        [first, second] => ReadSource::open_pair(first, second)?,
        _ => return Err("give one file of reads, or two mate files".into()),
    };
    let (mut reads, mut pairs, mut bases, mut quality) = (0, 0, 0, 0);
    let mut batch = ReadBatch::default();
    while source.read_batch(&mut batch)? {
        reads += batch.len();
        pairs += batch.fragments().filter(|fragment| fragment.second.is_some()).count();
        for read in (0..batch.len()).map(|index| batch.read(index)) {
            bases += read.bases.len();
            quality += read.qualities.iter().map(|&quality| u64::from(quality)).sum::<u64>();
        }
    }
    println!(
        "{reads} reads, {pairs} pairs, {bases} bases, mean quality {:.2}",
        quality as f64 / bases as f64
    );
    Ok(())
}
