//! Tells a library of long or noisy reads from one of short, accurate reads.

use seqcore::{Alignment, Op, Read};

/// A single read longer than this is long, however accurate.
const LONG: usize = 1000;
/// So is one longer than this, if it has a gap in every hundred bases.
const LONG_IF_NOISY: usize = 200;

/// The bases of a library's single reads, by kind of read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Profile {
    long: u64,
    short: u64,
}

impl Profile {
    pub(crate) fn of(read: Read<'_>, primary: Option<&Alignment>) -> Self {
        let len = read.bases.len();
        let is_noisy = |alignment: &Alignment| {
            100 * alignment.cigar.iter().filter(|(op, _)| matches!(op, Op::Insertion | Op::Deletion)).count()
                > len
        };
        match len > LONG || len > LONG_IF_NOISY && primary.is_some_and(is_noisy) {
            true => Self { long: len as u64, short: 0 },
            false => Self { long: 0, short: len as u64 },
        }
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.long += other.long;
        self.short += other.short;
    }

    /// `None` while it has no single reads.
    pub(crate) fn is_long(self) -> Option<bool> {
        (self.long + self.short > 0).then_some(self.long > self.short)
    }
}
