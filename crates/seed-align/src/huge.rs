use std::ops::{Deref, DerefMut};

const HUGE_PAGE: usize = 2 << 20;

/// An array that is read at random. If large, it starts on a huge page, so that all of it can lie on such pages.
pub(crate) struct HugeArray<T> {
    items: Vec<T>,
    start: usize,
}

impl<T: Clone> HugeArray<T> {
    /// `zero` must be all zero bits, for then the system touches no page until we do.
    pub(crate) fn new(zero: T, len: usize) -> Self {
        let slack = if len * size_of::<T>() < HUGE_PAGE { 0 } else { HUGE_PAGE / size_of::<T>() };
        let mut items = vec![zero; len + slack];
        seqcore::memory::ask_for_huge_pages(&mut items);
        let start = items.as_ptr().align_offset(HUGE_PAGE).min(slack);
        items.truncate(start + len);
        Self { items, start }
    }
}

impl<T> Deref for HugeArray<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        self.items.get(self.start..).unwrap_or_default()
    }
}

impl<T> DerefMut for HugeArray<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        self.items.get_mut(self.start..).unwrap_or_default()
    }
}
