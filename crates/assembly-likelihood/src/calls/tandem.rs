//! Recognises a stretch that the assembly holds twice in a row.

use std::ops::Range;

use memchr::memmem;

use super::Scene;
use crate::call::LONGEST_SMALL_ERROR;
use crate::layout::{intersect, overlap};

const WORD: usize = 24;
const LONGEST_PERIOD: usize = 200_000;
/// The copies may be this far apart, or overlap by it.
const SLACK: usize = 10;

/// The stretch around `at` over which the assembly equals itself `period` bases on, lone mismatches aside.
fn periodic_run(bases: &[u8], limits: &Range<usize>, at: usize, period: usize) -> Range<usize> {
    let reach = |positions: &mut dyn Iterator<Item = usize>| {
        let (mut score, mut best, mut best_len) = (0i64, 0, 0);
        for (steps, position) in positions.enumerate() {
            score += if bases[position] == bases[position + period] { 1 } else { -6 };
            if score > best {
                (best, best_len) = (score, steps + 1);
            } else if score < best - 20 {
                break;
            }
        }
        best_len
    };
    let end = limits.end.saturating_sub(period);
    if at > end {
        return at..at;
    }
    at - reach(&mut (limits.start..at).rev())..at + reach(&mut (at..end))
}

/// If reads skip `span`, and it is one of two copies in a row: the second copy.
pub(super) fn spare_copy(scene: &Scene<'_>, span: &Range<usize>) -> Option<Range<usize>> {
    let period = span.len();
    if period <= LONGEST_SMALL_ERROR {
        return None;
    }
    let run = periodic_run(scene.bases(), &scene.contig_span(span.start), span.start, period);
    second_copy(&run, period)
}

fn second_copy(run: &Range<usize>, period: usize) -> Option<Range<usize>> {
    (run.len() + SLACK >= period).then(|| run.end..run.end + period)
}

/// If a second copy has no third: both copies, and the bases that a read must hold to tell two from one.
pub(super) fn exactly_two(scene: &Scene<'_>, second: &Range<usize>) -> Option<(Range<usize>, Range<usize>)> {
    let period = second.len();
    let run = periodic_run(scene.bases(), &scene.segments.at(second.start), second.start, period);
    let seam = (run.start + period).min(run.end)..(run.start + period).max(run.end);
    (!run.is_empty() && 2 * run.len() < 3 * period).then_some((run.start..run.end + period, seam))
}

/// If two copies meet in `hole`: the second of them.
pub(super) fn copy_after(scene: &Scene<'_>, hole: &Range<usize>) -> Option<Range<usize>> {
    let (bases, segment) = (scene.bases(), scene.segments.at(hole.start));
    let probes = intersect(&(hole.start.saturating_sub(WORD)..hole.end), &segment);
    for at in probes.step_by(WORD / 2).filter(|at| at + WORD <= segment.end) {
        let ahead = intersect(&(at + LONGEST_SMALL_ERROR + 1..at + LONGEST_PERIOD), &segment);
        for offset in memmem::find_iter(&bases[ahead.clone()], &bases[at..at + WORD]).take(4) {
            let period = ahead.start + offset - at;
            let run = periodic_run(bases, &segment, at, period);
            let seam = (run.start + period).min(run.end)..(run.start + period).max(run.end) + 1;
            if let Some(copy) = second_copy(&run, period).filter(|_| overlap(&seam, hole)) {
                return Some(copy);
            }
        }
    }
    None
}
