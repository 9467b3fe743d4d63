//! Searches protein and DNA for homologues, and shows what a family shares.

mod layout;
mod merge;
mod method;
mod profile;
mod report;
mod search;
mod split;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use frontend::Common;

const EXAMPLES: &str = "Examples:
  bithom search queries.fa db.fa -o hits.tsv
  bithom profile query.fa others.fa -o report.html";

/// Bit-parallel homology search of protein and DNA, without an index
#[derive(Parser)]
#[command(name = "bithom", version, propagate_version = true, about, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum Command {
    Search(search::Arguments),
    Profile(profile::Arguments),
    Split(split::Arguments),
    Merge(merge::Arguments),
}

/// Some of these would pass for a short flag and its value.
const BLAST_FLAGS: [(&str, &str); 8] = [
    ("-query", "the first argument"),
    ("-db", "the second argument"),
    ("-out", "-o"),
    ("-outfmt", "--columns or --format"),
    ("-evalue", "-e"),
    ("-num_threads", "-t"),
    ("-max_target_seqs", "--max-targets"),
    ("-dbsize", "--db-size"),
];

fn main() -> ExitCode {
    frontend::run("bithom", || {
        if let Some((theirs, ours)) =
            BLAST_FLAGS.iter().find(|(flag, _)| std::env::args_os().any(|word| word == *flag))
        {
            return Err(frontend::usage_error(format!("{theirs} is BLAST's flag; here use {ours}")));
        }
        let Cli { command, common } = frontend::parse()?;
        let outcome = common.install(|| match command {
            Command::Search(arguments) => arguments.run(&common),
            Command::Profile(arguments) => arguments.run(&common),
            Command::Split(arguments) => arguments.run(&common),
            Command::Merge(arguments) => arguments.run(),
        });
        frontend::blame_options(outcome, |error| {
            matches!(error, bitwise_homology::Error::InvalidParameter(_))
        })
    })
}
