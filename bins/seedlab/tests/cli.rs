//! Runs the real binary.

use std::fs;

use assert_cmd::Command;
use seed_align::{ScoreFile, SequenceReader};
use seqcore::Tree;
use simulate::{EvolveOptions, evolve_tree};
use tempfile::TempDir;

/// A folder with three leaves as FASTA, `all.maf` and `all.nwk`.
fn family() -> TempDir {
    let (folder, newick, mut options) =
        (tempfile::tempdir().unwrap(), "((a:0.1,b:0.1):0.1,c:0.1);", EvolveOptions::default());
    options.length = 8000;
    let mut maf = String::from("a score=1\n");
    for (name, row) in evolve_tree(&Tree::from_newick(newick).unwrap(), &options).unwrap().rows {
        let row = String::from_utf8(row).unwrap();
        let bases = row.replace('-', "");
        maf += &format!("s {name}.chr1 0 {0} + {0} {row}\n", bases.len());
        fs::write(folder.path().join(format!("{name}.fa")), format!(">{name}.chr1\n{bases}\n")).unwrap();
    }
    fs::write(folder.path().join("all.maf"), maf).unwrap();
    fs::write(folder.path().join("all.nwk"), newick).unwrap();
    folder
}

fn command(folder: &TempDir, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_seedlab"));
    command.current_dir(folder).args(line.split(' '));
    command
}

fn output(folder: &TempDir, line: &str) -> String {
    String::from_utf8(command(folder, line).assert().success().get_output().stdout.clone()).unwrap()
}

#[test]
fn scores_are_the_same_on_any_number_of_threads_and_can_be_read_back() {
    let folder = family();
    output(&folder, "infer a.fa b.fa -t 5 -o scores.q");
    assert_eq!(
        fs::read_to_string(folder.path().join("scores.q")).unwrap(),
        output(&folder, "infer a.fa b.fa -t 1")
    );
    assert_eq!(ScoreFile::open(folder.path().join("scores.q")).unwrap().scores.substitutions[1][1], 100.0);
}

#[test]
fn the_ancestor_s_files_are_of_one_length() {
    let folder = family();
    output(&folder, "ancestor all.maf all.nwk -o root --symbols 21");
    let read = |name: &str| {
        SequenceReader::open(&folder.path().join(name).to_str().unwrap().parse().unwrap(), false)
            .unwrap()
            .only()
            .unwrap()
    };
    let (quantum, bases) = (read("root.qdna"), read("root.fa"));
    assert!(quantum.is_quantum() && quantum.letters().iter().all(|symbol| (1..=20).contains(symbol)));
    assert_eq!(quantum.records().collect::<Vec<_>>(), bases.records().collect::<Vec<_>>());
}

#[test]
fn small_answers_are_printed_plainly() {
    let folder = family();
    assert_eq!(output(&folder, "sensitivity 111011 --length 20 --identity 0.7"), "0.7987411\n");
    assert_eq!(output(&folder, "design 2 --longest 2 --length 2"), "11\t0.4900000\n");
    command(&folder, "reverse -").write_stdin(">x y\nAAcgN\n").assert().stdout(">x\nNgcAA\n");
}

#[test]
fn bad_input_is_refused_with_its_cause_and_leaves_no_file() {
    let folder = family();
    fs::write(folder.path().join("other.nwk"), "(x,y);").unwrap();
    fs::write(folder.path().join("cut.maf"), &fs::read(folder.path().join("all.maf")).unwrap()[..9000])
        .unwrap();
    let cases = [
        ("infer a.fa[1..500] b.fa", 1, "too little alignment"),
        ("infer a.fa b.fa --truth all.maf", 2, "--method"),
        ("ancestor all.maf other.nwk", 1, "check that its names"),
        ("ancestor cut.maf all.nwk", 1, "line 3"),
        ("ancestor a.fa all.nwk", 1, "not a line of MAF"),
        ("ancestor all.maf a.fa", 1, "a.fa"),
        ("ancestor all.maf all.nwk --symbols 256", 2, "255"),
        ("roc all.maf --truth all.maf", 1, "two rows"),
        ("sensitivity 11 --identity 70", 2, "from 0 to 1"),
        ("design 40", 2, "at most 31"),
    ];
    for (line, status, cause) in cases {
        let done = command(&folder, &format!("{line} -o out")).assert().code(status);
        assert!(String::from_utf8_lossy(&done.get_output().stderr).contains(cause), "{line}: {done:?}");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 7, "{line}");
    }
}
