//! Fits the automaton to all the paths near an alignment, by expectation maximisation.
//!
//! The best path alone has too few gaps, as it merges those that lie close together and drops those that cancel.
//! That is why scores inferred from it make opening a gap too dear and extending it too cheap.

use rayon::prelude::*;

use super::examples::Example;
use super::model::{Automaton, Counts};

/// Paths may stray so many diagonals from the alignment.
const BAND: usize = 20;
const MOST_ROUNDS: usize = 40;
const SETTLED: f64 = 0.002;
/// Plain steps creep towards the answer, so each is made so much longer.
const STRIDE: f64 = 1.7;

/// The sums of the paths that are in a pair, in a gap down and in a gap across.
type Cell = [f64; 3];

/// The columns of each row that lie in the band.
fn band(example: &Example) -> Vec<std::ops::RangeInclusive<usize>> {
    let mut path = vec![0];
    for (deleted, inserted, segment) in example.alignment.steps() {
        path.extend(deleted.map(|_| inserted.end).chain(segment.in_query().map(|column| column + 1)));
    }
    let last = path.len() - 1;
    (0..=last).map(|row| path[row.saturating_sub(BAND)]..=path[last.min(row + BAND)]).collect()
}

/// The expected counts over the paths from the first pair to the last. Pieces are short enough to need no scaling.
fn expected(example: &Example, model: &Automaton, odds: &[[f64; 5]; 5]) -> Option<Counts> {
    let ([target, query], band) = (&example.bases, band(example));
    let (open, extend, stay, close) = (model.open, model.extend, 1.0 - 2.0 * model.open, 1.0 - model.extend);
    let blank = || vec![Cell::default(); query.len() + 2];
    let (mut above, mut here, mut forward) = (blank(), blank(), Vec::new());
    above[0][0] = 1.0;
    for (row, columns) in band.iter().enumerate().skip(1) {
        let (odds, first) = (&odds[usize::from(target[row - 1])], (*columns.start()).max(1));
        here[first - 1] = Cell::default();
        for column in first..=*columns.end() {
            let ([pair, down, across], up, left) = (above[column - 1], above[column], here[column - 1]);
            let paired = odds[usize::from(query[column - 1])] * (stay * pair + close * (down + across));
            here[column] = [paired, open * up[0] + extend * up[1], open * left[0] + extend * left[2]];
            forward.push(paired);
        }
        std::mem::swap(&mut above, &mut here);
    }
    let total = Some(above[query.len()][0]).filter(|total| total.is_normal())?;

    // Here a cell's first sum includes the odds of its own pair.
    let (mut below, mut here, mut pairs, mut gaps) = (blank(), blank(), [[0.0; 5]; 5], 0.0);
    below[query.len() + 1][0] = 1.0 / total / stay;
    for (row, columns) in band.iter().enumerate().skip(1).rev() {
        let (base, last) = (usize::from(target[row - 1]), *columns.end());
        here[last + 1] = Cell::default();
        for column in ((*columns.start()).max(1)..=last).rev() {
            let (onward, down, across, own) =
                (below[column + 1][0], below[column][1], here[column + 1][2], usize::from(query[column - 1]));
            let (closing, before) = (if row == target.len() { 0.0 } else { close * onward }, forward.pop()?);
            let after = stay * onward + open * (down + across);
            here[column] = [after * odds[base][own], closing + extend * down, closing + extend * across];
            pairs[base][own] += before * after;
            gaps += before * open * (down + across);
        }
        std::mem::swap(&mut below, &mut here);
    }
    let paired: f64 = pairs.as_flattened().iter().sum();
    Some(Counts {
        pairs: std::array::from_fn(|a| std::array::from_fn(|b| pairs[a][b])),
        gaps,
        gap_columns: (target.len() + query.len()) as f64 - 2.0 * paired,
        departures: paired - 1.0,
    })
}

pub(super) fn refine(mut model: Automaton, examples: &[Example]) -> Automaton {
    for _ in 0..MOST_ROUNDS {
        let plain = model.odds();
        let odds =
            std::array::from_fn(|a| std::array::from_fn(|b| if a.max(b) < 4 { plain[a][b] } else { 1.0 }));
        let counts: Vec<Counts> =
            examples.par_iter().filter_map(|example| expected(example, &model, &odds)).collect();
        let next = Automaton::fitted(&counts.into_iter().sum());
        let ratios = [next.open / model.open, (1.0 - next.extend) / (1.0 - model.extend)];
        if ratios.iter().all(|ratio| (ratio - 1.0).abs() < SETTLED) {
            return next;
        }
        let [open, close] =
            [model.open * ratios[0].powf(STRIDE), (1.0 - model.extend) * ratios[1].powf(STRIDE)];
        model = Automaton { open: open.min(0.2), extend: 1.0 - close.min(0.95), ..next };
    }
    model
}

#[cfg(test)]
mod tests {
    use harness::strategies::{dna, seeded};
    use proptest::prelude::*;

    use super::*;
    use crate::Segment;

    /// The weight, the gaps and the pairs of each way on from a state: 0 is a pair, 1 a gap down and 2 a gap across.
    fn paths(target: &[u8], query: &[u8], state: usize, odds: &[[f64; 5]; 5]) -> Vec<[f64; 3]> {
        let mut all = if target.is_empty() && query.is_empty() && state == 0 {
            vec![[1.0, 0.0, 0.0]]
        } else {
            Vec::new()
        };
        for (next, (down, across)) in [(1, 1), (1, 0), (0, 1)].into_iter().enumerate() {
            let chance = [[0.8, 0.1, 0.1], [0.4, 0.6, 0.0], [0.4, 0.0, 0.6]][state][next];
            if let (Some(ours), Some(theirs), true) = (target.get(down..), query.get(across..), chance > 0.0)
            {
                let weight = chance
                    * if next == 0 { odds[usize::from(target[0])][usize::from(query[0])] } else { 1.0 };
                let (gap, pair) = (f64::from(state == 0 && next > 0), f64::from(next == 0));
                all.extend(
                    paths(ours, theirs, next, odds)
                        .into_iter()
                        .map(|[w, g, p]| [w * weight, g + gap, p + pair]),
                );
            }
        }
        all
    }

    proptest! {
        #![proptest_config(seeded(50))]

        #[test]
        fn the_expected_counts_are_the_mean_over_every_path(target in dna(2..7), query in dna(7..9)) {
            let segments = [Segment::new(0, 0, 1), Segment::new(1, query.len() - target.len() + 1, target.len() - 1)];
            let example = &Example::cut(&segments, &target, &query)[0];
            let odds = std::array::from_fn(|a| std::array::from_fn(|b| if a == b { 3.0 } else { 0.2 + 0.1 * a as f64 }));
            let counts = expected(example, &Automaton::new([[0.0; 4]; 4], 0.1, 0.6), &odds).unwrap();
            let all = paths(&example.bases[0][1..], &example.bases[1][1..], 0, &odds);
            let mean = |at: usize| all.iter().map(|path| path[0] * path[at]).sum::<f64>() / all.iter().map(|path| path[0]).sum::<f64>();
            prop_assert!((counts.gaps - mean(1)).abs() < 1e-9 && (counts.departures - mean(2)).abs() < 1e-9);
        }
    }
}
