use std::fmt;

/// Longer insertions and deletions are segments, not bases.
pub(crate) const LONGEST_SMALL_ERROR: usize = 50;

/// What is wrong with the assembly at one place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// One or a few bases are wrong.
    Substitution,
    /// The assembly has up to 50 bases that the reads lack.
    ExtraBases,
    /// The assembly lacks up to 50 bases that the reads have.
    MissingBases,
    /// The assembly has a longer stretch that does not belong there.
    ExtraSegment,
    /// The assembly lacks a longer stretch.
    MissingSegment,
    /// A stretch is the wrong way round.
    Inversion,
    /// A stretch stands twice in a row, and the reads have it once.
    Duplication,
    /// The two sides are not neighbours in the genome.
    Misjoin,
    /// The genome has more copies of a stretch than the assembly.
    CollapsedRepeat,
    /// No reads bear the stretch out, and chance does not explain it.
    Unsupported,
}

impl ErrorKind {
    /// Its name in output files, such as `extra_bases`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Substitution => "substitution",
            Self::ExtraBases => "extra_bases",
            Self::MissingBases => "missing_bases",
            Self::ExtraSegment => "extra_segment",
            Self::MissingSegment => "missing_segment",
            Self::Inversion => "inversion",
            Self::Duplication => "duplication",
            Self::Misjoin => "misjoin",
            Self::CollapsedRepeat => "collapsed_repeat",
            Self::Unsupported => "unsupported",
        }
    }

    /// Whether it concerns 50 bases at most, and leaves the order of the sequence alone.
    pub fn is_small(self) -> bool {
        matches!(self, Self::Substitution | Self::ExtraBases | Self::MissingBases)
    }
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// One error of the assembly.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Call {
    /// The contig's index.
    pub contig: usize,
    /// The first base, counted from zero. An error between two bases marks the second.
    pub start: usize,
    /// The position after the last base.
    pub end: usize,
    /// What is wrong.
    pub kind: ErrorKind,
    /// The Phred-scaled chance, under the model, that the assembly is right here; 1000 at most.
    pub confidence: f64,
    /// How many bases are wrong, extra or missing, if the reads tell.
    pub size: Option<usize>,
    /// What the reads show, in a sentence.
    pub evidence: String,
    /// Whether it is a misjoin between two species.
    pub chimera: bool,
}
