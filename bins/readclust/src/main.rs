//! Clusters reads, so that a slow mapper need only see a fraction of them.

mod cluster;
mod estimate;
mod export;
mod map;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use frontend::Common;

const EXAMPLES: &str = "Examples:
  readclust map ref.fa reads_1.fq.gz reads_2.fq.gz --mapper 'bwa mem -t {threads} {ref} {reads}' -o out.bam
  readclust cluster reads_1.fq.gz reads_2.fq.gz -o reads.clusters
  readclust estimate --genome-size 3.1G --reads 1.2G --length 100";

/// Map a fraction of the reads, and place the rest from their neighbours
#[derive(Parser)]
#[command(name = "readclust", version, propagate_version = true, about, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Map(map::Arguments),
    Cluster(cluster::Arguments),
    Export(export::Arguments),
    Estimate(estimate::Arguments),
}

fn main() -> ExitCode {
    frontend::run("readclust", || {
        let Cli { command, common } = frontend::parse()?;
        let outcome = common.install(|| match command {
            Command::Map(arguments) => arguments.run(&common),
            Command::Cluster(arguments) => arguments.run(&common),
            Command::Export(arguments) => arguments.run(),
            Command::Estimate(arguments) => arguments.run(),
        });
        frontend::blame_options(outcome, |error| matches!(error, read_cluster::Error::InvalidParameter(_)))
    })
}
