//! The thesis's top-down clustering. Ranges wait on a stack, as tied values would nest calls very deeply.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::noise::median;

/// How much the width shrinks from one level to the next.
const SHRINKING: f64 = 1.25;
/// Keeps a block's length within its field.
const LONGEST: usize = 1 << 20;

#[derive(Clone, Copy)]
struct Run {
    end: usize,
    count: f64,
    sum: f64,
}

impl Run {
    fn is_near(&self, other: &Self, width: f64) -> bool {
        (self.sum * other.count - other.sum * self.count).abs() < width * self.count * other.count
    }

    fn absorb(&mut self, later: Self) {
        *self = Self { end: later.end, count: self.count + later.count, sum: self.sum + later.sum };
    }
}

/// Consecutive ranges that cover the values.
pub(super) fn cut(values: &[f64], width: f64) -> Vec<Range<usize>> {
    let mut runs: Vec<Run> = Vec::new();
    for_each_leaf(values, width, |leaf| {
        let run = Run { end: leaf.end, count: leaf.len() as f64, sum: values[leaf].iter().sum() };
        match &mut runs[..] {
            [.., last] if last.is_near(&run, width) => last.absorb(run),
            [.., outer, inner] if inner.count == 1.0 && outer.is_near(&run, width) => {
                // The spike takes the mean of its neighbours, so that it draws in no other level.
                outer.absorb(Run { sum: outer.sum / outer.count, ..*inner });
                outer.absorb(run);
                runs.pop();
            }
            _ => runs.push(run),
        }
    });
    let starts = [0].into_iter().chain(runs.iter().map(|run| run.end));
    let pieces = |(start, run): (usize, &Run)| {
        let end = run.end;
        (start..end).step_by(LONGEST).map(move |start| start..end.min(start + LONGEST))
    };
    starts.zip(&runs).flat_map(pieces).collect()
}

/// Splits by turns at the median value and at the largest jump, until a range is narrow enough.
fn for_each_leaf(values: &[f64], width: f64, mut visit: impl FnMut(Range<usize>)) {
    let (mut waiting, mut scratch) = (vec![(0..values.len(), width / SHRINKING, true)], Vec::new());
    while let Some((range, allowed, by_median)) = waiting.pop() {
        let own = &values[range.clone()];
        let Some(&first) = own.first() else { continue };
        let (low, high) = own.iter().fold((first, first), |(low, high), &value| {
            (if value < low { value } else { low }, if value > high { value } else { high })
        });
        if high - low <= allowed {
            visit(range);
        } else if own.len() == 2 {
            visit(range.start..range.start + 1);
            visit(range.start + 1..range.end);
        } else if by_median {
            scratch.clear();
            scratch.extend_from_slice(own);
            // Ties with the median go below it, unless nothing would be left above.
            let (middle, mut end) = (median(&mut scratch).min(high.next_down()), range.end);
            for side in own.chunk_by(|a, b| (*a > middle) == (*b > middle)).rev() {
                waiting.push((end - side.len()..end, allowed / SHRINKING, false));
                end -= side.len();
            }
        } else {
            let jump = |at: usize| (own[at] - own[at - 1]).abs();
            let larger =
                |best: (f64, usize), at| select_unpredictable(jump(at) > best.0, (jump(at), at), best);
            let split = range.start + (2..own.len()).fold((jump(1), 1), larger).1;
            waiting.extend([(split..range.end, allowed, true), (range.start..split, allowed, true)]);
        }
    }
}

#[cfg(test)]
mod tests {
    use harness::strategies::seeded;
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn clear_levels_become_blocks_and_a_lone_spike_is_bridged() {
        let values = [0.0, 0.1, -0.1, 3.0, 0.05, 0.0, 1.0, 1.1, 0.9, 1.0, -1.0, -1.1];
        assert_eq!(cut(&values, 0.5), [0..6, 6..10, 10..12]);
    }

    #[test]
    fn a_million_tied_values_are_cut() {
        let values: Vec<f64> = (0..1_000_000).map(|at| f64::from(at % 1000 > 1)).collect();
        assert_eq!(cut(&values, 0.5).len(), 2000);
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn leaves_tile_the_values_and_are_narrow(steps in prop::collection::vec(-4..5, 0..200), width in 0.0..4.0) {
            let (values, mut end): (Vec<f64>, usize) = (steps.into_iter().map(f64::from).collect(), 0);
            for_each_leaf(&values, width, |leaf| {
                assert!(leaf.start == end && !leaf.is_empty());
                end = leaf.end;
                assert!(values[leaf.clone()].iter().all(|value| (value - values[leaf.start]).abs() <= width));
            });
            prop_assert_eq!(end, values.len());
        }
    }
}
