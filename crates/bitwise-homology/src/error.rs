/// Why a search or a profile failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The sequences could not be read.
    #[error(transparent)]
    Input(#[from] seqcore::Error),
    /// The sequences do not go together, or a saved profile is unsound.
    #[error("{0}")]
    Invalid(String),
    /// An option is out of range.
    #[error("{0}")]
    InvalidParameter(String),
    /// The GPU is missing, or failed.
    #[error("{0}")]
    Gpu(String),
}
