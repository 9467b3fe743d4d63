//! The true genome must score highest, and the layout of a file must not matter.

use assembly_likelihood::lap::{Model, Options, Verdict};
use seqcore::dna::reverse_complement;
use seqcore::{Read, ReadBatch};

use crate::support::{Contigs, compare, genome, lap, options, sequenced};

fn damaged(truth: &[u8]) -> Vec<(&'static str, Contigs)> {
    let (left, right) = truth.split_at(truth.len() / 2);
    let inverted = |len: usize| vec![[left, &reverse_complement(&right[..len]), &right[len..]].concat()];
    vec![
        ("substitution", inverted(1)),
        ("lost base", vec![[left, &right[1..]].concat()]),
        ("inversion", inverted(2000)),
        ("misjoin", vec![[right, left].concat()]),
        ("tandem copy", vec![[left, &right[..1000], right].concat()]),
        ("loose copy", vec![truth.to_vec(), right[..1000].to_vec()]),
        ("everything twice", vec![truth.to_vec(), reverse_complement(truth)]),
        ("shortened", vec![truth[..truth.len() - 400].to_vec()]),
        ("in pieces", truth.chunks(10_000).map(<[u8]>::to_vec).collect()),
        ("junk", vec![truth.to_vec(), genome(1000, 99)]),
        ("gap", vec![[left, &[b'N'; 50], &right[50..]].concat()]),
    ]
}

#[track_caller]
fn assert_truth_wins(truth: &[u8], rivals: Vec<(&str, Contigs)>, batch: &ReadBatch, options: &Options) {
    let (names, mut assemblies): (Vec<_>, Vec<_>) = rivals.into_iter().unzip();
    assemblies.push(vec![truth.to_vec()]);
    let comparison = compare(&assemblies, &[batch], options);
    for (index, name) in names.iter().enumerate() {
        let difference = comparison.difference(index, names.len());
        assert_eq!(difference.verdict, Verdict::Worse, "{name}, {:?}: {difference:?}", options.model);
    }
    assert_eq!(comparison.ranking[0], names.len());
}

#[test]
fn the_truth_beats_every_damaged_copy_under_every_model() {
    let truth = genome(40_000, 1);
    for (model, paired) in
        [(Model::Forward, true), (Model::Forward, false), (Model::Alignments, true), (Model::Exact, true)]
    {
        let batch = sequenced(&truth, |reads| {
            (reads.depth, reads.error_free) = (40.0, model == Model::Exact);
            reads.inserts = reads.inserts.filter(|_| paired);
        });
        // Counts over 2L are the same for a genome and for two copies of it.
        let mut rivals = damaged(&truth);
        rivals.retain(|(name, _)| model != Model::Exact || *name != "everything twice");
        assert_truth_wins(&truth, rivals, &batch, &options(|options| options.model = model));
    }
}

#[test]
fn scores_from_separate_runs_put_the_truth_first_and_nothing_last() {
    let truth = genome(30_000, 2);
    let batch = sequenced(&truth, |reads| reads.depth = 15.0);
    let alone = |contigs: &Contigs| lap(contigs, &batch, &Options::default());
    let best = alone(&vec![truth.clone()]);
    for (name, contigs) in damaged(&truth) {
        assert!(alone(&contigs) < best, "{name}");
    }
    let pieces = |len: usize| truth.chunks(len).map(<[u8]>::to_vec).collect();
    let ever_worse = [pieces(5000), pieces(500), pieces(200), vec![truth[..1000].to_vec()], vec![]];
    let scores = ever_worse.each_ref().map(alone);
    assert!(scores.is_sorted_by(|a, b| a > b) && scores[4].is_finite(), "{scores:?}");
}

#[test]
fn junk_does_not_pay_when_many_reads_are_of_another_organism() {
    let truth = genome(20_000, 3);
    let mut batch = sequenced(&truth, |reads| reads.depth = 80.0);
    for foreign in sequenced(&genome(50_000, 4), |reads| reads.depth = 4.0).fragments() {
        batch.push(foreign.first, foreign.second);
    }
    let padded = [truth.clone(), genome(2000, 5)];
    assert!(lap(&padded, &batch, &Options::default()) < lap(&[truth], &batch, &Options::default()));
}

#[test]
fn neither_collapsing_nor_swelling_a_repeat_of_many_copies_pays() {
    let (unit, flanks) = (genome(600, 6), genome(20_000, 7));
    let with_copies = |copies: usize| [&flanks[..10_000], &unit.repeat(copies), &flanks[10_000..]].concat();
    let batch = sequenced(&with_copies(60), |reads| reads.depth = 12.0);
    for model in [Model::Forward, Model::Alignments] {
        let rivals = [("collapsed", 3), ("halved", 30), ("doubled", 120)]
            .map(|(name, copies)| (name, vec![with_copies(copies)]));
        assert_truth_wins(&with_copies(60), rivals.into(), &batch, &options(|options| options.model = model));
    }
}

#[test]
fn reordering_and_flipping_contigs_changes_nothing_at_all() {
    let (unit, mut truth) = (genome(700, 8), genome(30_000, 9));
    for at in [2000, 7100, 16_000, 22_000] {
        truth[at..at + 700].copy_from_slice(&unit);
    }
    truth[12_000..12_090].copy_from_slice(&b"CAG".repeat(30));
    // Reads of every length from none up, some with an N.
    let mut batch = ReadBatch::default();
    for (index, fragment) in sequenced(&truth, |reads| reads.depth = 20.0).fragments().enumerate() {
        let mut bases = fragment.first.bases.to_vec();
        bases[index % 150] = if index % 7 == 0 { b'N' } else { bases[index % 150] };
        batch.push(
            Read::new(fragment.first.name, &bases[..150.min(index % 400)], &[]),
            fragment.second.filter(|_| index % 5 > 0),
        );
    }
    truth[9000..9004].copy_from_slice(b"NRYN");
    let contigs: Contigs = truth.chunks(2500).map(<[u8]>::to_vec).chain([vec![], b"ACG".to_vec()]).collect();
    let flip = |(index, contig): (usize, &Vec<u8>)| {
        if index % 2 == 0 { reverse_complement(contig) } else { contig.clone() }
    };
    let assemblies = [contigs.iter().rev().enumerate().map(flip).collect(), contigs];
    for (model, metagenome) in [(Model::Forward, false), (Model::Forward, true), (Model::Exact, false)] {
        let options = options(|options| (options.model, options.metagenome) = (model, metagenome));
        let comparison = compare(&assemblies, &[&batch], &options);
        assert_eq!(comparison.scores[0], comparison.scores[1]);
        assert_eq!(comparison.difference(1, 0).verdict, Verdict::Tied);
        assert_eq!(lap(&assemblies[1], &batch, &options), lap(&assemblies[0], &batch, &options));
    }
}

#[test]
fn harmless_differences_tie() {
    let truth = genome(40_000, 10);
    let batch = sequenced(&truth, |reads| reads.circular = true);
    let cut_at = |at: usize| vec![[&truth[at..], &truth[..at]].concat()];
    let assemblies = [cut_at(0), cut_at(11_000), cut_at(29_000), vec![truth.clone(), b"ACGTACGT".to_vec()]];
    let comparison = compare(&assemblies, &[&batch], &Options::default());
    for index in 1..assemblies.len() {
        assert_eq!(comparison.difference(index, 0).verdict, Verdict::Tied, "{index}");
    }
}
