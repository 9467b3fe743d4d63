//! A priority queue with one list for each distance (Dial, 1969).

const NONE: u32 = u32::MAX;

/// A node that waits to be visited for one probe.
#[derive(Clone, Copy, Debug)]
pub(super) struct Visit {
    pub(super) node: usize,
    pub(super) probe: u32,
}

#[derive(Debug, Default)]
pub(super) struct BucketQueue {
    /// The newest entry at each distance.
    heads: Vec<u32>,
    /// Each with the one before it at its distance.
    entries: Vec<(Visit, u32)>,
    /// No entry is nearer.
    nearest: usize,
}

impl BucketQueue {
    pub(super) fn clear(&mut self) {
        self.heads.clear();
        self.entries.clear();
        self.nearest = 0;
    }

    #[inline(always)]
    pub(super) fn push(&mut self, distance: usize, visit: Visit) {
        if distance >= self.heads.len() {
            self.heads.resize(distance + 64, NONE);
        }
        let before = std::mem::replace(&mut self.heads[distance], self.entries.len() as u32);
        self.entries.push((visit, before));
        self.nearest = self.nearest.min(distance);
    }

    /// The nearest entry, if it is within `limit`. Of equals the newest comes first, which leads to a leaf.
    #[inline(always)]
    pub(super) fn pop(&mut self, limit: usize) -> Option<Visit> {
        while *self.heads.get(self.nearest)? == NONE {
            self.nearest += 1;
        }
        if self.nearest > limit {
            return None;
        }
        let (visit, before) = self.entries[self.heads[self.nearest] as usize];
        self.heads[self.nearest] = before;
        Some(visit)
    }
}
