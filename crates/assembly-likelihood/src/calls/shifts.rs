//! Places where the inserts that bridge a point are all a little too long or too short.
//!
//! A tandem repeat with the wrong number of copies leaves no other sign when it is longer than a read.
//! The test is the compression-expansion statistic of Zimin and others (2008).

use std::collections::HashSet;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use rayon::prelude::*;

use super::Scene;
use super::finding::{Finding, Sign, extra, missing};
use super::odds::confidence_of_tail;
use super::pairs::Group;
use crate::Error;
use crate::layout::widen;

/// The mean shift must be this many of the library's deviations. Real inserts vary with the local
/// sequence by less.
const SMALLEST_SHIFT: f64 = 1.5;
/// No pair counts for more deviations than this, so that half of the pairs cannot make a call.
const LOUDEST_PAIR: f64 = 2.5;
/// And it must be this many bases, since reads align straight through shorter errors.
const FEWEST_BASES: f64 = 20.0;
const FEWEST_PAIRS: f64 = 8.0;
/// Deviations are summed in these units, so that the sums are exact.
const UNIT: f64 = 1024.0;

pub(super) fn find(scene: &Scene<'_>) -> Result<Vec<Finding>, Error> {
    let mut findings = Vec::new();
    for group in Group::all(scene) {
        let bin = (group.bin / 2).max(16);
        let steps = gather_steps(scene, &group, bin)?;
        let mut sums = [0i64; 3];
        let mut previous: Option<usize> = None;
        for (index, step) in steps.iter().enumerate() {
            sums.iter_mut().zip(step).for_each(|(sum, step)| *sum += step.load(Relaxed));
            let Some(finding) = test(scene, &group, index * bin, sums, steps.len()) else { continue };
            let continues = previous.replace(index).is_some_and(|last| (index - last) * bin < group.insert);
            match findings.last_mut().filter(|_| continues) {
                Some(last) => {
                    *last = std::cmp::max_by(finding, Finding::clone(last), |a, b| {
                        a.confidence.total_cmp(&b.confidence)
                    })
                }
                None => findings.push(finding),
            }
        }
    }
    Ok(findings)
}

/// What changes at each bin: the bridging pairs, the sum of their deviations, and of their shifts in bases.
fn gather_steps(scene: &Scene<'_>, group: &Group, bin: usize) -> Result<Vec<[AtomicI64; 3]>, Error> {
    let steps: Vec<[AtomicI64; 3]> = (0..scene.bases().len() / bin + 2).map(|_| Default::default()).collect();
    (0..scene.tiles.count()).into_par_iter().try_for_each(|tile| {
        // PCR copies of a fragment count once.
        let mut seen = HashSet::new();
        scene.tiles.for_each_starting(tile, |read| {
            let is_left_mate = read.span.start < read.mate.start && read.span.end <= read.mate.end;
            let Some(model) = scene.libraries[read.library]
                .inserts
                .filter(|_| group.members[read.library] && read.pairing.is_in_order() && is_left_mate)
            else {
                return;
            };
            // Long fragments bridge more points, which raises the mean of those that bridge any one.
            let fragment = read.span.start..read.mate.end;
            let shift = fragment.len() as f64 - model.mean - model.deviation.powi(2) / model.mean.max(1.0);
            if fragment.len() > 2 * group.reach
                || !seen.insert((fragment.clone(), read.library, read.is_unsure()))
            {
                return;
            }
            // Leaving pairs in a repeat out would keep only those long enough to reach over it.
            let shift = if read.is_unsure() { 0.0 } else { shift };
            let values = [
                1,
                ((shift / model.deviation).clamp(-LOUDEST_PAIR, LOUDEST_PAIR) * UNIT) as i64,
                shift as i64,
            ];
            for (position, sign) in [(fragment.start, 1), (fragment.end, -1)] {
                steps[position.div_ceil(bin)]
                    .iter()
                    .zip(values)
                    .for_each(|(step, value)| _ = step.fetch_add(sign * value, Relaxed));
            }
        })
    })?;
    Ok(steps)
}

fn test(
    scene: &Scene<'_>,
    group: &Group,
    at: usize,
    [pairs, deviations, bases]: [i64; 3],
    tests: usize,
) -> Option<Finding> {
    let pairs = pairs as f64;
    let (shift, bases) = (deviations as f64 / UNIT / pairs, bases as f64 / pairs);
    if pairs < FEWEST_PAIRS || shift.abs() < SMALLEST_SHIFT || bases.abs() < FEWEST_BASES {
        return None;
    }
    // Half a deviation is allowed for what local sequence does to real inserts.
    let confidence = confidence_of_tail(-(shift.abs() - 0.5).powi(2) * pairs / 2.0, tests as f64);
    let surroundings = widen(&(at..at), group.reach);
    let is_clear =
        at >= group.reach && scene.segments.is_interior(&surroundings, 0) && !scene.holds_n(&surroundings);
    let len = bases.abs().round() as usize;
    let (kind, way) = if shift > 0.0 { (extra(len), "far apart") } else { (missing(len), "close") };
    (is_clear && confidence >= scene.min_confidence).then(|| Finding {
        sign: Sign::InsertShift,
        kind,
        span: widen(&(at..at), group.bin),
        confidence,
        size: Some(len),
        evidence: format!("the {pairs} pairs that bridge this stretch lie about {len} bases too {way}"),
    })
}
