//! The options of the help text as a command line, from which completions and the man page are made.

use clap::{Arg, ArgAction, Command, ValueHint};

pub(crate) const HELP: &str = include_str!("help.txt");

/// Each option's flags, and what its lines say of it.
fn entries() -> impl Iterator<Item = (&'static str, String)> {
    HELP.split("\n  --").skip(1).map(|entry| {
        let entry = entry.split("\n\n").next().unwrap_or_default();
        let (flags, text) = entry.split_once("  ").unwrap_or((entry, ""));
        (flags, text.split_whitespace().collect::<Vec<_>>().join(" "))
    })
}

pub(crate) fn command() -> Command {
    let mut paragraphs = HELP.split("\n\n");
    let (about, sequences) = (paragraphs.next().unwrap_or_default(), paragraphs.nth(1).unwrap_or_default());
    let files = ["TARGET", "QUERY"]
        .map(|name| Arg::new(name).required(name == "TARGET").value_hint(ValueHint::FilePath));
    let command = Command::new("seedalign")
        .about(about)
        .long_about(format!("{about}.\n\n{sequences}"))
        .after_help(HELP);
    let mut command = command.disable_help_flag(true).args(files);
    for (flags, text) in entries() {
        for flag in flags.split(", --").filter(|flag| !flag.starts_with("generate")) {
            let (name, value) = flag.split_once('=').unwrap_or((flag, ""));
            let (name, is_optional) = name.strip_suffix('[').map_or((name, false), |name| (name, true));
            let option = Arg::new(name).long(name).help(text.clone());
            command = command.arg(match value.strip_suffix(']').filter(|_| is_optional).unwrap_or(value) {
                "" => option.action(ArgAction::SetTrue),
                value => {
                    option.value_name(value).require_equals(true).num_args(usize::from(!is_optional)..=1)
                }
            });
        }
    }
    command
}
