//! Clusters the reads of one file, and prints how many became anchors.

use read_cluster::{Options, cluster};
use seqcore::ReadSource;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args().nth(1).ok_or("usage: count_anchors READS")?;
    let summary = cluster(ReadSource::open(path)?, &Options::default(), &mut std::io::sink(), |_| {})?;
    println!("{} of {} reads are anchors", summary.anchors, summary.reads);
    Ok(())
}
