//! What the Strandkit binaries share: flags, progress, errors, atomic output, reports and tracks.
//!
//! ```
//! use std::io::Write;
//!
//! use frontend::OutputFile;
//!
//! # let folder = tempfile::tempdir()?;
//! # let (input, result) = (folder.path().join("draft.fa"), folder.path().join("errors.bed"));
//! let mut out = OutputFile::create(&result, &[&input])?;
//! writeln!(out, "contig_1\t10\t11\tsubstitution")?;
//! assert!(!result.exists());
//! out.commit()?;
//! assert!(result.exists());
//! # Ok::<(), anyhow::Error>(())
//! ```

mod alignments;
mod bigwig;
mod common;
mod destination;
mod exit;
mod html;
mod inputs;
mod manual;
mod numbers;
mod output_file;
mod output_folder;
mod progress;
mod reads;
mod shards;
mod signals;
mod svg;

pub use alignments::AlignmentFlags;
pub use bigwig::write_bigwig;
pub use common::Common;
pub use exit::{blame_options, run, usage_error};
pub use html::{Escaped, write_page};
pub use inputs::{refuse_repeated_inputs, shown};
pub use manual::{generate_if_asked, parse};
pub use numbers::{counted, grouped, parse_length, parse_scaled, parse_size};
pub use output_file::OutputFile;
pub use output_folder::OutputFolder;
pub use progress::Progress;
pub use reads::{LeadFlag, ReadFlags};
pub use shards::Shards;
pub use signals::{ScratchFolder, defer_interruption};
pub use svg::{Figure, Scale, Shape};
