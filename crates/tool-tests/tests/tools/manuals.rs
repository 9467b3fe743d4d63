//! Help texts, man pages and completions.

use tool_tests::{Folder, outcome};

const TOOLS: [&str; 9] =
    ["asmscore", "batchopt", "bithom", "hmmseg", "qgmap", "readclust", "seedalign", "seedlab", "seqsim"];

/// The help of a tool, and that of each of its subcommands.
fn helps(folder: &Folder, tool: &str) -> Vec<String> {
    let top = folder.run(&format!("{tool} --help"));
    let listed =
        top.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name));
    names.map(|name| folder.run(&format!("{tool} {name} --help"))).chain([top.clone()]).collect()
}

fn long_flags(help: &str) -> impl Iterator<Item = &str> {
    let entries = help
        .lines()
        .take_while(|line| *line != "Examples:")
        .map(str::trim_start)
        .filter(|line| line.starts_with('-'));
    entries.filter_map(|line| {
        line.split("--").nth(1)?.split(|own: char| !own.is_ascii_alphanumeric() && own != '-').next()
    })
}

#[test]
fn every_flag_is_in_the_man_page_and_the_completions() {
    let folder = Folder::with(&[]);
    for tool in TOOLS {
        let helps = helps(&folder, tool);
        for kind in ["man", "bash", "zsh", "fish"] {
            let text = folder.run(&format!("{tool} --generate {kind}")).replace("\\-", "-");
            let flags: Vec<&str> = helps.iter().flat_map(|help| long_flags(help)).collect();
            let missing: Vec<_> = flags
                .iter()
                .filter(|flag| !text.contains(&format!("--{flag}")) && !text.contains(&format!("-l {flag}")))
                .collect();
            assert!(flags.len() > 20 && missing.is_empty(), "{tool}, {kind}: {missing:?}");
        }
        folder.refuses(&format!("{tool} --generate tcsh"), 2, "takes one of");
    }
    let script = "source <(qgmap --generate bash); COMP_WORDS=(qgmap sort --me); COMP_CWORD=2; _qgmap qgmap --me sort; echo $COMPREPLY";
    assert_eq!(outcome(folder.shell(&format!("set +e; {script}")).output().unwrap()).1, "--memory\n");
}

#[test]
fn every_command_has_the_common_flags_and_ends_its_help_with_examples() {
    let folder = Folder::with(&[]);
    for tool in TOOLS {
        assert!(
            folder
                .run(&format!("{tool} --version"))
                .starts_with(&format!("{tool} {}", env!("CARGO_PKG_VERSION")))
        );
        folder.refuses(&format!("{tool} --no-such-flag"), 2, "--no-such-flag");
        for help in helps(&folder, tool) {
            let examples = help.rsplit_once("Examples:\n").map_or("", |(_, examples)| examples);
            assert!(examples.contains(&format!("{tool} ")), "{help}");
            let flags = ["-t, --threads <N>", "--seed <N>", "-q, --quiet"];
            assert!(tool == "seedalign" || flags.iter().all(|flag| help.contains(flag)), "{help}");
        }
    }
}
