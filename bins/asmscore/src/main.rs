//! Check a genome assembly against its reads.

mod ale;
mod args;
mod check;
mod compare;
mod gather;
mod inputs;
mod lap;
mod output;
mod report;

use std::process::ExitCode;

use args::{Cli, Command};

fn main() -> ExitCode {
    let mut gate_failed = false;
    let code = frontend::run("asmscore", || {
        let cli: Cli = frontend::parse()?;
        cli.common.install(|| match &cli.command {
            Command::Check(args) => check::run(args, &cli.common),
            Command::Compare(args) => compare::run(args, &cli.common, &mut gate_failed),
            Command::Lap(args) => lap::run(args, &cli.common),
            Command::Gather(args) => args.run(&cli.common),
            Command::Ale(args) => ale::run(args, &cli.common),
        })
    });
    if gate_failed && code == ExitCode::SUCCESS { ExitCode::from(compare::GATE_FAILED) } else { code }
}
