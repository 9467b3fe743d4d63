//! Align genomes, with the command line and the results of lastz.

mod args;
mod manual;
mod outputs;
mod plot;
mod run;
mod settings;
mod shards;
mod tuning;

use std::io::{self, Write};
use std::process::ExitCode;

fn main() -> ExitCode {
    frontend::run("seedalign", || {
        frontend::generate_if_asked(manual::command)?;
        let words = std::env::args_os()
            .skip(1)
            .map(|word| word.into_string().map_err(|_| frontend::usage_error("an argument is not UTF-8")));
        let words: Vec<String> = words.collect::<Result<_, _>>()?;
        let has = |flags: &[&str]| words.iter().any(|word| flags.contains(&word.as_str()));
        if has(&["--version", "-v", "-V"]) {
            return Ok(writeln!(io::stdout(), "seedalign {}", env!("CARGO_PKG_VERSION"))?);
        }
        if has(&["--help", "-h", "--help=files", "--help=formats", "--help=shortcuts", "--help=yasra"]) {
            return Ok(io::stdout().write_all(manual::HELP.as_bytes())?);
        }
        let has_fractions =
            std::env::args_os().next().is_some_and(|name| name.as_encoded_bytes().ends_with(b"_D"));
        let job = args::Job { has_fractions, ..args::Job::parse(&words)? };
        job.common.install(|| run::run(&job, &words))
    })
}
