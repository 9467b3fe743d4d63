use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seqcore::{Error, QualityOffset, ReadBatch, ReadSource};

use crate::forms::*;

/// Each fragment's name, and the bases and qualities of its reads.
type Fragments = Vec<(String, Vec<(String, Vec<u8>)>)>;

fn drain(mut source: ReadSource) -> Result<Fragments, Error> {
    let (mut batch, mut all) = (ReadBatch::default(), Vec::new());
    while source.read_batch(&mut batch)? {
        for fragment in batch.fragments() {
            assert!(fragment.second.is_none_or(|second| second.name == fragment.first.name));
            let reads = [Some(fragment.first), fragment.second].into_iter().flatten();
            let reads =
                reads.map(|read| (String::from_utf8_lossy(read.bases).into(), read.qualities.to_vec()));
            all.push((String::from_utf8_lossy(fragment.first.name).into(), reads.collect()));
        }
    }
    Ok(all)
}

fn one_file(content: impl AsRef<[u8]>) -> Result<Fragments, Error> {
    drain(ReadSource::open(&store(content).path)?)
}

fn two_files(first: &str, second: &str) -> Result<Fragments, Error> {
    drain(ReadSource::open_pair(&store(first).path, &store(second).path)?)
}

fn named<N: AsRef<str>>(names: impl IntoIterator<Item = N>) -> String {
    names.into_iter().map(|name| format!("@{}\nACGT\n+\nI5I5\n", name.as_ref())).collect()
}

/// The names of the fragments, with a `+` after those of pairs.
fn layout(fragments: Fragments) -> String {
    let names = fragments.iter().map(|(name, reads)| format!("{name}{}", "+".repeat(reads.len() - 1)));
    names.collect::<Vec<_>>().join(" ")
}

#[test]
fn every_ordinary_form_gives_the_same_reads() {
    let text = "@a/1 x\nacgu\n+a/1 x\n@+~!\n@a/2\nAC\nR.\n+\nII\n@I\n@none\n\n+\n\n@b\nT\n+\n+\n";
    let expected = vec![
        ("a".into(), vec![("ACGT".into(), vec![31, 10, 93, 0]), ("ACRN".into(), vec![40, 40, 31, 40])]),
        ("none".into(), vec![(String::new(), vec![])]),
        ("b".into(), vec![("T".into(), vec![10])]),
    ];
    for (form, content) in ordinary_forms(text) {
        assert_eq!(one_file(content).unwrap(), expected, "{form}");
    }
    assert_eq!(one_file(">a\nAC\ngt\n").unwrap(), [("a".into(), vec![("ACGT".into(), vec![])])]);
}

#[test]
fn names_decide_which_neighbours_are_mates() {
    for (names, expected) in [
        ("a/1 a/2 b/1 c c d.1 d.2 e.1", "a+ b c+ d+ e.1"),
        ("run.1 run.2 run.3", "run.1 run.2 run.3"),
        ("run.0 run.1 run.2", "run.0 run.1 run.2"),
        ("SRR1.1 SRR1.2", "SRR1.1 SRR1.2"),
        ("SRR1.1 SRR1.1 SRR1.2 SRR1.2", "SRR1.1+ SRR1.2+"),
        ("SRR1.1.1 SRR1.1.2 SRR1.2.1 SRR1.2.2", "SRR1.1+ SRR1.2+"),
        ("SRR1.1/1 SRR1.2/1", "SRR1.1 SRR1.2"),
    ] {
        assert_eq!(layout(one_file(named(names.split(' '))).unwrap()), expected);
    }
    let pairs = two_files(&named(["SRR1.1", "a.1", "b/1"]), &named(["SRR1.1", "a.2", "b/2"]));
    assert_eq!(layout(pairs.unwrap()), "SRR1.1+ a+ b+");
}

#[test]
fn pairs_survive_every_batch_boundary() {
    for singles in 1018..1028 {
        let names = (0..singles)
            .map(|at| format!("s{at}"))
            .chain(["p.1", "p.2", "r.1", "r.2", "r.3"].map(Into::into));
        let found = layout(one_file(named(names)).unwrap());
        assert!(found.ends_with(&format!("s{} p+ r.1 r.2 r.3", singles - 1)), "{singles}");
    }
}

#[test]
fn the_quality_offset_comes_from_the_data() {
    let first_quality =
        |qualities: &str| one_file(format!("@a\nACGT\n+\n{qualities}\n")).unwrap()[0].1[0].1[0];
    assert_eq!(["hhfB", "hhhh", ";hhh"].map(first_quality), [40, 40, 0]);
    assert_eq!(["IIII", "~~~~", "~hBB", "h!hh", "]]SI"].map(first_quality), [40, 93, 93, 71, 60]);

    let poor_start = format!("{}@b\nA\n+\nh\n", "@\nA\n+\nB\n".repeat(3000));
    assert_eq!(one_file(poor_start).unwrap()[0].1[0].1, [2]);

    let stated =
        |offset| drain(ReadSource::open(&store("@a\nAC\n+\nI5\n").path)?.with_quality_offset(offset));
    assert_eq!(stated(QualityOffset::Phred33).unwrap()[0].1[0].1, [40, 20]);
    assert_refused(stated(QualityOffset::Phred64), &["record 1", "Phred+64"]);
}

