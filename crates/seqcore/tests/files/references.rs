use seqcore::{Error, Reference};

use crate::forms::*;

fn contigs(content: impl AsRef<[u8]>) -> Result<Vec<(String, String)>, Error> {
    let reference = Reference::open(&store(content).path)?;
    let contig = |at| (reference.name(at).into(), String::from_utf8_lossy(reference.bases(at)).into());
    Ok((0..reference.contig_count()).map(contig).collect())
}

#[test]
fn every_ordinary_form_gives_the_same_contigs() {
    let long = random_bases(1, 200_000);
    let text = format!("; note\n>a|1 first\nacgu\nRY N\n>empty\n> 🧬<b>\tx\n{long}\n");
    let expected = [("a|1", "ACGTRYN"), ("empty", ""), ("🧬<b>", &long)].map(|(a, b)| (a.into(), b.into()));
    for (form, content) in ordinary_forms(&text) {
        assert!(contigs(content).unwrap() == expected, "{form}");
    }
}

#[test]
fn fastq_serves_as_a_reference() {
    assert_eq!(contigs("@a\nACGT\n+\n@III\n").unwrap(), [("a".into(), "ACGT".into())]);
}

#[test]
fn what_is_not_a_reference_is_refused_by_cause() {
    assert_refused(contigs(">a\nAC\n\n>a x\nGT\n"), &["input, line 4", "'a'", "repeated"]);
    assert_refused(contigs(">p\nMKVLEQ\n"), &["'p'", "protein"]);
    assert_refused(contigs(">p\nMKVHDRS*\n"), &["protein"]);
    assert_refused(contigs(">a\nACGTACGT-A\n"), &["position 9", "gap"]);
    assert_refused(contigs(">a\nACGTACGTEA\n"), &["position 9", "not DNA; remove"]);
    assert_refused(contigs(">\nACGT\n"), &["line 1", "no name"]);
    assert_refused(contigs(">a\n"), &["no bases"]);
    assert_refused(contigs("ACGT\n"), &["not FASTA"]);
    assert_refused(contigs(" \n"), &["empty"]);
    assert_refused(contigs(gzip(b"")), &["empty"]);
    assert_refused(contigs(b"\xff\xfe>\0a\0\n\0A\0C"), &["truncated"]);
    assert_refused(Reference::open(std::env::temp_dir()), &["directory"]);
    assert_refused(Reference::open("no/such.fa"), &["cannot read no/such.fa"]);
}

#[test]
fn compressed_files_cut_anywhere_are_refused() {
    let text = format!(">a\n{}\n", random_bases(2, 300));
    for (_, compress) in COMPRESSIONS {
        let whole = compress(text.as_bytes());
        for len in 4..whole.len() {
            assert_refused(contigs(&whole[..len]), &["input", "truncated"]);
        }
    }
    let whole = bgzip(text.as_bytes());
    assert_refused(contigs(&whole[..whole.len() - END_MARKER_LEN]), &["truncated"]);
}
