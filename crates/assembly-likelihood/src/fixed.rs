//! Log scores in fixed point. Their sums are exact, so no order of reads or threads can move them.

pub(crate) type Fixed = i64;

const ONE: f64 = (1u64 << 36) as f64;

pub(crate) fn from_f64(value: f64) -> Fixed {
    (value * ONE).round() as Fixed
}

pub(crate) fn sum_from_f64(value: f64) -> i128 {
    (value * ONE).round() as i128
}

pub(crate) fn to_f64(value: Fixed) -> f64 {
    value as f64 / ONE
}

pub(crate) fn sum_to_f64(sum: i128) -> f64 {
    // The narrow conversion is one instruction; the wide one is a library call.
    Fixed::try_from(sum).map_or_else(|_| wide_to_f64(sum), to_f64)
}

#[cold]
fn wide_to_f64(sum: i128) -> f64 {
    sum as f64 / ONE
}
