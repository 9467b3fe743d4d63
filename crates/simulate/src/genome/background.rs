//! Sequence without repeats.
//!
//! The local GC share alone decides whether a base is strong (C, G) or weak (A, T), and a Markov model
//! decides which of the two it is. Composition and GC are thus set independently.

use std::f64::consts::TAU;

use rand::RngExt;
use seqcore::dna;

use super::GenomeOptions;
use crate::Error;
use crate::random::stream;

/// The words of three bases.
const CONTEXTS: usize = 64;
/// The codes of the weak bases, then of the strong ones.
const CLASSES: [[usize; 2]; 2] = [[0, 3], [1, 2]];
/// At full strength a context still leaves the rarer base this chance, so that no word recurs at length.
const LEAST_CHANCE: f64 = 0.05;
const GC_STEP: usize = 16;

pub(super) fn draw(options: &GenomeOptions) -> Result<Vec<u8>, Error> {
    let mut random = stream(options.seed, "background", 0);
    let sway = options.composition * (0.5 - LEAST_CHANCE);
    let preferences: [[f64; 2]; CONTEXTS] =
        std::array::from_fn(|_| [(); 2].map(|()| 0.5 + sway * random.random_range(-1.0..=1.0)));
    let mut bases = Vec::new();
    bases
        .try_reserve_exact(options.length)
        .map_err(|_| Error::DoesNotFit("the genome does not fit in memory; ask for a shorter one".into()))?;
    let (mut context, mut gc) = (0, 0.0);
    bases.extend((0..options.length).map(|at| {
        if at % GC_STEP == 0 {
            gc = options.gc + options.gc_swing * (TAU * at as f64 / options.gc_period as f64).sin();
        }
        let class = usize::from(random.random::<f64>() < gc);
        let code = CLASSES[class][usize::from(random.random::<f64>() < preferences[context][class])];
        context = (context * 4 + code) % CONTEXTS;
        dna::BASES[code]
    }));
    Ok(bases)
}
