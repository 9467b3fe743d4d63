use std::fmt;

use smallvec::SmallVec;

/// One kind of step through an alignment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Op {
    /// A read base against a reference base, equal or not.
    Match,
    /// A read base that the reference lacks.
    Insertion,
    /// A reference base that the read lacks.
    Deletion,
    /// A reference base that the read jumps over, as in an intron.
    Skip,
    /// An unaligned base at an end of the read.
    SoftClip,
    /// An unaligned base that the record no longer holds.
    HardClip,
}

impl Op {
    /// In the order of their codes in BAM.
    const ALL: [Self; 6] =
        [Self::Match, Self::Insertion, Self::Deletion, Self::Skip, Self::SoftClip, Self::HardClip];

    /// Whether the step moves along the stored bases of the read.
    #[inline]
    pub fn consumes_read(self) -> bool {
        matches!(self, Self::Match | Self::Insertion | Self::SoftClip)
    }

    /// Whether the step moves along the reference.
    #[inline]
    pub fn consumes_reference(self) -> bool {
        matches!(self, Self::Match | Self::Deletion | Self::Skip)
    }

    /// The step's letter in SAM.
    #[inline]
    pub fn letter(self) -> u8 {
        b"MIDNSH"[self as usize]
    }
}

/// The steps of an alignment, from left to right along the reference.
///
/// ```
/// use seqcore::{Cigar, Op};
///
/// let cigar: Cigar = [(Op::SoftClip, 2), (Op::Match, 3), (Op::Match, 4), (Op::Deletion, 0)].into_iter().collect();
/// assert_eq!(cigar.to_string(), "2S7M");
/// assert_eq!((cigar.read_len(), cigar.reference_len()), (9, 7));
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cigar {
    /// Packed as in BAM: the length above four bits of code.
    runs: SmallVec<[u32; 4]>,
}

const LONGEST_RUN: usize = (1 << 28) - 1;

impl Cigar {
    /// Appends `len` steps, joining them to the last run if that is of the same kind.
    #[inline]
    pub fn push(&mut self, op: Op, mut len: usize) {
        if let Some(last) = self.runs.last().filter(|&&run| run & 15 == op as u32) {
            len = len.saturating_add((last >> 4) as usize);
            self.runs.pop();
        }
        while len > 0 {
            let run = len.min(LONGEST_RUN);
            self.runs.push((run as u32) << 4 | op as u32);
            len -= run;
        }
    }

    /// Each run of steps, with its length.
    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Op, usize)> + ExactSizeIterator + Clone {
        self.runs.iter().map(|&run| (Op::ALL[(run & 15) as usize], (run >> 4) as usize))
    }

    /// How many bases of the read it covers, soft clips included.
    #[inline]
    pub fn read_len(&self) -> usize {
        self.iter().filter(|(op, _)| op.consumes_read()).map(|(_, len)| len).sum()
    }

    /// How many bases of the reference it covers.
    #[inline]
    pub fn reference_len(&self) -> usize {
        self.iter().filter(|(op, _)| op.consumes_reference()).map(|(_, len)| len).sum()
    }
}

impl FromIterator<(Op, usize)> for Cigar {
    #[inline]
    fn from_iter<I: IntoIterator<Item = (Op, usize)>>(runs: I) -> Self {
        let mut cigar = Self::default();
        runs.into_iter().for_each(|(op, len)| cigar.push(op, len));
        cigar
    }
}

impl fmt::Display for Cigar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|(op, len)| write!(f, "{len}{}", char::from(op.letter())))
    }
}

impl fmt::Debug for Cigar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
