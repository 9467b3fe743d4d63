//! The records, as noodles reads them.

use std::fs::File;

use noodles::sam::alignment::RecordBuf;
use noodles::sam::alignment::record::cigar::op::Kind;
use noodles::sam::alignment::record_buf::data::field::Value;
use noodles::{bam, sam};
use seqcore::dna;

use crate::support::{Case, MODES, PAIRS, fastq, rows};

fn parse(text: &str) -> Vec<RecordBuf> {
    let mut reader = sam::io::Reader::new(text.as_bytes());
    let header = reader.read_header().unwrap();
    reader.record_bufs(&header).map(Result::unwrap).collect()
}

fn tag(record: &RecordBuf, name: &[u8; 2]) -> Option<String> {
    record.data().get(name).map(|value| match value {
        Value::String(text) => text.to_string(),
        number => number.as_int().unwrap().to_string(),
    })
}

fn cigar(record: &RecordBuf) -> String {
    let letter = |kind| char::from(b"MIDNSHP=X"[kind as usize]);
    record.cigar().as_ref().iter().map(|op| format!("{}{}", op.len(), letter(op.kind()))).collect()
}

/// `NM` and `MD`, a base at a time.
fn differences(record: &RecordBuf, contig: &[u8]) -> [Option<String>; 2] {
    let mut read = record.sequence().as_ref().iter();
    let mut reference = contig[record.alignment_start().unwrap().get() - 1..].iter();
    let (mut edits, mut matched, mut md) = (0, 0, String::new());
    for op in record.cigar().as_ref() {
        for step in 0..op.len() {
            let ours = op.kind().consumes_read().then(|| *read.next().unwrap());
            let theirs = op.kind().consumes_reference().then(|| *reference.next().unwrap());
            match (ours, theirs) {
                (Some(ours), Some(theirs)) if ours == theirs && ours != b'N' => matched += 1,
                (_, Some(theirs)) => {
                    if ours.is_some() || step == 0 {
                        md += &std::mem::take(&mut matched).to_string();
                        md += if ours.is_none() { "^" } else { "" };
                    }
                    md.push(theirs.into());
                    edits += 1;
                }
                _ => edits += usize::from(op.kind() == Kind::Insertion),
            }
        }
    }
    [Some(edits.to_string()), Some(format!("{md}{matched}"))]
}

#[test]
fn differences_match_the_reference_in_every_mode() {
    let case = Case::new();
    for mode in MODES {
        let mut records = parse(&case.run(&format!("map ref.fa 1.fq 2.fq --secondary 2 --mode {mode}")));
        records.retain(|record| !record.flags().is_unmapped());
        for record in &records {
            let contig = &case.contigs[record.reference_sequence_id().unwrap()];
            assert_eq!([tag(record, b"NM"), tag(record, b"MD")], differences(record, contig), "{record:?}");
        }
        for letter in ['^', 'R', 'Y', 'N', 'K', 'M'] {
            assert!(
                records.iter().any(|record| tag(record, b"MD").unwrap().contains(letter)),
                "{mode} {letter}"
            );
        }
        assert!(records.iter().any(|record| record.flags().is_secondary()), "{mode}");
    }
}

