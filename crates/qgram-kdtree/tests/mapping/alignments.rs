use harness::slow_align::Costs;
use harness::strategies::{awkward_dna, dna, edited, edits, seeded};
use proptest::collection::vec;
use proptest::prelude::*;
use seqcore::{InsertModel, Op, Orientation};

use crate::support::{Checked, random_dna, strand, substituted, summary};

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_primary_is_as_good_as_the_full_programme(
        contig in (awkward_dna(100..200), dna(30..31), awkward_dna(100..200)),
        (before, after) in (0..100_usize, 0..100_usize),
        edits in edits(0..5, 12),
        reverse: bool,
    ) {
        // The middle stays intact, so that a seed is sure to find the place.
        let (left, middle, right) = contig;
        let read = [edited(&left[left.len() - before..], &edits), middle.clone(), edited(&right[..after], &edits[..edits.len() / 2])].concat();
        let contig = [left, middle, right].concat();
        let checked = Checked::new(&[&contig]);
        let given = strand(&read, reverse);
        let found = checked.single(0, &given);
        prop_assert_eq!(found.first().map(|first| checked.rescore(&given, first)), Costs::default().best_score(&read, &contig, ..));
    }

    #[test]
    fn any_input_gives_well_formed_alignments(
        contigs in vec(awkward_dna(0..150), 0..8),
        reads in vec((0..600_usize, 0..300_usize, edits(0..6, 30), any::<bool>()), 2),
        orientation in 0..3_usize,
        mean in prop_oneof![0.0..600.0, Just(f64::NAN), Just(f64::INFINITY), Just(-1e30)],
        deviation in prop_oneof![0.0..100.0, Just(1e12), Just(f64::INFINITY)],
    ) {
        let checked = Checked::new(&contigs.iter().map(Vec::as_slice).collect::<Vec<_>>());
        let mates = [0, 1].map(|mate| {
            let (start, len, edits, reverse) = &reads[mate];
            let source: Vec<u8> = contigs.concat().into_iter().cycle().skip(*start).take(*len).collect();
            strand(&edited(&source, edits), *reverse)
        });
        checked.pair(0, &mates, &InsertModel::new(Orientation::ALL[orientation], mean, deviation));
        checked.single(0, &mates[0]);
    }
}

#[test]
fn reads_of_every_length_map_on_both_strands() {
    let genome = random_dna(1, 2_500_000);
    let checked = Checked::new(&[&genome]);
    for len in 30..=1000 {
        let (start, reverse) = (len * 2477, len % 3 == 0);
        let found = checked.single(len, &strand(&substituted(&genome[start..][..len], [len / 2]), reverse));
        assert_eq!(summary(&found), format!("0:{start}{} {len}M", if reverse { '-' } else { '+' }));
        assert!(found[0].mapq >= 30, "{found:?}");
    }
    for unplaceable in [&[][..], &genome[..12], &genome[..1001], &[b'N'; 100], &random_dna(2, 150)] {
        assert_eq!(checked.single(0, unplaceable), []);
    }
}

#[test]
fn an_indel_of_up_to_fifty_bases_is_not_clipped_away() {
    let genome = random_dna(3, 20_000);
    let checked = Checked::new(&[&genome]);
    for len in 1..=50 {
        let (left, rest) = genome[len * 300..].split_at(70);
        let deleted = [left, &rest[len..][..70]].concat();
        let inserted = [left, &random_dna(100 + len as u64, len), &rest[..70]].concat();
        for (read, op) in [(deleted, Op::Deletion), (inserted, Op::Insertion)] {
            let found = checked.single(len, &strand(&read, len % 2 == 0));
            let others: Vec<_> = found[0].cigar.iter().filter(|run| run.0 != Op::Match).collect();
            assert_eq!((found.len(), found[0].start, others), (1, len * 300, vec![(op, len)]));
        }
    }
}

