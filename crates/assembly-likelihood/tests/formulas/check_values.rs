//! Values worked out apart from both implementations.

use std::f64::consts::PI;

use assembly_likelihood::{Evidence, Options, Track};
use harness::slow_ale::{depth_normaliser, gc_contents, insert_normaliser};
use seqcore::{Alignment, Mappings, Op, Read, ReadBatch, Reference};
use statrs::distribution::{Discrete, NegativeBinomial};

/// Equation 4.8, as ₂F₁(r, r; 1; ¼) / 4ʳ.
const DEPTH_NORMALISERS: [(u32, f64); 5] = [
    (10, 0.0658195485027),
    (30, 0.0369222025853),
    (100, 0.0200286687868),
    (557, 0.00845803490830),
    (2048, 0.00440860572933),
];

#[test]
fn the_reference_has_the_true_depth_normalisers() {
    for (r, expected) in DEPTH_NORMALISERS {
        assert!((depth_normaliser(r.into()) / expected - 1.0).abs() < 1e-10, "r = {r}");
    }
}

#[test]
fn the_depth_score_uses_the_true_normalisers() {
    let bases = b"ACGT".repeat(5);
    let assembly = Reference::from_contigs([("even", &bases)]).unwrap();
    for (r, normaliser) in DEPTH_NORMALISERS {
        let (mut reads, mut mappings) = (ReadBatch::default(), Mappings::default());
        for _ in 0..r {
            reads.push(Read::new(b"read", &bases, &[]), None);
            mappings.push_read([Alignment::new(0, 0, false, [(Op::Match, 20)].into_iter().collect())]);
        }
        let mut evidence = Evidence::new(&assembly, &Options::default()).unwrap();
        evidence.add_mapped("library", &reads, &mappings).unwrap();
        let score = f64::from(evidence.assess().unwrap().track(0, Track::Depth)[7]);
        let expected = NegativeBinomial::new(r.into(), 0.5).unwrap().ln_pmf(r.into()) - normaliser.ln();
        assert!((score - expected).abs() < 1e-6, "r = {r}: {score}, not {expected}");
    }
}

#[test]
fn the_reference_has_the_closed_form_of_the_insert_normaliser() {
    for deviation in [1.0, 7.0, 450.0] {
        assert!((insert_normaliser(deviation) * 2.0 * deviation * PI.sqrt() - 1.0).abs() < 1e-12);
    }
}

#[test]
fn the_reference_gives_the_gc_content_of_table_2_2() {
    assert_eq!(gc_contents(b"ATCGTCA", 4)[3], 0.5625);
}
