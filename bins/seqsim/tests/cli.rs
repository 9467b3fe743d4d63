//! Runs the real binary.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};

use seqcore::{ReadBatch, ReadSource, Reference};
use simulate::Origin;
use tempfile::TempDir;

fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_seqsim"));
    command.current_dir(folder).args(line.split(' '));
    command
}

fn succeed(folder: &Path, line: &str) -> Vec<u8> {
    let output = command(folder, line).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{line}: {}", output.stderr.escape_ascii());
    output.stdout
}

fn with_genome() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    succeed(folder.path(), "genome --tandem 1 -o genome.fa.gz --repeats repeats.bed");
    folder
}

#[test]
fn the_three_commands_fit_together() {
    let folder = with_genome();
    let at = |name: &str| folder.path().join(name);
    let damage = "damage genome.fa.gz --repeats repeats.bed --each 1 --errors collapsed_repeat,unsupported=1";
    succeed(folder.path(), &format!("{damage} -o draft.fa --truth truth.bed --skip skip.bed"));
    succeed(folder.path(), "reads genome.fa.gz --skip skip.bed --error-free -1 a.fq.gz -2 b.fq");

    let truth = seqcore::read_bed(at("truth.bed"), &Reference::open(at("draft.fa")).unwrap()).unwrap();
    let kinds: std::collections::BTreeSet<_> = truth.iter().map(|error| &error.name).collect();
    assert_eq!((truth.len(), kinds.len()), (10, 10));

    let genome = Reference::open(at("genome.fa.gz")).unwrap();
    let skipped = seqcore::read_bed(at("skip.bed"), &genome).unwrap().remove(0).span;
    let mut source = ReadSource::open_pair(at("a.fq.gz"), at("b.fq")).unwrap();
    let (mut batch, mut pairs) = (ReadBatch::default(), 0);
    while source.read_batch(&mut batch).unwrap() {
        for pair in batch.fragments() {
            let origin = Origin::parse(pair.first.name).unwrap();
            let (read, place) = if origin.first.reverse {
                pair.second.zip(origin.second).unwrap()
            } else {
                (pair.first, origin.first)
            };
            assert_eq!(read.bases, &genome.bases(0)[place.start..][..150]);
            assert!(place.start + 150 <= skipped.start || place.start >= skipped.end);
            pairs += 1;
        }
    }
    assert_eq!(pairs, (100_000 - skipped.len() + 5) / 10);
}

#[test]
fn bytes_follow_the_seed_and_not_the_threads() {
    let folder = with_genome();
    let reads = |flags: &str| {
        succeed(folder.path(), &format!("reads genome.fa.gz -o r.fq.gz {flags}"));
        fs::read(folder.path().join("r.fq.gz")).unwrap()
    };
    assert!(reads("-t 1") == reads("-t 5"));
    assert!(reads("-t 1") != reads("-t 1 --seed 2"));
}

#[test]
fn failures_give_a_cause_a_code_and_no_file() {
    let folder = with_genome();
    for (line, code, cause) in [
        ("genome --gc 50 -o out", 2, "seqsim: error: the GC share must be from 0 to 1, not 50"),
        ("genome -t 0 -o out", 2, "--threads"),
        ("reads genome.fa.gz -1 out -2 ./out", 2, "two outputs"),
        ("damage genome.fa.gz --errors typo=1 -o out", 2, "not a kind of error"),
        ("damage genome.fa.gz --errors unsupported -o out", 2, "--skip"),
        ("damage genome.fa.gz --each 99 -o out", 1, "do not fit"),
        ("reads repeats.bed -o out", 1, "repeats.bed: this is not FASTA"),
        ("reads absent.fa -o out", 1, "cannot read absent.fa: "),
        ("reads genome.fa.gz -o ./genome.fa.gz", 1, "would overwrite"),
        ("genome -o out --repeats absent/out", 1, "cannot write absent/out: "),
    ] {
        let output = command(folder.path(), line).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && message.contains(cause), "{line}: {message}");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 2, "{line}");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = with_genome();
    let mut child = command(folder.path(), "reads genome.fa.gz")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn every_help_ends_with_examples() {
    for line in ["--help", "genome --help", "reads --help", "damage --help"] {
        let help = String::from_utf8(succeed(Path::new("."), line)).unwrap();
        assert!(help.trim_end().rsplit("\n\n").next().unwrap().starts_with("Examples:"), "{line}");
    }
}
