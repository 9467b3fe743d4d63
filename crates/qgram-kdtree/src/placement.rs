use std::ops::Range;

use seqcore::{Cigar, Op};

use crate::scores::CLIP;

/// A diagonal on which a read may lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Locus {
    /// The position in the genome that faces the first base of the read's strand.
    pub(crate) diagonal: u32,
    pub(crate) reverse: bool,
}

impl Locus {
    #[inline(always)]
    pub(crate) fn bits(self) -> u64 {
        u64::from(self.diagonal) << 1 | u64::from(self.reverse)
    }
}

/// How much is known about what gaps would do for a placement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    /// Nothing yet.
    Fresh,
    /// They seem unlikely to make it matter.
    Screened,
    /// No alignment in its window is better.
    Optimal,
    /// It is part of a better placement, and is about to be dropped.
    Superseded,
}

/// One alignment of a read, in the genome's coordinates.
#[derive(Clone, Debug)]
pub(crate) struct Placement {
    /// The diagonal of its first aligned base.
    pub(crate) locus: Locus,
    pub(crate) contig: u32,
    /// The position after its last aligned base.
    pub(crate) end: u32,
    /// The bases clipped on the left and on the right.
    pub(crate) clips: [u16; 2],
    /// With the penalties for clips.
    pub(crate) score: i32,
    /// What stands in for the score in ranking, once the tolerant tier has spoken.
    pub(crate) merit: Option<f32>,
    /// Whether the tolerant tier found it significant, whatever its score.
    pub(crate) vouched: bool,
    /// Its steps, if it has gaps.
    pub(crate) gapped: Option<Cigar>,
    pub(crate) standing: Standing,
    /// Whether the mate has been looked for beside it.
    pub(crate) rescued_from: bool,
    /// The points, never positive, that the mate loses if the read lies here.
    pub(crate) mate_support: f32,
    /// Its lot in the draw among equals.
    pub(crate) lot: u32,
    /// The lot of the pair that it is part of, so that both mates keep the same copies of a repeat.
    pub(crate) pair_lot: u32,
}

impl Placement {
    #[inline]
    pub(crate) fn span(&self) -> Range<usize> {
        self.locus.diagonal as usize + usize::from(self.clips[0])..self.end as usize
    }

    /// The score without the penalties for clips.
    #[inline]
    pub(crate) fn aligned_score(&self) -> i32 {
        self.score + CLIP * (i32::from(self.clips[0] > 0) + i32::from(self.clips[1] > 0))
    }

    /// The score once the mate has had its say.
    #[inline]
    pub(crate) fn rank(&self) -> f32 {
        self.merit() + self.mate_support
    }

    #[inline]
    pub(crate) fn merit(&self) -> f32 {
        self.merit.unwrap_or(self.score as f32)
    }

    #[inline]
    pub(crate) fn cigar(&self) -> Cigar {
        self.gapped.clone().unwrap_or_else(|| {
            let [left, right] = self.clips.map(usize::from);
            [(Op::SoftClip, left), (Op::Match, self.span().len()), (Op::SoftClip, right)]
                .into_iter()
                .collect()
        })
    }

    /// Whether both place mostly the same bases of a read of `len`, unlike the two parts of a split read.
    pub(crate) fn competes_with(&self, other: &Self, len: usize) -> bool {
        let bases = |placement: &Self| {
            let [left, right] = placement.clips.map(usize::from);
            if placement.locus.reverse { right..len - left } else { left..len - right }
        };
        let (ours, theirs) = (bases(self), bases(other));
        2 * overlap(&ours, &theirs) >= ours.len().min(theirs.len())
    }

    /// Whether some read base lies at the same position in both. Shifts in a tandem repeat do not.
    #[inline]
    pub(crate) fn coincides_with(&self, other: &Self) -> bool {
        self.locus.reverse == other.locus.reverse && overlap(&self.span(), &other.span()) > 0 && {
            let (ours, theirs) = (self.cigar(), other.cigar());
            matched_runs(self.span().start, &ours).any(|(diagonal, run)| {
                matched_runs(other.span().start, &theirs).any(|(d, r)| d == diagonal && overlap(&run, &r) > 0)
            })
        }
    }
}

/// The bases that a CIGAR clips on the left and on the right.
pub(crate) fn soft_clips(cigar: &Cigar) -> [usize; 2] {
    let ends = [cigar.iter().next(), cigar.iter().next_back()];
    ends.map(|run| run.filter(|run| run.0 == Op::SoftClip).map_or(0, |run| run.1))
}

/// The diagonal and the positions of each run of matches.
pub(crate) fn matched_runs(start: usize, cigar: &Cigar) -> impl Iterator<Item = (usize, Range<usize>)> {
    let (mut offset, mut position) = (0, start);
    cigar.iter().filter_map(move |(op, len)| {
        let run = (op == Op::Match).then(|| (position - offset, position..position + len));
        offset += if op.consumes_read() { len } else { 0 };
        position += if op.consumes_reference() { len } else { 0 };
        run
    })
}

#[inline]
fn overlap(first: &Range<usize>, second: &Range<usize>) -> usize {
    first.end.min(second.end).saturating_sub(first.start.max(second.start))
}
