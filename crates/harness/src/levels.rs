/// A `Vec` of every `fearless_simd::Level` that this CPU offers, in the caller's version of that crate.
#[macro_export]
macro_rules! simd_levels {
    () => {{
        use ::fearless_simd::Level;
        let best = Level::new();
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        let lower = [
            best.as_sse4_2().map(::fearless_simd::Simd::level),
            best.as_avx2().map(::fearless_simd::Simd::level),
        ];
        #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
        let lower = [None];
        [Level::baseline(), best].into_iter().chain(lower.into_iter().flatten()).collect::<Vec<Level>>()
    }};
}
