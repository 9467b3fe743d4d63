use std::io::Read;

use harness::slow_ale::{self, Settings};

use crate::support::{Case, total};

const KEYS: &str = "ALE_score numContigs totalAssemLen placeAvg insertAvg kmerAvg depthScoreAvg depthAvg totalReads \
                    totalMappedReads totalUnmappedReads totalPlacedReads readAvgLen avgReadOverlap";

#[test]
fn every_number_is_that_of_the_formulas() {
    let case = Case::new();
    let usual = Settings::new(4, -120.0, 3, false);
    let other = Settings::new(6, -30.5, 25, true);
    for (options, settings) in [
        ("", usual),
        ("--kmer 6 --minLL -30.5 --minQual 25 --metagenome --qOff 33", other),
        ("--kmer=6 --minLL=-30.5 --minQual=25 --metagenome --qOff=33", other),
    ] {
        let ale = case.ale(&format!("{options} in.sam draft.fa"));
        let slow = slow_ale::evaluate(&case.draft, std::slice::from_ref(&case.library), settings);
        let (reads, len) = (case.library.0.len() as f64, slow.coverage.len() as f64);
        let parts = [&slow.depth, &slow.placement, &slow.insert, &slow.kmer];
        let covered = slow.coverage.iter().map(|&depth| f64::from(depth)).sum::<f64>();
        for (key, expected) in [
            ("ALE_score", parts.iter().map(|part| part.sum).sum()),
            ("placeAvg", slow.placement.sum / reads),
            ("insertAvg", slow.insert.sum / reads),
            ("kmerAvg", slow.kmer.sum / len),
            ("depthScoreAvg", slow.depth.sum / len),
            ("depthAvg", covered / len),
            ("totalReads", reads),
            ("readAvgLen", 150.0),
        ] {
            assert!((total(&ale, key) - expected).abs() < 1e-4, "{options}: {key} is not {expected}");
        }
        let rows: Vec<&str> = ale.lines().filter(|line| !line.starts_with('#')).collect();
        assert_eq!(rows.len(), slow.coverage.len());
        for (at, row) in rows.iter().enumerate() {
            let fields: Vec<f64> = row.split(' ').map(|field| field.parse().unwrap()).collect();
            let contig = case.draft.contig_at(at);
            let place =
                [contig as f64, (at - case.draft.span(contig).start) as f64, slow.coverage[at].into()];
            let expected: Vec<f64> = place.into_iter().chain(parts.map(|part| part.track[at])).collect();
            let agree = fields.len() == 7 && fields.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 6e-4);
            assert!(agree, "{options}: {row} is not {expected:?}");
        }
    }
}

#[test]
fn the_layout_is_that_of_ale_also_for_empty_contigs() {
    let case = Case::new();
    // The contigs end exactly where a thread's part of the lines does.
    case.write(
        "odd.fa",
        format!(">none\n>a b\n{}\n>inner\n>c\n{}\n>last\n", "A".repeat(16_384), "C".repeat(16_384)),
    );
    case.write("one.sam", "r\t0\ta\t1\t60\t4M\t*\t0\t0\tAAAA\tIIII\n");
    let ale = case.ale("one.sam odd.fa");
    let lines: Vec<&str> = ale.lines().collect();
    for (line, key) in lines.iter().zip(KEYS.split(' ')) {
        let value = line.strip_prefix(&format!("# {key}: ")).unwrap();
        let is_count = key.starts_with("total") || key.starts_with("num");
        assert_eq!(
            value.split_once('.').map(|(_, decimals)| decimals.len()),
            (!is_count).then_some(6),
            "{line}"
        );
    }
    let references: Vec<&str> = lines.iter().filter_map(|line| line.strip_prefix("# Reference: ")).collect();
    assert_eq!(
        references,
        ["none 0 0.000000", "a 16384 0.000244", "inner 0 0.000000", "c 16384 0.000000", "last 0 0.000000"]
    );
    assert_eq!(lines[17], "# contig position depth ln(depthLike) ln(placeLike) ln(insertLike) ln(kmerLike)");
    assert_eq!(lines[22], "1 4 0.000 -4.211 -120.000 -120.000 0.000");
    assert_eq!(case.ale("--nout one.sam odd.fa").lines().collect::<Vec<_>>(), lines[..14]);
}

