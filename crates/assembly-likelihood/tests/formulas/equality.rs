use std::ops::Range;

use assembly_likelihood::{Evidence, Options, Track};
use harness::slow_ale::{self, Settings};
use harness::strategies::seeded;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use seqcore::Reference;

use crate::cases::{FragmentPlan, library, long_contigs, realise, small_contigs};

const TILE: usize = 16_384;

pub(crate) fn settings() -> impl Strategy<Value = Settings> {
    (
        select(&[4, 4, 1, 3, 7][..]),
        select(&[-120.0, -120.0, -15.0, -600.0][..]),
        select(&[3, 3, 1, 10][..]),
        any::<bool>(),
    )
        .prop_map(|(kmer_len, floor, min_quality, per_contig)| {
            Settings::new(kmer_len, floor, min_quality, per_contig)
        })
}

pub(crate) fn assembly_of(contigs: &[Vec<u8>]) -> Reference {
    Reference::from_contigs(contigs.iter().enumerate().map(|(index, bases)| (index.to_string(), bases)))
        .unwrap()
}

/// Tracks are kept in `f32` and sums in fixed point, so neither is exact.
pub(crate) fn close(fast: f64, slow: f64) -> bool {
    (fast - slow).abs() <= 1e-4 + 1e-6 * slow.abs()
}

fn assert_equal(assembly: &Reference, plans: &[Vec<FragmentPlan>], focus: Range<usize>, settings: Settings) {
    let libraries: Vec<_> = plans.iter().map(|plan| realise(assembly, plan, &focus)).collect();
    let mut options = Options::default();
    options.kmer_len = settings.kmer_len;
    options.min_log_likelihood = settings.floor;
    options.min_quality = settings.min_quality;
    options.per_contig = settings.per_contig;
    let mut evidence = Evidence::new(assembly, &options).unwrap();
    for (index, (reads, mappings)) in libraries.iter().enumerate() {
        evidence.add_mapped(&index.to_string(), reads, mappings).unwrap();
    }
    let (fast, slow) = (evidence.assess().unwrap(), slow_ale::evaluate(assembly, &libraries, settings));

    let contigs = || 0..assembly.contig_count();
    assert_eq!(contigs().flat_map(|contig| fast.depth(contig)).copied().collect::<Vec<_>>(), slow.coverage);
    let score = fast.score();
    let parts = [
        (Track::Placement, score.placement, &slow.placement),
        (Track::Insert, score.insert, &slow.insert),
        (Track::Kmer, score.kmer, &slow.kmer),
        (Track::Depth, score.depth, &slow.depth),
    ];
    for (track, sum, part) in parts {
        let values = contigs().flat_map(|contig| fast.track(contig, track));
        for (at, (&value, &expected)) in values.zip(&part.track).enumerate() {
            assert!(close(value.into(), expected), "{track:?} at {at} is {value}, not {expected}");
        }
        assert!(close(sum, part.sum), "the sum of {track:?} is {sum}, not {}", part.sum);
    }
    let total = parts.iter().map(|(_, _, part)| part.sum).sum();
    assert!(close(score.total, total), "the total is {}, not {total}", score.total);
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn on_awkward_contigs(contigs in small_contigs(), plans in vec(library(1..200), 1..4), settings in settings()) {
        let assembly = assembly_of(&contigs);
        assert_equal(&assembly, &plans, 0..assembly.all_bases().len(), settings);
    }

    #[test]
    fn with_a_handful_of_reads(contigs in small_contigs(), plan in library(1..4), settings in settings()) {
        let assembly = assembly_of(&contigs);
        assert_equal(&assembly, &[plan], 0..assembly.all_bases().len(), settings);
    }
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn across_tiles(contigs in long_contigs(), plans in vec(library(100..500), 1..3), settings in settings()) {
        assert_equal(&assembly_of(&contigs), &plans, TILE - 300..TILE + 100, settings);
    }
}
