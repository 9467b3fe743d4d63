//! Bad input gives an exit code, a message with the cause, and no change on disk.

use std::fs;

use crate::sam::{Record, fixture_records, text};
use crate::support::{PAIRS, Sandbox, fixture, fixture_text, records};

/// Runs each case without and with an old result. Its message must hold each of its words.
fn assert_refused(sandbox: &Sandbox, code: i32, cases: &[(&str, &[&str])]) {
    sandbox.check(&format!("draft.fa {PAIRS}"));
    let before = (sandbox.contents("."), sandbox.contents("result"));
    for (arguments, words) in cases {
        for folder in ["fresh", "result"] {
            let output = sandbox.run(&format!("{arguments} -o {folder}"), "");
            let message = String::from_utf8_lossy(&output.stderr);
            assert_eq!(output.status.code(), Some(code), "{arguments}: {message}");
            assert!(words.iter().all(|word| message.contains(word)), "{arguments}: {message}");
            assert!(output.stdout.is_empty(), "{arguments} printed a verdict");
            assert!(
                (sandbox.contents("."), sandbox.contents("result")) == before,
                "{arguments} left a trace"
            );
        }
    }
}

#[test]
fn bad_assemblies() {
    let sandbox = Sandbox::new();
    sandbox.write("empty.fa", "");
    sandbox.write("headers.fa", ">a\n>b\n");
    sandbox.write("twice.fa", fixture_text("draft.fa").repeat(2));
    sandbox.write("peptide.fa", ">p\nMKVLEEQFPILSWERTYIPQ*\n");
    sandbox.write("notes.txt", "These are not sequences.\n");
    fs::create_dir(sandbox.path("folder")).unwrap();
    let cases: &[(&str, &[&str])] = &[
        ("absent.fa -r reads_1.fq.gz", &["absent.fa", "cannot read"]),
        ("empty.fa -r reads_1.fq.gz", &["empty.fa", "is empty"]),
        ("headers.fa -r reads_1.fq.gz", &["headers.fa", "no bases"]),
        ("twice.fa -r reads_1.fq.gz", &["twice.fa", "contig_1", "repeated"]),
        ("peptide.fa -r reads_1.fq.gz", &["peptide.fa", "protein"]),
        ("notes.txt -r reads_1.fq.gz", &["notes.txt", "not FASTA"]),
        ("folder -r reads_1.fq.gz", &["folder", "directory"]),
    ];
    assert_refused(&sandbox, 1, cases);
}

#[test]
fn bad_reads() {
    let (sandbox, seconds) = (Sandbox::new(), records(2));
    let whole = seconds.concat();
    sandbox.write("cut.fq.gz", &fs::read(fixture("reads_2.fq.gz")).unwrap()[..100_000]);
    sandbox.write("cut.fq", format!("{whole}@last\nACGT"));
    sandbox.write("uneven.fq", format!("@odd\nACGT\n+\nIIIIII\n{whole}"));
    sandbox.write("fewer.fq", seconds[..1000].concat());
    sandbox.write("swapped.fq", [&seconds[..900], &seconds[901..], &seconds[900..901]].concat().concat());
    sandbox.write("long.fa", format!(">long\n{}\n", "GATTACA".repeat(3000)));
    sandbox.write("empty.fq", "");
    sandbox.write("reads.sam", text(&fixture_records()));
    let cases: &[(&str, &[&str])] = &[
        ("draft.fa -r absent.fq", &["absent.fq", "cannot read"]),
        ("draft.fa -r empty.fq", &["empty.fq", "is empty"]),
        ("draft.fa -1 reads_1.fq.gz -2 cut.fq.gz", &["cut.fq.gz", "truncated"]),
        ("draft.fa -r reads_1.fq.gz -r cut.fq", &["cut.fq", "'last'", "truncated"]),
        ("draft.fa -r uneven.fq", &["uneven.fq", "'odd'", "4 bases but 6 qualities"]),
        ("draft.fa -1 reads_1.fq.gz -2 fewer.fq", &["fewer.fq", "unequal length"]),
        ("draft.fa -1 reads_1.fq.gz -2 swapped.fq", &["swapped.fq", "record 901", "out of step"]),
        ("draft.fa -r long.fa", &["long.fa", "minimap2"]),
        ("draft.fa -r reads.sam", &["reads.sam", "SAM"]),
    ];
    assert_refused(&sandbox, 1, cases);
}

#[test]
fn bad_alignments() {
    let (sandbox, records) = (Sandbox::new(), fixture_records());
    let whole = text(&records);
    let placed = records.iter().find(|record| record.cigar == "150M").unwrap().clone();
    sandbox.write("whole.sam", &whole);
    sandbox.write("shorter.fa", fixture_text("draft.fa").replacen('A', "", 1));
    sandbox.write("cut.sam", format!("{whole}last\t0\tcontig_1"));
    sandbox.write("cigar.sam", format!("{whole}{}", Record { cigar: "149M".into(), ..placed.clone() }));
    sandbox.write("beyond.sam", format!("{whole}{}", Record { position: 99_999, ..placed }));
    let swap =
        |line: &str| if line.starts_with('>') { line.to_owned() } else { line.chars().rev().collect() };
    sandbox.write(
        "alike.fa",
        fixture_text("draft.fa").lines().map(|line| swap(line) + "\n").collect::<String>(),
    );
    sandbox.write("header.sam", text(&[]));
    let cases: &[(&str, &[&str])] = &[
        ("genome.fa --bam whole.sam", &["whole.sam", "contig_1", "not in the reference"]),
        ("shorter.fa --bam whole.sam", &["whole.sam", "contig_1", "in the reference"]),
        ("alike.fa --bam whole.sam", &["whole.sam", "another reference"]),
        ("draft.fa --bam cut.sam", &["cut.sam", "truncated"]),
        ("draft.fa --bam cigar.sam", &["cigar.sam", "CIGAR"]),
        ("draft.fa --bam beyond.sam", &["beyond.sam", "past the end"]),
        ("draft.fa --bam header.sam", &["header.sam", "no usable reads"]),
        ("draft.fa --bam reads_1.fq.gz", &["reads_1.fq.gz", "not SAM"]),
    ];
    assert_refused(&sandbox, 1, cases);
}

#[test]
fn bad_usage() {
    let cases: &[(&str, &[&str])] = &[
        ("draft.fa", &["required", "--bam"]),
        ("draft.fa -1 reads_1.fq.gz", &["-2"]),
        ("draft.fa -1 reads_1.fq.gz -2 ./reads_1.fq.gz", &["reads_1.fq.gz", "twice"]),
        ("- -r -", &["standard input", "twice"]),
        ("draft.fa -r reads_1.fq.gz --sigma 0", &["sigma"]),
        ("draft.fa -r reads_1.fq.gz --fraction 2", &["fraction"]),
        ("draft.fa -r reads_1.fq.gz --window 0", &["window"]),
        ("draft.fa -r reads_1.fq.gz --unheard-of", &["--unheard-of"]),
    ];
    assert_refused(&Sandbox::new(), 2, cases);
}

#[test]
fn an_input_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.write("errors.bed", fixture_text("draft.fa"));
    let before = sandbox.contents(".");
    for (assembly, output, named) in [("errors.bed", ".", "errors.bed"), ("draft.fa", "draft.fa", "draft.fa")]
    {
        let output = sandbox.run(&format!("{assembly} {PAIRS} -o {output}"), "");
        assert!(!output.status.success() && String::from_utf8_lossy(&output.stderr).contains(named));
        assert!(sandbox.contents(".") == before);
    }
}