#[test]
fn pairs_come_in_order_and_describe_each_other() {
    let case = Case::new();
    let mut records = parse(&case.run(r"map ref.fa 1.fq 2.fq -R @RG\tID:x\tSM:y"));
    records.retain(|record| !record.flags().is_supplementary());
    assert_eq!(records.len(), 2 * PAIRS);
    for (index, ours) in records.iter().enumerate() {
        let (theirs, flags) = (&records[index ^ 1], ours.flags());
        assert_eq!(ours.name().unwrap().to_string(), format!("p{}", index / 2));
        assert_eq!((flags.is_first_segment(), flags.is_last_segment()), (index % 2 == 0, index % 2 == 1));
        let (mut bases, mut qualities) =
            (ours.sequence().as_ref().to_vec(), ours.quality_scores().as_ref().to_vec());
        if flags.is_reverse_complemented() {
            bases = dna::reverse_complement(&bases);
            qualities.reverse();
        }
        assert_eq!((&bases, &qualities[..3]), (&case.pairs[index / 2][index % 2], &[2, 3, 4][..]));

        assert_eq!(ours.mate_reference_sequence_id(), theirs.reference_sequence_id());
        assert_eq!(ours.mate_alignment_start(), theirs.alignment_start());
        assert_eq!(ours.template_length(), -theirs.template_length());
        assert_eq!(flags.is_mate_unmapped(), theirs.flags().is_unmapped());
        assert_eq!(flags.is_mate_reverse_complemented(), theirs.flags().is_reverse_complemented());
        assert_eq!(flags.is_properly_segmented(), theirs.flags().is_properly_segmented());
        assert_eq!(tag(ours, b"MC"), (!flags.is_mate_unmapped()).then(|| cigar(theirs)));
        assert_eq!(tag(ours, b"RG").unwrap(), "x");
        if flags.is_unmapped() {
            assert_eq!(
                (ours.alignment_start(), ours.mapping_quality().unwrap().get()),
                (theirs.alignment_start(), 0)
            );
        }
    }
    let share = |test: fn(&RecordBuf) -> bool| {
        records.iter().filter(|record| test(record)).count() * 100 / records.len()
    };
    assert!(share(|record| record.flags().is_properly_segmented()) > 75);
    assert!(share(|record| record.flags().is_unmapped()) > 10);
}

#[test]
fn the_parts_of_a_split_read_point_at_each_other() {
    let case = Case::new();
    let parts = [case.contigs[0][5000..5090].to_vec(), dna::reverse_complement(&case.contigs[1][6000..6060])];
    case.write("split.fq", fastq("r", &parts.concat()));
    let records = parse(&case.run("map ref.fa split.fq"));
    let [primary, other] = &records[..] else { panic!("{records:?}") };
    assert_eq!((primary.flags().bits(), other.flags().bits()), (0, 0x810));
    assert!(cigar(other).ends_with('H') && other.sequence().len() < 70);
    assert!(
        tag(primary, b"SA").unwrap().starts_with(&format!("b,6001,-,{},", cigar(other).replace('H', "S")))
    );
    assert!(tag(other, b"SA").unwrap().starts_with(&format!("a,5001,+,{},", cigar(primary))));
}

#[test]
fn bam_holds_what_sam_holds() {
    let case = Case::new();
    case.write("odd.fa", [b">no@qualities\n", &case.contigs[1][..301], b"\n>empty\n>odd\nACRGN\n"].concat());
    for reads in ["1.fq 2.fq", "odd.fa"] {
        let line = format!(r"map ref.fa {reads} --secondary 1 -R @RG\tID:x");
        case.run(&format!("{line} -o out.bam"));
        let mut reader = bam::io::Reader::new(File::open(case.path("out.bam")).unwrap());
        let header = reader.read_header().unwrap();
        let records: Vec<_> = reader.record_bufs(&header).map(Result::unwrap).collect();
        let expected = parse(&case.run(&line));
        assert_eq!(records.len(), expected.len());
        for (mut ours, mut theirs) in records.into_iter().zip(expected) {
            // The formats may give a number different widths.
            for name in [b"NM", b"MD", b"AS", b"XS", b"MC", b"MQ", b"RG", b"SA"] {
                assert_eq!(tag(&ours, name), tag(&theirs, name));
            }
            ours.data_mut().clear();
            theirs.data_mut().clear();
            assert_eq!(ours, theirs);
        }
    }
}

#[test]
fn one_file_may_hold_reads_of_30_to_1000_bases() {
    let case = Case::new();
    let lens = [30, 1000, 31, 64, 999, 100, 301];
    case.write(
        "mixed.fq",
        lens.map(|len| fastq(&format!("r{len}"), &case.contigs[0][2000..][..len])).concat(),
    );
    for mode in MODES {
        let sam = case.run(&format!("map ref.fa mixed.fq --mode {mode}"));
        let found: Vec<_> = rows(&sam).iter().map(|row| [row[2], row[3], row[5]].join(" ")).collect();
        assert_eq!(found, lens.map(|len| format!("a 2001 {len}M")), "{mode}");
    }
}
