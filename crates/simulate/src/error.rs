use std::fmt::Display;
use std::ops::RangeInclusive;

use seqcore::{Reference, Region};

/// Why a simulation cannot be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option has a value that no genome could satisfy.
    #[error("{0}")]
    InvalidOption(String),
    /// The genome cannot hold what was asked for.
    #[error("{0}")]
    DoesNotFit(String),
    /// The sequences that were made are not a valid reference.
    #[error(transparent)]
    Sequence(#[from] seqcore::Error),
}

/// Refuses a value outside `range`, as NaN always is.
pub(crate) fn check_range<T: PartialOrd + Display>(
    what: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), Error> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(Error::InvalidOption(format!(
        "{what} must be from {} to {}, not {value}",
        range.start(),
        range.end()
    )))
}

/// Refuses a prefix that FASTA, FASTQ or SAM could not hold in a name.
pub(crate) fn check_prefix(prefix: &str) -> Result<(), Error> {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte);
    if (1..=100).contains(&prefix.len()) && prefix.bytes().all(is_allowed) {
        return Ok(());
    }
    Err(Error::InvalidOption("the name must be 1 to 100 letters, digits, '_', '-' or '.'".into()))
}

pub(crate) fn check_regions(regions: &[Region], genome: &Reference) -> Result<(), Error> {
    let is_inside = |Region { contig, span, .. }: &&Region| {
        *contig < genome.contig_count() && span.start <= span.end && span.end <= genome.span(*contig).len()
    };
    match regions.iter().find(|region| !is_inside(region)) {
        Some(region) => {
            Err(Error::InvalidOption(format!("the region '{}' lies outside the genome", region.name)))
        }
        None => Ok(()),
    }
}
