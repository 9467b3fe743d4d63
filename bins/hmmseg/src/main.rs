//! Segments copy number and base composition with Bayesian hidden Markov models.

mod cnv;
mod dna;
mod report;
mod sampling;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use frontend::Common;

const EXAMPLES: &str = "Examples:
  hmmseg cnv probes.tsv -o out.seg --report out.html
  hmmseg dna genome.fa --states 2 -o out.bed";

/// Segment copy number and base composition, with posterior probabilities
#[derive(Parser)]
#[command(name = "hmmseg", version, propagate_version = true, about, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Cnv(cnv::Arguments),
    Dna(dna::Arguments),
}

fn main() -> ExitCode {
    frontend::run("hmmseg", || {
        let Cli { command, common } = frontend::parse()?;
        let outcome = common.install(|| match command {
            Command::Cnv(arguments) => arguments.run(&common),
            Command::Dna(arguments) => arguments.run(&common),
        });
        frontend::blame_options(outcome, |error| matches!(error, bayes_hmm::Error::InvalidParameter(_)))
    })
}
