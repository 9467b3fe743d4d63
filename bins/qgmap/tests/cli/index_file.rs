use crate::support::{Case, fastq, rows};

const HEADER_LEN: usize = 16;

fn indexed() -> (Case, Vec<u8>) {
    let case = Case::new();
    case.run("index ref.fa -o ref.qgi");
    let index = case.read("ref.qgi");
    (case, index)
}

fn checksum(bytes: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

/// A field of bytes as `docs/formats.md` lays it out, which claims to hold `count`.
fn field(kind: u32, count: u64, content: &[u8]) -> Vec<u8> {
    let head = [&kind.to_le_bytes()[..], &1_u32.to_le_bytes(), &count.to_le_bytes()].concat();
    [&head[..], &checksum(&head), &checksum(content), content].concat()
}

#[test]
fn a_damaged_or_newer_index_is_refused() {
    let (case, index) = indexed();
    let refuses = |content: &[u8], cause| {
        case.write("bad.qgi", content);
        case.refuses("map bad.qgi 1.fq -o out.sam", 1, &format!("bad.qgi: {cause}"));
        case.command("map - 1.fq").write_stdin(content).assert().code(1);
    };
    let places = (HEADER_LEN..300).step_by(23).chain((300..index.len()).step_by(index.len() / 10));
    for at in places.chain([index.len() - 1]) {
        let mut changed = index.clone();
        changed[at] ^= 0x10;
        refuses(&changed, "the index is damaged");
        refuses(&index[..at], "the index is damaged (it is cut short)");
    }
    refuses(&[&index[..], b"x"].concat(), "the index is damaged");
    refuses(&[&index[..HEADER_LEN], &field(1, 1 << 60, b"x")].concat(), "the index is damaged");
    refuses(&[&index[..12], &[2], &index[13..]].concat(), "the index is of version 2, newer");
    refuses(&index[..5], "this is not a qgmap index");
}

#[test]
fn an_unknown_section_is_skipped() {
    let (case, index) = indexed();
    let (body, end) = index.split_at(index.len() - field(1, 3, b"end").len());
    case.write("later.qgi", [body, &field(1, 5, b"later"), &field(2, 4, b"data"), end].concat());
    assert!(case.run("map later.qgi 1.fq") == case.run("map ref.qgi 1.fq"));
}

#[test]
fn an_index_of_version_1_still_opens() {
    let case = Case::new();
    let fasta = include_str!("../../../../fixtures/tiny.fa");
    let bases: String = fasta.lines().skip(1).collect();
    case.write("old.qgi", include_bytes!("../../../../fixtures/tiny.v1.qgi"));
    case.write("read.fq", fastq("r", &bases.as_bytes()[300..400]));
    let sam = case.run("map old.qgi read.fq --mode fast");
    assert_eq!(rows(&sam)[0][3..6], ["301", "60", "100M"]);
}
