use seqcore::Role;

use crate::support::{Checked, random_dna, strand, substituted};

/// Each alignment as role, start, strand, CIGAR and whether it is sure.
fn parts(checked: &Checked, read: &[u8]) -> Vec<(Role, usize, bool, String, bool)> {
    let found = checked.single(0, read).into_iter().filter(|part| part.role != Role::Secondary);
    found.map(|part| (part.role, part.start, part.reverse, part.cigar.to_string(), part.mapq >= 20)).collect()
}

/// Makes the ten bases on each side of `at` differ from those of the read, so that no part runs on.
fn plant(genome: &mut [u8], at: usize, read: &[u8], part: std::ops::Range<usize>) {
    let around = part.start.saturating_sub(10)..read.len().min(part.end + 10);
    let mut bases = substituted(&read[around.clone()], 0..around.len());
    bases[part.start - around.start..][..part.len()].copy_from_slice(&read[part.clone()]);
    genome[at - (part.start - around.start)..][..bases.len()].copy_from_slice(&bases);
}

#[test]
fn every_part_of_a_split_read_is_reported_with_its_own_quality() {
    let (mut genome, read) = (random_dna(21, 100_000), random_dna(22, 250));
    plant(&mut genome, 10_000, &read, 40..190);
    plant(&mut genome, 30_000, &strand(&read, true), 0..60);
    plant(&mut genome, 50_000, &read, 0..40);
    plant(&mut genome, 70_000, &read, 0..40);
    let found = parts(&Checked::with(&[&genome], |options| options.split_reads = true), &read);
    assert_eq!(found[0], (Role::Primary, 10_000, false, "40S150M60S".into(), true));
    assert!([50_000, 70_000].contains(&found[1].1));
    assert_eq!(found[1], (Role::Supplementary, found[1].1, false, "40M210S".into(), false));
    assert_eq!(found[2..], [(Role::Supplementary, 30_000, true, "60M190S".into(), true)]);
    assert_eq!(parts(&Checked::new(&[&genome]), &read), found[..1]);
}

#[test]
fn an_adapter_or_a_short_piece_is_no_part() {
    let (mut genome, read) = (random_dna(23, 50_000), random_dna(24, 150));
    plant(&mut genome, 10_000, &read, 25..100);
    plant(&mut genome, 30_000, &read, 0..25);
    assert_eq!(parts(&Checked::with(&[&genome], |options| options.split_reads = true), &read).len(), 1);
}
