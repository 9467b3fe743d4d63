use seqcore::{InsertModel, InsertTally, Orientation, Read, ReadBatch, Reference, Region, dna};
use simulate::{Error, Origin, Placement, ReadOptions};

use crate::*;

fn drawn(genome: &Reference, change: impl FnOnce(&mut ReadOptions)) -> ReadBatch {
    simulate::reads(genome, &with(change)).unwrap()
}

fn placed(batch: &ReadBatch) -> impl Iterator<Item = (Read<'_>, Placement)> {
    batch.fragments().flat_map(|fragment| {
        let origin = Origin::parse(fragment.first.name).unwrap();
        [Some((fragment.first, origin.first)), fragment.second.zip(origin.second)].into_iter().flatten()
    })
}

/// What the genome holds where a read claims to come from.
fn source(genome: &Reference, (read, place): (Read<'_>, Placement)) -> Vec<u8> {
    let contig = genome.bases(place.contig);
    let bases: Vec<u8> = (0..read.bases.len()).map(|at| contig[(place.start + at) % contig.len()]).collect();
    if place.reverse { dna::reverse_complement(&bases) } else { bases }
}

#[test]
fn pairs_have_the_stated_origin_orientation_and_insert() {
    let genome = made(|o| o.contigs = 2).reference;
    for orientation in Orientation::ALL {
        let batch = drawn(&genome, |o| {
            (o.depth, o.error_free, o.inserts) =
                (9.0, true, Some(InsertModel::new(orientation, 600.0, 50.0)));
        });
        assert_eq!(batch.len(), 6000);
        assert!(placed(&batch).all(|found| found.0.bases == source(&genome, found)));
        let spans: Vec<_> = placed(&batch).map(|(_, at)| (at.start..at.start + 150, at.reverse)).collect();
        let mut tally = InsertTally::default();
        for pair in spans.chunks(2) {
            let (orientation, size) = Orientation::of_pair(pair[0].clone(), pair[1].clone());
            tally.add(orientation, size);
        }
        assert_eq!(tally.count(orientation), 3000);
        assert_near(tally.fit(orientation).unwrap().mean, 600.0, 4.0);
        assert_near(tally.fit(orientation).unwrap().deviation, 50.0, 3.0);
    }
}

#[test]
fn only_circular_contigs_give_reads_over_their_end() {
    let genome = made(|o| (o.length, o.contigs) = (2000, 2)).reference;
    for (circular, inserts) in
        [(false, None), (true, None), (true, Some(InsertModel::new(Orientation::Inward, 160.0, 60.0)))]
    {
        let batch = drawn(&genome, |o| (o.error_free, o.circular, o.inserts) = (true, circular, inserts));
        assert!(placed(&batch).all(|found| found.0.bases == source(&genome, found)));
        assert_eq!(placed(&batch).any(|(read, at)| at.start + read.bases.len() > 1000), circular);
    }
}

#[test]
fn qualities_fall_along_the_read_and_predict_the_errors() {
    let genome = made(|_| ()).reference;
    let batch = drawn(&genome, |o| o.indel_rate = 0.0);
    let (mut expected, mut errors, mut fall) = ([0.0; 2], [0.0; 2], 0.0);
    for (read, place) in placed(&batch) {
        for ((&called, truth), &quality) in
            read.bases.iter().zip(source(&genome, (read, place))).zip(read.qualities)
        {
            expected[usize::from(quality > 25)] += 10f64.powf(f64::from(quality) / -10.0);
            errors[usize::from(quality > 25)] += f64::from(called != truth);
        }
        fall += f64::from(read.qualities[0]) - f64::from(read.qualities[149]);
    }
    (0..2).for_each(|class| assert_near(errors[class] / expected[class], 1.0, 0.1));
    assert_near((errors[0] + errors[1]) / 3e6, 0.002, 0.001);
    assert_near(fall / batch.len() as f64, 8.0, 2.0);
}

#[test]
fn indels_and_chimeras_come_at_their_rates() {
    let genome = made(|_| ()).reference;
    let batch = drawn(&genome, |o| (o.depth, o.indel_rate) = (10.0, 0.001));
    let shifted = placed(&batch).filter(|&found| differences(found.0.bases, &source(&genome, found)) > 5);
    assert_near(shifted.count() as f64 / batch.len() as f64, 0.15, 0.02);

    let batch = drawn(&genome, |o| (o.depth, o.chimeras, o.error_free) = (10.0, 0.2, true));
    let origins: Vec<_> = batch.fragments().map(|pair| Origin::parse(pair.first.name).unwrap()).collect();
    let distant =
        origins.iter().filter(|origin| origin.first.start.abs_diff(origin.second.unwrap().start) > 600);
    assert!(distant.clone().all(|origin| origin.chimeric));
    assert_near(distant.count() as f64 / origins.len() as f64, 0.2, 0.025);
}

#[test]
fn gc_bias_has_its_stated_strength() {
    let contigs =
        [0.5, 0.2, 0.8].map(|gc| (gc.to_string(), made(|o| o.gc = gc).reference.all_bases().to_vec()));
    let genome = Reference::from_contigs(contigs).unwrap();
    let mut counts = [0.0; 3];
    placed(&drawn(&genome, |o| (o.depth, o.gc_bias) = (10.0, 1.5)))
        .for_each(|(_, at)| counts[at.contig] += 1.0);
    [1, 2].iter().for_each(|&contig| assert_near(counts[contig] / counts[0], (-1.5f64).exp(), 0.03));
}

#[test]
fn reads_come_up_to_a_skipped_stretch_and_no_further() {
    let genome = made(|o| (o.length, o.contigs) = (6000, 2)).reference;
    let skip = vec![Region::new(1, 1200..1300, ""), Region::new(1, 1000..1500, "")];
    let batch = drawn(&genome, |o| (o.depth, o.skip, o.error_free) = (900.0, skip, true));
    let starts = || placed(&batch).filter(|(_, at)| at.contig == 1).map(|(_, at)| at.start);
    assert_eq!(starts().filter(|&start| start < 1500).max(), Some(850));
    assert_eq!(starts().filter(|&start| start > 850).min(), Some(1500));
}

#[test]
fn a_genome_shorter_than_its_fragments_is_refused() {
    let genome = made(|o| o.length = 100).reference;
    assert!(matches!(simulate::reads(&genome, &ReadOptions::default()), Err(Error::DoesNotFit(_))));
}
