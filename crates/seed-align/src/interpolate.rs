//! Searches again, with short seeds, in the windows between alignments.

use std::ops::Range;

use rayon::prelude::*;

use crate::gapped::Extender;
use crate::search::Search;
use crate::seed::Packer;
use crate::table::SeedTable;
use crate::trial::Codes;
use crate::{Aligner, Alignment, Options, Sequence};

/// Alignments that are nearer than this in both sequences have a window between them. A loose end has half of it.
const WINDOW: usize = 20_000;

type Window = (Range<usize>, Range<usize>);

impl Aligner {
    /// The alignments that short seeds find between some others.
    pub fn interpolate(&self, query: &Sequence, alignments: &[Alignment], threshold: f64) -> Vec<Alignment> {
        let fits = |one: &&Alignment| {
            !one.segments.is_empty() && one.segments.iter().all(|segment| segment.fits(&self.target, query))
        };
        let mut extents: Vec<Window> =
            alignments.iter().filter(fits).map(|one| (one.in_target(), one.in_query())).collect();
        extents.sort_by_key(|extent| extent.0.start);
        let Options { scores, x_drop, y_drop, y_trim, all_bounds, .. } = self.options.clone();
        let options = &Options {
            scores,
            x_drop,
            y_drop,
            y_trim,
            all_bounds,
            hsp_threshold: threshold,
            entropy: false,
            ..Options::default()
        };
        let (packer, scores) = (Packer::new(&"match7".parse().unwrap_or_default(), 0), &self.scores);
        let search = |(in_target, in_query): Window| {
            let (target, query) = (self.target.window(&in_target), query.window(&in_query));
            let search = Search {
                options,
                scores,
                table: &SeedTable::new(&target.letters, packer.clone(), 1, None),
                sequences: [&target.letters, &query.letters],
                codes: [
                    &Codes::new(&target.letters, &scores.ungapped, true),
                    &Codes::new(&query.letters, &scores.ungapped, false),
                ],
                is_masked: false,
                mirrored: None,
            };
            let extender = Extender {
                options,
                scores,
                sequences: [&target, &query],
                threshold: scores.units(threshold),
            };
            let mut found = extender.run(self.chained(search.run(usize::MAX)), Vec::new()).0;
            found.iter_mut().for_each(|alignment| alignment.shift(in_target.start, in_query.start));
            found
        };
        let windows = windows(&extents, [self.target.letters.len(), query.letters.len()]);
        windows.into_par_iter().with_max_len(1).flat_map_iter(search).collect()
    }
}

/// The extents of the alignments are sorted by their start in the target.
fn windows(extents: &[Window], lengths: [usize; 2]) -> Vec<Window> {
    // Whether `next` starts near enough to the end of `first`, and if so, whether it starts after it.
    let follows = |first: &Window, next: &Window| {
        let apart = (next.0.start + 1).abs_diff(first.0.end).max((next.1.start + 1).abs_diff(first.1.end));
        (apart <= WINDOW).then_some(next.0.start >= first.0.end && next.1.start >= first.1.end)
    };
    let (mut windows, mut earlier): (Vec<Window>, Vec<&Window>) = Default::default();
    for (index, own) in extents.iter().enumerate() {
        earlier.retain(|other| other.0.end + WINDOW > own.0.start);
        let overlapped = earlier.iter().rev().find(|other| follows(other, own) == Some(false));
        let is_inside = overlapped.is_some_and(|other| own.0.end < other.0.end || own.1.end < other.1.end);
        let has_predecessor = earlier.iter().any(|other| follows(other, own).is_some());
        earlier.push(own);
        if is_inside {
            continue;
        }
        if !has_predecessor {
            let before = |start: usize| start.saturating_sub(WINDOW / 2)..start + 1;
            windows.push((before(own.0.start), before(own.1.start)));
        }
        let later = extents[index + 1..].iter().take_while(|next| next.0.start < own.0.end + WINDOW);
        let mut near = later.filter(|next| follows(own, next).is_some());
        if near
            .clone()
            .any(|next| follows(own, next) == Some(false) && next.0.end > own.0.end && next.1.end > own.1.end)
        {
            continue;
        }
        let distance = |next: &&Window| (next.0.start - own.0.end).max(next.1.start - own.1.end);
        match near.clone().filter(|next| follows(own, next) == Some(true)).min_by_key(distance) {
            Some(next) => windows.push((own.0.end - 1..next.0.start + 1, own.1.end - 1..next.1.start + 1)),
            None if near.next().is_none() => {
                let after = |end: usize, len: usize| end - 1..len.min(end + WINDOW / 2);
                windows.push((after(own.0.end, lengths[0]), after(own.1.end, lengths[1])));
            }
            None => {}
        }
    }
    windows
}
