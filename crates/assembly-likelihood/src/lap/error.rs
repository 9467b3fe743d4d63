use super::places::LONGEST_SHORT_READ;

/// Why LAP could not be computed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A fault that ALE knows too: of an input, an option or the temporary file.
    #[error(transparent)]
    Common(#[from] crate::Error),
    /// A read is too long to be placed without an aligner.
    #[error(
        "{library}: a read has {len} bases; reads of over {LONGEST_SHORT_READ} are scored only from their alignments, so align them first"
    )]
    #[non_exhaustive]
    LongRead {
        /// The read's library.
        library: String,
        /// Its length.
        len: usize,
    },
    /// The candidates of a comparison do not hold the same reads.
    #[error(
        "the assemblies are not held to the same reads; align the same reads to each, keep the unmapped ones and mark no duplicates"
    )]
    DifferentReads,
    /// The assembly has more bases than the seed table can number.
    #[error("the assembly has over 4.29 billion bases; score it in parts")]
    HugeAssembly,
    /// Abundances are damaged, or do not fit the assembly.
    #[error("{0}")]
    Abundances(String),
}

impl From<seqcore::Error> for Error {
    fn from(error: seqcore::Error) -> Self {
        Self::Common(error.into())
    }
}

impl Error {
    pub(super) fn option(rule: &'static str) -> Self {
        Self::Common(crate::Error::Option(rule))
    }
}
