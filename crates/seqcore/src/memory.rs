//! Hints to the memory system. Seeding is a stream of random reads from arrays far larger than any cache.

/// Starts to load `items[at]` into the cache. An index out of range is harmless.
#[inline(always)]
#[allow(unsafe_code)]
pub fn prefetch<T>(items: &[T], at: usize) {
    let address = items.as_ptr().wrapping_add(at);
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has SSE, and a prefetch neither faults nor changes memory, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// `len` copies of `zero`, on huge pages.
pub fn large_array<T: Clone>(zero: T, len: usize) -> Vec<T> {
    let mut items = Vec::with_capacity(len);
    ask_for_huge_pages(&mut items);
    items.resize(len, zero);
    items
}

/// Asks for huge pages for a vector's untouched memory. Where the system grants them,
/// a cache miss no longer brings a page-table walk with it.
#[allow(unsafe_code)]
pub fn ask_for_huge_pages<T>(items: &mut Vec<T>) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = items.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let bytes = (items.capacity() * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            // SAFETY: the range lies inside the vector's allocation, and this advice leaves contents alone.
            unsafe { libc::madvise(start.wrapping_add(skipped).cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }
    #[cfg(not(target_os = "linux"))]
    let _ = items;
}
