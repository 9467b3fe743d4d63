//! Where a read leaves the assembly, and where it comes back.

use seqcore::{Reference, dna};

use super::block::Block;
use crate::calls::Side;
use crate::store::codec::{Decoder, Encode};

/// With fewer bases left, a read has just ended badly.
pub(crate) const SHORTEST_TAIL: usize = 80;
/// The furthest that a read may jump, or stay away, and still be said to return.
pub(crate) const LONGEST_PASSAGE: usize = 30_000;
/// A passage keeps this many bases of the read on each side.
const LEAD: usize = 3000;
/// A return is looked for among so many blocks.
const MOST_DETOURS: usize = 8;

/// Where a read enters a later block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Entry {
    pub(crate) at: usize,
    /// The way it runs from there.
    pub(crate) side: Side,
    /// The bases of the read since the exit; negative if the two blocks share some.
    pub(crate) delay: isize,
}

/// The part of a read round a stretch that it does not follow, as codes on the assembly's strand.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Passage {
    pub(crate) back: Entry,
    /// The exit's offset in `codes`.
    pub(crate) lead: usize,
    pub(crate) codes: Vec<u8>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Exit {
    pub(crate) at: usize,
    pub(crate) side: Side,
    pub(crate) library: usize,
    pub(crate) reverse: bool,
    pub(crate) lot: u16,
    /// The length of the block that it leaves.
    pub(crate) anchor: usize,
    pub(crate) next: Option<Entry>,
    /// Only exits to the right have one, so that each is seen once.
    pub(crate) passage: Option<Passage>,
}

impl Exit {
    /// `blocks` are all those of the read, and `strands` its codes.
    pub(super) fn of(
        block: &Block,
        side: Side,
        blocks: &[Block],
        strands: &[Vec<u8>; 2],
        assembly: &Reference,
    ) -> Option<Self> {
        if block.tails[side as usize] < SHORTEST_TAIL {
            return None;
        }
        // On this strand of the read, the exit leads forward.
        let strand = block.reverse != (side == Side::Left);
        let own = block.in_read(strand);
        let mut later: Vec<&Block> = blocks
            .iter()
            .filter(|other| {
                let theirs = other.in_read(strand);
                theirs.start > own.start && theirs.end >= own.end + SHORTEST_TAIL / 2
            })
            .collect();
        later.sort_by_key(|other| (other.in_read(strand).start, other.span.start));
        let entries = later.into_iter().take(MOST_DETOURS).map(|other| {
            let (at, side) = match other.reverse == strand {
                true => (other.span.start, Side::Right),
                false => (other.span.end, Side::Left),
            };
            Entry { at, side, delay: other.in_read(strand).start as isize - own.end as isize }
        });
        let at = if side == Side::Left { block.span.start } else { block.span.end };
        let contig = assembly.span(assembly.contig_at(block.span.start));
        let returns = |entry: &Entry| {
            [side, entry.side] == [Side::Right; 2]
                && contig.contains(&entry.at)
                && entry.at.abs_diff(at).max(entry.delay.unsigned_abs()) <= LONGEST_PASSAGE
        };
        let passage = entries.clone().find(returns).map(|back| {
            let (codes, resumes) = (&strands[usize::from(strand)], own.end.saturating_add_signed(back.delay));
            let kept =
                own.end.min(resumes).saturating_sub(LEAD)..codes.len().min(own.end.max(resumes) + LEAD);
            Passage { back, lead: own.end - kept.start, codes: codes[kept].to_vec() }
        });
        let Block { library, reverse, lot, .. } = *block;
        Some(Self {
            at,
            side,
            library,
            reverse,
            lot,
            anchor: block.span.len(),
            next: entries.clone().next(),
            passage,
        })
    }

    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        let flags = usize::from(self.reverse) << 1 | self.side as usize;
        [self.at, self.library << 2 | flags, self.lot.into(), self.anchor]
            .into_iter()
            .for_each(|value| out.put(value));
        put_entry(self.next, out);
        put_entry(self.passage.as_ref().map(|passage| passage.back), out);
        if let Some(passage) = &self.passage {
            out.put(passage.lead);
            out.put_bytes(&passage.codes);
        }
    }

    pub(super) fn decode(decoder: &mut Decoder<'_>) -> Self {
        let [at, flags, lot, anchor] = [(); 4].map(|()| decoder.get());
        let next = get_entry(decoder);
        let passage = get_entry(decoder).map(|back| Passage {
            back,
            lead: decoder.get(),
            codes: decoder.bytes().to_vec(),
        });
        Self {
            at,
            side: side_of(flags),
            library: flags >> 2,
            reverse: flags & 2 != 0,
            lot: lot as u16,
            anchor,
            next,
            passage,
        }
    }
}

fn side_of(bits: usize) -> Side {
    if bits & 1 == 0 { Side::Left } else { Side::Right }
}

fn put_entry(entry: Option<Entry>, out: &mut Vec<u8>) {
    out.put(entry.map_or(0, |entry| entry.at << 2 | 2 | entry.side as usize));
    entry.into_iter().for_each(|entry| out.put_word(entry.delay as u64));
}

fn get_entry(decoder: &mut Decoder<'_>) -> Option<Entry> {
    let head = decoder.get();
    (head != 0).then(|| Entry { at: head >> 2, side: side_of(head), delay: decoder.word() as isize })
}

/// The codes of a read as it was sequenced, and of its reverse complement.
pub(crate) fn strands_of(bases: &[u8]) -> [Vec<u8>; 2] {
    let reverse = bases.iter().rev().map(|&base| dna::code(dna::complement(base)));
    [bases.iter().copied().map(dna::code).collect(), reverse.collect()]
}
