//! Infers and judges alignment scores, designs seeds, and infers ancestors as quantum DNA.

mod ancestor;
mod infer;
mod reverse;
mod roc;
mod seeds;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use frontend::Common;

const EXAMPLES: &str = "Examples:
  seedlab infer human.fa mouse.fa -o scores.q
  seedlab roc found.maf --truth truth.maf -n 20000
  seedlab sensitivity 111010010100110111 --length 64 --identity 0.7
  seedlab design 11
  seedlab ancestor mammals.maf mammals.nwk -o root";

/// Infer and judge alignment scores, design seeds, and infer ancestors as quantum DNA
#[derive(Parser)]
#[command(name = "seedlab", version, propagate_version = true, about, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Infer(Box<infer::Arguments>),
    Roc(roc::Arguments),
    Reverse(reverse::Arguments),
    Sensitivity(seeds::Sensitivity),
    Design(seeds::Design),
    Ancestor(ancestor::Arguments),
}

fn main() -> ExitCode {
    frontend::run("seedlab", || {
        let Cli { command, common } = frontend::parse()?;
        let outcome = common.install(|| match command {
            Command::Infer(arguments) => arguments.run(&common),
            Command::Roc(arguments) => arguments.run(&common),
            Command::Reverse(arguments) => arguments.run(),
            Command::Sensitivity(arguments) => arguments.run(),
            Command::Design(arguments) => arguments.run(&common),
            Command::Ancestor(arguments) => arguments.run(&common),
        });
        frontend::blame_options(outcome, |error| matches!(error, seed_align::Error::Option(_)))
    })
}
