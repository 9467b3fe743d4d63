//! Simulates genomes, reads and damaged assemblies, each with its truth.

mod damage;
mod evolve;
mod genome;
mod output;
mod reads;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use frontend::Common;

const EXAMPLES: &str = "Examples:
  seqsim genome --length 200000 -o genome.fa
  seqsim reads genome.fa -1 reads_1.fq.gz -2 reads_2.fq.gz
  seqsim damage genome.fa --each 2 -o draft.fa --truth truth.bed";

/// Simulate genomes, reads and damaged assemblies, each with its truth
#[derive(Parser)]
#[command(name = "seqsim", version, propagate_version = true, about, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Genome(genome::Arguments),
    Reads(reads::Arguments),
    Damage(damage::Arguments),
    Evolve(evolve::Arguments),
}

fn main() -> ExitCode {
    frontend::run("seqsim", || {
        let Cli { command, common } = frontend::parse()?;
        let outcome = common.install(|| match command {
            Command::Genome(arguments) => arguments.run(&common),
            Command::Reads(arguments) => arguments.run(&common),
            Command::Damage(arguments) => arguments.run(&common),
            Command::Evolve(arguments) => arguments.run(&common),
        });
        frontend::blame_options(outcome, |error| matches!(error, simulate::Error::InvalidOption(_)))
    })
}
