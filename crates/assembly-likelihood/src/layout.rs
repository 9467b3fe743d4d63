//! The shapes that every later stage needs: of the reads, and of the assembly.

use std::ops::Range;

use seqcore::{InsertModel, Reference};

use crate::Library;

/// A run of this many Ns is a scaffold gap.
const SHORTEST_GAP: usize = 5;

/// The fragment length assumed for single reads, which do not show theirs.
pub(crate) const UNSEEN_FRAGMENT: usize = 300;

/// The typical read and fragment.
#[derive(Clone, Copy)]
pub(crate) struct ReadShape {
    /// The mean length of the placed reads.
    pub(crate) len: usize,
    /// How far a read must match on both sides of a point to vouch for it.
    pub(crate) margin: usize,
    /// The inserts of the library with the most bases, if it is paired.
    pub(crate) inserts: Option<InsertModel>,
    /// How far from a break its effects reach: the length of a long fragment.
    pub(crate) reach: usize,
}

impl ReadShape {
    pub(crate) fn of(libraries: &[Library]) -> Self {
        let reads: u64 = libraries.iter().map(|library| library.placed_reads).sum();
        let bases: u64 = libraries.iter().map(|library| library.placed_bases).sum();
        let len = ((bases as f64 / reads.max(1) as f64).round() as usize).max(1);
        let main = libraries.iter().max_by_key(|library| (library.placed_bases, &library.name));
        let inserts = main.and_then(|library| library.inserts);
        let reach = inserts.map_or(UNSEEN_FRAGMENT, long_insert).max(len);
        Self { len, margin: (len / 6).clamp(8, 20), inserts, reach }
    }
}

/// A size that few inserts exceed.
pub(crate) fn long_insert(model: InsertModel) -> usize {
    (model.mean + 3.0 * model.deviation) as usize
}

/// The stretches of the assembly between contig ends and scaffold gaps, in its own coordinates.
pub(crate) struct Segments(Vec<Range<usize>>);

impl Segments {
    pub(crate) fn of(assembly: &Reference) -> Self {
        let mut segments = Vec::new();
        for contig in 0..assembly.contig_count() {
            let span = assembly.span(contig);
            let mut start = span.start;
            for gap in n_runs(assembly.all_bases(), span.clone()).filter(|run| run.len() >= SHORTEST_GAP) {
                segments.push(std::mem::replace(&mut start, gap.end)..gap.start);
            }
            segments.push(start..span.end);
        }
        segments.retain(|segment| !segment.is_empty());
        Self(segments)
    }

    /// Those that overlap a stretch.
    pub(crate) fn within(&self, span: Range<usize>) -> &[Range<usize>] {
        let first = self.0.partition_point(|segment| segment.end <= span.start);
        &self.0[first..first + self.0[first..].partition_point(|segment| segment.start < span.end)]
    }

    pub(crate) fn all(&self) -> &[Range<usize>] {
        &self.0
    }

    /// The segment that holds a base; an empty one if the base lies in a gap.
    pub(crate) fn at(&self, position: usize) -> Range<usize> {
        self.within(position..position + 1).first().cloned().unwrap_or(position..position)
    }

    /// Whether a stretch lies in one segment, at least `margin` from both its ends.
    pub(crate) fn is_interior(&self, span: &Range<usize>, margin: usize) -> bool {
        let segment = self.at(span.start);
        segment.start + margin <= span.start && span.end + margin <= segment.end
    }
}

/// The runs of N in a stretch.
pub(crate) fn n_runs(bases: &[u8], mut span: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let start = span.start + memchr::memchr(b'N', &bases[span.clone()])?;
        span.start = start + bases[start..span.end].iter().take_while(|&&base| base == b'N').count();
        Some(start..span.start)
    })
}

/// A stretch without `margin` at each end.
pub(crate) fn shrink(span: &Range<usize>, margin: usize) -> Range<usize> {
    let start = (span.start + margin).min(span.end);
    start..span.end.saturating_sub(margin).max(start)
}

/// A stretch with `margin` added at each end.
pub(crate) fn widen(span: &Range<usize>, margin: usize) -> Range<usize> {
    span.start.saturating_sub(margin)..span.end + margin
}

/// The part of `span` that lies in `limit`.
pub(crate) fn intersect(span: &Range<usize>, limit: &Range<usize>) -> Range<usize> {
    span.start.clamp(limit.start, limit.end)..span.end.clamp(limit.start, limit.end)
}

pub(crate) fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}
