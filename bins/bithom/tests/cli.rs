//! Runs the binary on the fixtures.

use tool_tests::Folder;

fn new_folder() -> Folder {
    Folder::of("bithom", &["query.faa", "family.faa", "family.v1.json", "genome.fa"])
}

#[test]
fn reversed_hits_follow_the_conventions_of_blast() {
    let folder = new_folder();
    folder.write("gene.fa", ">gene a test\nGGATGTGGTGTCATTATTTCAAAGATGAACGTAACCCGC\n");
    folder.write("reversed.fa", ">reversed\nGCGGGTTACGTTCATCTTTGAAATAATGACACCACAT\n");
    folder.write("protein.fa", ">protein\nmwchyfkdernp*\n");
    let best = |files: &str| {
        let table = folder
            .run(&format!("search {files} --columns qstart,qend,sstart,send,frames,sstrand,nident,qtitle"));
        table.lines().next().unwrap().replace('\t', " ")
    };
    assert_eq!(best("gene.fa reversed.fa"), "3 39 37 1 1/-1 minus 37 gene a test");
    assert_eq!(best("gene.fa protein.fa"), "3 38 1 12 3/0 N/A 12 gene a test");
    assert_eq!(best("reversed.fa protein.fa"), "37 2 1 12 -1/0 N/A 12 reversed");
    assert_eq!(best("protein.fa reversed.fa"), "1 12 37 2 0/-1 minus 12 protein");
    let shown = folder.run("search protein.fa reversed.fa --format alignments");
    assert!(
        shown.contains(
            "Frame = -1\n\nQuery  1   MWCHYFKDERNP  12\n           MWCHYFKDERNP\nSbjct  37  MWCHYFKDERNP  2\n"
        ),
        "{shown}"
    );
}

#[test]
fn other_spellings_give_the_same_table() {
    let folder = new_folder();
    let (family, expected) = (folder.read("family.faa"), folder.run("search query.faa family.faa"));
    assert!(expected.lines().count() > 5 && expected.lines().all(|line| line.split('\t').count() == 12));
    let respell = |line: &str| {
        if line.starts_with('>') { line.into() } else { format!("-{}\r\n", line.to_lowercase()) }
    };
    let text =
        format!("\u{feff}>empty\r\n{}", family.lines().map(respell).collect::<Vec<String>>().join("\r\n"));
    folder.write("odd.faa", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    assert_eq!(folder.run("search query.faa odd.faa -t1"), expected);
    let (_, table, stages) = folder.try_run("search query.faa family.faa --stats --header -q");
    assert!(table.starts_with("qseqid\tsseqid\t") && stages.contains("Passed the bitwise filter"));
}

#[test]
fn faults_are_named_and_leave_no_file() {
    let folder = new_folder();
    folder.write("digits.fa", ">a\nMKVLEF\n>b\nMK1V\n");
    folder.write("headers.fa", ">a\n>b\n");
    for (line, code, cause) in [
        ("search query.faa digits.fa", 1, "digits.fa, line 3, sequence 'b': '1' at position 3"),
        ("search query.faa family.faa --db-type dna", 1, "this is protein, not DNA"),
        ("search query.faa headers.fa", 1, "no sequence"),
        ("search query.faa family.faa --columns qseqid,size", 2, "no column \"size\""),
        ("search query.faa family.faa -e 0", 2, "above zero"),
        ("search query.faa family.faa --genetic-code 7", 2, "no genetic code 7"),
        ("search query.faa family.faa --window 9", 2, "need --mode classic"),
        ("profile family.faa query.faa", 1, "one query"),
        ("profile query.faa family.faa --load genome.fa", 1, "genome.fa: this is not a saved profile"),
    ] {
        let (own, _, message) = folder.try_run(&format!("{line} -o out"));
        assert!(own == code && message.contains(cause) && !folder.path("out").exists(), "{line}: {message}");
    }
}

#[test]
fn a_profile_of_the_first_release_opens_and_grows() {
    let folder = new_folder();
    let motifs =
        folder.run("profile query.faa family.faa -o r.html --alignment whole.afa --conservation c.tsv");
    assert!(motifs.lines().count() > 1 && folder.read("r.html").contains("rearranged"));
    folder.write("more.faa", folder.read("query.faa").replacen('>', "><b>copy</b> of the ", 1));
    folder.run("profile query.faa more.faa --load family.v1.json -o r.html --alignment grown.afa");
    assert_eq!(
        folder.read("grown.afa").matches('>').count(),
        folder.read("whole.afa").matches('>').count() + 3
    );
    assert!(folder.read("r.html").contains("&lt;b&gt;copy") && !folder.read("r.html").contains("<b>copy"));
    assert!(folder.read("c.tsv").starts_with("position\tresidue\tshared\tidentical\tconservation\n1\t"));
}