#[test]
fn order_threads_pipes_and_compression_change_no_byte() {
    let case = Case::new();
    let expected = case.ale("-t 1 --pl first.bam in.sam draft.fa");
    let reversed: String = case.text("in.sam").split_inclusive('\n').rev().collect();
    assert!(case.run("-t 3 --pl second.bam - draft.fa -", &reversed).stdout == expected.as_bytes());
    assert!(
        std::fs::read(case.path("first.bam")).unwrap() == std::fs::read(case.path("second.bam")).unwrap()
    );
    assert!(!case.path("-.param").exists());
    assert!(case.ale("first.bam draft.fa") == expected);

    assert!(case.run("in.sam draft.fa out.ale.gz", "").status.success());
    let (file, mut text) = (std::fs::File::open(case.path("out.ale.gz")).unwrap(), String::new());
    flate2::read::MultiGzDecoder::new(file).read_to_string(&mut text).unwrap();
    assert!(text == expected);
}

#[test]
fn phred64_qualities_are_guessed_or_stated() {
    let case = Case::new();
    let expected = case.ale("--nout in.sam draft.fa");
    case.write(
        "high.sam",
        case.changed(|_, fields| fields[10] = fields[10].bytes().map(|c| char::from(c + 31)).collect()),
    );
    assert_eq!(case.ale("--nout high.sam draft.fa"), expected);
    assert_eq!(case.ale("--nout --qOff 64 high.sam draft.fa"), expected);
    assert_ne!(case.ale("--nout --qOff 33 high.sam draft.fa"), expected);
}

#[test]
fn realigning_restores_clipped_ends_as_far_as_its_scores_allow() {
    let case = Case::new();
    let overlap =
        |options: &str| total(&case.ale(&format!("--nout {options} clipped.sam draft.fa")), "avgReadOverlap");
    let clip = |_, fields: &mut Vec<String>| fields[5] = fields[5].replace("150M", "110M40S");
    case.write("clipped.sam", case.changed(clip));
    assert!(overlap("") < 115.0);
    assert!(overlap("--realign") > 145.0);
    assert_eq!(overlap("--realign"), overlap("--realign=1,3,11,4,8"));
    // With dear mismatches and free clips, a read keeps only its longest exact stretch.
    assert!(overlap("--realign=1,500,500,4,0") < overlap("--realign") - 3.0);
}

#[test]
fn the_snp_report_lists_what_each_read_shows() {
    let case = Case::new();
    case.write("vague.fa", ">c\nGATTRCAGGNTTAAYCG\n");
    let sam = "p\t65\tc\t2\t60\t1S6M\t*\t0\t0\tCATTGCA\t!!!!+!!\n\
               p\t145\tc\t8\t60\t2M1D2M1I4M\t*\t0\t0\tGGTTCAATC\t!!!!!!!5!\n\
               lost\t4\t*\t0\t0\t*\t*\t0\t0\tGATTACA\t*\n";
    case.write("vague.sam", sam);
    case.ale("--SNPreport snps.tsv vague.sam vague.fa");
    let expected =
        "#contig position code read mate base quality\nc 4 R p 1 G 10\nc 9 N p 2 - .\nc 14 Y p 2 T 20\n";
    assert_eq!(case.text("snps.tsv"), expected.replace(' ', "\t"));
}

#[test]
fn bad_usage_and_bad_input_are_refused_and_leave_no_file() {
    let case = Case::new();
    for option in [
        "--kmer 0",
        "--kmer 11",
        "--minLL 3",
        "--minLL nan",
        "--qOff 5",
        "--realign=0",
        "--realign=1,2,3,4,5,6",
        "--pl out.ale",
    ] {
        case.assert_refused(&format!("{option} in.sam draft.fa out.ale"), 2, &[]);
    }
    case.write("empty.sam", "@HD\tVN:1.6\n");
    case.write("other.fa", ">other\nACGT\n");
    case.assert_refused("empty.sam draft.fa out.ale", 1, &["empty.sam", "no usable reads"]);
    case.assert_refused("absent.bam draft.fa out.ale", 1, &["absent.bam"]);
    case.assert_refused("in.sam other.fa out.ale", 1, &["in.sam", "another reference"]);
    case.assert_refused("in.sam draft.fa draft.fa", 1, &["would overwrite"]);
    case.assert_refused("--pl in.sam in.sam draft.fa out.ale", 1, &["would overwrite"]);
    assert!(!case.path("out.ale").exists() && !case.path("out.ale.param").exists());
}
