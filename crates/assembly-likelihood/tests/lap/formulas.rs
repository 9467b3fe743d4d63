//! One fragment at a time, against whole matrices.

use assembly_likelihood::lap::{Model, Options, Sampling};
use harness::slow_lap;
use harness::strategies::{awkward_dna, dna, edited, edits, seeded};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use seqcore::dna::reverse_complement;
use seqcore::{InsertModel, Orientation, Read, ReadBatch};

use crate::support::{Contigs, compare, genome, lap, options, sequenced};

/// The floor is then that of random bases, far below any read with a place.
fn without_floor(error_rate: f64) -> Options {
    options(|options| (options.error_rate, options.genome_size) = (Some(error_rate), Some(u64::MAX)))
}

fn probability(first: &[u8], second: Option<&[u8]>, contigs: &Contigs, options: &Options) -> f64 {
    let mut batch = ReadBatch::default();
    batch.push(Read::new(b"", first, &[]), second.map(|bases| Read::new(b"", bases, &[])));
    10f64.powf(lap(contigs, &batch, options))
}

fn starts(contigs: &Contigs, fragment_len: usize) -> f64 {
    2.0 * (contigs.concat().len() - fragment_len) as f64
}

fn stranded(bases: Vec<u8>, reverse: bool) -> Vec<u8> {
    if reverse { reverse_complement(&bases) } else { bases }
}

/// Contigs that hold a stretch, and an edited copy of it on either strand.
fn with_repeat(stretch: impl Strategy<Value = Vec<u8>>) -> impl Strategy<Value = (Vec<u8>, Contigs)> {
    (stretch, [dna(0..40), dna(0..40), dna(150..200)], edits(0..3, 1), any::<bool>()).prop_map(
        |(stretch, [left, right, other], changes, reverse)| {
            let copy = stranded(edited(&stretch, &changes), reverse);
            let contigs = vec![[&left[..], &stretch, &right].concat(), [other, copy].concat()];
            (stretch, contigs)
        },
    )
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_exact_model_counts_occurrences_on_both_strands(
        (stretch, contigs) in with_repeat(awkward_dna(60..200)), at: Index, len in 17..50_usize, reverse: bool,
    ) {
        let definite = |bases: &[u8]| -> Vec<u8> { bases.iter().map(|&b| if b"CGT".contains(&b) { b } else { b'A' }).collect() };
        let contigs: Contigs = contigs.iter().map(|contig| definite(contig)).collect();
        let read = stranded(definite(&stretch[at.index(stretch.len() - len)..][..len]), reverse);
        let mut options = without_floor(0.0);
        options.model = Model::Exact;
        let expected = slow_lap::occurrences(&read, &contigs) as f64 / starts(&contigs, 0);
        prop_assert!((probability(&read, None, &contigs, &options) / expected - 1.0).abs() < 1e-9);
    }

    #[test]
    fn bands_round_seeds_sum_what_the_whole_matrix_does(
        (stretch, contigs) in with_repeat(awkward_dna(110..160)), errors in edits(0..3, 2), reverse: bool,
    ) {
        // At this rate every place goes through the recurrence.
        let (read, mut options) = (stranded(edited(&stretch, &errors), reverse), without_floor(0.021));
        options.seed_len = 9;
        let expected = slow_lap::read_sum(&read, &contigs, 0.021) / starts(&contigs, read.len());
        let found = probability(&read, None, &contigs, &options);
        prop_assert!((found / expected - 1.0).abs() < 1e-4, "{found} for {expected}");
    }

    #[test]
    fn the_default_seeds_and_the_closed_form_stay_close_to_the_whole_matrix(
        (stretch, contigs) in with_repeat(dna(140..250)), errors in edits(0..4, 2), reverse: bool,
        rate in select(&[0.0005, 0.002, 0.01, 0.02][..]),
    ) {
        let read = stranded(edited(&stretch, &errors), reverse);
        let expected = slow_lap::read_sum(&read, &contigs, rate) / starts(&contigs, read.len());
        let found = probability(&read, None, &contigs, &without_floor(rate));
        prop_assert!((found / expected).ln().abs() < 15.0 * rate, "{found} for {expected}");
    }

    #[test]
    fn mates_multiply_with_the_density_of_their_insert(
        (stretch, contigs) in with_repeat(dna(170..230)), errors in [edits(0..2, 2), edits(0..2, 2)],
        lens in [60..130_usize, 60..130_usize], reverse: bool,
    ) {
        let molecule = stranded(stretch, reverse);
        let first = edited(&molecule[..lens[0]], &errors[0]);
        let second = edited(&reverse_complement(&molecule)[..lens[1]], &errors[1]);
        let mut options = without_floor(0.021);
        options.seed_len = 9;
        options.inserts = Some(InsertModel::new(Orientation::Inward, 200.0, 20.0));
        let sum = slow_lap::pair_sum([&first, &second], &contigs, 0.021, (200.0, 20.0));
        let len = (first.len() + second.len()) as f64;
        let total = contigs.concat().len() as f64;
        let expected = sum / (2.0 * (total - len).max(total / 2.0));
        let found = probability(&first, Some(&second), &contigs, &options);
        prop_assert!((found / expected - 1.0).abs() < 1e-3, "{found} for {expected}");
    }

    #[test]
    fn a_read_over_the_end_of_a_contig_scores_as_the_whole_matrix_has_it(
        bases in dna(300..301), overhang in 1..5_usize, at_start: bool, reverse: bool,
    ) {
        let (read, contig) = if at_start { (&bases[..120], &bases[overhang..]) } else { (&bases[180..], &bases[..300 - overhang]) };
        let (read, contigs) = (stranded(read.to_vec(), reverse), vec![contig.to_vec()]);
        let expected = slow_lap::read_sum(&read, &contigs, 0.01) / starts(&contigs, read.len());
        let (found, floor) = (probability(&read, None, &contigs, &without_floor(0.01)), 1e-23);
        prop_assert!(expected > floor && (found / expected - 1.0).abs() < 1e-2, "{found} for {expected}");
    }
}

