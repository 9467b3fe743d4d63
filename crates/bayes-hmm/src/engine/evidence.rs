//! What each observation says of each state.

use float_kernels::{exp_in_place, rough_exp, vectorised};

use super::lanes::{CHUNK, sized};
use super::ring::{Best, Log, Ring, greater, total, zip};
use crate::blocks::Block;
use crate::discrete::Discrete;
use crate::gaussian::{Bell, Gaussian, Signal};
use crate::markov::Markov;

/// A sequence, with the emissions that weigh it.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Evidence<'a> {
    Symbols(&'a Discrete, &'a [u8]),
    Values(&'a Gaussian, Signal<'a>),
    Blocks(&'a Gaussian, &'a [Block]),
}

impl Evidence<'_> {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Symbols(_, symbols) => symbols.len(),
            Self::Values(_, signal) => signal.values.len(),
            Self::Blocks(_, blocks) => blocks.len(),
        }
    }
}

/// The log-likelihood of each observation in each state, without padding.
pub(crate) fn log_emissions(markov: &Markov, evidence: Evidence<'_>) -> Vec<f64> {
    fn collect<const N: usize>(markov: &Markov, evidence: Evidence<'_>) -> Vec<f64> {
        let (weigher, mut rows, mut logs) =
            (Weigher::new(markov, evidence), vec![[0.0; N]; CHUNK], Vec::new());
        for start in (0..evidence.len()).step_by(CHUNK) {
            let rows = &mut rows[..CHUNK.min(evidence.len() - start)];
            weigher.fill::<Log>(start, rows);
            logs.extend(rows.iter().flat_map(|row| &row[..markov.states()]));
        }
        logs
    }
    sized!(markov.states(), N => collect::<N>(markov, evidence))
}

/// Evidence with its constants padded. Padding copies the first state, so it never leads a row.
pub(super) struct Weigher<'a, const N: usize> {
    evidence: Evidence<'a>,
    states: usize,
    /// Whether likelihoods may be off by a relative 1e-4. Blocks lose far more than that anyway.
    pub(super) is_rough: bool,
    means: [f64; N],
    peaks: [f64; N],
    slopes: [f64; N],
    log_stays: [f64; N],
}

impl<'a, const N: usize> Weigher<'a, N> {
    pub(super) fn new(markov: &Markov, evidence: Evidence<'a>) -> Self {
        let states = markov.states();
        let mut weigher = Self {
            evidence,
            states,
            is_rough: matches!(evidence, Evidence::Blocks(..)),
            means: [0.0; N],
            peaks: [0.0; N],
            slopes: [0.0; N],
            log_stays: [0.0; N],
        };
        if let Evidence::Values(gaussian, _) | Evidence::Blocks(gaussian, _) = evidence {
            let bells = gaussian.bells();
            for lane in 0..N {
                let state = if lane < states { lane } else { 0 };
                let Bell { mean, peak, slope } = bells(state);
                (weigher.means[lane], weigher.peaks[lane], weigher.slopes[lane]) = (mean, peak, slope);
                weigher.log_stays[lane] = greater(markov.row(state)[state].ln(), f64::MIN);
            }
        }
        weigher
    }

    /// Weighs up to a chunk of observations from `start`. Returns the logarithm of the factor taken out.
    pub(super) fn fill<R: Ring>(&self, start: usize, rows: &mut [[f64; N]]) -> f64 {
        if let Evidence::Symbols(discrete, symbols) = self.evidence {
            return self.look_up(discrete, symbols, R::IS_LINEAR, start, rows);
        }
        let mut outliers = [f64::NEG_INFINITY; CHUNK];
        let outliers = &mut outliers[..rows.len()];
        let has_outliers = self.log_densities(start, rows, outliers);
        if R::IS_LINEAR && self.is_rough {
            return exponentiate_roughly(rows, outliers);
        } else if R::IS_LINEAR {
            return exponentiate(rows, outliers, has_outliers);
        }
        if has_outliers {
            rows.iter_mut()
                .zip(outliers)
                .for_each(|(row, outlier)| *row = zip(row, &[*outlier; N], Log::plus));
        }
        0.0
    }

    fn look_up(
        &self,
        discrete: &Discrete,
        symbols: &[u8],
        linear: bool,
        start: usize,
        rows: &mut [[f64; N]],
    ) -> f64 {
        let table = discrete.columns();
        let weights = if linear { &table.relative } else { &table.logs }.as_chunks::<N>().0;
        debug_assert_eq!(super::lanes(self.states), N);
        let mut log_scale = 0.0;
        for (at, row) in (start..).zip(rows) {
            let cell = discrete.cell(symbols, at).unwrap_or(weights.len() - 1);
            *row = weights[cell];
            log_scale += table.log_scales[cell];
        }
        if linear { log_scale } else { 0.0 }
    }

