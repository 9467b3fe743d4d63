use super::word::{FLANK_BITS, Key, STRIDE, WordShape};
use crate::memory::prefetch;

/// One sampled word in six bytes: the low bits of its key, then its position and strand.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Entry([u16; 3]);

// The strand takes the bit that sampling frees.
const _: () = assert!(STRIDE.is_multiple_of(2));

impl Entry {
    #[inline(always)]
    pub(super) fn new(tag: u16, site: u32) -> Self {
        Self([tag, site as u16, (site >> 16) as u16])
    }

    #[inline(always)]
    fn tag(self) -> u16 {
        self.0[0]
    }

    /// Where the word starts in the genome.
    #[inline(always)]
    pub(crate) fn position(self) -> usize {
        usize::from(self.0[1] & !1) | usize::from(self.0[2]) << 16
    }

    /// Whether the genome holds the reverse complement of the stored strand.
    #[inline(always)]
    pub(crate) fn flipped(self) -> bool {
        self.0[1] & 1 == 1
    }
}

/// A run of entries.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Slots {
    start: u32,
    end: u32,
}

impl Slots {
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        (self.end - self.start) as usize
    }
}

/// The sampled words, sorted by key. A look-up misses the cache twice, and each miss can be prefetched.
#[derive(Debug)]
pub(crate) struct SeedTable {
    pub(crate) shape: WordShape,
    /// How many low bits of a key are its tag. The others number its bucket.
    pub(super) tag_bits: usize,
    /// Where each bucket starts, and then where the last one ends.
    pub(super) directory: Vec<u32>,
    pub(super) entries: Vec<Entry>,
}

impl SeedTable {
    #[inline(always)]
    pub(crate) fn prefetch_bucket(&self, key: Key) {
        prefetch(&self.directory, (key.bits >> self.tag_bits) as usize);
    }

    /// The bucket of a key, whose entries start to load.
    #[inline(always)]
    pub(crate) fn bucket(&self, key: Key) -> Slots {
        let bounds = &self.directory[(key.bits >> self.tag_bits) as usize..][..2];
        let (start, end) = (bounds[0] as usize, bounds[1] as usize);
        for at in [start, start.midpoint(end), end] {
            prefetch(&self.entries, at);
        }
        Slots { start: bounds[0], end: bounds[1] }
    }

    /// The entries of a key's bucket that hold its whole word.
    #[inline(always)]
    pub(crate) fn with_word(&self, bucket: Slots, key: Key) -> Slots {
        let tag = self.tag(key);
        self.with_tags(bucket, tag, tag)
    }

    /// The entries of a key's bucket that hold its core.
    #[inline(always)]
    pub(crate) fn with_core(&self, bucket: Slots, key: Key) -> Slots {
        let (tag, flanks) = (self.tag(key), (1 << FLANK_BITS) - 1);
        self.with_tags(bucket, tag & !flanks, tag | flanks)
    }

    #[inline(always)]
    pub(crate) fn entries(&self, slots: Slots) -> &[Entry] {
        &self.entries[slots.start as usize..slots.end as usize]
    }

    #[inline(always)]
    fn tag(&self, key: Key) -> u16 {
        (key.bits & ((1 << self.tag_bits) - 1)) as u16
    }

    #[inline(always)]
    fn with_tags(&self, bucket: Slots, first: u16, last: u16) -> Slots {
        let entries = self.entries(bucket);
        let before = entries.partition_point(|entry| entry.tag() < first);
        let through = entries.partition_point(|entry| entry.tag() <= last);
        Slots { start: bucket.start + before as u32, end: bucket.start + through as u32 }
    }
}
