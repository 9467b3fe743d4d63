//! SAM is written here, and BAM and CRAM are what noodles makes of it.

use std::sync::Mutex;

use noodles::sam::alignment::io::Write;
use noodles::{bam, cram, fasta, sam};
use seqcore::{AlignmentSource, Error, Reference, mix};

use crate::forms::*;

const HEADER: &str = "@SQ\tSN:b\tLN:200000\n@SQ\tSN:a\tLN:12\n\
                      @RG\tID:x\tLB:short\n@RG\tID:y\n@RG\tID:z\tLB:short\n";

fn reference() -> Reference {
    Reference::from_contigs([("a", "AACCGGTTACGT".to_owned()), ("b", random_bases(1, 200_000))]).unwrap()
}

/// The header, and records whose fields are parted by spaces.
fn sam_text(records: &[&str]) -> String {
    records.iter().fold(HEADER.to_owned(), |text, record| text + &record.replace(' ', "\t") + "\n")
}

fn transcode(text: &str, writer: &mut dyn Write) {
    let mut reader = sam::io::Reader::new(text.as_bytes());
    let header = reader.read_header().unwrap();
    writer.write_alignment_header(&header).unwrap();
    for record in reader.record_bufs(&header) {
        writer.write_alignment_record(&header, &record.unwrap()).unwrap();
    }
    writer.finish(&header).unwrap();
}

fn raw_bam(text: &str) -> Vec<u8> {
    let mut writer = bam::io::Writer::from(Vec::new());
    transcode(text, &mut writer);
    writer.into_inner()
}

fn cram(text: &str) -> Vec<u8> {
    let reference = reference();
    let contigs: Vec<_> = (0..2)
        .map(|at| (fasta::record::Definition::new(reference.name(at), None), reference.bases(at).to_vec()))
        .map(|(definition, bases)| fasta::Record::new(definition, bases.into()))
        .collect();
    let builder = cram::io::writer::Builder::default();
    let mut writer = builder
        .set_reference_sequence_repository(fasta::Repository::new(contigs))
        .build_from_writer(Vec::new());
    transcode(text, &mut writer);
    writer.into_inner()
}

/// A description of each record, sorted.
fn load_against(reference: &Reference, content: impl AsRef<[u8]>) -> Result<Vec<String>, Error> {
    let source = AlignmentSource::open(&store(content).path, reference)?;
    let (libraries, lines) = (source.libraries().to_vec(), Mutex::new(Vec::new()));
    source.for_each_batch(|records| {
        let described: Vec<_> = records
            .map(|r| {
                let (name, bases) = (r.read.name.escape_ascii(), r.read.bases.escape_ascii());
                let marks = [(r.duplicate, " duplicate"), (r.failed_qc, " failed")]
                    .map(|(on, s)| s.repeat(on.into()));
                let place = r.alignment.map_or("unmapped".into(), |a| {
                    let strand = if a.reverse { '-' } else { '+' };
                    format!("{}:{}{strand} {} q{} s{}", a.contig, a.start, a.cigar, a.mapq, a.score)
                });
                let (qualities, library) = (r.read.qualities, &libraries[r.library]);
                format!(
                    "{name} {bases} {qualities:?} {:?} {:?} {library} {place}{}",
                    r.mate,
                    r.role,
                    marks.concat()
                )
            })
            .collect();
        lines.lock().unwrap().extend(described);
        Ok::<(), Error>(())
    })?;
    let mut lines = lines.into_inner().unwrap();
    lines.sort();
    Ok(lines)
}

fn load(content: impl AsRef<[u8]>) -> Result<Vec<String>, Error> {
    load_against(&reference(), content)
}

const ORDINARY: [&str; 4] = [
    "p/1 99 a 1 60 2=1X1S = 5 8 AAGN !+5? AS:i:-3 RG:Z:x",
    "p/2 147 a 5 30 1M1I1D1M = 1 -8 GCT !+5 XA:Z:text RG:Z:z AS:i:300",
    "s 3584 a 9 0 5H2M * 0 0 AC II XB:B:s,1,2 RG:Z:y",
    "u 20 * 0 0 * * 0 0 AAR !+5",
];

#[test]
fn all_formats_give_the_same_records() {
    let expected = [
        "p AAGN [0, 10, 20, 30] First Primary short 0:0+ 3M1S q60 s-3",
        "p AGC [20, 10, 0] Second Primary short 0:4- 1M1I1D1M q30 s300",
        "s AC [40, 40] Only Supplementary y 0:8+ 5H2M q0 s0 duplicate failed",
        "u YTT [20, 10, 0] Only Primary default unmapped",
    ];
    let text = sam_text(&ORDINARY);
    let raw = raw_bam(&text);
    let binary =
        [("BAM", bgzip(&raw)), ("gzipped BAM", gzip(&bgzip(&raw))), ("raw BAM", raw), ("CRAM", cram(&text))];
    for (form, content) in
        ordinary_forms(&text).into_iter().chain(binary.map(|(form, bytes)| (form.into(), bytes)))
    {
        assert_eq!(load(content).unwrap(), expected, "{form}");
    }
}

