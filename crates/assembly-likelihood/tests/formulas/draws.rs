//! A read with several places takes one, in proportion to its likelihood.

use assembly_likelihood::{Evidence, Options};
use harness::slow_ale::{insert_density, match_probability};
use seqcore::{Alignment, Mappings, Op, Read, ReadBatch, Reference, Role, dna};

const UNIT: &[u8; 30] = b"GATTACAGGCTTAACCGTATCGGATCCTAG";
const DRAWS: usize = 6000;

fn place(contig: usize, start: usize, reverse: bool, role: Role) -> Alignment {
    let mut alignment =
        Alignment::new(contig, start, reverse, [(Op::Match, UNIT.len())].into_iter().collect());
    alignment.role = role;
    alignment
}

/// The depth at each of `probes`, given as contig and position.
fn depths(
    assembly: &Reference,
    library: &(ReadBatch, Mappings),
    seed: u64,
    probes: &[(usize, usize)],
) -> Vec<u32> {
    let mut options = Options::default();
    options.seed = seed;
    let mut evidence = Evidence::new(assembly, &options).unwrap();
    evidence.add_mapped("library", &library.0, &library.1).unwrap();
    let assessment = evidence.assess().unwrap();
    probes.iter().map(|&(contig, at)| assessment.depth(contig)[at]).collect()
}

fn assert_proportional(counts: &[u32], weights: &[f64]) {
    assert_eq!(counts.iter().sum::<u32>() as usize, DRAWS);
    for (&count, weight) in counts.iter().zip(weights) {
        let share = weight / weights.iter().sum::<f64>();
        let (expected, deviation) = (DRAWS as f64 * share, (DRAWS as f64 * share * (1.0 - share)).sqrt());
        assert!((f64::from(count) - expected).abs() < 4.0 * deviation, "{counts:?} for weights {weights:?}");
    }
}

#[test]
fn single_reads_follow_their_bases_and_the_seed() {
    let changed = |count: usize| [&b"CC"[..count], &UNIT[count..]].concat();
    let copies = [("a", changed(1)), ("b", changed(0)), ("c", changed(2)), ("d", changed(0))];
    let assembly = Reference::from_contigs(copies).unwrap();
    let places =
        [0, 1, 2, 3].map(|c| place(c, 0, false, if c == 0 { Role::Primary } else { Role::Secondary }));
    // Where the copies differ the qualities are poor, so that every copy gets its share.
    let qualities = [&[3, 4][..], &[35; 28]].concat();
    let mut library = (ReadBatch::default(), Mappings::default());
    for serial in 0..DRAWS {
        library.0.push(Read::new(serial.to_string().as_bytes(), UNIT, &qualities), None);
        library.1.push_read(places.clone());
    }

    let weights = places.map(|place| match_probability(&assembly, library.0.read(0), &place, 3));
    let counts = [1, 2, 1].map(|seed| depths(&assembly, &library, seed, &[(0, 9), (1, 9), (2, 9), (3, 9)]));
    counts.iter().for_each(|counts| assert_proportional(counts, &weights));
    assert_ne!(counts[0], counts[1]);
    assert_eq!(counts[0], counts[2]);
}

#[test]
fn mates_follow_the_insert_size() {
    let contig = [UNIT.repeat(20), vec![b'A'; 50_000]].concat();
    let assembly = Reference::from_contigs([("array", contig)]).unwrap();
    let mate = dna::reverse_complement(UNIT);
    let mut library = (ReadBatch::default(), Mappings::default());
    for serial in 0..DRAWS {
        let name = serial.to_string();
        library.0.push(Read::new(name.as_bytes(), UNIT, &[]), Some(Read::new(name.as_bytes(), &mate, &[])));
        // Primary inserts of 270 and 330 in turn make a library of 300 ± 30.
        let (primary, other) = if serial % 2 == 0 { (240, 300) } else { (300, 240) };
        library.1.push_read([place(0, 0, false, Role::Primary)]);
        let secondaries = [other, 270, 330].map(|start| place(0, start, true, Role::Secondary));
        library.1.push_read([place(0, primary, true, Role::Primary)].into_iter().chain(secondaries));
    }
    let starts = [240, 270, 300, 330];
    let weights = starts.map(|start| insert_density(start as f64 + 30.0, 300.0, 30.0));
    assert_proportional(&depths(&assembly, &library, 1, &starts.map(|start| (0, start))), &weights);
}
