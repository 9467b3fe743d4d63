use std::fmt;
use std::str::FromStr;

use crate::Error;

/// A way in which an assembly can be wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// One wrong base.
    Substitution,
    /// A few random bases that the genome lacks.
    ExtraBases,
    /// A few bases left out.
    MissingBases,
    /// A random segment that the genome lacks.
    ExtraSegment,
    /// A segment left out.
    MissingSegment,
    /// A segment turned round.
    Inversion,
    /// A segment written twice in a row.
    Duplication,
    /// Two distant places joined.
    Misjoin,
    /// One copy of a repeat standing for all. The contig breaks where a dispersed copy was.
    CollapsedRepeat,
    /// A correct segment from which no reads are to be drawn.
    Unsupported,
}

impl ErrorKind {
    /// Every kind.
    pub const ALL: &[Self] = &[
        Self::Substitution,
        Self::ExtraBases,
        Self::MissingBases,
        Self::ExtraSegment,
        Self::MissingSegment,
        Self::Inversion,
        Self::Duplication,
        Self::Misjoin,
        Self::CollapsedRepeat,
        Self::Unsupported,
    ];

    /// Its name in the truth.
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
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for ErrorKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|kind| kind.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|kind| kind.name()).collect();
            Error::InvalidOption(format!(
                "'{name}' is not a kind of error; choose among {}",
                names.join(", ")
            ))
        })
    }
}
