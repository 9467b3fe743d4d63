use harness::slow_align::Costs;
use qgram_kdtree::Mode;
use seqcore::{InsertModel, Orientation, mix};

use crate::support::{Checked, random_dna, strand, substituted};

/// A change at every seventh base or so, which leaves no exact seed of any kind.
fn riddled(bases: &[u8], seed: usize) -> Vec<u8> {
    substituted(
        bases,
        (0..bases.len() / 7).map(|step| 7 * step + 3 + (mix((seed + step) as u64) % 2) as usize),
    )
}

/// Two bases lost or gained every ten.
fn stuttering(bases: &[u8], seed: usize) -> Vec<u8> {
    let piece = |(index, piece): (usize, &[u8])| match mix((seed + index) as u64) % 2 {
        _ if index == 4 => piece.to_vec(),
        0 => piece[..piece.len().saturating_sub(2)].to_vec(),
        _ => [piece, &random_dna((seed + index) as u64, 2)].concat(),
    };
    bases.chunks(11).enumerate().flat_map(piece).collect()
}

#[test]
fn hybrid_places_what_seeds_alone_cannot_and_aligns_it_optimally() {
    let genome = random_dna(11, 1_000_000);
    let hybrid = Checked::new(&[&genome]);
    let fast = Checked::with(&[&genome], |options| options.mode = Mode::Fast);
    for damage in [riddled, stuttering] {
        let (mut by_hybrid, mut by_fast) = (0, 0);
        for case in 1..=100 {
            let start = 9000 * case;
            let bases = damage(&genome[start..start + 110], case);
            let read = strand(&bases, case % 2 == 0);
            by_fast += usize::from(!fast.single(case, &read).is_empty());
            let Some(found) = hybrid.single(case, &read).into_iter().next() else { continue };
            assert!((start - 5..start + 110).contains(&found.start), "{case}: {found:?}");
            let best = Costs::default().best_score(&bases, &genome[start - 50..start + 160], ..);
            assert_eq!(Some(hybrid.rescore(&read, &found)), best, "{case}");
            by_hybrid += 1;
        }
        assert!(by_hybrid >= 97 && by_fast <= 80, "hybrid {by_hybrid}, fast {by_fast}");
    }
}

#[test]
fn a_divergent_whole_beats_a_short_exact_decoy() {
    let mut genome = random_dna(12, 200_000);
    let read = riddled(&genome[50_000..50_100], 1);
    genome[150_000..150_042].copy_from_slice(&read[30..72]);
    let found = Checked::new(&[&genome]).single(0, &read);
    assert!((50_000..50_100).contains(&found[0].start), "{found:?}");
}

#[test]
fn two_divergent_mates_become_a_proper_pair() {
    let genome = random_dna(13, 500_000);
    let checked = Checked::new(&[&genome]);
    let model = InsertModel::new(Orientation::Inward, 400.0, 40.0);
    for case in 1..=20 {
        let fragment = &genome[20_000 * case..][..400];
        let mates = [riddled(&fragment[..150], case), strand(&riddled(&fragment[250..], case), true)];
        let [first, second] = checked.pair(case, &mates, &model);
        assert!(first[0].proper_pair && second[0].proper_pair, "{case}: {first:?} {second:?}");
        assert!(first[0].start.abs_diff(20_000 * case) < 150);
    }
}

#[test]
fn random_reads_stay_unmapped() {
    let checked = Checked::new(&[&random_dna(14, 2_000_000)]);
    let mapped = (0..1500)
        .filter(|&case| !checked.single(case, &random_dna(1000 + case as u64, 50 + case % 200)).is_empty());
    assert!(mapped.count() <= 2);
}
