use crate::placement::Locus;

const SLOT_BITS: u32 = 14;
const SLOTS: usize = 1 << SLOT_BITS;
/// A slot holds a locus and its mate's number in this many bits, and its generation above them.
const KEY_BITS: u32 = 34;

/// The loci at which the reads of one fragment have been scored. Emptying it takes constant time.
#[derive(Debug)]
pub(crate) struct Seen {
    slots: Vec<u64>,
    generation: u64,
    len: usize,
}

impl Seen {
    pub(crate) fn new() -> Self {
        Self { slots: vec![0; SLOTS], generation: 1, len: 0 }
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        (self.generation, self.len) = (self.generation + 1, 0);
        if self.generation >> (64 - KEY_BITS) != 0 {
            *self = Self::new();
        }
    }

    /// Whether the locus is new. Once the set is full none is, which bounds the work on any fragment.
    #[inline(always)]
    pub(crate) fn insert(&mut self, locus: Locus, second_mate: bool) -> bool {
        let key = locus.bits() << 1 | u64::from(second_mate);
        let stamped = self.generation << KEY_BITS | key;
        let mut at = (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - SLOT_BITS)) as usize;
        while self.slots[at] >> KEY_BITS == self.generation {
            if self.slots[at] == stamped {
                return false;
            }
            at = (at + 1) % SLOTS;
        }
        if self.len >= SLOTS / 8 * 7 {
            return false;
        }
        self.slots[at] = stamped;
        self.len += 1;
        true
    }
}
