use std::fs::File;
use std::io::Read;

use noodles::bam;
use noodles::sam::alignment::{Record, RecordBuf};
use tool_tests::Folder;

const READS: &str = "reads_1.fq.gz reads_2.fq.gz";

fn folder() -> Folder {
    Folder::with(&["reads_1.fq.gz", "reads_2.fq.gz", "genome.fa", "draft.fa", "tiny.v1.qgi"])
}

fn records(folder: &Folder, name: &str) -> Vec<RecordBuf> {
    let mut reader = bam::io::Reader::new(File::open(folder.path(name)).unwrap());
    let header = reader.read_header().unwrap();
    reader.record_bufs(&header).map(Result::unwrap).collect()
}

fn sorted_lines(text: &str) -> Vec<&str> {
    let mut lines: Vec<&str> = text.lines().filter(|line| !line.starts_with('@')).collect();
    lines.sort_unstable();
    lines
}

fn map_in_shards(folder: &Folder, reads: &str, count: usize, format: &str) -> Vec<String> {
    folder.run(&format!("qgmap split {reads} --shards {count} -o shards"));
    let map = |shard| {
        let reads = format!("shards/{shard}-of-{count}.fq.gz --inserts-from shards/lead.fq.gz");
        folder.run(&format!("qgmap map draft.fa {reads} -o {shard}.{format}"));
        format!("{shard}.{format}")
    };
    (1..=count).map(map).collect()
}

#[test]
fn mapped_shards_merge_into_the_sorted_records_of_one_run() {
    let folder = folder();
    folder.run("seqsim reads genome.fa --depth 150 -1 a.fq -2 b.fq");
    folder.run("qgmap map draft.fa a.fq b.fq -o whole.bam");
    folder.run("qgmap sort whole.bam --memory 1 -t 3 -o sorted.bam");
    let (mut whole, sorted) = (records(&folder, "whole.bam"), records(&folder, "sorted.bam"));
    let place =
        |record: &RecordBuf| (record.reference_sequence_id().unwrap_or(usize::MAX), record.alignment_start());
    assert!(sorted.is_sorted_by_key(place) && !whole.is_sorted_by_key(place));

    let shards = map_in_shards(&folder, "a.fq b.fq", 3, "bam");
    folder.write("1.sorted.bam.bai", "stale");
    folder.run("qgmap sort 1.bam -o 1.sorted.bam --level 1 --no-index");
    folder.run(&format!("qgmap sort {} 1.sorted.bam -t 1 -o merged.bam", shards[1..].join(" ")));
    assert!(records(&folder, "merged.bam") == sorted && !folder.path("1.sorted.bam.bai").exists());

    let mut reader =
        bam::io::indexed_reader::Builder::default().build_from_path(folder.path("merged.bam")).unwrap();
    let header = reader.read_header().unwrap();
    let contig = header.reference_sequences().get_index(1).unwrap().0.to_string();
    let found =
        reader.query(&header, &format!("{contig}:3001-5000").parse().unwrap()).unwrap().records().count();
    whole.retain(|record| {
        let end = Record::alignment_end(record).transpose().unwrap().or(record.alignment_start());
        record.reference_sequence_id() == Some(1)
            && record.alignment_start().unwrap().get() <= 5000
            && end.unwrap().get() > 3000
    });
    assert_eq!((found, found > 1000), (whole.len(), true));
}

#[test]
fn tiny_shards_of_mixed_reads_keep_their_pairing_and_the_insert_sizes_of_the_whole() {
    let folder = folder();
    let pairs = folder.run("seqsim reads genome.fa --depth 0.5");
    let singles = folder.run("seqsim reads genome.fa --depth 0.05 --single");
    let counted = singles
        .lines()
        .skip(1)
        .step_by(4)
        .zip(1..)
        .map(|(bases, number)| format!(">run.{number}\n{bases}\n"));
    folder.write("mixed.fq", counted.collect::<String>() + &pairs);
    let sharded: String =
        map_in_shards(&folder, "mixed.fq", 12, "sam").iter().map(|name| folder.read(name)).collect();
    assert_eq!(sorted_lines(&sharded), sorted_lines(&folder.run("qgmap map draft.fa mixed.fq")));
    folder.refuses("qgmap split mixed.fq --shards 100 -o more", 1, "ask for fewer");
}

