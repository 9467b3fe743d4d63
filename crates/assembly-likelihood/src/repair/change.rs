use std::fmt;

use seqcore::Reference;

/// A mended assembly, and what was done to it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Repair {
    /// The contigs in their old order. The pieces of one that was cut are named `NAME.1`, `NAME.2` and so on.
    pub assembly: Reference,
    /// One for each call, in the same order.
    pub changes: Vec<Change>,
}

/// What was done about one call.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// What was done.
    pub action: Action,
    /// The first base that is affected, counted from zero in the call's contig of the old assembly.
    pub start: usize,
    /// The position after the last; equal to `start` for an insertion or a clean cut.
    pub end: usize,
    /// The bases that take their place, if the action is [`Action::Replace`].
    pub bases: Vec<u8>,
    /// By how much the natural logarithm of the reads' likelihood rises; zero if nothing was done.
    pub gain: f64,
}

/// What was done to a stretch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Action {
    /// Other bases stand in its place. Either side may be empty.
    Replace,
    /// It is turned round.
    Invert,
    /// The contig is cut, and the stretch is dropped.
    Break,
    /// The contig is cut, and both pieces keep the stretch.
    BreakWithOverlap,
    /// It lies in a stretch that another change removes or replaces.
    Superseded,
    /// Nothing: no change that was tried raises the likelihood.
    Keep,
}

impl Action {
    /// Its name in output files, such as `break_with_overlap`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Replace => "replace",
            Self::Invert => "invert",
            Self::Break => "break",
            Self::BreakWithOverlap => "break_with_overlap",
            Self::Superseded => "superseded",
            Self::Keep => "keep",
        }
    }
}

impl fmt::Display for Action {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
