//! Triangular matrices for processes of tens to thousands of points.
//!
//! Rows are padded with zeros to whole vectors, which matters most when they are short. A factor can grow by a
//! row, and sums have one order on every CPU.

use float_kernels::vectorised;

pub(crate) const LANES: usize = 4;

pub(crate) fn padded(len: usize) -> usize {
    len.next_multiple_of(LANES)
}

/// Over the whole vectors of the shorter.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for (a, b) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3])
}

/// Over the whole vectors of the shorter.
#[inline(always)]
pub(crate) fn add_scaled(sums: &mut [f64], factor: f64, terms: &[f64]) {
    for (sums, terms) in sums.as_chunks_mut::<LANES>().0.iter_mut().zip(terms.as_chunks::<LANES>().0) {
        *sums = std::array::from_fn(|lane| sums[lane] + factor * terms[lane]);
    }
}

pub(crate) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

/// What lies below a diagonal, with the diagonal apart.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lower {
    cells: Vec<f64>,
    pub(crate) diagonal: Vec<f64>,
}

#[inline(always)]
fn start(row: usize) -> usize {
    let (whole, rest) = (row / LANES, row % LANES);
    LANES * (whole + 1) * (LANES * whole / 2 + rest)
}

impl Lower {
    pub(crate) fn zeros(len: usize) -> Self {
        Self { cells: vec![0.0; start(len)], diagonal: vec![0.0; len] }
    }

    pub(crate) fn len(&self) -> usize {
        self.diagonal.len()
    }

    /// It is padded past the diagonal's place, and must be left zero from there on.
    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &[f64] {
        &self.cells[start(row)..][..padded(row + 1)]
    }

    #[inline(always)]
    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [f64] {
        &mut self.cells[start(row)..][..padded(row + 1)]
    }

    pub(crate) fn push(&mut self, row: &[f64], diagonal: f64) {
        self.cells.extend(&row[..self.diagonal.len()]);
        self.diagonal.push(diagonal);
        self.cells.resize(start(self.len()), 0.0);
    }

    /// Turns a symmetric matrix into its Cholesky factor. Returns whether it was positive definite.
    pub(crate) fn factor(&mut self) -> bool {
        vectorised(
            #[inline(always)]
            || {
                for column in 0..self.len() {
                    let (done, mut below) = self.cells.split_at_mut(start(column + 1));
                    let pivot = &done[start(column)..];
                    let square = self.diagonal[column] - dot(pivot, pivot);
                    if square.is_nan() || square <= 0.0 {
                        return false;
                    }
                    self.diagonal[column] = square.sqrt();
                    let inverse = 1.0 / self.diagonal[column];
                    for row in column + 1..self.diagonal.len() {
                        let cells;
                        (cells, below) = below.split_at_mut(padded(row + 1));
                        cells[column] = (cells[column] - dot(pivot, cells)) * inverse;
                    }
                }
                true
            },
        )
    }

    /// Applies this factor's inverse to a padded vector.
    #[inline(always)]
    pub(crate) fn solve(&self, vector: &mut [f64]) {
        // Four rows at a time: their sums over the earlier entries do not wait for each other.
        for first in (0..self.len()).step_by(LANES) {
            let (done, rest) = vector.split_at_mut(first);
            let mut own = [0.0; LANES];
            for lane in 0..LANES.min(self.len() - first) {
                let row = self.row(first + lane);
                let near = row[first] * own[0] + row[first + 1] * own[1] + row[first + 2] * own[2];
                own[lane] = (rest[lane] - dot(done, row) - near) * (1.0 / self.diagonal[first + lane]);
            }
            rest[..LANES].copy_from_slice(&own);
        }
    }

    /// Applies the inverse of this factor's transpose.
    #[inline(always)]
    pub(crate) fn solve_transposed(&self, vector: &mut [f64]) {
        for row in (0..self.len()).rev() {
            let solved = vector[row] * (1.0 / self.diagonal[row]);
            add_scaled(vector, -solved, self.row(row));
            vector[row] = solved;
        }
    }

    /// The inverse of the matrix that this is the factor of.
    pub(crate) fn inverse_of_product(&self) -> Self {
        let (mut inverse, mut product) = (Self::zeros(self.len()), Self::zeros(self.len()));
        vectorised(
            #[inline(always)]
            || {
                // Rows of these two hold their diagonal in place for now.
                for row in 0..self.len() {
                    let (done, own) = inverse.cells.split_at_mut(start(row));
                    let (factors, scale) = (&self.row(row)[..row], 1.0 / self.diagonal[row]);
                    combine_rows(&mut own[..padded(row + 1)], done, 0..row, |earlier| {
                        -scale * factors[earlier]
                    });
                    own[row] = scale;
                }
                for row in 0..self.len() {
                    let own = product.row_mut(row);
                    combine_rows(own, &inverse.cells, row..self.len(), |later| {
                        inverse.cells[start(later) + row]
                    });
                    let diagonal = own[row];
                    own[row..].fill(0.0);
                    product.diagonal[row] = diagonal;
                }
            },
        );
        product
    }
}

/// Adds multiples of some rows to `sums`. Four rows of one length go together, for a quarter of the stores.
#[inline(always)]
fn combine_rows(
    sums: &mut [f64],
    cells: &[f64],
    rows: std::ops::Range<usize>,
    factor: impl Fn(usize) -> f64,
) {
    let mut row = rows.start;
    while row < rows.end {
        let (len, own) = (padded(row + 1), &cells[start(row)..]);
        if !row.is_multiple_of(LANES) || row + LANES > rows.end {
            add_scaled(sums, factor(row), &own[..len]);
            row += 1;
            continue;
        }
        let sums = sums.as_chunks_mut::<LANES>().0;
        let count = sums.len().min(len / LANES);
        let part =
            |offset: usize| (factor(row + offset), &own[offset * len..].as_chunks::<LANES>().0[..count]);
        let (a, b, c, d) = (part(0), part(1), part(2), part(3));
        for (at, sums) in sums[..count].iter_mut().enumerate() {
            let terms = |lane: usize| {
                (a.0 * a.1[at][lane] + b.0 * b.1[at][lane]) + (c.0 * c.1[at][lane] + d.0 * d.1[at][lane])
            };
            *sums = [sums[0] + terms(0), sums[1] + terms(1), sums[2] + terms(2), sums[3] + terms(3)];
        }
        row += LANES;
    }
}
