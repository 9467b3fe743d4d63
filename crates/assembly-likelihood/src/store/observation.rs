//! A fragment after scoring and before placing: every place where each of its reads fits.

use std::ops::Range;

use super::codec::{Decoder, Encode};
use crate::fixed::Fixed;

/// One place of one read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Candidate {
    pub(crate) contig: usize,
    /// In the coordinates of the whole assembly.
    pub(crate) span: Range<usize>,
    pub(crate) reverse: bool,
    /// ln P(matches) - ln Z, with no floor.
    pub(crate) matches: Fixed,
    /// Where its trace lies in [`Observation::traces`].
    pub(crate) trace: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Observation {
    pub(crate) library: usize,
    /// A seeded hash of the fragment, from which all its random choices come.
    pub(crate) key: u64,
    pub(crate) paired: bool,
    /// For each read, whether its aligner was unsure of its place.
    pub(crate) unsure: [bool; 2],
    /// The places of the first read and of the second.
    pub(crate) candidates: [Vec<Candidate>; 2],
    pub(crate) traces: Vec<u8>,
}

impl Observation {
    pub(crate) fn reset(&mut self, library: usize, key: u64, paired: bool) {
        (self.library, self.key, self.paired, self.unsure) = (library, key, paired, [false; 2]);
        self.candidates.iter_mut().for_each(Vec::clear);
        self.traces.clear();
    }

    pub(crate) fn trace(&self, candidate: &Candidate) -> &[u8] {
        &self.traces[candidate.trace.clone()]
    }

    /// Puts the places in an order that the input's does not affect, and keeps each place once.
    pub(crate) fn sort(&mut self) {
        for candidates in &mut self.candidates {
            candidates.sort_unstable_by_key(|c| {
                (
                    c.span.start,
                    c.span.end,
                    c.reverse,
                    std::cmp::Reverse(c.matches),
                    &self.traces[c.trace.clone()],
                )
            });
            candidates.dedup_by_key(|c| (c.span.clone(), c.reverse));
        }
    }

    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        out.put(self.library << 1 | usize::from(self.paired));
        out.put_word(self.key);
        for (candidates, unsure) in self.candidates.iter().zip(self.unsure) {
            out.put(candidates.len() << 1 | usize::from(unsure));
            for candidate in candidates {
                out.put(candidate.contig);
                out.put(candidate.span.start);
                out.put(candidate.span.len() << 1 | usize::from(candidate.reverse));
                out.put_word(candidate.matches as u64);
                out.put_bytes(self.trace(candidate));
            }
        }
    }

    pub(crate) fn decode(&mut self, decoder: &mut Decoder<'_>) {
        let library = decoder.get();
        self.reset(library >> 1, decoder.word(), library & 1 == 1);
        for (candidates, unsure) in self.candidates.iter_mut().zip(&mut self.unsure) {
            let count = decoder.get();
            *unsure = count & 1 == 1;
            for _ in 0..(count >> 1).min(decoder.0.len()) {
                let (contig, start, len) = (decoder.get(), decoder.get(), decoder.get());
                let matches = decoder.word() as Fixed;
                let from = self.traces.len();
                self.traces.extend_from_slice(decoder.bytes());
                let (span, trace) = (start..start.saturating_add(len >> 1), from..self.traces.len());
                candidates.push(Candidate { contig, span, reverse: len & 1 == 1, matches, trace });
            }
        }
    }
}
