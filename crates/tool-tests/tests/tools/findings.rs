//! Inputs like those with which the fuzzer made a tool panic, hang or take much memory.

use tool_tests::Folder;

#[test]
fn an_hsx_index_whose_file_ending_holds_a_slash_is_refused() {
    let header = [0xd252_7095_u32, 256, 28, 1, 36, 1, 44, 1, 44, 40].map(u32::to_be_bytes);
    let folder = Folder::with(&[]);
    folder.write("a.hsx", [header.as_flattened(), b"\x02f/\0", &[0; 12], b"\x01a"].concat());
    folder.refuses("seedlab reverse a.hsx -o out", 1, "cannot read a.f/");
}

#[test]
fn a_huge_length_in_a_damaged_file_takes_no_memory() {
    let folder = Folder::with(&["tiny.v1.qgi", "few.v1.clusters", "tiny.v1.evidence", "tiny.fa", "few.fa"]);
    let two_bit =
        [[0x1a41_2743_u32, 0, 1, 0].map(u32::to_le_bytes).as_flattened(), b"\x01a\x16\0\0\0", &[0; 24]]
            .concat();
    let check = "asmscore check tiny.fa -o out --evidence";
    for (bytes, at, line) in [
        (two_bit.clone(), 22, "seedlab reverse"),
        (two_bit, 26, "seedlab reverse"),
        (folder.bytes("few.v1.clusters"), 22, "readclust export"),
        (folder.bytes("tiny.v1.evidence"), 22, check),
        (folder.bytes("tiny.v1.qgi"), 26, "qgmap index -o out"),
    ] {
        folder.write("huge", [&bytes[..at], &[0xff; 4], &bytes[at + 4..]].concat());
        let (code, _, notes) = tool_tests::outcome(
            folder.shell(&format!("ulimit -v 900000; {line} huge -t 1")).output().unwrap(),
        );
        assert!(
            code == 1 && ["damaged", "cut short"].iter().any(|cause| notes.contains(cause)),
            "{line}: {notes}"
        );
    }
}

#[test]
fn an_endless_file_of_another_kind_is_refused_at_once() {
    let folder = Folder::with(&["tiny.fa", "query.faa"]);
    for line in [
        "batchopt report",
        "bithom merge",
        "bithom profile query.faa query.faa --load",
        "hmmseg cnv",
        "hmmseg dna tiny.fa --model",
        "qgmap map tiny.fa",
        "qgmap sort",
        "readclust export",
        "seedalign tiny.fa",
        "seqsim evolve --tree",
    ] {
        folder.refuses(&format!("{line} /dev/zero"), 1, "/dev/zero");
    }
}
