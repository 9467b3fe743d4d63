//! The three arithmetics of paths.

pub(super) trait Ring {
    const ZERO: f64;
    const ONE: f64;
    const IS_LINEAR: bool = false;
    const KEEPS_BEST: bool = false;

    fn plus(a: f64, b: f64) -> f64;

    #[inline(always)]
    fn times(a: f64, b: f64) -> f64 {
        if Self::IS_LINEAR { a * b } else { a + b }
    }

    /// Zero over zero is zero.
    #[inline(always)]
    fn over(a: f64, b: f64) -> f64 {
        if Self::IS_LINEAR { a / greater(b, f64::MIN_POSITIVE) } else { a - greater(b, f64::MIN) }
    }

    #[inline(always)]
    fn of_chance(chance: f64) -> f64 {
        if Self::IS_LINEAR { chance } else { chance.ln() }
    }

    #[inline(always)]
    fn chance(weight: f64) -> f64 {
        if Self::IS_LINEAR { weight } else { weight.exp() }
    }
}

/// Sums of rescaled probabilities. It is exact if no transition is rarer than [`RAREST_LINEAR`], because
/// whatever underflows is then outweighed by a jump from the leading state.
pub(super) struct Linear;
/// Sums in logarithms, for models with forbidden transitions.
pub(super) struct Log;
/// The best path, in logarithms.
pub(super) struct Best;

pub(super) const RAREST_LINEAR: f64 = 1e-40;
/// Linear weights are rescaled when their sum falls below this.
const FAINT: f64 = 1e-80;

impl Ring for Linear {
    const ZERO: f64 = 0.0;
    const ONE: f64 = 1.0;
    const IS_LINEAR: bool = true;

    #[inline(always)]
    fn plus(a: f64, b: f64) -> f64 {
        a + b
    }
}

impl Ring for Log {
    const ZERO: f64 = f64::NEG_INFINITY;
    const ONE: f64 = 0.0;

    #[inline]
    fn plus(a: f64, b: f64) -> f64 {
        let (high, low) = if a > b { (a, b) } else { (b, a) };
        if low - high > -40.0 { high + (low - high).exp().ln_1p() } else { high }
    }
}

impl Ring for Best {
    const ZERO: f64 = f64::NEG_INFINITY;
    const ONE: f64 = 0.0;
    const KEEPS_BEST: bool = true;

    #[inline(always)]
    fn plus(a: f64, b: f64) -> f64 {
        greater(a, b)
    }
}

/// One instruction, where `f64::max` takes three.
#[inline(always)]
pub(super) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub(super) fn zip<const N: usize>(a: &[f64; N], b: &[f64; N], op: impl Fn(f64, f64) -> f64) -> [f64; N] {
    let mut result = *a;
    for lane in 0..N {
        result[lane] = op(a[lane], b[lane]);
    }
    result
}

/// A copy made by arithmetic. After a plain one, the compiler carries two lanes round a loop in integer registers.
#[inline(always)]
pub(super) fn copied<const N: usize>(row: &[f64; N]) -> [f64; N] {
    let mut copy = [0.0; N];
    for lane in 0..N {
        copy[lane] = row[lane] * 1.0;
    }
    copy
}

/// Sums by halves, which vectorises without reordering.
#[inline(always)]
pub(super) fn total<R: Ring, const N: usize>(row: &[f64; N]) -> f64 {
    // The rounds are written out, as a loop over them is left rolled and scalar.
    #[inline(always)]
    fn fold<R: Ring, const N: usize, const HALF: usize>(row: &mut [f64; N]) {
        if HALF < N {
            for lane in 0..HALF {
                row[lane] = R::plus(row[lane], row[lane + HALF]);
            }
        }
    }
    let mut row = *row;
    fold::<R, N, 32>(&mut row);
    fold::<R, N, 16>(&mut row);
    fold::<R, N, 8>(&mut row);
    fold::<R, N, 4>(&mut row);
    fold::<R, N, 2>(&mut row);
    fold::<R, N, 1>(&mut row);
    row[0]
}

/// A row times a matrix. Two running sums halve the wait for each addition.
#[inline(always)]
pub(super) fn through<R: Ring, const N: usize>(
    row: &[f64; N],
    matrix: &[[f64; N]; N],
    states: usize,
) -> [f64; N] {
    let pairs = if N <= 8 { N / 2 } else { states.div_ceil(2).min(N / 2) };
    let (mut even, mut odd) = ([row[0]; N], [row[1]; N]);
    (even, odd) = (zip(&even, &matrix[0], R::times), zip(&odd, &matrix[1], R::times));
    for pair in 1..pairs {
        even = zip(&even, &zip(&[row[2 * pair]; N], &matrix[2 * pair], R::times), R::plus);
        odd = zip(&odd, &zip(&[row[2 * pair + 1]; N], &matrix[2 * pair + 1], R::times), R::plus);
    }
    zip(&even, &odd, R::plus)
}

pub(super) fn transposed<const N: usize>(matrix: &[[f64; N]; N]) -> [[f64; N]; N] {
    std::array::from_fn(|column| std::array::from_fn(|row| matrix[row][column]))
}

/// Scales a row to a total of one, and returns the logarithm of what it was.
#[inline(never)]
pub(super) fn normalise<R: Ring, const N: usize>(row: &mut [f64; N]) -> f64 {
    let sum = total::<R, N>(row);
    *row = zip(row, &[sum; N], R::over);
    if R::IS_LINEAR { sum.ln() } else { sum }
}

/// Normalises a row before it can underflow.
#[inline(always)]
pub(super) fn keep_in_range<R: Ring, const N: usize>(row: &mut [f64; N], log_scale: &mut f64) {
    if R::IS_LINEAR && row[0] < FAINT && total::<R, N>(row) < FAINT {
        // A copy, so that the row itself can stay in registers.
        let mut copy = copied(row);
        *log_scale += normalise::<R, N>(&mut copy);
        *row = copied(&copy);
    }
}
