//! Sets each track's thresholds, and flags the regions below them.

use std::ops::Range;

use rayon::prelude::*;
use seqcore::Reference;

use super::{mixture, threshold};
use crate::layout::{Segments, shrink};
use crate::metagenome::{ABUNDANCE_GROUPS, abundance_group};
use crate::{Options, Region, Track};

/// One track's thresholds. Where each contig has its own model, scores that rest on reads are held to those of
/// contigs of like abundance, and the k-mer score to the contig's own mean.
pub(crate) struct Thresholds {
    by_group: [Option<f64>; ABUNDANCE_GROUPS],
    /// Each contig's group, and what is added to the group's threshold. Empty if all share one.
    contigs: Vec<(u8, f32)>,
}

impl Thresholds {
    fn place(&self, contig: usize) -> (usize, f64) {
        self.contigs.get(contig).map_or((0, 0.0), |&(group, offset)| (group.into(), offset.into()))
    }

    pub(crate) fn of(&self, contig: usize) -> Option<f64> {
        let (group, offset) = self.place(contig);
        self.by_group[group].map(|limit| limit + offset)
    }
}

fn mean(scores: &[f32]) -> f64 {
    scores.iter().map(|&score| f64::from(score)).sum::<f64>() / scores.len().max(1) as f64
}

/// A track's thresholds and its low regions. Scores sag towards contig ends and gaps in any assembly,
/// so `edge` bases are left out there.
pub(crate) fn flag_regions(
    assembly: &Reference,
    segments: &Segments,
    abundances: &[f64],
    (track, scores): (Track, &[f32]),
    edge: usize,
    options: &Options,
) -> (Thresholds, Vec<Region>) {
    let place = |(contig, &depth): (usize, &f64)| match track {
        Track::Kmer => (0, mean(&scores[assembly.span(contig)]) as f32),
        _ => (abundance_group(depth) as u8, 0.0),
    };
    let contigs =
        if options.per_contig { abundances.par_iter().enumerate().map(place).collect() } else { Vec::new() };
    let mut thresholds = Thresholds { by_group: [None; ABUNDANCE_GROUPS], contigs };

    // A mean of fewer scores is noisier, so it would cross a threshold that was set for a full one.
    let width = options.smoothing_of(track);
    let half = width / 2;
    let mut groups: [Vec<(usize, Range<usize>)>; ABUNDANCE_GROUPS] = Default::default();
    for span in
        segments.all().iter().map(|segment| shrink(segment, edge)).filter(|span| span.len() > 2 * half)
    {
        let contig = assembly.contig_at(span.start);
        groups[thresholds.place(contig).0].push((contig, span));
    }
    let mut regions = Vec::new();
    for (group, spans) in groups.iter().enumerate() {
        let total = spans.iter().map(|(_, span)| span.len() - 2 * half).sum();
        let mut positions = threshold::sample_positions(total, options.seed).into_iter().peekable();
        let (mut sample, mut passed) = (Vec::new(), 0);
        for (contig, span) in spans {
            let len = span.len() - 2 * half;
            while let Some(position) = positions.next_if(|&position| position < passed + len) {
                sample.push(
                    mean(&scores[span.start + position - passed..][..width]) - thresholds.place(*contig).1,
                );
            }
            passed += len;
        }
        let Some(good) = mixture::good_component(&sample) else { continue };
        let limit = good.mean - options.sigma * good.deviation;
        thresholds.by_group[group] = Some(limit);

        regions.par_extend(spans.par_iter().flat_map_iter(|&(contig, ref span)| {
            let (start, offset) =
                (span.start + half - assembly.span(contig).start, thresholds.place(contig).1);
            let smoothed =
                threshold::smoothed(&scores[span.clone()], width).skip(half).take(span.len() - 2 * half);
            let low = threshold::low_regions(smoothed, limit + offset, options.window, options.fraction);
            low.into_iter().map(move |(region, lowest)| Region {
                contig,
                start: start + region.start,
                end: start + region.end,
                track,
                sigmas: (good.mean + offset - lowest) / good.deviation,
            })
        }));
    }
    (thresholds, regions)
}
