/// Why an optimisation could not be set up or go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A space, point, option or hyperparameter is out of range.
    #[error("{0}")]
    Invalid(String),
    /// The covariance of the observations has no inverse.
    #[error("the covariance matrix is singular; allow some noise, or leave out repeated points")]
    Singular,
    /// The GPU is missing or failed.
    #[error("{0}")]
    Gpu(String),
}

pub(crate) fn require(holds: bool, rule: impl Into<String>) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Invalid(rule.into())) }
}
