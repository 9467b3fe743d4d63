//! Cuts each contig into the parts that could be of different species.

use std::ops::Range;

use rayon::prelude::*;
use seqcore::Reference;

use super::contrast::{BEYOND_ISLANDS, BEYOND_REPEATS, Contrast, NEAR, SHORTEST_SIDE, Sample};
use super::{pinpoint, steps};
use crate::ale::coverage::Coverage;
use crate::calls::Expectation;
use crate::layout::{ReadShape, Segments};

/// Where one part of a contig meets another that is unlike it.
pub(crate) struct Joint {
    /// The point, or the stretch that belongs to both parts.
    pub(super) span: Range<usize>,
    sides: [Range<usize>; 2],
    pub(super) contrast: Contrast,
}

/// Finds the joints, and fits the expected depth with a level for each part. In a single genome, only those
/// that are beyond doubt count.
pub(crate) fn fit(
    assembly: &Reference,
    segments: &Segments,
    coverage: &Coverage,
    shape: ReadShape,
    is_metagenome: bool,
) -> (Expectation, Vec<Joint>) {
    let fit = |joints: &[Joint]| {
        let steps = joints.iter().filter(|joint| joint.contrast.steps_in_depth());
        let cuts: Vec<usize> = steps.map(Joint::cut).collect();
        Expectation::fit(assembly, segments, &coverage.depth, shape, &cuts, is_metagenome)
    };
    let counts = |joint: &Joint| is_metagenome || joint.contrast.is_beyond_doubt();
    let sample = Sample { bases: assembly.all_bases(), coverage, shape, expectation: None };
    let in_contig = |contig| in_contig(&sample, &assembly.span(contig), is_metagenome);
    let mut joints: Vec<Joint> =
        (0..assembly.contig_count()).into_par_iter().flat_map_iter(in_contig).filter(counts).collect();

    // The GC bias can be told from a step only once the parts have levels of their own.
    let expectation = fit(&joints);
    let corrected = Sample { expectation: Some(&expectation), ..sample };
    let count_steps =
        |joints: &[Joint]| joints.iter().filter(|joint| joint.contrast.steps_in_depth()).count();
    let steps_before = count_steps(&joints);
    joints.par_iter_mut().for_each(|joint| joint.contrast = Contrast::of(&corrected, &joint.sides));
    joints.retain(counts);
    (if count_steps(&joints) == steps_before { expectation } else { fit(&joints) }, joints)
}

impl Joint {
    /// A stretch that both parts share is at least as deep as the deeper, so it goes with that.
    fn cut(&self) -> usize {
        if self.contrast.depths[0] > self.contrast.depths[1] { self.span.end } else { self.span.start }
    }
}

fn in_contig(sample: &Sample<'_>, contig: &Range<usize>, is_metagenome: bool) -> Vec<Joint> {
    let shortest = if is_metagenome { SHORTEST_SIDE } else { BEYOND_REPEATS };
    if contig.len() < 2 * shortest {
        return Vec::new();
    }
    let mut points = steps::in_depth(sample, contig, shortest);
    if is_metagenome {
        points.extend(steps::in_words(sample, contig));
        points.sort_unstable();
    }
    let groups = points.chunk_by(|a, b| b - a < NEAR).map(|group| group[0]..group[group.len() - 1]);
    let zones = prune(sample, contig, groups.collect());
    let joint = |index: usize| {
        let rough = sides(contig, &zones, index..index + 1);
        let span = pinpoint::joint(sample, &rough, Contrast::of(sample, &rough).depths);
        let sides = [rough[0].start..span.start, span.end..rough[1].end];
        Joint { span, contrast: Contrast::of(sample, &sides), sides }
    };
    (0..zones.len()).map(joint).collect()
}

/// The parts before and after some zones.
fn sides(contig: &Range<usize>, zones: &[Range<usize>], between: Range<usize>) -> [Range<usize>; 2] {
    let start = between.start.checked_sub(1).map_or(contig.start, |before| zones[before].end);
    let end = zones.get(between.end).map_or(contig.end, |after| after.start);
    [start..zones[between.start].start, zones[between.end - 1].end..end]
}

/// Drops the zones with like sides, and those round a part after which the contig goes on as before: a
/// repeat, a prophage or an island.
fn prune(sample: &Sample<'_>, contig: &Range<usize>, mut zones: Vec<Range<usize>>) -> Vec<Range<usize>> {
    /// An island can have so many zones.
    const MOST_ZONES: usize = 3;
    let mut first = 0;
    while first < zones.len() {
        let is_short =
            |&end: &usize| zones[end - 1].end - zones[first].start < BEYOND_ISLANDS || end == first + 1;
        let ends = (first + 1..=zones.len().min(first + MOST_ZONES)).take_while(is_short);
        let mut alike =
            ends.filter(|&end| Contrast::of(sample, &sides(contig, &zones, first..end)).strength() < 1.0);
        match alike.next() {
            Some(end) => {
                zones.drain(first..end);
                first = first.saturating_sub(MOST_ZONES);
            }
            None => first += 1,
        }
    }
    zones
}
