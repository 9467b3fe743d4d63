//! A whole tool: copies a text file in upper case.
//!
//! `cargo run --example upper_case -- genome.fa -o upper.fa`

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Context;
use clap::Parser;
use frontend::{Common, OutputFile};

#[derive(Parser)]
struct Cli {
    input: PathBuf,
    #[arg(short, default_value = "-")]
    output: PathBuf,
    #[command(flatten)]
    common: Common,
}

fn main() -> ExitCode {
    frontend::run("upper_case", || {
        let Cli { input, output, common } = Cli::try_parse()?;
        let mut out = OutputFile::create(&output, &[&input])?;
        let text = std::fs::read(&input).with_context(|| format!("cannot read {}", input.display()))?;
        out.write_all(&text.to_ascii_uppercase())?;
        common.note(format_args!("copied {} bytes", text.len()));
        out.commit()
    })
}
