//! Errors that must be named, with no other call.

use assembly_likelihood::ErrorKind as Called;
use seqcore::{InsertModel, Orientation, Reference, Region, dna};
use simulate::{ErrorKind, ReadOptions};

use crate::support::{assert_named, assess, damage, each, genome, mate_pairs, reads};

/// The kinds that need neither a repeat nor missing reads.
fn plain_kinds() -> &'static [ErrorKind] {
    &ErrorKind::ALL[..8]
}

#[test]
fn every_kind_is_named() {
    for seed in 1..=4 {
        let truth =
            genome(150_000, seed, |options| (options.dispersed.families, options.tandem.families) = (1, 1));
        let draft = damage(&truth, seed, |options| {
            // Two misjoins can enclose a moved piece, which is as rightly called an extra segment.
            let count =
                |kind| if [ErrorKind::Misjoin, ErrorKind::CollapsedRepeat].contains(&kind) { 1 } else { 2 };
            options.errors = ErrorKind::ALL.iter().map(|&kind| (kind, count(kind))).collect();
            (options.breaks, options.gaps) = (2, 2);
        });
        let library = reads(&truth.reference, seed, |options| options.skip = draft.skip.clone());
        assert_named(&assess(&draft.assembly, &[&library]), &draft.errors, &format!("seed {seed}"));
    }
}

#[test]
fn a_collapsed_repeat_and_a_stretch_without_reads_stand_out_from_strong_gc_bias() {
    for seed in 1..=6 {
        let truth = genome(100_000, seed, |options| {
            options.gc_swing = 0.25;
            let repeats = if seed % 2 == 0 { &mut options.tandem } else { &mut options.dispersed };
            repeats.families = 1;
        });
        let draft = damage(&truth, seed, |options| {
            options.errors = each(1, &[ErrorKind::CollapsedRepeat, ErrorKind::Unsupported]);
            options.segments = 500..=2000;
        });
        let library = reads(&truth.reference, seed, |options| {
            (options.gc_bias, options.depth, options.skip) = (2.5, 40.0, draft.skip.clone());
        });
        assert_named(&assess(&draft.assembly, &[&library]), &draft.errors, &format!("seed {seed}"));
    }
}

#[test]
fn mate_pairs_alone_are_enough() {
    let truth = genome(200_000, 5, |_| ());
    let draft =
        damage(&truth, 5, |options| (options.errors, options.spacing) = (each(1, plain_kinds()), 8000));
    let library = reads(&truth.reference, 5, mate_pairs);
    assert_named(&assess(&draft.assembly, &[&library]), &draft.errors, "mate pairs");
}

#[test]
fn several_libraries_keep_their_own_inserts() {
    let truth = genome(200_000, 6, |_| ());
    let draft =
        damage(&truth, 6, |options| (options.errors, options.spacing) = (each(1, plain_kinds()), 8000));
    let short: fn(&mut ReadOptions) =
        |options| options.inserts = Some(InsertModel::new(Orientation::Inward, 250.0, 20.0));
    let shapes = [short, |_| (), mate_pairs, |options| options.inserts = None];
    let libraries = [0, 1, 2, 3].map(|index| {
        reads(&truth.reference, index as u64, |options| {
            options.depth = 9.0;
            shapes[index](options);
        })
    });
    let assessment = assess(&draft.assembly, &libraries.each_ref());
    assert_named(&assessment, &draft.errors, "four libraries");

    let expected =
        [(Orientation::Inward, 250.0), (Orientation::Inward, 400.0), (Orientation::Outward, 3000.0)];
    for (library, (orientation, mean)) in assessment.libraries().iter().zip(expected) {
        let model = library.inserts.unwrap();
        assert!(model.orientation == orientation && (model.mean / mean - 1.0).abs() < 0.02, "{model:?}");
    }
    assert_eq!(assessment.libraries()[3].inserts, None);
}

#[test]
fn one_wrong_base_is_the_only_call_at_a_depth_over_ten_thousand() {
    let truth = genome(2500, 7, |_| ()).reference;
    let mut bases = truth.bases(0).to_vec();
    bases[1200] = dna::complement(bases[1200]);
    let draft = Reference::from_contigs([("amplicon", bases)]).unwrap();
    let assessment = assess(&draft, &[&reads(&truth, 7, |options| options.depth = 12_000.0)]);
    assert!(assessment.depth(0)[1200] > 10_000 && assessment.score().total.is_finite());
    assert_named(&assessment, &[Region::new(0, 1200..1201, "substitution")], "12,000×");
}

#[test]
fn a_contig_without_reads_is_unsupported_and_tiny_ones_are_let_be() {
    let (truth, foreign) = (genome(30_000, 8, |_| ()).reference, genome(5000, 9, |_| ()).reference);
    let contigs: [(&str, &[u8]); 6] = [
        ("empty", b""),
        ("main", truth.bases(0)),
        ("one", b"A"),
        ("foreign", foreign.bases(0)),
        ("unknown", &[b'N'; 500]),
        ("short", b"GATTACAGGCTTAACCGTAT"),
    ];
    let draft = Reference::from_contigs(contigs).unwrap();
    let assessment = assess(&draft, &[&reads(&truth, 8, |_| ())]);
    let calls: Vec<_> = assessment.calls().iter().map(|call| (draft.name(call.contig), call.kind)).collect();
    assert_eq!(calls, [("foreign", Called::Unsupported)]);
    assert!(assessment.score().total.is_finite());
}
