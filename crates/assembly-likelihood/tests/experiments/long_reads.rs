//! Long reads, alone and beside short ones.

use assembly_likelihood::{Assessment, ErrorKind};
use seqcore::{Reference, dna};

use crate::noisy::NoisyCase;
use crate::noisy::Part::{Backward, Foreign, Forward, NewContig};
use crate::support::{assert_no_call, gather, genome, keeping_reads, reads, untrue_contigs};

const RAW: [f64; 3] = [0.02, 0.09, 0.04];
const ACCURATE: [f64; 3] = [0.001, 0.002, 0.002];

const KINDS: [ErrorKind; 10] = [
    ErrorKind::Substitution,
    ErrorKind::ExtraBases,
    ErrorKind::MissingBases,
    ErrorKind::ExtraSegment,
    ErrorKind::MissingSegment,
    ErrorKind::Inversion,
    ErrorKind::Inversion,
    ErrorKind::Duplication,
    ErrorKind::Misjoin,
    ErrorKind::Inversion,
];

fn truth() -> Reference {
    genome(140_000, 1, |_| ()).reference
}

/// One error of each of [`KINDS`], in order. The last is longer than any read.
fn damaged(truth: &[u8]) -> NoisyCase {
    let foreign = |len: usize| Foreign(genome(1000, len as u64, |_| ()).reference.bases(0)[..len].to_vec());
    let parts = [
        Forward(0..8000),
        Foreign(vec![dna::complement(truth[8000])]),
        Forward(8001..14_000),
        foreign(7),
        Forward(14_000..20_000),
        Forward(20_009..26_000),
        foreign(900),
        Forward(26_000..32_000),
        Forward(32_300..38_000),
        Backward(38_000..38_070),
        Forward(38_070..44_000),
        Backward(44_000..45_000),
        Forward(45_000..52_200),
        Forward(52_000..60_000),
        Forward(76_000..90_000),
        Backward(90_000..125_000),
        Forward(125_000..140_000),
        NewContig,
        Forward(60_000..76_000),
    ];
    NoisyCase::new(truth, &parts)
}

fn assess<'a>(
    case: &'a NoisyCase,
    truth: &Reference,
    rates: [f64; 3],
    quality: Option<u8>,
    short_depth: f64,
) -> Assessment<'a> {
    let short = (short_depth > 0.0).then(|| reads(truth, 1, |options| options.depth = short_depth));
    let mut evidence = gather(&case.draft, &short.iter().collect::<Vec<_>>(), &keeping_reads());
    let (batch, mappings) = case.reads(truth.bases(0), 30, rates, quality);
    evidence.add_mapped("long", &batch, &mappings).unwrap();
    evidence.assess().unwrap()
}

fn kinds(assessment: &Assessment<'_>) -> Vec<ErrorKind> {
    assessment.calls().iter().map(|call| call.kind).collect()
}

#[test]
fn every_kind_is_named_and_the_error_rates_are_learned() {
    let truth = truth();
    let case = damaged(truth.bases(0));
    for rates in [RAW, ACCURATE] {
        let assessment = assess(&case, &truth, rates, None, 0.0);
        assert_eq!(kinds(&assessment), KINDS, "{:#?}", assessment.calls());
        let learned = assessment.libraries()[0].error_rates.unwrap();
        for (learned, true_rate) in
            [learned.substitution, learned.insertion, learned.deletion].into_iter().zip(rates)
        {
            assert!((learned / true_rate - 1.0).abs() < 0.2, "{learned} for {true_rate}");
        }
    }
}

#[test]
fn the_true_genome_has_no_call_and_the_better_score_whatever_the_qualities_say() {
    let truth = truth();
    let whole = NoisyCase::new(truth.bases(0), &[Forward(0..140_000)]);
    let [none, low, high] =
        [None, Some(0), Some(93)].map(|quality| assess(&whole, &truth, RAW, quality, 0.0));
    assert_no_call(&none, "the true genome");
    assert_eq!([low.score(), high.score()], [none.score(); 2]);
    assert!(none.score().total > assess(&damaged(truth.bases(0)), &truth, RAW, None, 0.0).score().total);
}

#[test]
fn accurate_long_reads_mend_the_draft() {
    let truth = truth();
    let case = damaged(truth.bases(0));
    let repair = assess(&case, &truth, ACCURATE, None, 0.0).repair().unwrap();
    assert_eq!(repair.assembly.contig_count(), 3);
    assert_eq!(untrue_contigs(&repair.assembly, &truth), [""; 0], "{:?}", repair.changes);
}

#[test]
fn short_and_long_reads_together_call_each_error_once() {
    let truth = truth();
    let case = damaged(truth.bases(0));
    let assessment = assess(&case, &truth, RAW, None, 30.0);
    assert_eq!(kinds(&assessment), KINDS, "{:#?}", assessment.calls());
    assert!(assessment.depth(1)[8000].abs_diff(60) < 20);
    assert_eq!(untrue_contigs(&assessment.repair().unwrap().assembly, &truth), [""; 0]);
}

#[test]
fn gaps_of_a_few_dozen_bases_are_small_errors_and_a_bare_contig_is_unsupported() {
    let (truth, junk) = (truth(), genome(4000, 2, |_| ()).reference.bases(0).to_vec());
    let parts = [
        Forward(0..40_000),
        Forward(40_030..90_000),
        Foreign(junk[..40].to_vec()),
        Forward(90_000..140_000),
        NewContig,
        Foreign(junk),
    ];
    let case = NoisyCase::new(truth.bases(0), &parts);
    let assessment = assess(&case, &truth, ACCURATE, None, 0.0);
    assert_eq!(kinds(&assessment), [ErrorKind::MissingBases, ErrorKind::ExtraBases, ErrorKind::Unsupported]);
    assert!(assessment.repair().unwrap().assembly.bases(0) == truth.bases(0));
}
