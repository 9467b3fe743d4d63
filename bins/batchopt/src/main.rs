//! Tunes any command by parallel Bayesian optimisation.

mod journal;
mod method;
mod report;
mod run;
mod space;
mod suggest;
mod values;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use frontend::Common;

const EXAMPLES: &str = "Examples:
  batchopt run --param x=0..1 --param k=int:21..127 --budget 80 --journal run.jsonl -- ./program {x} {k}
  batchopt suggest --space space.toml --trials trials.csv --batch 4
  batchopt report run.jsonl -o report.html";

/// Find the best parameters of a slow program, several trials at a time
#[derive(Parser)]
#[command(name = "batchopt", version, propagate_version = true, about, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Suggest(suggest::Arguments),
    Report(report::Arguments),
}

fn main() -> ExitCode {
    frontend::run("batchopt", || {
        let Cli { command, common } = frontend::parse()?;
        common.install(|| match command {
            Command::Run(arguments) => arguments.run(&common),
            Command::Suggest(arguments) => arguments.run(&common),
            Command::Report(arguments) => arguments.run(),
        })
    })
}
