/// Why a model could not be made, read or applied.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter, prior or option is out of range.
    #[error("{0}")]
    InvalidParameter(String),
    /// The observations or a stored model cannot be used.
    #[error("{0}")]
    InvalidData(String),
    /// The model gives the observations no chance, so they have no path.
    #[error("the observations are impossible under the model; give every symbol a chance above zero")]
    Impossible,
    /// A file could not be read.
    #[error(transparent)]
    Input(#[from] seqcore::Error),
}

pub(crate) fn require(holds: bool, rule: impl Into<String>) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::InvalidParameter(rule.into())) }
}
