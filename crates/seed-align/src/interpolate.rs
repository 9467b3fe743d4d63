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
                    &Codes::new(&target.letters, &scores.ungapped, scores.drop(x_drop), true),
                    &Codes::new(&query.letters, &scores.ungapped, scores.drop(x_drop), false),
                ],
                is_masked: false,
                ball: None,
                on_progress: &|_| (),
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Loose,
    Followed,
    /// It ends within an earlier alignment, in one sequence at least.
    Inside,
}

/// The extents of the alignments are sorted by their start in the target.
fn windows(extents: &[Window], lengths: [usize; 2]) -> Vec<Window> {
    let (mut windows, mut ends) = (Vec::new(), vec![End::Loose; extents.len()]);
    let mut recent: Vec<usize> = Vec::new();
    for (index, (in_target, in_query)) in extents.iter().enumerate() {
        recent.retain(|&other| extents[other].0.end + WINDOW > in_target.start);
        let is_near = |&other: &usize| {
            let (target, query) = &extents[other];
            (in_target.start + 1).abs_diff(target.end).max((in_query.start + 1).abs_diff(query.end)) <= WINDOW
        };
        let is_before = |&other: &usize| {
            extents[other].0.end <= in_target.start && extents[other].1.end <= in_query.start
        };
        let (before, overlapped): (Vec<usize>, Vec<usize>) =
            recent.iter().rev().copied().filter(is_near).partition(is_before);
        recent.push(index);
        let mut followed = &before[..];
        if !overlapped.is_empty() {
            let outlasts =
                |&other: &usize| extents[other].0.end > in_target.end || extents[other].1.end > in_query.end;
            let host = overlapped.iter().position(outlasts);
            ends[index] = host.map_or(End::Loose, |_| End::Inside);
            followed = &overlapped[..host.unwrap_or(overlapped.len())];
        } else if before.is_empty() {
            let lead = |start: usize| start.saturating_sub(WINDOW / 2)..start + 1;
            windows.push((lead(in_target.start), lead(in_query.start)));
        } else {
            let open =
                before.iter().filter(|&&other| ends[other] != End::Inside).map(|&other| &extents[other]);
            let nearest = open.min_by_key(|(_, query)| in_query.start - query.end);
            windows.extend(nearest.map(|(target, query)| {
                (target.end - 1..in_target.start + 1, query.end - 1..in_query.start + 1)
            }));
        }
        for &other in followed {
            ends[other] = if ends[other] == End::Inside { End::Inside } else { End::Followed };
        }
    }
    let trail = |end: usize, len: usize| end - 1..len.min(end + WINDOW / 2);
    let loose = extents.iter().zip(ends).filter(|(_, end)| *end == End::Loose);
    windows.extend(
        loose.map(|((target, query), _)| (trail(target.end, lengths[0]), trail(query.end, lengths[1]))),
    );
    windows
}
