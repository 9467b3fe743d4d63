//! Assemblies that are cut and pasted by hand, for what the simulator does not plant.

use seqcore::{ReadBatch, Reference, Region, dna};

use crate::support::{assert_named, assert_no_call, assess, genome, reads};

fn random_bases(length: usize, seed: u64, gc: f64) -> Vec<u8> {
    genome(length, seed, |options| options.gc = gc).reference.all_bases().to_vec()
}

fn contigs(sequences: &[Vec<u8>]) -> Reference {
    Reference::from_contigs(sequences.iter().enumerate().map(|(index, bases)| (format!("c{index}"), bases)))
        .unwrap()
}

#[track_caller]
fn check(truth: &[u8], draft: &[Vec<u8>], errors: &[(std::ops::Range<usize>, &str)]) {
    let library = reads(&contigs(&[truth.to_vec()]), 3, |options| options.depth = 40.0);
    let errors: Vec<Region> = errors.iter().map(|(span, kind)| Region::new(0, span.clone(), *kind)).collect();
    assert_named(&assess(&contigs(draft), &[&library]), &errors, "spliced");
}

#[test]
fn a_collapsed_repeat_of_unusual_gc_content_is_not_taken_for_bias() {
    let (flanks, unit) = (random_bases(40_000, 1, 0.5), random_bases(5000, 2, 0.72));
    let (left, right) = flanks.split_at(20_000);
    for copies in [2, 3] {
        let truth = [left, &unit.repeat(copies), right].concat();
        check(&truth, &[[left, &unit, right].concat()], &[(20_000..25_000, "collapsed_repeat")]);
    }
}

#[test]
fn a_scaffold_gap_with_the_wrong_neighbour_is_a_misjoin() {
    let truth = random_bases(60_000, 4, 0.5);
    for gap in [1, 100] {
        let scaffold = [&truth[..20_000], &vec![b'N'; gap], &truth[40_000..]].concat();
        let others = [truth[20_000..30_000].to_vec(), truth[30_000..40_000].to_vec()];
        check(&truth, &[&[scaffold], &others[..]].concat(), &[(20_000..20_000 + gap, "misjoin")]);
    }
}

#[test]
fn a_contig_that_fills_a_gap_is_no_misjoin() {
    let truth = random_bases(50_000, 5, 0.5);
    let scaffold = [&truth[..20_000], &[b'N'; 100], &truth[28_000..]].concat();
    check(&truth, &[scaffold, truth[20_000..28_000].to_vec()], &[]);
}

#[test]
fn an_inversion_between_two_gaps_is_named() {
    let (truth, gap) = (random_bases(50_000, 6, 0.5), [b'N'; 50]);
    let turned = dna::reverse_complement(&truth[15_050..35_000]);
    let scaffold = [&truth[..15_000], &gap, &turned, &gap, &truth[35_050..]].concat();
    check(&truth, &[scaffold], &[(15_050..35_000, "inversion")]);
}

#[test]
fn small_errors_of_every_length_keep_their_kind() {
    let truth = random_bases(44_000, 7, 0.5);
    let (mut draft, mut errors) = (Vec::new(), Vec::new());
    for (index, piece) in truth.chunks(2000).enumerate() {
        let len = 10 + 2 * index;
        if len > 50 {
            draft.extend(piece);
            continue;
        }
        draft.extend(&piece[..piece.len() - len]);
        errors.push((draft.len()..draft.len() + 1, "missing_bases"));
    }
    check(&truth, &[draft], &errors);
}

#[test]
fn neighbouring_errors_do_not_hide_each_other() {
    let truth = random_bases(30_000, 8, 0.5);
    let draft = [
        &truth[..10_000],
        &dna::reverse_complement(&truth[10_000..11_000]),
        &truth[11_000..11_130],
        &truth[11_500..],
    ]
    .concat();
    check(&truth, &[draft], &[(10_000..11_000, "inversion"), (11_130..11_131, "missing_segment")]);
}

#[test]
fn unmarked_pcr_copies_are_no_evidence() {
    let truth = genome(150_000, 9, |_| ()).reference;
    let molecules = reads(&truth, 9, |options| options.depth = 5.0);
    let mut library = ReadBatch::default();
    for (index, fragment) in molecules.fragments().enumerate() {
        let copies = if index % 25 == 0 { 60 } else { 1 + index % 4 };
        (0..copies).for_each(|_| library.push(fragment.first, fragment.second));
    }
    assert_no_call(&assess(&truth, &[&library]), "PCR copies");
}
