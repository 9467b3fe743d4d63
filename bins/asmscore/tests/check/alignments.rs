//! Checks that start from SAM.

use crate::sam::*;
use crate::support::{Outcome, Sandbox};

fn check(records: &[Record]) -> Outcome {
    Sandbox::new().check_piped("draft.fa --bam -", &text(records))
}

fn placed_primaries(records: &[Record]) -> impl Iterator<Item = &Record> {
    records.iter().filter(|record| record.flags & (UNMAPPED | SECONDARY) == 0)
}

/// Some pairs again under new names, with a flag added.
fn copies(records: &[Record], remainder: usize, flag: u16) -> Vec<Record> {
    let chosen = records.iter().filter(|record| record.serial % 7 == remainder);
    chosen
        .map(|record| Record {
            serial: record.serial + 1_000_000,
            flags: record.flags | flag,
            ..record.clone()
        })
        .collect()
}

fn supplementaries(records: &[Record]) -> Vec<Record> {
    let piece = |record: &Record| Record {
        flags: record.flags | SUPPLEMENTARY,
        position: 700,
        cigar: "140H10M".into(),
        content: "ACGTACGTAC\tIIIIIIIIII".into(),
        ..record.clone()
    };
    placed_primaries(records).step_by(9).map(piece).collect()
}

/// Two libraries in three groups, with a fifth of the pairs split into single reads.
fn mixed(mut records: Vec<Record>) -> Vec<Record> {
    for record in &mut records {
        record.group = ["a", "b", "c"][record.serial % 3];
        if record.serial % 5 == 0 {
            record.serial += if record.flags & SECOND == 0 { 0 } else { 2_000_000 };
            record.flags &= !(PAIRED | PROPER | FIRST | SECOND);
        }
    }
    records
}

#[test]
fn the_order_of_records_does_not_matter() {
    let plain = fixture_records();
    assert!(plain.iter().any(|record| record.flags & SECONDARY != 0), "the duplication gives secondaries");
    let records = mixed([supplementaries(&plain), copies(&plain, 0, DUPLICATE), plain].concat());
    let expected = check(&records);
    expected.assert_matches_truth();

    let mut sorted = records.clone();
    sorted.sort_by_key(|record| (record.contig.clone(), record.position));
    let reversed = records.iter().rev().cloned().collect();
    for (order, records) in [("sorted", sorted), ("reversed", reversed), ("shuffled", shuffled(&records, 1))]
    {
        let outcome = check(&records);
        outcome.assert_same_findings(&expected, order);
        assert!(outcome.files == expected.files, "{order}: the report or the summary differs");
    }
}

#[test]
fn the_number_of_threads_does_not_matter() {
    let (sandbox, sam) = (Sandbox::new(), text(&shuffled(&mixed(fixture_records()), 2)));
    let [one, many] =
        [1, 5].map(|threads| sandbox.check_piped(&format!("draft.fa --bam - -t {threads}"), &sam));
    assert!(one.files == many.files);
}

#[test]
fn duplicate_failed_and_supplementary_records_are_left_out() {
    let plain = fixture_records();
    let expected = check(&plain);
    let flagged = [copies(&plain, 0, DUPLICATE), copies(&plain, 1, FAILED)].concat();
    let flagged_reads = flagged.iter().filter(|record| record.flags & SECONDARY == 0).count();
    let outcome = check(&[flagged, supplementaries(&plain), plain].concat());
    outcome.assert_same_findings(&expected, "with extra records");
    assert_eq!(outcome.summary["reads"]["total"], expected.summary["reads"]["total"]);
    assert_eq!(outcome.summary["reads"]["excluded"], flagged_reads);
}

#[test]
fn proper_pair_flags_are_ignored() {
    let mut records = fixture_records();
    let expected = check(&records);
    records.iter_mut().for_each(|record| record.flags ^= PROPER);
    check(&records).assert_same_findings(&expected, "every flag turned round");
}

#[test]
fn read_groups_form_libraries() {
    let records = mixed(fixture_records());
    let reads = |groups: &str| {
        records.iter().filter(|record| groups.contains(record.group) && record.flags & SECONDARY == 0).count()
    };
    let outcome = check(&records);
    let libraries = outcome.summary["libraries"].as_array().unwrap();
    let counts: Vec<_> = libraries.iter().map(|library| library["reads"].clone()).collect();
    assert_eq!(counts, [reads("ab"), reads("c")]);
    assert_eq!(outcome.summary["reads"]["placed"], placed_primaries(&records).count());
}
