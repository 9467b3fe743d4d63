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
}