#[test]
fn a_long_indel_needs_only_twenty_four_bases_beyond_it() {
    let genome = random_dna(8, 30_000);
    let checked = Checked::new(&[&genome]);
    for len in 18..=60 {
        let (left, rest) = genome[len * 400..].split_at(60);
        let deleted = [left, &rest[len..][..24]].concat();
        let inserted = [left, &random_dna(200 + len as u64, len), &rest[..24]].concat();
        for (read, op) in [(deleted, Op::Deletion), (inserted, Op::Insertion)] {
            let found = checked.single(len, &strand(&read, len % 2 == 0));
            let others: Vec<_> = found[0].cigar.iter().filter(|run| run.0 != Op::Match).collect();
            assert_eq!(others, [(op, len)]);
        }
    }
}

#[test]
fn short_reads_survive_three_substitutions_an_indel_or_a_breakpoint() {
    let genome = random_dna(4, 50_000);
    let checked = Checked::new(&[&genome]);
    for start in (0..49_000).step_by(997) {
        let source = &genome[start..start + 36];
        let broken = substituted(&source[..35], 20..35);
        let gapped = [&source[..17], &source[18..]].concat();
        for (read, end) in [(substituted(&source[..35], [7, 18, 27]), 35), (gapped, 36), (broken, 20)] {
            let found = checked.single(start, &read);
            assert_eq!(found[0].start, start);
            assert!(found[0].end() >= start + end, "{found:?}");
        }
    }
}

#[test]
fn a_read_across_a_misjoin_is_clipped_there_and_keeps_its_quality() {
    let genome = random_dna(5, 20_000);
    let checked = Checked::new(&[&genome]);
    let foreign = substituted(&genome[1080..1150], 0..70);
    let read = [&genome[1000..1080], &foreign[..4], &genome[9000..9066]].concat();
    let mate = strand(&genome[1250..1400], true);
    let [paired, _] =
        checked.pair(0, &[read.clone(), mate], &InsertModel::new(Orientation::Inward, 400.0, 30.0));
    for found in [checked.single(0, &read), paired] {
        assert_eq!((summary(&found).as_str(), found.len(), found[0].mapq), ("0:1000+ 80M70S", 1, 60));
    }
}

#[test]
fn alignments_stop_at_contig_ends() {
    let genome = random_dna(6, 3000);
    let checked = Checked::new(&[
        &[],
        &genome[100..1000],
        &[],
        &genome[1000..1001],
        &genome[1001..1041],
        &genome[1041..2000],
    ]);
    let mapped = |range: std::ops::Range<usize>| summary(&checked.single(0, &genome[range]));
    assert_eq!(mapped(60..160), "1:0+ 40S60M");
    assert_eq!(mapped(901..1001), "1:801+ 99M1S");
    assert_eq!(mapped(990..1050), "4:0+ 11S40M9S");
    assert_eq!(mapped(1020..1120), "5:0+ 21S79M");
    assert_eq!(mapped(1950..2050), "5:909+ 50M50S");
    assert_eq!(Checked::new(&[]).single(0, &genome[..100]), []);
}

#[test]
fn ambiguous_letters_neither_repel_nor_attract_reads() {
    let truth = random_dna(7, 6000);
    let mut draft = truth.clone();
    for letter in draft[1000..2000].iter_mut().step_by(7) {
        *letter = if b"AG".contains(letter) { b'R' } else { b'Y' };
    }
    draft[3000..5000].fill(b'N');
    let checked = Checked::new(&[&draft]);
    for start in (1000..1900).step_by(50) {
        assert_eq!(summary(&checked.single(0, &truth[start..start + 100])), format!("0:{start}+ 100M"));
    }
    assert_eq!(summary(&checked.single(0, &truth[2940..3040])), "0:2940+ 60M40S");
    assert_eq!(checked.single(0, &truth[3500..3600]), []);
    assert_eq!(checked.single(0, &[b'A'; 100]), []);
    let mut read = truth[100..200].to_vec();
    read.iter_mut().step_by(13).for_each(|letter| *letter = b'N');
    assert_eq!(summary(&checked.single(0, &read)), "0:100+ 100M");
}
