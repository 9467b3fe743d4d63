use super::word::{FLANK_BITS, Key, STRIDE, WordShape};
use crate::planes::low_bits;

/// One sampled word in six bytes: the low bits of its key, then its position and strand.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Entry(pub(super) [u16; 3]);

// The strand takes the bit that sampling frees.
const _: () = assert!(STRIDE.is_multiple_of(2));

impl Entry {
    #[inline(always)]
    pub(super) fn new(tag: u16, site: u32) -> Self {
        Self([tag, site as u16, (site >> 16) as u16])
    }

    #[inline(always)]
    pub(super) fn tag(self) -> u16 {
        self.0[0]
    }

    /// At how many bases its flanks differ from those of a key.
    #[inline(always)]
    pub(crate) fn flank_differences(self, key: Key) -> u32 {
        let differences = u64::from(self.tag()) ^ key.bits;
        ((differences | differences >> (FLANK_BITS / 2)) & low_bits(FLANK_BITS / 2)).count_ones()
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
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Slots {
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        (self.end - self.start) as usize
    }
}

/// The sampled words, sorted by key. A look-up of a rare word misses the cache twice.
#[derive(Debug)]
pub(crate) struct SeedTable {
    pub(crate) shape: WordShape,
    /// How many low bits of a key are its tag. The others number its bucket.
    pub(super) tag_bits: usize,
    /// Where each bucket starts, and then where the last one ends.
    pub(super) directory: Vec<u32>,
    /// Each [`Entry`] as bare integers, for vector loads, and then a few spare ones.
    pub(super) entries: Vec<[u16; 3]>,
}

impl SeedTable {
    #[inline(always)]
    pub(super) fn entry(&self, at: usize) -> Entry {
        Entry(self.entries[at])
    }

    #[inline(always)]
    pub(crate) fn entries(&self, slots: Slots) -> impl Iterator<Item = Entry> {
        self.entries[slots.start as usize..slots.end as usize].iter().copied().map(Entry)
    }
}