#[test]
fn mates_in_a_long_microsatellite_sum_over_all_their_places() {
    let contigs = vec![[genome(1000, 5), b"CA".repeat(400), genome(1000, 6)].concat()];
    let (first, second) = (b"CA".repeat(50), b"TG".repeat(50));
    let mut options = without_floor(0.002);
    options.inserts = Some(InsertModel::new(Orientation::Inward, 400.0, 40.0));
    let expected =
        slow_lap::pair_sum([&first, &second], &contigs, 0.002, (400.0, 40.0)) / starts(&contigs, 200);
    assert!((probability(&first, Some(&second), &contigs, &options) / expected - 1.0).abs() < 1e-3);
}

#[test]
fn the_floor_counts_all_the_reads_even_in_a_sample() {
    let batch = sequenced(&genome(20_000, 1), |reads| (reads.inserts, reads.depth) = (None, 60.0));
    let expected = slow_lap::floor(150, batch.len(), 20_000, 0.01).log10();
    for sampling in [Sampling::All, Sampling::Fixed(100)] {
        let options = options(|options| {
            (options.sampling, options.error_rate, options.genome_size) =
                (sampling, Some(0.01), Some(20_000));
        });
        for unrelated in [vec![genome(5000, 2)], vec![]] {
            assert!((lap(&unrelated, &batch, &options) - expected).abs() < 1e-9);
        }
    }
}

#[test]
fn alignments_give_an_error_rate_for_each_difference() {
    let contigs = vec![genome(5000, 3)];
    let mut read = [&contigs[0][1000..1060], &contigs[0][1062..1152]].concat();
    read[100] = seqcore::dna::complement(read[100]);
    let mut options = without_floor(0.01);
    options.model = Model::Alignments;
    let expected = 0.01f64.powi(3) * 0.99f64.powi(149) / starts(&contigs, 150);
    assert!((probability(&read, None, &contigs, &options) / expected - 1.0).abs() < 1e-9);
}

#[test]
fn each_library_s_inserts_and_error_rate_are_learnt() {
    let truth = genome(60_000, 4);
    let paired_ends = sequenced(&truth, |reads| (reads.depth, reads.error_free) = (10.0, true));
    let mut noisy = ReadBatch::default();
    let mate_pairs = sequenced(&truth, |reads| {
        (reads.depth, reads.length, reads.error_free) = (10.0, 100, true);
        reads.inserts = Some(InsertModel::new(Orientation::Outward, 3000.0, 300.0));
    });
    for fragment in mate_pairs.fragments() {
        let mut bases = fragment.first.bases.to_vec();
        bases[50] = seqcore::dna::complement(bases[50]);
        noisy.push(Read::new(fragment.first.name, &bases, &[]), fragment.second);
    }
    for model in [Model::Forward, Model::Alignments] {
        let comparison =
            compare(&[vec![truth.clone()]], &[&paired_ends, &noisy], &options(|o| o.model = model));
        let expected = [(0.0, Orientation::Inward, 400.0), (0.005, Orientation::Outward, 3000.0)];
        for (library, (rate, orientation, mean)) in comparison.libraries.iter().zip(expected) {
            let inserts = library.inserts.unwrap();
            assert!((library.error_rate - rate).abs() < 1e-4, "{library:?}");
            assert_eq!(inserts.orientation, orientation);
            assert!(
                (inserts.mean / mean - 1.0).abs() < 0.01 && (inserts.deviation / mean - 0.1).abs() < 0.01
            );
        }
        assert!((comparison.genome_size as f64 / 60_000.0 - 1.0).abs() < 0.15, "{}", comparison.genome_size);
        assert_eq!(comparison.scores[0].broken_pairs, 0);
    }
}
