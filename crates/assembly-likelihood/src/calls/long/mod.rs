//! Errors that long, noisy reads show.
//!
//! No single read can be believed to the base, so wherever reads depart from the assembly their consensus
//! is built, and the difference between the two is named. Only where reads do not come back is an error
//! named by where they go.

mod departures;
mod name;
mod passages;
mod small;

use std::collections::HashMap;
use std::f64::consts::LN_10;
use std::ops::Range;

use rayon::prelude::*;

use super::finding::{Finding, Sign};
use super::holes::Hole;
use super::odds::Votes;
use super::{Scene, holes, merge};
use crate::layout::{ReadShape, widen};
use crate::long::block::Block;
use crate::long::learn::learn;
use crate::long::model::ErrorModel;
use crate::long::row::Row;
use crate::long::store::LongReads;
use crate::long::{DEEPEST, samples};
use crate::repair::patch::{Patch, Remedy};
use crate::{Action, Call, Error, ErrorKind};

/// The chance that a read leaves the assembly at a given place for no fault of the assembly.
const EXIT_ARTEFACT: f64 = 0.01;

/// A shorter contig may have no reads because they all fit better elsewhere.
const SHORTEST_BARE: usize = 2000;

/// A finding, and the change that would undo it.
type Diagnosis = (Finding, Option<Remedy>);

struct LongScene<'a> {
    scene: &'a Scene<'a>,
    reads: &'a LongReads,
    model: ErrorModel,
    /// For each library, the bases of a read for each base of the genome.
    stretches: Vec<f64>,
}

fn rows(scene: &Scene<'_>, reads: &LongReads, tile: usize) -> Result<Vec<Row>, Error> {
    reads.rows(tile, |lot, span| samples(scene.coverage, lot, span))
}

impl LongScene<'_> {
    /// How many of the sampled reads follow the assembly through a whole stretch.
    fn following(&self, span: &Range<usize>, sampled_at: usize) -> Result<usize, Error> {
        let mut count = 0;
        self.reads.for_each_block(&(span.start..span.start + 1), |block: Block| {
            count += usize::from(
                span.end <= block.span.end
                    && samples(self.scene.coverage, block.lot, &(sampled_at..sampled_at)),
            );
        })?;
        Ok(count)
    }

    /// Whether so many reads follow the assembly at a place that those that leave are of another copy.
    fn is_borne_out(&self, following: usize, at: usize) -> bool {
        let depth = f64::from(self.scene.coverage.depth[at.min(self.scene.bases().len() - 1)]);
        let sampled = (DEEPEST as f64 / depth).min(1.0);
        following >= 3 && following as f64 >= 0.4 * sampled * self.scene.expectation.mean(&(at..at + 1))
    }
}

/// The log likelihood ratio of a change that lets the supporters through and stops the others.
fn gain(votes: Votes) -> f64 {
    (votes.support as f64 - votes.against as f64) * -EXIT_ARTEFACT.ln()
}

fn explain_holes(scene: &Scene<'_>, mut holes: Vec<Hole>) -> Vec<Diagnosis> {
    // Reads thin out towards the end of a molecule, but they do not leave a whole contig bare.
    let is_whole =
        |hole: &Hole| hole.span == scene.segments.at(hole.span.start) && hole.span.len() >= SHORTEST_BARE;
    if holes.iter().any(is_whole) {
        holes.retain(|hole| !is_whole(hole));
        let to_the_ends = Scene { shape: ReadShape { reach: 0, ..scene.shape }, ..*scene };
        holes.extend(holes::find(&to_the_ends).into_iter().filter(is_whole));
    }
    let diagnose = |finding: Finding| {
        let removal = Patch::new(Action::Replace, finding.span.clone());
        let remedy = Remedy { patch: removal, gain: finding.confidence * LN_10 / 10.0 };
        let remedy = (finding.kind == ErrorKind::Duplication).then_some(remedy);
        // Reads that cross the place say more than their absence.
        (Finding { sign: Sign::Hole, ..finding }, remedy)
    };
    holes::explain(scene, &holes).into_iter().map(diagnose).collect()
}

pub(crate) fn call_errors(
    scene: &Scene<'_>,
    reads: &LongReads,
) -> Result<Vec<(Call, Option<Remedy>)>, Error> {
    let model = learn(scene.assembly, reads, |tile| rows(scene, reads, tile))?;
    let stretches = reads.tallies().iter().map(|tally| tally.rates().stretch()).collect();
    let long = LongScene { scene, reads, model, stretches };
    let holes = holes::find(scene);
    let in_tile = |tile| {
        let span = scene.tiles.span(tile);
        let near = scene.clamp(&widen(&span, span.len().max(passages::FURTHEST_SLIDE)));
        let exits = reads.exits(&near, |exit| samples(scene.coverage, exit.lot, &(exit.at..exit.at)))?;
        let mut found = small::find(&long, &span, &rows(scene, reads, tile)?);
        found.extend(passages::find(&long, &span, &exits)?);
        found.extend(departures::find(&long, &span, &exits, &holes)?);
        Ok(found)
    };
    let found: Vec<Vec<Diagnosis>> =
        (0..scene.tiles.count()).into_par_iter().map(in_tile).collect::<Result<_, Error>>()?;
    let mut found: Vec<Diagnosis> = found.into_iter().flatten().collect();
    found.extend(explain_holes(scene, holes));

    let (mut findings, mut remedies) = (Vec::new(), HashMap::new());
    for (finding, remedy) in found {
        let call = merge::to_call(scene, finding.clone());
        let identity = (call.contig, call.start, call.end, call.kind);
        if finding.confidence >= scene.min_confidence && !remedies.contains_key(&identity) {
            remedies.insert(identity, remedy);
            findings.push(finding);
        }
    }
    let calls = merge::merge(scene, findings).into_iter();
    Ok(calls
        .map(|call| {
            let remedy = remedies.remove(&(call.contig, call.start, call.end, call.kind)).flatten();
            (call, remedy)
        })
        .collect())
}
