use std::io;

/// Why reads could not be clustered or mapped.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The reads could not be read.
    #[error(transparent)]
    Input(#[from] seqcore::Error),
    /// A cluster file is unsound, or is of other reads.
    #[error("{0}")]
    Invalid(String),
    /// An option is out of range, or a mapper's command does not suit the reads.
    #[error("{0}")]
    InvalidParameter(String),
    /// The mapper failed, or did not report every read once.
    #[error("{0}")]
    Mapper(String),
    /// The caller's writer failed.
    #[error(transparent)]
    Output(io::Error),
    /// A temporary file could not be written or read.
    #[error("cannot use a temporary file; set TMPDIR to a folder with room for the reads, unpacked")]
    Temporary(#[from] io::Error),
}
