//! Turns posteriors into segments.

use std::ops::Range;

use crate::model::largest;

/// The runs of states that collect the most gain, when each change costs `penalty`. `gains` is asked for
/// each position in turn.
pub(crate) fn best_runs(
    (len, states): (usize, usize),
    penalty: f64,
    mut gains: impl FnMut(usize, &mut [f64]),
) -> Vec<(Range<usize>, usize)> {
    // A state either goes on or follows the leader, so a bit for each is enough to go back by.
    let mut entered = vec![0_u8; len * states.div_ceil(8)];
    let bit = |at: usize, state: usize| (at * states.div_ceil(8) + state / 8, 1 << (state % 8));
    let (mut leaders, mut scores, mut own) = (vec![0_u8; len], vec![0.0; states], vec![0.0; states]);
    for (at, leader) in leaders.iter_mut().enumerate() {
        *leader = largest(&scores) as u8;
        let by_change = scores[usize::from(*leader)] - penalty;
        gains(at, &mut own);
        for (state, score) in scores.iter_mut().enumerate() {
            if *score < by_change {
                *score = by_change;
                entered[bit(at, state).0] |= bit(at, state).1;
            }
            *score += own[state];
        }
    }
    let (mut runs, mut state, mut end) = (Vec::new(), largest(&scores), len);
    for at in (0..len).rev() {
        if at == 0 || entered[bit(at, state).0] & bit(at, state).1 != 0 {
            runs.push((at..end, state));
            (state, end) = (leaders[at].into(), at);
        }
    }
    runs.reverse();
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_is_made_only_where_it_pays() {
        let second = [0.0, 0.1, 0.6, 0.1, 0.0, 0.9, 1.0, 0.45, 1.0];
        let runs = |penalty| {
            best_runs((9, 2), penalty, |at, gains| gains.copy_from_slice(&[1.0 - second[at], second[at]]))
        };
        assert_eq!(runs(0.5), [(0..5, 0), (5..9, 1)]);
        assert_eq!(runs(0.0).len(), 6);
    }
}
