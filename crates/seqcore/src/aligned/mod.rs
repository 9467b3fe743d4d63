//! Alignments from SAM, BAM and CRAM files. Each format's decoder fills a [`batch`], which checks
//! the records against the reference and gives them one form.

mod bam;
mod bam_record;
mod batch;
mod cram;
mod header;
mod placement;
mod record;
mod sam;
mod source;

pub use record::{Mate, Record};
pub use source::AlignmentSource;

/// What to do about alignments that do not fit the reference.
const REALIGN: &str = "the alignments were made against another reference; \
                       give the one that they were made against, or align the reads again";