    /// Returns whether any outlier density was written.
    fn log_densities(&self, start: usize, rows: &mut [[f64; N]], outliers: &mut [f64]) -> bool {
        let (Evidence::Values(gaussian, _) | Evidence::Blocks(gaussian, _)) = self.evidence else {
            return false;
        };
        let Self { means, peaks, slopes, log_stays, .. } = *self;
        let (own, outlier) = (Bells { means, slopes }, gaussian.outlier_bell());
        vectorised(
            #[inline(always)]
            move || match self.evidence {
                Evidence::Values(_, signal) => {
                    for ((at, row), outlying) in (start..).zip(rows).zip(outliers) {
                        let (value, weight) = (signal.values[at], signal.weight(at));
                        *row = own.at(value, weight, 0.0, &peaks);
                        *outlying = outlier.at(value, weight);
                    }
                }
                Evidence::Blocks(_, blocks) => {
                    for ((block, row), outlying) in blocks[start..].iter().zip(rows).zip(outliers) {
                        let is_single = block.probes == 1;
                        let inliers = if is_single { 1.0 } else { block.inliers };
                        let stays = f64::from(block.probes - 1);
                        let peaks = zip(&peaks, &log_stays, |peak, stay| inliers * peak + stays * stay);
                        *row = own.at(block.mean, block.weight, block.squares, &peaks);
                        if is_single {
                            *outlying = outlier.at(block.mean, block.weight);
                        }
                    }
                }
                Evidence::Symbols(..) => {}
            },
        );
        gaussian.outliers().is_some()
    }
}

struct Bells<const N: usize> {
    means: [f64; N],
    slopes: [f64; N],
}

impl<const N: usize> Bells<N> {
    /// The log density in each state of values with this mean, weight and sum of squares.
    #[inline(always)]
    fn at(&self, mean: f64, weight: f64, squares: f64, peaks: &[f64; N]) -> [f64; N] {
        let squares =
            zip(&self.means, &[mean; N], |own, mean| squares + weight * (mean - own) * (mean - own));
        zip(peaks, &zip(&self.slopes, &squares, |slope, squares| slope * squares), |peak, fall| peak - fall)
    }
}

/// Turns logarithms into likelihoods relative to each row's best, and mixes the outlier state in.
fn exponentiate<const N: usize>(rows: &mut [[f64; N]], outliers: &mut [f64], has_outliers: bool) -> f64 {
    vectorised(
        #[inline(always)]
        || {
            let mut log_scale = 0.0;
            for (row, outlier) in rows.iter_mut().zip(outliers.iter_mut()) {
                let top = greater(total::<Best, N>(row), *outlier);
                *row = zip(row, &[top; N], |log, top| log - top);
                *outlier -= top;
                log_scale += top;
            }
            exp_in_place(rows.as_flattened_mut());
            if has_outliers {
                exp_in_place(outliers);
                for (row, outlier) in rows.iter_mut().zip(outliers) {
                    *row = zip(row, &[*outlier; N], |own, outlier| 0.5 * (own + outlier));
                }
                log_scale += rows.len() as f64 * std::f64::consts::LN_2;
            }
            log_scale
        },
    )
}

/// As [`exponentiate`], in single precision. Fourth roots keep the range of doubles.
#[inline(never)]
fn exponentiate_roughly<const N: usize>(rows: &mut [[f64; N]], outliers: &[f64]) -> f64 {
    const PIECE: usize = 32;
    let fourth_power = |root: f32| {
        let square = f64::from(root) * f64::from(root);
        square * square
    };
    vectorised(
        #[inline(always)]
        || {
            let (mut roots, mut outlying, mut halves) = ([[0.0; N]; PIECE], [0.0; PIECE], [0.0; PIECE]);
            let mut log_scale = rows.len() as f64 * std::f64::consts::LN_2;
            for (rows, outliers) in rows.chunks_mut(PIECE).zip(outliers.chunks(PIECE)) {
                // Each loop over rows adds half of the scale, as a running sum stops the compiler from
                // transposing them.
                for (at, (row, &outlier)) in rows.iter().zip(outliers).enumerate() {
                    let top = greater(total::<Best, N>(row), outlier);
                    for lane in 0..N {
                        roots[at][lane] = (row[lane] - top) as f32;
                    }
                    (outlying[at], halves[at]) = ((outlier - top) as f32, 0.5 * top);
                    log_scale += halves[at];
                }
                for logs in [roots[..rows.len()].as_flattened_mut(), &mut outlying] {
                    for log in logs {
                        *log = rough_exp(0.25 * *log);
                    }
                }
                for (at, row) in rows.iter_mut().enumerate() {
                    let outlier = fourth_power(outlying[at]);
                    for lane in 0..N {
                        row[lane] = 0.5 * (fourth_power(roots[at][lane]) + outlier);
                    }
                    log_scale += halves[at];
                }
            }
            log_scale
        },
    )
}
