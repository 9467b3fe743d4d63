//! `--generate`: shell completions and a man page, made from a tool's command line.

use std::io::{self, Write};

use anyhow::Result;
use clap::{Arg, Command, Parser};
use clap_complete::Shell;
use clap_mangen::Man;

use crate::exit::Finished;
use crate::usage_error;

const KINDS: [&str; 6] = ["man", "bash", "zsh", "fish", "elvish", "powershell"];

fn with_flag(command: Command) -> Command {
    let help = "Print the man page, or the completions for a shell";
    command.arg(
        Arg::new("generate")
            .long("generate")
            .value_name("KIND")
            .value_parser(KINDS)
            .help(help)
            .help_heading(None::<&str>),
    )
}

/// Parses the process's command line, and answers `--generate`.
pub fn parse<P: Parser>() -> Result<P> {
    generate_if_asked(P::command)?;
    Ok(P::from_arg_matches(&with_flag(P::command()).try_get_matches()?)?)
}

/// If the first argument is `--generate`, prints what it asks for. The error then makes [`run`](crate::run) end with success.
pub fn generate_if_asked(command: impl FnOnce() -> Command) -> Result<()> {
    let words: Vec<_> =
        std::env::args_os().skip(1).take(2).map(|word| word.to_string_lossy().into_owned()).collect();
    let words = words.join("=");
    let Some(kind) = words.strip_prefix("--generate") else { return Ok(()) };
    let (mut command, mut text) = (with_flag(command()), Vec::new());
    let name = command.get_name().to_owned();
    match kind.strip_prefix('=').filter(|kind| KINDS.contains(kind)).map(str::parse::<Shell>) {
        None => return Err(usage_error(format!("--generate takes one of {}", KINDS.join(", ")))),
        Some(Ok(shell)) => clap_complete::generate(shell, &mut command, name, &mut text),
        Some(Err(_)) => write_man_page(command, &mut text)?,
    }
    io::stdout().write_all(&text)?;
    Err(Finished.into())
}

/// One page, with a section for each subcommand.
fn write_man_page(command: Command, out: &mut Vec<u8>) -> io::Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let page = Man::new(command.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    write_sections(&command, out)?;
    for subcommand in command.get_subcommands() {
        let mut sections = Vec::new();
        write_sections(subcommand, &mut sections)?;
        writeln!(
            out,
            ".SH \"{} {}\"",
            command.get_name().to_uppercase(),
            subcommand.get_name().to_uppercase()
        )?;
        out.extend(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").bytes());
    }
    Ok(())
}

fn write_sections(command: &Command, out: &mut Vec<u8>) -> io::Result<()> {
    let page = Man::new(command.clone());
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    page.render_options_section(out)?;
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    if let Some((_, lines)) = examples.split_once("Examples:\n") {
        let literal = lines.replace('\\', r"\e").replace('-', r"\-").replace('\'', r"\(aq");
        writeln!(out, ".SH EXAMPLES\n.nf\n{}\n.fi", literal.trim_end())?;
    }
    Ok(())
}
