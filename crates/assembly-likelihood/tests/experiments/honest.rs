//! Correct assemblies that look suspicious. None may get a call.

use seqcore::Reference;
use simulate::ReadOptions;

use crate::support::{assert_no_call, assess, damage, genome, mate_pairs, reads};

fn check_broken_scaffolds(library: fn(&mut ReadOptions)) {
    for seed in 1..=3 {
        let truth = genome(80_000, seed, |_| ());
        let draft = damage(&truth, seed, |options| (options.breaks, options.gaps) = (10, 10)).assembly;
        assert_no_call(&assess(&draft, &[&reads(&truth.reference, seed, library)]), &format!("seed {seed}"));
    }
}

#[test]
fn strong_gc_bias() {
    for (seed, gc_period) in [(1, 20_000), (2, 20_000), (3, 5000), (4, 1500)] {
        let truth = genome(80_000, seed, |options| (options.gc_swing, options.gc_period) = (0.3, gc_period))
            .reference;
        let library = reads(&truth, seed, |options| (options.gc_bias, options.depth) = (3.0, 40.0));
        assert_no_call(&assess(&truth, &[&library]), &format!("seed {seed}"));
    }
}

#[test]
fn contig_ends_and_scaffold_gaps_with_pairs() {
    check_broken_scaffolds(|_| ());
}

#[test]
fn contig_ends_and_scaffold_gaps_with_single_reads() {
    check_broken_scaffolds(|options| options.inserts = None);
}

#[test]
fn contig_ends_and_scaffold_gaps_with_mate_pairs() {
    check_broken_scaffolds(mate_pairs);
}

#[test]
fn the_origin_of_a_circular_contig() {
    for seed in 1..=3 {
        let truth = genome(40_000, seed, |options| options.contigs = 2).reference;
        let pairs = reads(&truth, seed, |options| options.circular = true);
        let long = reads(&truth, seed, |options| {
            mate_pairs(options);
            options.circular = true;
        });
        assert_no_call(&assess(&truth, &[&pairs]), &format!("pairs, seed {seed}"));
        assert_no_call(&assess(&truth, &[&long]), &format!("mate pairs, seed {seed}"));
    }
}

#[test]
fn repeats_with_all_their_copies() {
    for (length, copies) in [(40, 12), (300, 5), (2000, 3)] {
        for (seed, divergence) in [(1, 0.0), (2, 0.005), (3, 0.04)] {
            let truth = genome(70_000, seed, |options| {
                for repeats in [&mut options.tandem, &mut options.dispersed] {
                    (repeats.families, repeats.copies) = (2, copies);
                    (repeats.length, repeats.divergence) = (length, divergence);
                }
            });
            let library = reads(&truth.reference, seed, |_| ());
            let case = format!("{copies} copies of {length} bases, {divergence} apart");
            assert_no_call(&assess(&truth.reference, &[&library]), &case);
        }
    }
}

#[test]
fn chimeric_fragments() {
    let truth = genome(60_000, 4, |_| ()).reference;
    assert_no_call(&assess(&truth, &[&reads(&truth, 4, |options| options.chimeras = 0.05)]), "5% chimeras");
}

#[test]
fn contigs_shorter_than_a_fragment() {
    let truth = genome(40_000, 5, |_| ()).reference;
    let (long, rest) = truth.bases(0).split_at(30_000);
    let pieces = [long].into_iter().chain(rest.chunks(250));
    let draft =
        Reference::from_contigs(pieces.enumerate().map(|(index, bases)| (index.to_string(), bases))).unwrap();
    assert_no_call(&assess(&draft, &[&reads(&truth, 5, |_| ())]), "contigs of 250 bases");
}
