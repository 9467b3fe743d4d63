use std::io;

/// Why sequences or alignments could not be read or encoded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused to open or read a file.
    #[error("cannot read {file}")]
    #[non_exhaustive]
    Io {
        /// The file, as the user named it.
        file: String,
        /// The system's reason.
        source: io::Error,
    },
    /// A temporary file failed.
    #[error("cannot use a temporary file; point TMPDIR at a folder with free space")]
    Scratch(#[source] io::Error),
    /// The content is damaged, or is not what belongs there.
    #[error("{place}: {cause}")]
    #[non_exhaustive]
    Invalid {
        /// The file, and the record or line in it.
        place: String,
        /// What is wrong, and what to do about it.
        cause: String,
    },
}

impl Error {
    pub(crate) fn invalid(place: impl Into<String>, cause: impl Into<String>) -> Self {
        Self::Invalid { place: place.into(), cause: cause.into() }
    }
}