#[test]
fn faulty_reads_are_refused_by_cause() {
    assert_refused(
        one_file("@a\nACGT\n+\nIII\n@b\nA\n+\nI\n"),
        &["line 4", "'a'", "4 bases but 3 qualities"],
    );
    assert_refused(one_file("@a\nACGT\n+\nIIIII\n"), &["4 bases but 5 qualities"]);
    assert_refused(one_file("@a\nACGT\n@b\nA\n+\nI\n"), &["'a'", "no '+' line"]);
    assert_refused(one_file("@a\nACGT\n+\nI II\n"), &["record 1", "not a quality"]);
    assert_refused(one_file(">a\nAC\n>p\nMKVLEQ*\n"), &["record 2 ('p')", "protein"]);
    assert_refused(one_file(bgzip(b"BAM\x01\0\0\0\0")), &["BAM", "samtools fastq"]);
    assert_refused(one_file("@HD\tVN:1.6\n"), &["SAM"]);
    assert_refused(one_file(""), &["empty"]);
    let whole = named(["a", "b"]);
    for len in whole.len() / 2 + 1..whole.len() - 1 {
        assert_refused(one_file(&whole[..len]), &["truncated"]);
    }
}

#[test]
fn mate_files_must_match() {
    let counted = |len: usize| named((0..len).map(|at| format!("r{at}")));
    for len in [1, 1023, 1024, 1025] {
        let ends = format!("ends after {len} reads");
        assert_refused(two_files(&counted(len), &counted(len + 1)), &["unequal length", &ends]);
        assert_refused(two_files(&counted(len + 1), &counted(len)), &["unequal length", &ends]);
    }
    assert_refused(
        two_files(&named(["a", "b", "c"]), &named(["a", "c"])),
        &["record 2 ('b')", "out of step"],
    );
    assert_refused(two_files(&counted(2), &(counted(1) + "@r1\nAC")), &["'r1' is truncated"]);
    let file = store(counted(2));
    assert_refused(ReadSource::open_pair(&file.path, &file.path), &["same file"]);
}

#[cfg(target_os = "linux")]
#[test]
fn one_writer_can_feed_two_pipes() {
    use std::io::Write;
    use std::os::fd::AsRawFd;

    let (readers, mut writers): (Vec<_>, Vec<_>) = (0..2).map(|_| std::io::pipe().unwrap()).unzip();
    let feeder = std::thread::spawn(move || {
        for at in 0..3000 {
            let record = format!(">r{at}\n{}\n", random_bases(at, 200));
            writers.iter_mut().for_each(|writer| writer.write_all(record.as_bytes()).unwrap());
        }
    });
    let path = |side: usize| format!("/dev/fd/{}", readers[side].as_raw_fd());
    assert_eq!(drain(ReadSource::open_pair(path(0), path(1)).unwrap()).unwrap().len(), 3000);
    feeder.join().unwrap();
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn wrapping_at_any_width_changes_nothing(
        reads in prop::collection::vec(prop::collection::vec((0..5usize, 0..=93u8), 0..40), 1..6),
        width in 1..50usize,
    ) {
        let mut text = b"@low\nA\n+\n!\n".to_vec();
        let mut expected = vec![("low".into(), vec![("A".into(), vec![0])])];
        for (at, read) in reads.iter().enumerate() {
            let (bases, qualities): (Vec<u8>, Vec<u8>) = read.iter().map(|&(base, q)| (b"ACGTN"[base], q)).unzip();
            let wrap = |line: &[u8]| line.chunks(width).collect::<Vec<_>>().join(&b'\n');
            let characters: Vec<u8> = qualities.iter().map(|quality| quality + 33).collect();
            text.extend([format!("@r{at}").into(), wrap(&bases), b"+".into(), wrap(&characters), vec![]].join(&b'\n'));
            expected.push((format!("r{at}"), vec![(String::from_utf8(bases).unwrap(), qualities)]));
        }
        prop_assert_eq!(one_file(text).unwrap(), expected);
    }

    #[test]
    fn any_text_gives_dna_or_an_error(text in "[@>][@>+\n\n\r aAC.I!/12\u{feff}]{0,40}") {
        for (bases, qualities) in one_file(text).into_iter().flatten().flat_map(|(_, reads)| reads) {
            prop_assert!(bases.bytes().all(|base| b"ACN".contains(&base)));
            prop_assert!(qualities.iter().all(|&quality| quality <= 93));
        }
    }
}
