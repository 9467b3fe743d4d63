//! The anchors, and the index of their k-mers.

use std::ops::Range;

use seqcore::memory::{large_array, prefetch};

use crate::kmers::Strands;
use crate::options::Rules;

/// The bases of all anchors, end to end.
#[derive(Default)]
pub(crate) struct Anchors {
    pub(crate) bases: Vec<u8>,
    ends: Vec<usize>,
    /// Whether the next anchor is this one's mate.
    pub(crate) mate_follows: Vec<bool>,
}

impl Anchors {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn span(&self, anchor: u32) -> Range<usize> {
        let anchor = anchor as usize;
        anchor.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[anchor]
    }

    #[inline]
    pub(crate) fn prefetch_span(&self, anchor: u32) {
        prefetch(&self.ends, anchor as usize);
    }

    #[inline]
    pub(crate) fn get(&self, anchor: u32) -> &[u8] {
        &self.bases[self.span(anchor)]
    }

    pub(crate) fn mate(&self, anchor: u32) -> Option<u32> {
        let before = anchor.checked_sub(1).filter(|&before| self.mate_follows[before as usize]);
        if self.mate_follows[anchor as usize] { Some(anchor + 1) } else { before }
    }

    pub(crate) fn push(&mut self, bases: &[u8], mate_follows: bool) {
        self.bases.extend_from_slice(bases);
        self.ends.push(self.bases.len());
        self.mate_follows.push(mate_follows);
    }
}

/// Where an anchor has a k-mer.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub(crate) anchor: u32,
    pub(crate) position: usize,
    pub(crate) is_flipped: bool,
}

/// An open-addressed table. From the top, a slot has the anchor in 32 bits, the position in 11, the strand in one, and
/// 20 bits of the hash that are never all zero.
pub(crate) struct Index {
    pub(crate) rules: Rules,
    slots: Vec<u64>,
    filled: usize,
    strands: Strands,
}

const TAG: u64 = (1 << 20) - 1;

impl Index {
    pub(crate) fn new(rules: Rules) -> Self {
        Self { rules, slots: vec![0; 1 << 12], filled: 0, strands: Strands::default() }
    }

    #[inline]
    fn home(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize
    }

    #[inline]
    pub(crate) fn prefetch(&self, hash: u64) {
        prefetch(&self.slots, self.home(hash));
    }

    /// Shows each site of a k-mer, and returns the empty slot after them.
    #[inline]
    pub(crate) fn visit(&self, hash: u64, mut visit: impl FnMut(Site)) -> usize {
        let mut at = self.home(hash);
        while let slot @ 1.. = self.slots[at] {
            if slot & TAG == hash & TAG | 1 {
                visit(Site {
                    anchor: (slot >> 32) as u32,
                    position: (slot >> 21) as usize & 0x7ff,
                    is_flipped: slot >> 20 & 1 == 1,
                });
            }
            at = if at + 1 == self.slots.len() { 0 } else { at + 1 };
        }
        at
    }

    /// Lists the newest anchor.
    pub(crate) fn add_last(&mut self, anchors: &Anchors) {
        if !self.insert(anchors, anchors.len() as u32 - 1) {
            self.rebuild(anchors, self.slots.len() * 3 / 2);
        }
    }

    /// Lists all anchors anew, after their bases have changed.
    pub(crate) fn refresh(&mut self, anchors: &Anchors) {
        self.rebuild(anchors, self.slots.len());
    }

    fn rebuild(&mut self, anchors: &Anchors, mut slots: usize) {
        loop {
            (self.slots, self.filled) = (Vec::new(), 0);
            self.slots = large_array(0, slots);
            if (0..anchors.len() as u32).all(|anchor| self.insert(anchors, anchor)) {
                return;
            }
            slots = slots * 3 / 2;
        }
    }

    /// False if that would leave the table over half full.
    fn insert(&mut self, anchors: &Anchors, anchor: u32) -> bool {
        let Rules { minimisers, longest_list, .. } = self.rules;
        self.strands.set(anchors.get(anchor));
        let kmers: Vec<_> = minimisers
            .all(&self.strands)
            .map(|position| (position, minimisers.kmers.at(&self.strands, position)))
            .collect();
        if 2 * (self.filled + kmers.len()) > self.slots.len() {
            return false;
        }
        kmers.iter().for_each(|(_, (hash, _))| self.prefetch(*hash));
        for (position, (hash, is_flipped)) in kmers {
            let mut listed = 0;
            let free = self.visit(hash, |_| listed += 1);
            if listed < longest_list {
                self.slots[free] = u64::from(anchor) << 32
                    | (position as u64) << 21
                    | u64::from(is_flipped) << 20
                    | hash & TAG
                    | 1;
                self.filled += 1;
            }
        }
        true
    }
}
