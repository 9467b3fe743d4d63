//! `readclust estimate`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use frontend::{OutputFile, parse_size};
use read_cluster::Library;

use crate::cluster::Thresholds;

const EXAMPLES: &str = "Examples:
  readclust estimate --genome-size 3.1G --reads 1.2G --length 100
  readclust estimate --genome-size 4.6M --reads 300K --length 150 --error-rate 0.02";

/// Estimate the anchors and the memory that single reads would take; pairs take up to twice as much
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Arguments {
    /// Bases in the genome; K, M and G are understood
    #[arg(long, value_name = "N", value_parser = parse_size)]
    genome_size: u64,
    /// Reads, with each mate counted
    #[arg(long, value_name = "N", value_parser = parse_size)]
    reads: u64,
    /// Bases in a read
    #[arg(long, value_name = "N")]
    length: usize,
    /// Share of bases that are wrong
    #[arg(long, value_name = "SHARE", default_value_t = 0.005)]
    error_rate: f64,
    /// Where the estimate goes, as names and values
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    thresholds: Thresholds,
}

impl Arguments {
    pub(crate) fn run(self) -> Result<()> {
        let mut library = Library::new(self.genome_size, self.reads, self.length);
        library.error_rate = self.error_rate;
        let (estimate, reads) = (library.estimate(&self.thresholds.options())?, self.reads as f64);
        let mut out = OutputFile::create(&self.output, &[])?;
        writeln!(out, "depth\t{:.1}", reads * self.length as f64 / self.genome_size as f64)?;
        writeln!(out, "overlap\t{:.2}\nsimilarity\t{:.2}", estimate.overlap, estimate.similarity)?;
        writeln!(
            out,
            "anchors\t{:.0}\nanchors_percent\t{:.2}",
            estimate.anchors,
            100.0 * estimate.anchors / reads
        )?;
        writeln!(out, "memory_mb\t{:.0}", (estimate.bytes / 1e6).ceil())?;
        writeln!(out, "pays\t{}", if estimate.anchors <= reads / 2.0 { "yes" } else { "no" })?;
        out.commit()
    }
}
