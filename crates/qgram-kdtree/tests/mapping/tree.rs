use harness::slow_align::Costs;
use harness::strategies::{awkward_dna, edited, edits, seeded};
use proptest::prelude::*;
use qgram_kdtree::{MapperOptions, Mode, ReadMapper};
use seqcore::Reference;

use crate::support::{Checked, random_dna, strand, substituted, summary};

fn by_tree(contigs: &[&[u8]]) -> Checked {
    Checked::with(contigs, |options| options.mode = Mode::Tree)
}

#[test]
fn reads_of_every_length_are_placed_on_both_strands() {
    let genome = random_dna(1, 200_000);
    let mapper = by_tree(&[&genome]);
    for (number, len) in (30..140).chain([250, 301, 999, 1000]).enumerate() {
        let (start, reverse) = (1001 * number, number % 2 == 1);
        let read = substituted(&genome[start..start + len], (20..len - 10).step_by(25));
        let found = mapper.single(number, &strand(&read, reverse));
        assert_eq!(summary(&found), format!("0:{start}{} {len}M", if reverse { '-' } else { '+' }));
        assert!(len < 40 || found[0].mapq >= 20, "{len} bases have quality {}", found[0].mapq);
    }
}

#[test]
fn a_read_with_no_ten_bases_intact_is_placed() {
    let genome = random_dna(2, 100_000);
    let mapper = by_tree(&[&genome]);
    for start in (0..90_000).step_by(4999) {
        let found = mapper.single(0, &substituted(&genome[start..start + 100], (7..95).step_by(9)));
        assert_eq!(summary(&found), format!("0:{start}+ 100M"));
    }
}

#[test]
fn a_read_with_indels_gets_the_optimal_alignment() {
    let genome = random_dna(3, 100_000);
    let mapper = by_tree(&[&genome]);
    for number in 0..200 {
        let source = &genome[400 * number..][..200];
        let (gap, cut) = (1 + number % 17, 60 + number % 37);
        let read =
            [&source[..30], &random_dna(9, number % 5), &source[30..cut], &source[cut + gap..]].concat();
        let found = mapper.single(number, &read[..100]);
        let best = Costs::default().best_score(&read[..100], source, ..);
        assert_eq!(found.first().map(|found| mapper.rescore(&read[..100], found)), best, "read {number}");
    }
}

#[test]
fn copies_of_a_repeat_give_no_quality() {
    let unit = random_dna(4, 300);
    for copies in [2, 3, 40] {
        let copy =
            |number: usize| [random_dna(10 + number as u64, 2001), strand(&unit, number % 2 == 1)].concat();
        let mapper = by_tree(&[&(0..copies).flat_map(copy).collect::<Vec<_>>()]);
        for (start, len) in [(0, 30), (7, 64), (50, 100), (101, 150), (0, 300)] {
            let found = mapper.single(0, &substituted(&unit[start..start + len], (25..len - 5).step_by(20)));
            assert_eq!(found[0].mapq, 0, "{len} bases in {copies} copies");
        }
    }
}

#[test]
fn a_shift_in_a_tandem_repeat_gives_no_quality() {
    let array = random_dna(5, 5).repeat(21);
    let mapper = by_tree(&[&[&random_dna(6, 3000)[..], &array, &random_dna(7, 3000)].concat()]);
    assert_eq!(mapper.single(0, &array[..100])[0].mapq, 0);
}

#[test]
fn foreign_reads_stay_unmapped() {
    let mapper = by_tree(&[&random_dna(8, 50_000)]);
    for number in 0..100 {
        assert_eq!(
            summary(&mapper.single(0, &random_dna(100 + number, 30 + 3 * number as usize))),
            "unmapped"
        );
    }
}

#[test]
fn reads_are_found_among_tiny_contigs_and_beside_gaps() {
    let mut contigs: Vec<_> =
        (0..20_000).map(|number| random_dna(number, 1 + number as usize % 60)).collect();
    let (left, right) = (random_dna(30_000, 500), random_dna(30_001, 500));
    contigs.push([&left[..], &[b'N'; 1000], &right].concat());
    let mapper = by_tree(&contigs.iter().map(Vec::as_slice).collect::<Vec<_>>());
    assert_eq!(summary(&mapper.single(0, &contigs[6049])), "6049:0+ 50M");
    let overhanging = [&[b'A'; 25][..], &contigs[119], &[b'A'; 25]].concat();
    assert_eq!(summary(&mapper.single(0, &overhanging)), "119:0+ 25S60M25S");
    assert_eq!(summary(&mapper.single(0, &right[..100])), "20000:1500+ 100M");
    assert_eq!(summary(&mapper.single(0, &[b'N'; 100])), "unmapped");
}

#[test]
fn a_setting_out_of_range_is_named() {
    let mut options = MapperOptions::default();
    (options.mode, options.tree.window) = (Mode::Tree, 500);
    let error = ReadMapper::new(&Reference::default(), &options).unwrap_err();
    assert_eq!(error.to_string(), "the tree's window is 500, and must be from 16 to 128");
}

proptest! {
    #![proptest_config(seeded(150))]

    /// `Checked` holds each alignment to its sequences.
    #[test]
    fn any_settings_give_valid_alignments_on_awkward_sequence(
        contigs in prop::collection::vec(awkward_dna(1..600), 1..4),
        (q, window, short_window) in (2..=4_usize, 16..=128_usize, 16..=128_usize),
        (stride, bucket_levels) in (1..=64_usize, 0..=12_usize),
        (slack, budget) in (prop::sample::select(&[0, 14, 500][..]), prop::sample::select(&[0, 1, usize::MAX][..])),
        edits in edits(0..6, 30),
        padding in 0..900_usize,
    ) {
        let mapper = Checked::with(&contigs.iter().map(Vec::as_slice).collect::<Vec<_>>(), |options| {
            let tree = &mut options.tree;
            (tree.q, tree.window, tree.short_window, tree.stride) = (q, window, short_window, stride);
            (tree.bucket_levels, tree.slack, tree.budget, tree.max_edit_percent) = (bucket_levels, slack, budget, 100);
            options.mode = Mode::Tree;
        });
        let (read, junk) = (edited(&contigs.concat(), &edits), random_dna(0, padding));
        for bases in [[&junk[..], &read].concat(), [&read[read.len() / 2..], &junk].concat()] {
            mapper.single(0, &bases[..bases.len().min(1000)]);
        }
    }
}
