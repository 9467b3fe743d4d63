/// Why a mapper could not be built.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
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