#[test]
fn odd_records_are_brought_into_form() {
    for (record, expected) in [
        ("r 16 a 2 9 1S2M1D1M * 0 0 T=== *", "r CGTA [] Only Primary default 0:1- 1S2M1D1M q9 s0"),
        ("r 256 a 2 9 4M * 0 0 * * RG:Z:other", "r  [] Only Secondary default 0:1+ 4M q9 s0"),
        ("r 0 a 11 9 4M2H * 0 0 GTAA *", "r GTAA [] Only Primary default 0:10+ 2M2S2H q9 s0"),
        ("r 0 a 11 9 1M1I3D2M * 0 0 GTAA *", "r GTAA [] Only Primary default 0:10+ 1M3S q9 s0"),
        ("r 0 a 2 9 * * 0 0 AC *", "r AC [] Only Primary default unmapped"),
        ("r 4 a 2 9 2M * 0 0 AC *", "r AC [] Only Primary default unmapped"),
    ] {
        let text = sam_text(&[record]);
        assert_eq!(load(&text).unwrap(), [expected]);
        assert_eq!(load(&text[HEADER.len()..]).unwrap(), [expected], "without a header");
        assert_eq!(load(bgzip(&raw_bam(&text))).unwrap(), [expected], "as BAM");
    }
}

#[test]
fn records_straddle_blocks_and_long_cigars_come_from_their_tag() {
    let long = format!("long 0 b 1 60 {} * 0 0 {} *", "2M1I".repeat(70_000), random_bases(2, 210_000));
    let short = (0..5000).map(|at| format!("r{at} 0 b {} 60 90M * 0 0 {} *", at + 1, random_bases(at, 90)));
    let mut records: Vec<String> = short.collect();
    records.insert(2000, long);
    let text = sam_text(&records.iter().map(String::as_str).collect::<Vec<_>>());
    let expected = load(&text).unwrap();
    assert_eq!(expected.len(), 5001);
    let compressed = bgzip(&raw_bam(&text));
    for threads in [1, 6] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        assert!(pool.install(|| load(&compressed)).unwrap() == expected);
    }
}

#[test]
fn another_reference_is_refused() {
    let another = "another reference";
    for (header, cause) in [("SN:c\tLN:12", "'c' is not in"), ("SN:a\tLN:13", "13 bases here but 12")] {
        let text = format!("@SQ\t{header}\n");
        assert_refused(load(&text), &[cause, another]);
        assert_refused(load(bgzip(&raw_bam(&text))), &[cause, another]);
    }
    assert_refused(load(sam_text(&["r 0 c 1 9 1M * 0 0 A *"])), &["line 6 ('r')", another]);
    assert_refused(load(sam_text(&["r 0 a 13 9 1M * 0 0 A *"])), &["past the end", another]);
    let edited = Reference::from_contigs([("a", "TACCGGTTACGT".to_owned()), ("b", random_bases(1, 200_000))]);
    assert_refused(load_against(&edited.unwrap(), cram(&sam_text(&ORDINARY))), &["M5", "'a'", another]);
}

#[test]
fn faulty_records_are_refused_by_cause() {
    for (record, cause) in [
        ("r 0 a 1 9 3M * 0 0 AA *", "covers 3 bases but the read has 2"),
        ("r 0 a 1 9 2M * 0 0 AA I", "2 bases but 1 qualities"),
        ("r 0 a 1 9 1M1S1M * 0 0 AAA *", "clip in its middle"),
        ("r 0 a 1 9 2Q * 0 0 AA *", "unknown operation"),
        ("r 0 a 1 9 99999999999999M * 0 0 * *", "CIGAR length"),
        ("r x a 1 9 2M * 0 0 AA *", "FLAG"),
        ("r 0 a 1 9 2M", "truncated"),
    ] {
        assert_refused(load(sam_text(&[record])), &["line 6 ('r')", cause]);
    }
    assert_refused(load("@r\nACGT\n+\nIIII\n"), &["not SAM", "as reads"]);
    assert_refused(load(""), &["empty"]);
}

#[test]
fn binary_files_cut_anywhere_are_refused() {
    let (text, reference) = (sam_text(&ORDINARY), Reference::from_contigs([("a", "AACCGGTTACGT")]).unwrap());
    let text = text.replace("@SQ\tSN:b\tLN:200000\n", "");
    let raw = raw_bam(&text);
    for whole in [bgzip(&raw), cram(&text)] {
        assert!(load_against(&reference, &whole).is_ok());
        for len in 4..whole.len() {
            assert_refused(load_against(&reference, &whole[..len]), &["truncated"]);
        }
    }
    assert_refused(load_against(&reference, bgzip(&raw[..raw.len() - 1])), &["truncated"]);
}

#[test]
fn damage_never_panics() {
    let (text, reference) = (sam_text(&ORDINARY), reference());
    for whole in [raw_bam(&text), cram(&text), text.into_bytes()] {
        let refused = (0..whole.len()).filter(|&at| {
            let mut damaged = whole.clone();
            damaged[at] ^= (mix(at as u64) as u8).max(1);
            load_against(&reference, damaged).is_err()
        });
        assert!(refused.count() > whole.len() / 4);
    }
}
