/// Why sequences could not be read or aligned.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be opened or read.
    #[error(transparent)]
    Input(#[from] seqcore::Error),
    /// A file's content is damaged, or is not what belongs there.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    Invalid {
        /// The file, and the record in it.
        place: String,
        /// What is wrong, and what to do about it.
        cause: String,
    },
    /// The sequences have too little in common, or differ too little, to infer scores from.
    #[error(
        "too little alignment to infer scores from: {0}; give longer sequences that are related and not all in lower case, or choose the scores yourself"
    )]
    TooLittle(String),
    /// A setting makes no sense.
    #[error("{0}")]
    Option(String),
}

impl Error {
    pub(crate) fn invalid(place: impl ToString, cause: impl ToString) -> Self {
        Self::Invalid { place: place.to_string(), cause: cause.to_string() }
    }
}
