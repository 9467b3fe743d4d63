//! Floating-point loops that vectorise, with the same bits on every CPU.
//!
//! ```
//! let mut values = [0.0, 1.0];
//! float_kernels::exp_in_place(&mut values);
//! assert!((values[1] - std::f64::consts::E).abs() < 1e-13);
//! ```

mod exp;

use std::cell::Cell;

pub use exp::{exp, exp_in_place, rough_exp};

thread_local!(static IS_NARROW: Cell<bool> = const { Cell::new(false) });

/// Runs a closure, which must be marked `#[inline(always)]`, with 256-bit vectors where the CPU has them.
/// The compiler neither fuses nor reorders operations, so the bits are the same either way.
#[inline(always)]
pub fn vectorised<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    if let Some(avx2) = fearless_simd::Level::new().as_avx2().filter(|_| !IS_NARROW.get()) {
        return fearless_simd::Simd::vectorize(avx2, kernel);
    }
    kernel()
}

/// Runs `work` with this thread's kernels held to the baseline instructions, for tests to compare the two.
pub fn without_wide_vectors<T>(work: impl FnOnce() -> T) -> T {
    let before = IS_NARROW.replace(true);
    let outcome = work();
    IS_NARROW.set(before);
    outcome
}
