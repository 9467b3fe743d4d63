use seqcore::{dna, kmers};
use simulate::{Error, GenomeOptions};

use crate::*;

#[test]
fn length_contigs_and_gc_are_as_asked() {
    let genome = made(|o| (o.length, o.contigs, o.gc, o.composition) = (100_001, 7, 0.3, 1.0)).reference;
    assert_eq!((genome.all_bases().len(), genome.contig_count()), (100_001, 7));
    assert_near(gc_share(genome.all_bases()), 0.3, 0.005);

    let swinging = made(|o| o.gc_swing = 0.3).reference;
    let shares = swinging.all_bases().chunks(2000).map(gc_share);
    assert_near(shares.clone().fold(1.0, f64::min), 0.2, 0.03);
    assert_near(shares.fold(0.0, f64::max), 0.8, 0.03);
}

#[test]
fn each_seed_is_a_species_unless_composition_is_off() {
    let distance = |a: &[u8], b: &[u8]| {
        let mut excess = [0.0; 256];
        kmers(a, 4).for_each(|word| excess[word.forward as usize] += 1.0);
        kmers(b, 4).for_each(|word| excess[word.forward as usize] -= 1.0);
        excess.iter().map(|count| count * count).sum::<f64>()
    };
    let ratio = |composition| {
        let [a, b] = [1, 2].map(|seed| made(|o| (o.seed, o.composition) = (seed, composition)).reference);
        let (left, right) = a.all_bases().split_at(50_000);
        distance(left, &b.all_bases()[..50_000]) / distance(left, right)
    };
    assert!(ratio(0.5) > 10.0);
    assert!(ratio(0.0) < 2.0);
}

#[test]
fn repeats_lie_where_the_truth_says() {
    let genome = made(|o| {
        o.contigs = 3;
        (o.dispersed.families, o.dispersed.copies, o.tandem.families, o.tandem.divergence) = (1, 8, 1, 0.1);
    });
    let family = |name: &str| genome.repeats.iter().filter(|copy| copy.name == name).collect::<Vec<_>>();
    let bases = |copy: &seqcore::Region| genome.reference.bases(copy.contig)[copy.span.clone()].to_vec();

    let dispersed: Vec<_> = family("dispersed_1").into_iter().map(bases).collect();
    let forward = dispersed.iter().filter(|&copy| *copy == dispersed[0]).count();
    let reverse = dispersed.iter().filter(|&copy| *copy == dna::reverse_complement(&dispersed[0])).count();
    assert!(forward + reverse == 8 && reverse > 0);

    let tandem = family("tandem_1");
    assert_eq!(tandem[0].span.end, tandem[1].span.start);
    assert_near(differences(&bases(tandem[0]), &bases(tandem[2])) as f64, 100.0, 30.0);
}

#[test]
fn impossible_genomes_are_refused() {
    let outcome = |change: fn(&mut GenomeOptions)| simulate::genome(&with(change));
    assert!(matches!(outcome(|o| o.gc = f64::NAN), Err(Error::InvalidOption(_))));
    assert!(matches!(outcome(|o| o.length = usize::MAX), Err(Error::InvalidOption(_))));
    assert!(matches!(outcome(|o| o.dispersed.families = 100), Err(Error::DoesNotFit(_))));
}
