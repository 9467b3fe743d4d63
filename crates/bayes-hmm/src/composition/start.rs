//! Where chains start: windows of the genome, clustered by their words.

use rand::RngExt;

use crate::Discrete;
use crate::model::largest;
use crate::random::Random;

const MOST_WINDOWS: usize = 2000;
const ROUNDS: usize = 15;

/// Emissions shaped as `shape`, from k-means. The first chain begins with windows ranked by GC, and the
/// others with random windows, of other lengths too.
pub(super) fn clustered(
    shape: &Discrete,
    pieces: &[&[u8]],
    chain: usize,
    window: usize,
    random: &mut Random,
) -> Discrete {
    let (states, cells) = (shape.states(), shape.cells());
    let total: usize = pieces.iter().map(|piece| piece.len()).sum();
    let window = (window << (chain % 3)).min(total / (4 * states)).max(20);
    let count = |window: &[u8]| {
        let mut counts = vec![0.0; cells];
        (0..window.len()).for_each(|at| shape.count(&mut counts, window, at, 0, 1.0));
        counts
    };
    let spread =
        pieces.iter().flat_map(|piece| piece.chunks(window)).step_by(1 + total / window / MOST_WINDOWS);
    let mut windows: Vec<Vec<f64>> = spread.map(count).collect();
    windows.sort_by(|a, b| super::gc_share(a).total_cmp(&super::gc_share(b)));
    let mut labels: Vec<Option<usize>> =
        (0..windows.len()).map(|rank| (chain == 0).then_some(rank * states / windows.len())).collect();
    if chain > 0 {
        (0..states).for_each(|state| labels[random.random_range(0..windows.len())] = Some(state));
    }
    let mut chances = Vec::new();
    for _ in 0..ROUNDS {
        chances = vec![1.0; states * cells];
        for (counts, state) in
            windows.iter().zip(&labels).filter_map(|(counts, label)| Some((counts, (*label)?)))
        {
            chances[state * cells..].iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        for row in chances.chunks_mut(4) {
            let total: f64 = row.iter().sum();
            row.iter_mut().for_each(|chance| *chance /= total);
        }
        let logs: Vec<f64> = chances.iter().map(|chance| chance.ln()).collect();
        for (counts, label) in windows.iter().zip(&mut labels) {
            let fit = |logs: &[f64]| logs.iter().zip(counts).map(|(log, count)| log * count).sum();
            *label = Some(largest(&logs.chunks(cells).map(fit).collect::<Vec<f64>>()));
        }
    }
    shape.with_probabilities(chances)
}
