//! A full disk, a closed pipe or a signal leaves no result that looks whole and is not.

use std::io::{self, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, thread};

use tool_tests::{Folder, outcome};

use crate::uses::{Use, check_all};

/// Makes a write beyond some kilobytes fail, as on a full disk.
fn with_room(kilobytes: usize) -> String {
    format!("trap '' XFSZ; ulimit -f {kilobytes}")
}

fn signal(child: &mut Child, name: &str) -> Option<i32> {
    assert!(
        Command::new("bash")
            .args(["-c", &format!("kill -{name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
    // Waiting would close its input, and so let it finish.
    let _input = child.stdin.take();
    child.wait().unwrap().signal()
}

fn fill_the_disk(this: &Use, folder: &Folder) -> Option<String> {
    let is_file = this.line.contains("OUT");
    if is_file {
        folder.write("out", "old");
    }
    let before = folder.listing();
    let (code, _, notes) = outcome(
        folder.shell(&format!("{}; {}", with_room(0), this.with(this.clean, "out"))).output().unwrap(),
    );
    let is_untouched = folder.listing() == before && (!is_file || folder.read("out") == "old");
    _ = fs::remove_file(folder.path("out"));
    let is_named = notes.contains("cannot write out") || notes.contains("TMPDIR");
    (code != 1 || !is_named || !is_untouched).then(|| format!("a full disk: exit code {code}, {notes}"))
}

fn fail_its_output(this: &Use, folder: &Folder) -> Option<String> {
    let line = this.line.contains("OUT").then(|| this.with(this.clean, "-"))?;
    let (_, closed) = io::pipe().map(|(reader, writer)| (drop(reader), writer)).unwrap();
    let (code, _, notes) = outcome(folder.command(&line).stdout(closed).output().unwrap());
    let full = fs::File::options().write(true).open("/dev/full").ok()?;
    let (full_code, _, cause) = outcome(folder.command(&line).stdout(full).output().unwrap());
    let holds = code == 0
        && !notes.contains("error")
        && full_code == 1
        && cause.contains("cannot write standard output");
    (!holds).then(|| format!("a closed pipe: exit code {code}, {notes}; a full device: {full_code}, {cause}"))
}

/// It has had half of its input, and waits for the rest.
fn stop_it(this: &Use, folder: &Folder, name: &str, number: i32) -> Option<String> {
    let (before, input) = (folder.listing(), folder.bytes(this.clean));
    let mut child =
        folder.command(&this.with("-", "out")).stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    _ = child.stdin.as_mut().unwrap().write_all(&input[..input.len() / 2]);
    (0..20).take_while(|_| folder.listing() == before).for_each(|_| thread::sleep(Duration::from_millis(5)));
    let ending = signal(&mut child, name);
    let mut left = folder.listing();
    // Nothing can tidy up after SIGKILL, but what it leaves is hidden and named as partial.
    left.retain(|own| {
        !(before.contains(own) || name == "KILL" && own.starts_with('.') && own.ends_with(".partial"))
    });
    (ending != Some(number) || !left.is_empty())
        .then(|| format!("SIG{name}: ended by {ending:?}, and left {left:?}"))
}

#[test]
fn every_tool_survives_a_full_disk_a_closed_pipe_and_signals() {
    check_all(|this, folder| {
        let signals = [("TERM", 15), ("KILL", 9)].into_iter().filter(|_| this.takes_pipes());
        let stops = signals.map(|(name, number)| stop_it(this, folder, name, number));
        [fill_the_disk(this, folder), fail_its_output(this, folder)]
            .into_iter()
            .chain(stops)
            .flatten()
            .collect()
    });
}

#[test]
fn a_disk_that_fills_at_any_point_leaves_the_old_folder_whole() {
    let folder = Folder::with(&["draft.fa", "genome.fa", "reads_1.fq.gz", "reads_2.fq.gz"]);
    let check =
        |assembly: &str| format!("asmscore check {assembly} -1 reads_1.fq.gz -2 reads_2.fq.gz -o result");
    folder.run(&check("genome.fa"));
    let state = || outcome(folder.shell("ls -A . result; cat result/* | cksum").output().unwrap());
    let old = state();
    for kilobytes in [1, 4, 16, 32] {
        let (code, _, notes) = outcome(
            folder.shell(&format!("{}; {}", with_room(kilobytes), check("draft.fa"))).output().unwrap(),
        );
        assert!(code == 1 && state() == old, "{kilobytes} kB: {notes}");
    }
}

/// Starts a script, and waits until it has written some of a result.
fn once_writing(folder: &Folder, script: &str) -> Child {
    let child = folder.shell(script).stdin(Stdio::piped()).spawn().unwrap();
    let has_content =
        || !folder.shell("find . -path '*.partial*' -type f -size +0").output().unwrap().stdout.is_empty();
    assert!(
        (0..3000).any(|_| has_content() || (thread::sleep(Duration::from_millis(10)), false).1),
        "{script}"
    );
    child
}

#[test]
fn a_signal_removes_half_written_files_and_scratch_folders() {
    let folder = Folder::with(&["genome.fa", "reads_1.fq.gz"]);
    let (before, endless) = (folder.listing(), "<(seqsim reads genome.fa -d 1e7)");
    for line in [
        format!("qgmap map genome.fa {endless} -o out.bam"),
        format!("qgmap split {endless} --shards 3 -o out"),
        format!("asmscore gather genome.fa -r {endless} -o out"),
        "seqsim reads genome.fa -d 1e7 -o out".into(),
        "readclust map genome.fa reads_1.fq.gz --mapper 'sh -c cat\\<\\&3 {reads}' -o out 3<&0".into(),
    ] {
        let mut child = once_writing(&folder, &format!("exec {line}"));
        assert_eq!((signal(&mut child, "TERM"), folder.listing()), (Some(15), before.clone()), "{line}");
    }
}

#[test]
fn a_signal_that_nohup_ignores_stays_ignored() {
    let folder = Folder::with(&["genome.fa"]);
    let mut child = once_writing(&folder, "trap '' HUP; exec seqsim reads genome.fa -d 1e7 -o out");
    folder.shell(&format!("kill -HUP {}; sleep 0.1", child.id())).status().unwrap();
    assert_eq!(signal(&mut child, "TERM"), Some(15));
}
