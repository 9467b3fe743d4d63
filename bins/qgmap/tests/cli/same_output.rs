use std::io::Read;
use std::process::{Command, Stdio};

use crate::support::{Case, MODES};

#[test]
fn the_thread_count_changes_nothing() {
    let case = Case::new();
    for mode in MODES {
        let [one, three] = [1, 3].map(|threads| {
            case.run(&format!("index ref.fa -o ref.qgi --mode {mode} -t {threads}"));
            (case.read("ref.qgi"), case.run(&format!("map ref.qgi 1.fq 2.fq --mode {mode} -t {threads}")))
        });
        assert!(one == three, "{mode}");
    }
}

#[test]
fn any_index_serves_any_mode_as_the_fasta_does() {
    let case = Case::new();
    case.run("index ref.fa -o seeds.qgi");
    case.run("index ref.fa -o tree.qgi --mode tree");
    for mode in MODES {
        let map = |reference| case.run(&format!("map {reference} 1.fq 2.fq --mode {mode}"));
        let expected = map("ref.fa");
        assert!(map("seeds.qgi") == expected && map("tree.qgi") == expected, "{mode}");
    }
}

#[test]
fn any_input_may_be_a_pipe() {
    let case = Case::new();
    case.run("index ref.fa -o ref.qgi");
    let expected = case.run("map ref.fa 1.fq 2.fq");
    assert!(case.run_on("map ref.fa -", case.read("both.fq")) == expected);
    assert!(case.run_on("map - 1.fq 2.fq", case.read("ref.fa")) == expected);
    assert!(case.run_on("map - 1.fq 2.fq", case.read("ref.qgi")) == expected);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let case = Case::new();
    let mut command = Command::new(env!("CARGO_BIN_EXE_qgmap"));
    command.arg("map").args(["ref.fa", "both.fq"].map(|name| case.path(name)));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.status.code(), &done.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn the_summary_is_one_line_unless_quiet() {
    let case = Case::new();
    let stderr = |line| String::from_utf8(case.command(line).output().unwrap().stderr).unwrap();
    let summary = stderr("map ref.fa both.fq");
    assert!(summary.contains("of 5,000 reads") && summary.lines().count() == 1, "{summary}");
    assert_eq!(stderr("map ref.fa both.fq -q"), "");
}
