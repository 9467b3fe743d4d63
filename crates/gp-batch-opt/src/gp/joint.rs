//! The joint posterior of a batch, and the gradient by its points through the Cholesky factor.
//!
//! The factor is differentiated in reverse (Murray, 2016). That gives what Smith's forward method gives in
//! the thesis, at the cost of one pass instead of one for each coordinate.

use super::kernel::Cloud;
use super::{GaussianProcess, LEAST_SHARE, Probe};
use crate::Error;
use crate::algebra::{Lower, add_scaled, dot, padded};

pub(crate) struct Joint {
    pub(crate) means: Vec<f64>,
    pub(crate) covariance: Lower,
    cloud: Cloud,
    probes: Vec<Probe>,
}

impl Joint {
    pub(crate) fn new(process: &GaussianProcess, points: &[Vec<f64>]) -> Self {
        let (cloud, mut probes) =
            (process.hyperparameters.cloud(points), vec![Probe::default(); points.len()]);
        let (mut means, mut covariance, mut slopes) =
            (Vec::new(), Lower::zeros(points.len()), vec![0.0; padded(points.len())]);
        for (row, point) in points.iter().enumerate() {
            let (mean, variance) = process.predict(point, &mut probes[row]);
            means.push(mean);
            covariance.diagonal[row] = variance;
            let cells = covariance.row_mut(row);
            cloud.correlate(point, row, cells, &mut slopes[..padded(row + 1)]);
            for (cell, other) in cells.iter_mut().zip(&probes[..row]) {
                *cell =
                    process.hyperparameters.variance * (*cell - dot(&other.whitened, &probes[row].whitened));
            }
        }
        Self { means, covariance, cloud, probes }
    }

    /// The Cholesky factor, with as little added to the diagonal as repeated points need.
    pub(crate) fn factor(&self, process: &GaussianProcess) -> Result<Lower, Error> {
        let jitters = std::iter::successors(Some(LEAST_SHARE * process.hyperparameters.variance), |jitter| {
            Some(jitter * 30.0)
        });
        let with = |jitter: f64| {
            let mut factor = self.covariance.clone();
            factor.diagonal.iter_mut().for_each(|variance| *variance += jitter);
            factor.factor().then_some(factor)
        };
        jitters.take(12).find_map(with).ok_or(Error::Singular)
    }

    /// The gradient by each point of a function with these derivatives: for each row, by its mean and then by
    /// its part of the factor up to the diagonal.
    pub(crate) fn gradient(
        &self,
        process: &GaussianProcess,
        points: &[Vec<f64>],
        factor: &Lower,
        derivatives: &[f64],
    ) -> Vec<Vec<f64>> {
        let (count, variance) = (points.len(), process.hyperparameters.variance);
        let by = |row: usize, column: usize| derivatives[row * (row + 3) / 2 + column];
        let cell = |row: usize, column: usize| {
            if row == column { factor.diagonal[row] } else { factor.row(row)[column] }
        };
        // The lower triangle of the factor's transpose times its derivatives, mirrored.
        let product = |row: usize, column: usize| {
            (row..count).map(|inner| cell(inner, row) * by(inner, column + 1)).sum::<f64>()
        };
        let square = |of: &dyn Fn(usize, usize) -> f64| -> Vec<Vec<f64>> {
            let solved = |row: usize| {
                let mut cells: Vec<f64> = (0..padded(count))
                    .map(|column| if column < count { of(row, column) } else { 0.0 })
                    .collect();
                factor.solve_transposed(&mut cells);
                cells
            };
            (0..count).map(solved).collect()
        };
        let half = square(&|row, column| product(row.max(column), row.min(column)));
        // Twice the derivative by each cell of the covariance.
        let by_covariance = square(&|row, column| half[column][row]);

        let by_point = |(row, point): (usize, &Vec<f64>)| {
            let (mut probe, mut gradient) = (self.probes[row].clone(), vec![0.0; point.len()]);
            probe.whitened.fill(0.0);
            for (other, by_cell) in self.probes.iter().zip(&by_covariance[row]) {
                add_scaled(&mut probe.whitened, -variance * by_cell, &other.whitened);
            }
            process.pull_back(point, by(row, 0), &mut probe, &mut gradient);
            let (mut scratch, mut weights) = (vec![0.0; padded(count)], vec![0.0; padded(count)]);
            self.cloud.correlate(point, count, &mut scratch, &mut weights);
            weights
                .iter_mut()
                .zip(&by_covariance[row])
                .for_each(|(weight, by_cell)| *weight *= variance * by_cell);
            self.cloud.add_point_gradient(point, &weights, &mut scratch, &mut gradient);
            gradient
        };
        points.iter().enumerate().map(by_point).collect()
    }
}
