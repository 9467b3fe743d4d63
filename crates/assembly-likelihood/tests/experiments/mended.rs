//! Repairs, against the true genome.

use assembly_likelihood::{Action, Repair};
use seqcore::{ReadBatch, Reference};
use simulate::ErrorKind;

use crate::support::{
    assert_no_call, assess, damage, each, gather, genome, keeping_reads, mate_pairs, reads, untrue_contigs,
};

fn repair(assembly: &Reference, library: &ReadBatch) -> Repair {
    gather(assembly, &[library], &keeping_reads()).assess().unwrap().repair().unwrap()
}

fn actions(repair: &Repair) -> Vec<Action> {
    repair.changes.iter().map(|change| change.action).collect()
}

#[test]
fn every_local_error_is_undone_to_the_base() {
    let local: Vec<_> =
        ErrorKind::ALL[..8].iter().copied().filter(|&kind| kind != ErrorKind::Misjoin).collect();
    for seed in 1..=3 {
        let truth = genome(120_000, seed, |options| options.dispersed.families = 1);
        let draft = damage(&truth, seed, |options| options.errors = each(2, &local));
        let library = reads(&truth.reference, seed, |options| match seed {
            2 => options.inserts = None,
            3 => mate_pairs(options),
            _ => {}
        });
        let repair = repair(&draft.assembly, &library);
        assert!(
            repair.assembly.all_bases() == truth.reference.all_bases(),
            "seed {seed}: {:?}",
            actions(&repair)
        );
        assert!(repair.changes.iter().all(|change| change.gain > 0.0));
    }
}

#[test]
fn misjoins_are_cut_and_the_score_rises() {
    let truth = genome(120_000, 4, |_| ());
    let draft = damage(&truth, 4, |options| {
        (options.errors, options.gaps, options.spacing) = (each(3, &[ErrorKind::Misjoin]), 2, 12_000);
    });
    let library = reads(&truth.reference, 4, |_| ());
    let repair = repair(&draft.assembly, &library);
    assert!(!untrue_contigs(&draft.assembly, &truth.reference).is_empty());
    assert_eq!(untrue_contigs(&repair.assembly, &truth.reference), [""; 0]);
    assert_eq!(repair.assembly.contig_count(), draft.assembly.contig_count() + 3);
    let [before, after] = [&draft.assembly, &repair.assembly].map(|assembly| assess(assembly, &[&library]));
    assert_no_call(&after, "after the cuts");
    assert!(after.score().total > before.score().total);
}

#[test]
fn a_tandem_repeat_gets_its_copies_back_and_a_dispersed_one_is_not_made_tandem() {
    for seed in 1..=4 {
        let is_tandem = seed % 2 == 0;
        let truth = genome(80_000, seed, |options| {
            let repeats = if is_tandem { &mut options.tandem } else { &mut options.dispersed };
            repeats.families = 1;
        });
        let draft = damage(&truth, seed, |options| options.errors = each(1, &[ErrorKind::CollapsedRepeat]));
        let repair = repair(&draft.assembly, &reads(&truth.reference, seed, |options| options.depth = 50.0));
        match is_tandem {
            true => assert_eq!(repair.assembly.all_bases().len(), 80_000, "seed {seed}"),
            false => assert!(
                matches!(actions(&repair)[..], [Action::Keep | Action::BreakWithOverlap]),
                "seed {seed}"
            ),
        }
    }
}

#[test]
fn a_stretch_that_was_not_sequenced_is_cut_off_but_not_lost() {
    let truth = genome(60_000, 5, |_| ());
    let draft = damage(&truth, 5, |options| {
        (options.errors, options.segments) = (each(1, &[ErrorKind::Unsupported]), 1000..=2000);
    });
    let repair =
        repair(&draft.assembly, &reads(&truth.reference, 5, |options| options.skip = draft.skip.clone()));
    assert_eq!(actions(&repair), [Action::Break]);
    assert_eq!(repair.assembly.all_bases(), draft.assembly.all_bases());
}

#[test]
fn repair_needs_the_reads() {
    let truth = genome(5000, 6, |_| ()).reference;
    let refusal = assess(&truth, &[&reads(&truth, 6, |_| ())]).repair().unwrap_err();
    assert!(refusal.to_string().contains("keep_reads"));
}
