//! What one alignment shows beyond its place: its differences from the assembly, and its clipped tails.

use std::ops::Range;

use seqcore::dna;

use super::codec::{Decoder, Encode};
use crate::call::LONGEST_SMALL_ERROR;

/// The most bases of a tail that are kept: enough to find where it belongs.
pub(crate) const LONGEST_TAIL: usize = 128;
/// No mapper of short reads comes near this.
pub(crate) const LONGEST_STORED_READ: usize = 1 << 24;
/// Bases of lower quality are no evidence for an error.
pub(crate) const TRUSTED_QUALITY: u8 = 10;
/// Aligners that do not clip force foreign bases into the alignment. Ends that lose more than this
/// are clipped here, under the usual scores (1, -4, gaps 6 + 1 up to 24), so that all aligners look alike.
const CLIP_PENALTY: i64 = 5;

/// A difference found while walking along an alignment.
#[derive(Clone, Copy)]
pub(crate) struct Edit {
    /// The offset from the alignment's start.
    pub(crate) at: usize,
    /// The offset in the read, on the assembly's strand.
    pub(crate) read_at: usize,
    pub(crate) assembly_len: usize,
    pub(crate) read_len: usize,
}

impl Edit {
    fn cost(&self, bases: &[u8]) -> i64 {
        match (self.assembly_len, self.read_len) {
            (1, 1) if bases[self.read_at] == b'N' => 1,
            (1, 1) => 4,
            (deleted, inserted) => (6 + (deleted + inserted) as i64).min(24),
        }
    }
}

/// A read on the assembly's strand, with the part of it that is aligned.
pub(crate) struct Walk<'a> {
    pub(crate) bases: &'a [u8],
    pub(crate) qualities: &'a [u8],
    pub(crate) aligned: Range<usize>,
    pub(crate) span: usize,
    pub(crate) edits: &'a [Edit],
}

impl Walk<'_> {
    /// The edits that stay once poor ends are clipped.
    fn kept_edits(&self) -> Range<usize> {
        let count = self.edits.len();
        let (mut first, mut last) = (0, count);
        let (mut score, mut lowest, mut at) = (0, -CLIP_PENALTY, 0);
        for (index, edit) in self.edits.iter().enumerate() {
            score += (edit.at - at) as i64 - edit.cost(self.bases);
            at = edit.at + edit.assembly_len;
            if score < lowest {
                (lowest, first) = (score, index + 1);
            }
        }
        (score, lowest, at) = (0, -CLIP_PENALTY, self.span);
        for (index, edit) in self.edits.iter().enumerate().skip(first).rev() {
            score += (at - edit.at - edit.assembly_len) as i64 - edit.cost(self.bases);
            at = edit.at;
            if score < lowest {
                (lowest, last) = (score, index);
            }
        }
        first..last
    }

    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        if self.edits.is_empty() && self.aligned.len() == self.bases.len() {
            return;
        }
        let kept = self.kept_edits();
        let (start, read_start) = match kept.start.checked_sub(1).map(|cut| self.edits[cut]) {
            Some(cut) => (cut.at + cut.assembly_len, cut.read_at + cut.read_len),
            None => (0, self.aligned.start),
        };
        let (end, read_end) =
            self.edits.get(kept.end).map_or((self.span, self.aligned.end), |cut| (cut.at, cut.read_at));
        out.put(start);
        out.put(self.span - end);
        self.encode_tail((0..read_start).rev(), dna::complement, out);
        self.encode_tail(read_end..self.bases.len(), |base| base, out);
        for edit in &self.edits[kept] {
            out.put(edit.at);
            out.put(edit.assembly_len);
            out.put(edit.read_len);
            out.extend_from_slice(&self.bases[edit.read_at..][..edit.read_len]);
            out.push(self.qualities.get(edit.read_at).copied().unwrap_or(0));
        }
    }

    fn encode_tail(
        &self,
        outward: impl ExactSizeIterator<Item = usize>,
        strand: fn(u8) -> u8,
        out: &mut Vec<u8>,
    ) {
        out.put(outward.len());
        out.put(outward.len().min(LONGEST_TAIL));
        let trusted =
            |at: usize| if self.qualities[at] < TRUSTED_QUALITY { b'N' } else { strand(self.bases[at]) };
        out.extend(outward.take(LONGEST_TAIL).map(trusted));
    }
}

