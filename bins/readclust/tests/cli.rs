//! Runs the binary on the fixtures, with shell scripts for mappers.
#![cfg(unix)]

use std::fs;
use std::path::Path;
use std::process::Command;

/// Reports every read unmapped, last first.
const NOWHERE: &str = r#"flags=$(test $# = 1 && echo 4 || echo 77)
for file; do awk -v f=$flags 'NR % 4 == 1 { print substr($1, 2) "\t" f "\t*\t0\t0\t*\t*\t0\t0\t*\t*" }' "$file"; flags=141; done | sort -r"#;
const READS: [&str; 2] = ["reads_1.fq.gz", "reads_2.fq.gz"];

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::Builder::new().prefix("with space").tempdir().unwrap());
        for name in [READS[0], READS[1], "genome.fa", "tiny.fa", "few.fa", "few.v1.clusters"] {
            fs::copy(
                Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(name),
                folder.0.path().join(name),
            )
            .unwrap();
        }
        folder
    }

    fn write(&self, name: &str, content: &str) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    fn try_run(&self, line: &str, mapper: Option<&str>) -> (i32, String, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_readclust"));
        command.args(line.split(' ')).args(mapper.into_iter().flat_map(|own| ["--mapper", own]));
        let done = command.current_dir(self.0.path()).env("TMPDIR", self.0.path()).output().unwrap();
        let [out, notes] = [done.stdout, done.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        (done.status.code().unwrap(), out, notes)
    }

    /// The cells of the output, without header lines.
    fn run(&self, line: &str, mapper: Option<&str>) -> Vec<Vec<String>> {
        let (code, out, notes) = self.try_run(line, mapper);
        assert_eq!(code, 0, "{line}: {notes}");
        out.lines()
            .filter(|line| !line.starts_with('@'))
            .map(|line| line.split('\t').map(String::from).collect())
            .collect()
    }
}

#[test]
fn stored_clusters_and_any_threads_give_the_same_records() {
    let (folder, reads) = (Folder::new(), READS.join(" "));
    let records = folder.run(&format!("map genome.fa {reads} -t1"), None);
    assert!(
        records.iter().filter(|own| own[1].parse::<u16>().unwrap() & 2 != 0).count() * 100
            > records.len() * 98
    );
    folder.run(&format!("cluster {reads} -o all.clusters"), None);
    assert!(folder.run(&format!("map genome.fa {reads} --clusters all.clusters -t3"), None) == records);

    let table = folder.run("export all.clusters -o - --anchors a.fq --anchors b.fq", None);
    let lines =
        ["a.fq", "b.fq"].map(|name| fs::read_to_string(folder.0.path().join(name)).unwrap().lines().count());
    assert_eq!(lines, [2 * table.iter().filter(|row| row[2] == "anchor").count(); 2]);
}

#[test]
fn a_cluster_file_of_the_first_release_opens_whole() {
    let folder = Folder::new();
    assert_eq!(folder.run("export few.v1.clusters", None).len(), 1 + 124);
    let (code, out, notes) = folder.try_run("map tiny.fa few.fa --clusters few.v1.clusters", None);
    assert!(
        code == 0 && notes.contains("Mapped 100.00%: ") && out.matches("\tNM:i:").count() == 124,
        "{notes}"
    );
}

#[test]
fn each_read_comes_out_once_and_in_order_whatever_the_mapper_does() {
    let folder = Folder::new();
    folder.write("my mapper.sh", NOWHERE);
    folder.write("mixed.fa", ">a\nACGT\n>b/1\n\n>b/2\nGGCA\n>c\nTTT\n");
    let records = folder.run("map genome.fa mixed.fa", Some("sh 'my mapper.sh' {reads}"));
    let seen: Vec<String> = records.iter().map(|own| format!("{} {} {}", own[0], own[1], own[9])).collect();
    assert_eq!(seen, ["a 4 ACGT", "b 77 *", "b 141 GGCA", "c 4 TTT"]);
    let line = format!("map genome.fa {}", READS.join(" "));
    let names =
        |mapper| folder.run(&line, mapper).into_iter().map(|mut own| own.swap_remove(0)).collect::<Vec<_>>();
    assert!(names(Some("sh 'my mapper.sh' {reads1} {reads2}")) == names(None));
}

#[test]
fn a_failing_mapper_is_an_error_with_its_message_and_leaves_nothing() {
    let folder = Folder::new();
    folder.write("nowhere.sh", NOWHERE);
    let files = fs::read_dir(folder.0.path()).unwrap().count();
    for (mapper, code, cause) in [
        ("sh -c 'echo no index here >&2; exit 3' {reads}", 1, "is built. It said:\n  no index here"),
        ("sh -c 'sh nowhere.sh \"$@\" | head -5; echo disk full >&2' _ {reads}", 1, "stopped early"),
        ("sh -c 'sh nowhere.sh \"$@\" | sed s/^r1/r2/' _ {reads}", 1, "the mapper"),
        ("cat {reads}", 1, "cannot be used"),
        ("true {reads}", 1, "wrote nothing"),
        ("no-such-mapper {reads}", 1, "cannot start"),
        ("bwa mem {ref}", 2, "must take the reads"),
        ("bwa mem {ref} {reads1}", 2, "both mates"),
        ("bwa mem {ref} {reads} | cat", 2, "not run by a shell"),
    ] {
        let (own, _, message) =
            folder.try_run(&format!("map genome.fa {} -o out.bam", READS.join(" ")), Some(mapper));
        assert!(own == code && message.contains(cause), "{mapper}: {message}");
        assert_eq!(fs::read_dir(folder.0.path()).unwrap().count(), files);
    }
}

#[test]
fn the_estimate_for_a_human_genome_is_near_the_thesis() {
    let rows = Folder::new().run("estimate --genome-size 3.1G --reads 1.2G --length 100", None);
    let percent: f64 = rows.iter().find(|row| row[0] == "anchors_percent").unwrap()[1].parse().unwrap();
    // The thesis saw about 7% in real reads, whose errors and repeats add to it.
    assert!((3.0..7.0).contains(&percent));
}
