//! Check a genome assembly against its reads.

mod ale;
mod args;
mod check;
mod inputs;
mod output;
mod report;

use std::process::ExitCode;

use clap::Parser;

use args::{Cli, Command};

fn main() -> ExitCode {
    frontend::run("asmscore", || {
        let cli = Cli::try_parse()?;
        cli.common.install(|| match &cli.command {
            Command::Check(args) => check::run(args, &cli.common),
            Command::Ale(args) => ale::run(args, &cli.common),
        })
    })
}