/// The unaligned end of a read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tail<'a> {
    pub(crate) len: usize,
    /// Its first bases, read away from the alignment. A left tail is thus on the reverse strand.
    pub(crate) bases: &'a [u8],
}

/// A read's bases in place of a stretch of the assembly. Either may be empty.
#[derive(Clone, Copy)]
pub(crate) struct Change<'a> {
    pub(crate) at: usize,
    pub(crate) removed: usize,
    pub(crate) bases: &'a [u8],
    pub(crate) quality: u8,
}

/// A decoded [`Walk`], in the coordinates of the whole assembly.
#[derive(Clone)]
pub(crate) struct Trace<'a> {
    /// The aligned stretch without its poor ends.
    pub(crate) core: Range<usize>,
    /// The left tail and the right one.
    pub(crate) tails: [Tail<'a>; 2],
    start: usize,
    changes: Decoder<'a>,
}

impl<'a> Trace<'a> {
    pub(crate) fn decode(span: &Range<usize>, bytes: &'a [u8]) -> Self {
        let mut decoder = Decoder(bytes);
        let core = span.start + decoder.get()..span.end - decoder.get();
        let tails = [(); 2].map(|()| Tail { len: decoder.get(), bases: decoder.bytes() });
        Self { core, tails, start: span.start, changes: decoder }
    }

    /// Whether bytes from a file can be a trace of this span.
    pub(crate) fn fits(span: &Range<usize>, bytes: &[u8]) -> bool {
        let mut decoder = Decoder(bytes);
        let (start, trimmed) = (decoder.get(), decoder.get());
        let Some(end) = span.len().checked_sub(trimmed).filter(|&end| start <= end) else { return false };
        let mut is_sound = [(); 2]
            .map(|()| (decoder.get(), decoder.bytes().len()))
            .iter()
            .all(|&(len, kept)| len <= LONGEST_STORED_READ && kept == len.min(LONGEST_TAIL));
        let mut reached = start;
        while is_sound && !decoder.is_empty() {
            let (at, removed, added, _) = (decoder.get(), decoder.get(), decoder.bytes(), decoder.byte());
            is_sound = reached <= at
                && (removed > 0 || !added.is_empty())
                && added.iter().all(u8::is_ascii_uppercase);
            reached = at.saturating_add(removed);
        }
        is_sound && reached <= end
    }

    /// The core, cut at each gap that is too long to be a small error.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = Range<usize>> + use<'a> {
        let (mut start, end) = (self.core.start, self.core.end);
        let cuts =
            self.changes().filter(|change| change.removed.max(change.bases.len()) > LONGEST_SMALL_ERROR);
        let cuts = cuts.map(|change| change.at..change.at + change.removed).chain(std::iter::once(end..end));
        cuts.map(move |cut| std::mem::replace(&mut start, cut.end)..cut.start)
    }

    pub(crate) fn changes(&self) -> impl Iterator<Item = Change<'a>> + use<'a> {
        let (start, mut decoder) = (self.start, self.changes);
        std::iter::from_fn(move || {
            (!decoder.is_empty()).then(|| Change {
                at: start + decoder.get(),
                removed: decoder.get(),
                bases: decoder.bytes(),
                quality: decoder.byte(),
            })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mismatches(offsets: &[usize]) -> Vec<Edit> {
        offsets.iter().map(|&at| Edit { at, read_at: at, assembly_len: 1, read_len: 1 }).collect()
    }

    #[test]
    fn forced_ends_become_tails_and_lone_mismatches_stay() {
        let bases = b"AACCGGGGGGGGGGGGGGGGGGGGGGTTAC";
        let mut qualities = [30; 30];
        qualities[29] = 2;
        let edits = mismatches(&[1, 2, 15, 26, 27, 29]);
        let mut bytes = Vec::new();
        Walk { bases, qualities: &qualities, aligned: 0..30, span: 30, edits: &edits }.encode(&mut bytes);
        let trace = Trace::decode(&(100..130), &bytes);
        assert_eq!(trace.core, 103..126);
        assert_eq!(trace.tails.map(|tail| tail.bases), [&b"GTT"[..], b"TTAN"]);
        assert_eq!(trace.changes().map(|change| change.at).collect::<Vec<_>>(), [115]);
    }
}
