//! Proptest strategies for DNA, and a configuration that makes their cases the same on every run.

use std::ops::Range;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use seqcore::dna::BASES;

/// Runs `cases` cases from a fixed seed, and writes no files.
pub fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Definite bases, drawn evenly.
pub fn dna(len: Range<usize>) -> impl Strategy<Value = Vec<u8>> {
    vec(select(&BASES[..]), len)
}

/// Random bases mixed with homopolymers, short tandem repeats and ambiguous letters.
pub fn awkward_dna(len: Range<usize>) -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        6 => dna(1..40),
        3 => (dna(1..6), 2..12_usize).prop_map(|(unit, copies)| unit.repeat(copies)),
        1 => vec(select(&b"NNNRYKMSWBDHV"[..]), 1..3),
    ];
    (vec(piece, 1 + len.end / 8), len)
        .prop_map(|(pieces, len)| pieces.concat().into_iter().cycle().take(len).collect())
}

/// One change to a sequence, at a position that is drawn to fit it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Edit {
    /// Sets a base, perhaps to what it was.
    Substitute(Index, u8),
    /// Adds bases.
    Insert(Index, Vec<u8>),
    /// Removes up to so many bases.
    Delete(Index, usize),
}

/// Substitutions, and fewer indels of up to `longest_indel` bases.
pub fn edits(count: Range<usize>, longest_indel: usize) -> impl Strategy<Value = Vec<Edit>> {
    let edit = prop_oneof![
        4 => (any::<Index>(), select(&BASES[..])).prop_map(|(at, base)| Edit::Substitute(at, base)),
        1 => (any::<Index>(), dna(1..longest_indel + 1)).prop_map(|(at, bases)| Edit::Insert(at, bases)),
        1 => (any::<Index>(), 1..=longest_indel).prop_map(|(at, len)| Edit::Delete(at, len)),
    ];
    vec(edit, count)
}

/// A copy of `bases` after each edit in turn.
pub fn edited(bases: &[u8], edits: &[Edit]) -> Vec<u8> {
    let mut bases = bases.to_vec();
    for edit in edits {
        let (at, removed, added) = match edit {
            Edit::Substitute(at, base) => (at, 1, std::slice::from_ref(base)),
            Edit::Insert(at, added) => (at, 0, added.as_slice()),
            Edit::Delete(at, len) => (at, *len, &[][..]),
        };
        let at = at.index(bases.len().max(1));
        bases.splice(at..bases.len().min(at + removed), added.iter().copied());
    }
    bases
}
