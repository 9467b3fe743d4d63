//! Chooses the windows between alignments in which to search again.

use std::ops::Range;

use crate::Alignment;

/// Alignments that are nearer than this in both sequences have a window between them. A loose end has half of it.
const WINDOW: usize = 20_000;

type Window = (Range<usize>, Range<usize>);

/// `alignments` are sorted by their start in the target.
pub(crate) fn windows(alignments: &[Alignment], lengths: [usize; 2]) -> Vec<Window> {
    let extents: Vec<Window> = alignments.iter().map(|one| (one.in_target(), one.in_query())).collect();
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
