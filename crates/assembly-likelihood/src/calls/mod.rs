//! Turns what the reads show into error calls.
//!
//! Each kind of sign proposes findings on its own: the pile-up, clipped reads, holes in the coverage,
//! excess depth and discordant pairs. One error usually leaves several signs, so `merge` keeps the
//! finding that explains most and drops its echoes. Coordinates here are those of the whole assembly.

mod breaks;
mod excess;
mod expectation;
mod finding;
mod gaps;
mod gc_bias;
mod holes;
mod jumps;
mod junctions;
mod levels;
mod locate;
pub(crate) mod long;
mod merge;
mod odds;
mod pairs;
mod pile;
mod pileup;
mod seams;
mod shifts;
mod sparse;
mod tandem;

use std::ops::Range;

use rayon::prelude::*;
use seqcore::Reference;

pub(crate) use self::breaks::Side;
pub(crate) use self::expectation::Expectation;
pub(crate) use self::odds::ln_sum;
pub(crate) use self::pile::{Pile, PileRead};
use crate::ale::coverage::Coverage;
use crate::layout::{ReadShape, Segments, intersect};
use crate::store::placed::Tiles;
use crate::{Call, Error, Library};

/// A stretch with more than this share of its expected depth has another copy.
const DOUBLED: f64 = 1.55;

/// Everything that the callers look at.
pub(crate) struct Scene<'a> {
    pub(crate) assembly: &'a Reference,
    pub(crate) segments: &'a Segments,
    pub(crate) shape: ReadShape,
    pub(crate) libraries: &'a [Library],
    pub(crate) tiles: &'a Tiles,
    pub(crate) coverage: &'a Coverage,
    pub(crate) expectation: &'a Expectation,
    pub(crate) min_confidence: f64,
    /// How many reads there are of each molecule: one, unless PCR made copies that are not marked.
    pub(crate) copies: f64,
}

impl Scene<'_> {
    fn bases(&self) -> &[u8] {
        self.assembly.all_bases()
    }

    /// The contig that holds a base, or the last one.
    fn contig_span(&self, position: usize) -> Range<usize> {
        self.assembly.span(self.assembly.contig_at(position.min(self.bases().len() - 1)))
    }

    fn clamp(&self, span: &Range<usize>) -> Range<usize> {
        intersect(span, &(0..self.bases().len()))
    }

    fn pile(&self, span: &Range<usize>) -> Result<Pile, Error> {
        Pile::load(self.tiles, self.coverage, self.clamp(span))
    }

    /// Observed over expected depth.
    fn depth_ratio(&self, span: &Range<usize>) -> f64 {
        let span = self.clamp(span);
        self.coverage.mean_depth(span.clone()) / self.expectation.mean(&span).max(1e-3)
    }

    /// Whether reads go on from a stretch into both its flanks, as those of one copy of a repeat do, and
    /// the flanks have reads of their own.
    fn joins_its_flanks(&self, span: &Range<usize>) -> bool {
        [(span.start, Side::Left), (span.end, Side::Right)].into_iter().all(|(at, side)| {
            let flank = intersect(&side.around(at, 0, 2 * self.shape.len), &self.contig_span(span.start));
            self.coverage.spanning.get(at).is_some_and(|&reads| reads > 0) && self.depth_ratio(&flank) >= 0.2
        })
    }

    fn holds_n(&self, span: &Range<usize>) -> bool {
        self.bases()[self.clamp(span)].contains(&b'N')
    }

    /// A base as people write it: the contig's name, and a position counted from one.
    fn locus(&self, position: usize) -> String {
        let contig = self.assembly.contig_at(position.min(self.bases().len() - 1));
        format!("{}:{}", self.assembly.name(contig), position - self.assembly.span(contig).start + 1)
    }
}

pub(crate) fn call_errors(scene: &Scene<'_>) -> Result<Vec<Call>, Error> {
    let scan_tile = |tile| {
        let span = scene.tiles.span(tile);
        let pile = scene.pile(&span)?;
        let reads = pile.reads();
        Ok((pileup::find(scene, &span, &reads), (breaks::find(scene, &span, &reads), reads.copies)))
    };
    let (findings, (breaks, copies)): (Vec<_>, (Vec<_>, Vec<_>)) =
        (0..scene.tiles.count()).into_par_iter().map(scan_tile).collect::<Result<_, Error>>()?;
    let mut findings: Vec<finding::Finding> = findings.into_iter().flatten().collect();
    let breaks: Vec<breaks::Break> = breaks.into_iter().flatten().collect();
    let (reads, molecules) =
        copies.into_iter().fold((1.0, 1.0), |sum, tile| (sum.0 + tile.0, sum.1 + tile.1));
    let scene = &Scene { copies: f64::max(reads / molecules, 1.0), ..*scene };

    let holes = holes::find(scene);
    let junctions = junctions::Junctions::new(scene, breaks, &holes);
    findings.extend(junctions.findings());
    findings.extend(excess::find(scene, &junctions, &findings));
    findings.extend(holes::explain(scene, &holes));
    findings.extend(pairs::find(scene, &holes)?);
    findings.extend(seams::find(scene, &holes)?);
    findings.extend(sparse::find(scene, &holes)?);
    findings.extend(gaps::find(scene)?);
    findings.extend(shifts::find(scene)?);
    let rests_on_depth = |sign| matches!(sign, finding::Sign::Excess | finding::Sign::Hole);
    findings.retain(|found| !rests_on_depth(found.sign) || !scene.expectation.is_on_a_step(&found.span));
    Ok(merge::merge(scene, excess::drop_symptoms(scene, findings)?))
}
