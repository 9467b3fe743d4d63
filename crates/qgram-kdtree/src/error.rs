/// Why a mapper could not be built.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting of the q-gram tree is out of range.
    #[error("the tree's {name} is {value}, and must be from {least} to {most}")]
    #[non_exhaustive]
    TreeOption {
        /// Which setting.
        name: &'static str,
        /// What it was.
        value: usize,
        /// Its least value.
        least: usize,
        /// Its greatest value.
        most: usize,
    },
    /// The reference has more bases than the index can address.
    #[error("the reference has {bases} bases, and the index holds at most {limit}; split the reference")]
    #[non_exhaustive]
    ReferenceTooLong {
        /// The length of the reference.
        bases: u64,
        /// The greatest length that fits.
        limit: u64,
    },
    /// The reference could not be read.
    #[error(transparent)]
    Reference(#[from] seqcore::Error),
    /// The operating system refused to open or read a file.
    #[error("cannot read {file}")]
    #[non_exhaustive]
    Io {
        /// The file, as the user named it.
        file: String,
        /// The system's reason.
        source: std::io::Error,
    },
    /// The file does not start as an index does.
    #[error("{file}: this is not a qgmap index; make one with `qgmap index`")]
    #[non_exhaustive]
    NotAnIndex {
        /// The file, as the user named it.
        file: String,
    },
    /// The index file is not as it was written.
    #[error("{file}: the index is damaged ({cause}); make it again with `qgmap index`")]
    #[non_exhaustive]
    DamagedIndex {
        /// The file, as the user named it.
        file: String,
        /// What showed the damage.
        cause: &'static str,
    },
    /// A later release wrote the index file.
    #[error(
        "{file}: the index is of version {version}, newer than the {known} that this program reads; upgrade, or make it again with `qgmap index`"
    )]
    #[non_exhaustive]
    NewerIndex {
        /// The file, as the user named it.
        file: String,
        /// The file's version.
        version: u32,
        /// The newest version that this release reads.
        known: u32,
    },
}
