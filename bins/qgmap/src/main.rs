//! Map short reads to a reference.

mod args;
mod index;
mod map;
mod method;
mod sort;
mod split;

use std::process::ExitCode;

use args::{Cli, Command};

fn main() -> ExitCode {
    frontend::run("qgmap", || {
        let cli: Cli = frontend::parse()?;
        cli.common.install(|| match &cli.command {
            Command::Index(args) => index::run(args, &cli.common),
            Command::Map(args) => map::run(args, &cli.common),
            Command::Split(args) => args.run(&cli.common),
            Command::Sort(args) => args.run(&cli.common),
        })
    })
}
