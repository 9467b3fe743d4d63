//! The width of blocks, by the L-method of Salvador and Chan (2004).

use rayon::prelude::*;

use super::recursive::cut;
use crate::gaussian::Signal;

/// Widths are tried in these steps of the noise's standard deviation.
const STEP: f64 = 0.25;
const WIDTHS: usize = 16;
/// The curve is measured on up to so many pieces of this length, spread over the data.
const PIECES: usize = 8;
const PIECE: usize = 1024;

/// The width at the knee of the number of blocks.
pub(super) fn width(signals: &[Signal<'_>], noise: f64) -> f64 {
    let pieces: Vec<&[f64]> = signals.iter().flat_map(|signal| signal.values.chunks(PIECE)).collect();
    let total: usize = pieces.iter().map(|piece| piece.len()).sum();
    let width = |index: usize| (index + 1) as f64 * STEP * noise;
    let blocks = |index: usize| {
        let sample = pieces.iter().step_by(1 + total / (PIECES * PIECE));
        sample.map(|piece| cut(piece, width(index)).len() as f64).sum()
    };
    width(knee(&(0..WIDTHS).into_par_iter().map(blocks).collect::<Vec<f64>>()))
}

/// The point that parts a curve into the two straightest lines.
fn knee(curve: &[f64]) -> usize {
    let error = |at: &usize| weighted_error(&curve[..=*at]) + weighted_error(&curve[*at..]);
    (1..curve.len() - 1).min_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or(0)
}

/// The root mean square error of the best line, times the number of points.
fn weighted_error(points: &[f64]) -> f64 {
    let count = points.len() as f64;
    let mean = points.iter().sum::<f64>() / count;
    let centred = || points.iter().enumerate().map(|(x, y)| (x as f64 - (count - 1.0) / 2.0, y - mean));
    let slope = centred().map(|(x, y)| x * y).sum::<f64>() / centred().map(|(x, _)| x * x).sum::<f64>();
    (count * centred().map(|(x, y)| (y - slope * x).powi(2)).sum::<f64>()).sqrt()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_knee_is_where_two_lines_meet() {
        assert_eq!(super::knee(&[100.0, 80.0, 60.0, 40.0, 20.0, 19.0, 18.0, 17.0, 16.0, 15.0, 14.0]), 4);
    }
}
