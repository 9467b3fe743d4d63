//! The stretches of an alignment that fit as a noisy read does.

use std::ops::Range;

use seqcore::dna;

use super::row::{DELETED, INSERTED};
use crate::store::codec::{Decoder, Encode};

/// An error costs this many matches, so a stretch pays its way up to a third of errors. Unrelated
/// sequence that is forced into an alignment has nearly half.
const ERROR: i64 = 2;
/// A block ends where its score has fallen by this much, and must itself score as much.
const DROP: i64 = 40;

/// Columns by their kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub(crate) matched: u64,
    pub(crate) substituted: u64,
    pub(crate) inserted: u64,
    pub(crate) deleted: u64,
}

impl Counts {
    /// A base that faces N is counted as a match: nothing speaks against it.
    #[inline]
    fn add(&mut self, column: u8, facing: u8) {
        let is_aligned = column & (INSERTED | DELETED) == 0;
        let differs = column != facing && facing != dna::AMBIGUOUS;
        self.matched += u64::from(is_aligned && !differs);
        self.substituted += u64::from(is_aligned && differs);
        self.inserted += u64::from(column & INSERTED != 0);
        self.deleted += u64::from(column == DELETED);
    }

    fn fields(self) -> [u64; 4] {
        [self.matched, self.substituted, self.inserted, self.deleted]
    }

    pub(crate) fn zip(self, other: Self, join: impl Fn(u64, u64) -> u64) -> Self {
        let (ours, theirs) = (self.fields(), other.fields());
        let [matched, substituted, inserted, deleted] = std::array::from_fn(|at| join(ours[at], theirs[at]));
        Self { matched, substituted, inserted, deleted }
    }

    pub(crate) fn errors(self) -> u64 {
        self.substituted + self.inserted + self.deleted
    }

    pub(crate) fn read_len(self) -> usize {
        (self.matched + self.substituted + self.inserted) as usize
    }

    pub(crate) fn assembly_len(self) -> usize {
        (self.matched + self.substituted + self.deleted) as usize
    }

    fn score(self) -> i64 {
        self.matched as i64 - ERROR * self.errors() as i64
    }
}

/// The blocks of an alignment, each as the counts before it and its own, and the counts of the whole.
pub(super) fn cut(columns: &[u8], assembly: &[u8]) -> (Vec<(Counts, Counts)>, Counts) {
    let (mut blocks, mut now) = (Vec::new(), Counts::default());
    let (mut start, mut peak) = (now, now);
    let mut close = |start: Counts, peak: Counts| {
        if peak.score() - start.score() >= DROP {
            blocks.push((start, peak.zip(start, |peak, start| peak - start)));
        }
    };
    for &column in columns {
        now.add(column, assembly.get(now.assembly_len()).map_or(dna::AMBIGUOUS, |&base| dna::code(base)));
        if now.score() > peak.score() {
            peak = now;
        } else if now.score() <= start.score().max(peak.score() - DROP) {
            close(start, peak);
            (start, peak) = (now, now);
        }
    }
    close(start, peak);
    (blocks, now)
}

#[derive(Clone)]
pub(crate) struct Block {
    pub(crate) span: Range<usize>,
    pub(crate) reverse: bool,
    pub(crate) library: usize,
    /// A uniform random number that all parts of a read share, for sampling.
    pub(crate) lot: u16,
    pub(crate) counts: Counts,
    /// How many bases of the read lie beyond its left end, and its right.
    pub(crate) tails: [usize; 2],
}

impl Block {
    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        let head = [self.span.start, self.library << 1 | usize::from(self.reverse), self.lot.into()];
        let counts = self.counts.fields().map(|count| count as usize);
        head.into_iter().chain(counts).chain(self.tails).for_each(|value| out.put(value));
    }

    pub(super) fn decode(decoder: &mut Decoder<'_>) -> Self {
        let [start, library, lot] = [(); 3].map(|()| decoder.get());
        let [matched, substituted, inserted, deleted] = [(); 4].map(|()| decoder.get() as u64);
        let counts = Counts { matched, substituted, inserted, deleted };
        Self {
            span: start..start + counts.assembly_len(),
            reverse: library & 1 == 1,
            library: library >> 1,
            lot: lot as u16,
            counts,
            tails: [(); 2].map(|()| decoder.get()),
        }
    }

    /// Where it lies in its read, on the given strand of the read.
    pub(super) fn in_read(&self, reverse: bool) -> Range<usize> {
        let before = self.tails[usize::from(reverse != self.reverse)];
        before..before + self.counts.read_len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_gap_parts_two_blocks_and_a_short_one_does_not() {
        let assembly = [b'A'; 400];
        let columns = |gap| [vec![1; 5], vec![0; 100], vec![DELETED; gap], vec![0; 100]].concat();
        let spans = |gap| {
            let blocks = cut(&columns(gap), &assembly).0.into_iter();
            blocks.map(|(before, own)| (before.assembly_len(), own.assembly_len())).collect::<Vec<_>>()
        };
        assert_eq!(spans(10), [(5, 210)]);
        assert_eq!(spans(60), [(5, 100), (165, 100)]);
    }
}
