//! Finds the anchors that a read overlaps.

use std::ops::Range;

use seqcore::Read;
use seqcore::memory::prefetch;
use smallvec::SmallVec;

use crate::Library;
use crate::anchors::{Anchors, Index};
use crate::kmers::{Strands, mismatches};
use crate::options::Rules;

/// The similarity of a sub-optimal assignment, the thesis's β'.
pub(crate) const LOOSE_SIMILARITY: f64 = 0.8;

/// Base `i` of a read, after it is reversed if need be, faces base `i + offset` of an anchor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Link {
    pub(crate) anchor: u32,
    pub(crate) offset: i32,
    pub(crate) reverse: bool,
    /// Of the read's good part.
    pub(crate) overlap: u16,
    pub(crate) mismatches: u16,
}

impl Link {
    pub(crate) fn is_similar(self, similarity: f64) -> bool {
        f64::from(self.mismatches) <= (1.0 - similarity) * f64::from(self.overlap) + 1e-9
    }

    /// The same read of `len` bases, against its anchor's other strand.
    pub(crate) fn flipped(self, len: usize, anchor_len: usize) -> Self {
        Self { offset: anchor_len as i32 - self.offset - len as i32, reverse: !self.reverse, ..self }
    }

    /// The same read, against the anchor that its own is linked to by `onward`.
    pub(crate) fn then(self, onward: Self, len: usize, anchor_len: usize) -> Self {
        let own = if onward.reverse { self.flipped(len, anchor_len) } else { self };
        Self { anchor: onward.anchor, offset: own.offset + onward.offset, ..own }
    }
}

/// The part of a read between its bad ends, unless the read is set aside. A bad base costs what two good ones earn.
pub(crate) fn good_part(read: Read<'_>, rules: &Rules) -> Option<Range<usize>> {
    let (len, k, mut flags) =
        (read.bases.len(), rules.minimisers.kmers.k, SmallVec::<[u8; 256]>::from_slice(read.bases));
    if len > Library::LONGEST_READ {
        return None;
    }
    flags.iter_mut().for_each(|flag| *flag = u8::from(*flag == b'N'));
    flags
        .iter_mut()
        .zip(read.qualities)
        .for_each(|(flag, &quality)| *flag |= u8::from(quality < rules.least_quality));
    let (mut start, mut sum, mut best, mut run_start, mut longest_run) = (0, 0, (0, 0..0), 0, 0);
    for bad in memchr::memchr_iter(1, &flags).chain([len]) {
        (sum, longest_run) = (sum + bad - run_start, longest_run.max(bad - run_start));
        if sum > best.0 {
            best = (sum, start..bad);
        }
        (sum, run_start) = (sum.saturating_sub(2), bad + 1);
        start = if sum == 0 { run_start } else { start };
    }
    (best.1.len() >= 2 * k && 2 * longest_run >= k).then_some(best.1)
}

/// Which of a read's k-mers are looked up.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Those of so many windows, from one end to the other.
    Windows(usize),
    All,
}

/// Outside repeats a read has fewer links than this, and they need no sorting.
const RECENT: usize = 8;

/// The sequences that are best looked up together.
pub(crate) const TOGETHER: usize = 16;

#[derive(Default)]
pub(crate) struct Finder {
    pub(crate) strands: Strands,
    hashes: Vec<(usize, u64, bool)>,
    /// Every placing that the k-mers suggest, once.
    pub(crate) links: Vec<Link>,
}

impl Finder {
    /// The overlaps of some bases with anchors that share a k-mer, however poor.
    pub(crate) fn find(
        &mut self,
        bases: &[u8],
        anchors: &Anchors,
        index: &Index,
        effort: Effort,
    ) -> &mut Vec<Link> {
        Self::find_all(std::slice::from_mut(self), [bases], anchors, index, effort);
        &mut self.links
    }