#[test]
fn sorting_refuses_what_would_give_a_wrong_file() {
    let folder = folder();
    folder.run(&format!("qgmap map draft.fa {READS} -R '@RG\tID:a\tSM:x' -o draft.bam"));
    folder.run(&format!("qgmap map draft.fa {READS} -R '@RG\tID:a\tSM:y' -o other.bam"));
    folder.run(&format!("qgmap map genome.fa {READS} -o genome.bam"));
    let bytes = folder.bytes("draft.bam");
    folder.write("cut.bam", &bytes[..bytes.len() - 28]);
    let mut plain = Vec::new();
    seqcore::open_decompressed(folder.path("draft.bam")).unwrap().read_to_end(&mut plain).unwrap();
    let at = plain.windows(11).position(|word| word == b"SO:unsorted").unwrap();
    plain[at..at + 20].copy_from_slice(b"SO:coordinate\tXY:abc");
    folder.write("lying.bam", plain);
    for (inputs, code, cause) in [
        ("draft.bam genome.bam", 1, "contigs are not those of the first"),
        ("draft.bam other.bam", 1, "read group 'a'"),
        ("draft.bam ./draft.bam", 2, "given twice"),
        ("cut.bam", 1, "truncated"),
        ("lying.bam", 1, "out of order"),
        ("draft.fa", 1, "not BAM"),
    ] {
        folder.refuses(&format!("qgmap sort {inputs} -o out.bam"), code, cause);
    }
}

#[test]
fn merged_evidence_gives_the_results_of_one_run() {
    let folder = folder();
    folder.run("seqsim reads genome.fa --depth 6 --insert 1500 --orientation outward --seed 2 -o jumps.fq");
    folder.run("asmscore check draft.fa -1 reads_1.fq.gz -2 reads_2.fq.gz -r jumps.fq --fix -o whole");
    folder.run(&format!("qgmap split {READS} --shards 2 -o shards"));
    folder.run("qgmap index draft.fa -o draft.qgi");
    let gather = "asmscore gather draft.fa --fix --inserts-from shards/lead.fq.gz --library 'reads_1.fq.gz + reads_2.fq.gz'";
    folder.run(&format!("{gather} -r shards/1-of-2.fq.gz -t 1 -o 1"));
    folder.run(&format!("{gather} -r shards/1-of-2.fq.gz -t 3 --index draft.qgi -o again"));
    folder.run(&format!("{gather} -r shards/2-of-2.fq.gz -o 2"));
    assert!(folder.bytes("1") == folder.bytes("again"));
    folder.run("asmscore gather draft.fa -r jumps.fq --library jumps.fq --fix -o 3");
    folder.run("asmscore check draft.fa --evidence 2 3 1 --fix -o merged");
    folder.refuses("asmscore check draft.fa --evidence 1 3 -o other", 1, "shard 2-of-2 is missing");
    folder.refuses("asmscore check draft.fa --evidence 1 2 again -o other", 1, "added before");
    folder.refuses("qgmap map draft.fa jumps.fq --inserts-from reads_1.fq.gz -o other", 1, "holds no pairs");
    assert!(folder.read("whole/errors.bed").lines().count() >= 8);
    for name in [
        "summary.json",
        "errors.bed",
        "regions.bed",
        "fixed.fa",
        "changes.tsv",
        "placement.bw",
        "report.html",
    ] {
        assert!(folder.bytes(&format!("whole/{name}")) == folder.bytes(&format!("merged/{name}")), "{name}");
    }
}

#[test]
fn evidence_that_does_not_belong_is_refused() {
    let folder = folder();
    folder.run("asmscore gather draft.fa -1 reads_1.fq.gz -2 reads_2.fq.gz -o all");
    let bytes = folder.bytes("all");
    let changed = |at: usize| [&bytes[..at], &[bytes[at] ^ 2], &bytes[at + 1..]].concat();
    folder.write("cut", &bytes[..bytes.len() - 16]).write("twice", bytes.repeat(2));
    folder.write("flipped", changed(bytes.len() / 2)).write("newer", changed(18));
    for (arguments, cause) in [
        ("genome.fa --evidence all", "another assembly"),
        ("draft.fa --evidence all --seed 2", "another seed"),
        ("draft.fa --evidence all --fix", "gather it with --fix"),
        ("draft.fa --evidence cut", "cut short"),
        ("draft.fa --evidence twice", "damaged"),
        ("draft.fa --evidence flipped", "damaged"),
        ("draft.fa --evidence newer", "newer version"),
        ("draft.fa --evidence genome.fa", "not a file of evidence"),
    ] {
        folder.refuses(&format!("asmscore check {arguments} -o result"), 1, cause);
    }
    folder.refuses(
        "asmscore gather draft.fa -r reads_1.fq.gz --index tiny.v1.qgi -o out",
        1,
        "is not the index of",
    );
}

#[test]
fn evidence_of_version_1_opens() {
    let folder = Folder::with(&["tiny.fa", "few.fa", "tiny.v1.evidence"]);
    let verdict = folder.run("asmscore check tiny.fa --evidence tiny.v1.evidence --fix -o result");
    let summary = folder.read("result/summary.json");
    let reads = folder.read("few.fa").matches('>').count();
    assert!(summary.contains(&format!("\"placed\": {reads},")) && verdict.contains("few.fa"), "{summary}");
}
