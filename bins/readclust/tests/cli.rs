//! Runs the binary on the fixtures, with shell scripts for mappers.
#![cfg(unix)]

use tool_tests::Folder;

/// Reports every read unmapped, last first.
const NOWHERE: &str = r#"flags=$(test $# = 1 && echo 4 || echo 77)
for file; do awk -v f=$flags 'NR % 4 == 1 { print substr($1, 2) "\t" f "\t*\t0\t0\t*\t*\t0\t0\t*\t*" }' "$file"; flags=141; done | sort -r"#;
const READS: [&str; 2] = ["reads_1.fq.gz", "reads_2.fq.gz"];

fn new_folder() -> Folder {
    Folder::of("readclust", &[READS[0], READS[1], "genome.fa", "tiny.fa", "few.fa", "few.v1.clusters"])
}

fn try_with(folder: &Folder, line: &str, mapper: Option<&str>) -> (i32, String, String) {
    tool_tests::outcome(
        folder.command(line).args(mapper.into_iter().flat_map(|own| ["--mapper", own])).output().unwrap(),
    )
}

/// The cells of the output, without header lines.
fn cells(folder: &Folder, line: &str, mapper: Option<&str>) -> Vec<Vec<String>> {
    let (code, out, notes) = try_with(folder, line, mapper);
    assert_eq!(code, 0, "{line}: {notes}");
    out.lines()
        .filter(|line| !line.starts_with('@'))
        .map(|line| line.split('\t').map(String::from).collect())
        .collect()
}

#[test]
fn stored_clusters_and_any_threads_give_the_same_records() {
    let (folder, reads) = (new_folder(), READS.join(" "));
    let records = cells(&folder, &format!("map genome.fa {reads} -t1"), None);
    assert!(
        records.iter().filter(|own| own[1].parse::<u16>().unwrap() & 2 != 0).count() * 100
            > records.len() * 98
    );
    cells(&folder, &format!("cluster {reads} -o all.clusters"), None);
    assert!(cells(&folder, &format!("map genome.fa {reads} --clusters all.clusters -t3"), None) == records);

    let table = cells(&folder, "export all.clusters -o - --anchors a.fq --anchors b.fq", None);
    let lines = ["a.fq", "b.fq"].map(|name| folder.read(name).lines().count());
    assert_eq!(lines, [2 * table.iter().filter(|row| row[2] == "anchor").count(); 2]);
}

#[test]
fn a_cluster_file_of_the_first_release_opens_whole() {
    let folder = new_folder();
    assert_eq!(cells(&folder, "export few.v1.clusters", None).len(), 1 + 124);
    let (code, out, notes) = try_with(&folder, "map tiny.fa few.fa --clusters few.v1.clusters", None);
    assert!(
        code == 0 && notes.contains("Mapped 100.00%: ") && out.matches("\tNM:i:").count() == 124,
        "{notes}"
    );
}

#[test]
fn each_read_comes_out_once_and_in_order_whatever_the_mapper_does() {
    let folder = new_folder();
    folder.write("my mapper.sh", NOWHERE);
    folder.write("mixed.fa", ">a\nACGT\n>b/1\n\n>b/2\nGGCA\n>c\nTTT\n");
    let records = cells(&folder, "map genome.fa mixed.fa", Some("sh 'my mapper.sh' {reads}"));
    let seen: Vec<String> = records.iter().map(|own| format!("{} {} {}", own[0], own[1], own[9])).collect();
    assert_eq!(seen, ["a 4 ACGT", "b 77 *", "b 141 GGCA", "c 4 TTT"]);
    let line = format!("map genome.fa {}", READS.join(" "));
    let names = |mapper| {
        cells(&folder, &line, mapper).into_iter().map(|mut own| own.swap_remove(0)).collect::<Vec<_>>()
    };
    assert!(names(Some("sh 'my mapper.sh' {reads1} {reads2}")) == names(None));
}

#[test]
fn a_failing_mapper_is_an_error_with_its_message_and_leaves_nothing() {
    let folder = new_folder();
    folder.write("nowhere.sh", NOWHERE);
    let files = folder.listing().len();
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
            try_with(&folder, &format!("map genome.fa {} -o out.bam", READS.join(" ")), Some(mapper));
        assert!(own == code && message.contains(cause), "{mapper}: {message}");
        assert_eq!(folder.listing().len(), files);
    }
}

#[test]
fn the_estimate_for_a_human_genome_is_near_the_thesis() {
    let rows = cells(&new_folder(), "estimate --genome-size 3.1G --reads 1.2G --length 100", None);
    let percent: f64 = rows.iter().find(|row| row[0] == "anchors_percent").unwrap()[1].parse().unwrap();
    // The thesis saw about 7% in real reads, whose errors and repeats add to it.
    assert!((3.0..7.0).contains(&percent));
}
