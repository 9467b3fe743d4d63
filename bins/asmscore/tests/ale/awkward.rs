//! Alignments of the kinds that the released ALE crashes on.

use seqcore::{dna, mix};

use crate::support::{Case, total};

#[test]
fn proper_pair_flags_do_not_matter() {
    let case = Case::new();
    case.write(
        "improper.sam",
        case.changed(|_, fields| fields[1] = (fields[1].parse::<u16>().unwrap() & !2).to_string()),
    );
    assert_eq!(case.ale("--nout improper.sam draft.fa"), case.ale("--nout in.sam draft.fa"));
}

#[test]
fn pairs_that_are_all_torn_and_names_that_repeat_are_scored() {
    let case = Case::new();
    let primaries: String =
        case.changed(|_, _| {}).split_inclusive('\n').filter(|line| !line.contains("H\t")).collect();
    case.write("in.sam", primaries);
    case.write("torn.sam", case.changed(|index, fields| fields[0] = format!("r{}", index % 301)));
    let (torn, whole) = (case.ale("--pl placed.bam torn.sam draft.fa"), case.ale("in.sam draft.fa"));
    assert_eq!(total(&torn, "totalPlacedReads"), total(&whole, "totalPlacedReads"));
    assert!(total(&torn, "ALE_score") < total(&whole, "ALE_score"));
    assert!(!torn.contains("NaN") && !torn.contains("inf"));
}

#[test]
fn the_highest_qualities_are_scored() {
    let case = Case::new();
    case.write("c.fa", ">c\nGATTACA\n");
    case.write("sure.sam", "r\t0\tc\t1\t60\t7M\t*\t0\t0\tGATCACA\t~~~~~~~\n");
    let expected = (10f64.powf(-9.3) / 4.0).ln();
    assert!((total(&case.ale("sure.sam c.fa"), "placeAvg") - expected).abs() < 1e-5);
}

#[test]
fn a_read_with_more_gaps_than_a_bam_record_counts_is_scored_realigned_and_written() {
    let case = Case::new();
    let genome: String = (0..400_000).map(|at| char::from(dna::BASES[mix(at) as usize % 4])).collect();
    let read: String =
        (0..39_000).map(|block| &genome[10 * block..][..9]).chain([&genome[390_000..]]).collect();
    case.write("long.fa", format!(">c\n{genome}\n"));
    case.write("long.sam", format!("r\t0\tc\t1\t60\t{}10000M\t*\t0\t0\t{read}\t*\n", "9M1D".repeat(39_000)));
    let ale = case.ale("--nout --realign=2,4,4,2,8 --pl placed.bam long.sam long.fa");
    assert!(total(&ale, "avgReadOverlap") > 399_900.0);
    assert_eq!(case.ale("--nout placed.bam long.fa"), ale);
}
