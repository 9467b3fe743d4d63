use std::ops::RangeInclusive;

use crate::Error;

/// The longest window. The distance between two of them fits a byte.
pub(super) const LONGEST_WINDOW: usize = 128;

/// The settings of the q-gram tree. The first five shape the index, and the others only the search.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TreeOptions {
    /// The length of the words that are counted: 2 to 4.
    pub q: usize,
    /// The bases in a window: 16 to 128.
    pub window: usize,
    /// The window of a second tree, for shorter reads and for those that the first does not place:
    /// 16 to 128, or 0 for no such tree.
    pub short_window: usize,
    /// The step from one window to the next, g: 1 to 64.
    pub stride: usize,
    /// The lowest levels of the tree that are not stored, τ: 0 to 12. A bucket holds 2^τ windows.
    pub bucket_levels: usize,
    /// The most buckets that are scanned in the search for one read, β, or 0 for a number that grows
    /// with the square root of the reference.
    pub budget: usize,
    /// The most neighbours that one step of that search verifies, k: at least 1.
    pub neighbours: usize,
    /// The bases added on each side of a neighbour when it is verified: 0 to 500.
    pub slack: usize,
    /// The greatest edit distance of a match, as a percentage of the bases verified: 0 to 100.
    pub max_edit_percent: usize,
}

impl Default for TreeOptions {
    fn default() -> Self {
        Self {
            q: 3,
            window: 100,
            short_window: 30,
            stride: 4,
            bucket_levels: 8,
            budget: 0,
            neighbours: 200,
            slack: 14,
            max_edit_percent: 40,
        }
    }
}

impl TreeOptions {
    /// The window of each tree. A short one that is not shorter adds nothing.
    pub(super) fn windows(&self) -> impl Iterator<Item = usize> {
        let short = (1..self.window).contains(&self.short_window).then_some(self.short_window);
        [self.window].into_iter().chain(short)
    }

    /// The buckets that hold so many windows.
    pub(super) fn buckets_of(&self, windows: usize) -> usize {
        windows.div_ceil(1 << self.bucket_levels)
    }

    /// The buckets that a read may scan in a tree of so many windows.
    pub(super) fn budget_for(&self, windows: usize) -> usize {
        if self.budget > 0 { self.budget } else { self.buckets_of(100 * windows.max(1 << 16).isqrt()) }
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let within = |name, value, allowed: RangeInclusive<usize>| {
            let (least, most) = (*allowed.start(), *allowed.end());
            allowed.contains(&value).then_some(()).ok_or(Error::TreeOption { name, value, least, most })
        };
        within("q", self.q, 2..=4)?;
        within("window", self.window, 16..=LONGEST_WINDOW)?;
        if self.short_window != 0 {
            within("short window", self.short_window, 16..=LONGEST_WINDOW)?;
        }
        within("stride", self.stride, 1..=64)?;
        within("bucket levels", self.bucket_levels, 0..=12)?;
        within("neighbours", self.neighbours, 1..=usize::MAX)?;
        within("slack", self.slack, 0..=500)?;
        within("maximum edit percentage", self.max_edit_percent, 0..=100)
    }
}