    /// Gives each finder the links of one sequence. They take each step together, and so wait for memory together.
    pub(crate) fn find_all<'a>(
        finders: &mut [Self],
        sequences: impl IntoIterator<Item = &'a [u8]>,
        anchors: &Anchors,
        index: &Index,
        effort: Effort,
    ) {
        let mut count = 0;
        for (own, bases) in finders.iter_mut().zip(sequences) {
            own.choose(bases, index, effort);
            count += 1;
        }
        finders[..count].iter_mut().for_each(|own| own.look_up(anchors, index));
        for link in finders[..count].iter().flat_map(|own| &own.links) {
            let span = anchors.span(link.anchor);
            (span.start + link.offset.max(0) as usize..span.end)
                .step_by(64)
                .take(3)
                .for_each(|at| prefetch(&anchors.bases, at));
        }
        finders[..count].iter_mut().for_each(|own| own.compare(anchors));
    }

    fn choose(&mut self, bases: &[u8], index: &Index, effort: Effort) {
        let minimisers = index.rules.minimisers;
        let last = minimisers.windows(bases.len()).saturating_sub(1);
        self.strands.set(bases);
        self.hashes.clear();
        let take = |position: usize| {
            let (hash, is_flipped) = minimisers.kmers.at(&self.strands, position);
            index.prefetch(hash);
            self.hashes.push((position, hash, is_flipped));
        };
        match effort {
            Effort::Windows(count) if count < last => (0..count)
                .map(|window| minimisers.of_window(&self.strands, window * last / (count - 1)))
                .for_each(take),
            _ => minimisers.all(&self.strands).for_each(take),
        }
    }

    fn look_up(&mut self, anchors: &Anchors, index: &Index) {
        let (len, k) = (self.strands.len(), index.rules.minimisers.kmers.k);
        self.links.clear();
        for &(position, hash, is_flipped) in &self.hashes {
            index.visit(hash, |site| {
                let reverse = site.is_flipped != is_flipped;
                let offset =
                    site.position as i32 - (if reverse { len - k - position } else { position }) as i32;
                let link = Link { anchor: site.anchor, offset, reverse, overlap: 0, mismatches: 0 };
                if !self.links.iter().rev().take(RECENT).any(|old| *old == link) {
                    self.links.push(link);
                }
            });
        }
        if self.links.len() > RECENT {
            self.links.sort_unstable_by_key(|link| (link.anchor, link.offset, link.reverse));
            self.links.dedup();
        }
        self.links.iter().for_each(|link| anchors.prefetch_span(link.anchor));
    }

    fn compare(&mut self, anchors: &Anchors) {
        for link in &mut self.links {
            let ours =
                self.strands.get(link.reverse).get((-link.offset).max(0) as usize..).unwrap_or_default();
            let theirs = &anchors.get(link.anchor)[link.offset.max(0) as usize..];
            (link.overlap, link.mismatches) =
                (ours.len().min(theirs.len()) as u16, mismatches(ours, theirs) as u16);
        }
    }
}

impl Rules {
    /// Whether a link makes a read of `len` good bases a member, with a share of the usual overlap.
    pub(crate) fn admits(&self, link: Link, len: usize, share: f64) -> bool {
        f64::from(link.overlap) >= share * self.overlap * len as f64 - 1e-9
            && link.is_similar(self.similarity)
    }
}

#[cfg(test)]
mod tests {
    use harness::strategies::{dna, seeded};
    use proptest::prelude::*;
    use seqcore::dna::reverse_complement;

    use super::*;
    use crate::Options;

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn links_and_paths_of_two_place_reads_as_the_genome_does(
            genome in dna(400..401),
            starts in [0..40_usize, 50..90, 100..150],
            strands in any::<[bool; 3]>(),
        ) {
            let lengths = [150, 120, 100];
            let piece = |index: usize| {
                let bases = &genome[starts[index]..][..lengths[index]];
                if strands[index] { reverse_complement(bases) } else { bases.to_vec() }
            };
            let rules = Options::default().rules_for(&[]);
            let link = |from: usize, to: usize| {
                let (mut anchors, mut index, mut finder) = (Anchors::default(), Index::new(rules), Finder::default());
                anchors.push(&piece(to), false);
                index.add_last(&anchors);
                finder.find(&piece(from), &anchors, &index, Effort::All).first().copied()
            };
            let shared = (starts[1] + lengths[1] - starts[2]).min(lengths[2]);
            prop_assume!(shared >= 30);
            let first = link(2, 1).unwrap();
            prop_assert_eq!((usize::from(first.overlap), first.mismatches), (shared, 0));
            let path = first.then(link(1, 0).unwrap(), lengths[2], lengths[1]);
            let forward = if strands[0] { path.flipped(lengths[2], lengths[0]) } else { path };
            prop_assert_eq!((forward.offset, forward.reverse), ((starts[2] - starts[0]) as i32, strands[2]));
        }
    }
}
