//! False duplications where reads are too few for the hole between the copies to speak alone.
//!
//! Few places in a genome hold a long stretch exactly twice in a row, so little evidence is needed there. Three
//! things are weighed, each under one copy and under two: the reads that cross the seam, the depth of the copies,
//! and the inserts of the pairs that reach over both.

use std::ops::Range;

use rayon::prelude::*;

use super::finding::{Finding, Sign};
use super::holes::Hole;
use super::odds::{ln_count_tail, posterior};
use super::pairs::distinct;
use super::pile::PileReads;
use super::{Scene, tandem};
use crate::layout::widen;
use crate::{Error, ErrorKind};

/// Above this depth the hole speaks alone.
pub(super) const THIN_DEPTH: f64 = 20.0;
/// A genome truly holds two exact copies in a row about once in so many bases, and an assembly falsely once.
const BASES_PER_TRUE_PAIR: f64 = 200_000.0;
/// A read crosses the seam if it matches so many bases on each side.
const FLANK: usize = 10;
/// The share of the expected reads that cross even a false seam, through miscalled bases.
const STRAY_SHARE: f64 = 0.01;
/// The most that one pair can say, as a log likelihood ratio.
const LOUDEST_PAIR: f64 = 4.0;

pub(super) fn find(scene: &Scene<'_>, holes: &[Hole]) -> Result<Vec<Finding>, Error> {
    let is_thin = |hole: &&Hole| {
        (2.0..THIN_DEPTH).contains(&scene.expectation.mean(&hole.span))
            && hole.span.len() <= 4 * scene.shape.reach
    };
    let copies = holes.par_iter().filter(is_thin).filter_map(|hole| tandem::copy_after(scene, &hole.span));
    copies.map(|copy| weigh(scene, copy)).filter_map(Result::transpose).collect()
}

fn weigh(scene: &Scene<'_>, copy: Range<usize>) -> Result<Option<Finding>, Error> {
    let Some((both, seam)) = tandem::exactly_two(scene, &copy) else { return Ok(None) };
    if !scene.segments.is_interior(&both, scene.shape.len) {
        return Ok(None);
    }
    let (expectation, seam) = (scene.expectation, widen(&seam, FLANK));
    let pile = scene.pile(&widen(&both, scene.shape.reach))?;
    let reads = pile.reads();
    let ln_ratio = |seen: f64, [if_one, if_two]: [f64; 2], len: usize| {
        let variance = expectation.relative_variance(len);
        ln_count_tail(seen, if_one, variance) - ln_count_tail(seen, if_two, variance)
    };

    let is_clean = |read: &&super::PileRead<'_>| {
        !read.trace.changes().any(|change| change.at <= seam.end && seam.start <= change.at + change.removed)
    };
    let crossing = reads.covering(seam.clone()).filter(is_clean).count() as f64;
    let share = (scene.shape.len + 1).saturating_sub(seam.len()) as f64 / scene.shape.len as f64;
    let due = expectation.cautious_mean(&seam) * share / scene.copies;
    let fragments = expectation.fragments(&both) / scene.copies;
    let ratio = scene.depth_ratio(&both);
    let ln_odds = ln_ratio(crossing, [STRAY_SHARE * due, due], seam.len())
        + ln_ratio(ratio.max(0.3) * fragments, [fragments / 2.0, fragments], both.len())
        + ln_ratio_of_pairs(scene, &reads, &both, copy.len());
    let true_pairs = (scene.bases().len() as f64 / BASES_PER_TRUE_PAIR).max(10.0);
    // Copies without any reads are not a duplication, but missing from the genome.
    Ok((ratio >= 0.15).then(|| Finding {
        sign: Sign::Seam,
        kind: ErrorKind::Duplication,
        size: Some(copy.len()),
        confidence: posterior(ln_odds, [true_pairs.ln(), f64::NEG_INFINITY]),
        evidence: format!(
            "these {} bases stand twice in a row; {crossing} reads cross from one copy to the other where {due:.0} should, and the two have {ratio:.1} of the expected depth",
            copy.len()
        ),
        span: copy,
    }))
}

/// With one copy, the pairs that reach into both flanks look a period too long.
fn ln_ratio_of_pairs(scene: &Scene<'_>, reads: &PileReads<'_>, both: &Range<usize>, period: usize) -> f64 {
    let flanked = widen(both, FLANK);
    let over = reads.all().iter().map(|read| &read.placed).filter(|read| {
        read.pairing.is_in_order() && read.span.start <= flanked.start && read.mate.end >= flanked.end
    });
    let ratios = distinct(over).into_iter().filter_map(|read| {
        let model = scene.libraries[read.library].inserts?;
        let misfit = |size: usize| ((size as f64 - model.mean) / model.deviation).powi(2).min(25.0) / 2.0;
        let size = read.mate.end - read.span.start;
        Some((misfit(size) - misfit(size - period)).clamp(-LOUDEST_PAIR, LOUDEST_PAIR))
    });
    ratios.sum()
}
