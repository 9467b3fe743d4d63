//! Map short reads to a reference.

mod args;
mod index;
mod map;
mod method;

use std::process::ExitCode;

use clap::Parser;

use args::{Cli, Command};

fn main() -> ExitCode {
    frontend::run("qgmap", || {
        let cli = Cli::try_parse()?;
        cli.common.install(|| match &cli.command {
            Command::Index(args) => index::run(args, &cli.common),
            Command::Map(args) => map::run(args, &cli.common),
        })
    })
}
