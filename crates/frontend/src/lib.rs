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
mod numbers;
mod output_file;
mod output_folder;
mod progress;
mod reads;
mod svg;

pub use alignments::AlignmentFlags;
pub use bigwig::write_bigwig;
pub use common::Common;
pub use exit::{run, usage_error};
pub use html::{Escaped, write_page};
pub use numbers::{counted, grouped, parse_scaled, parse_size};
pub use output_file::OutputFile;
pub use output_folder::OutputFolder;
pub use progress::Progress;
pub use reads::ReadFlags;
pub use svg::{Figure, Scale, Shape};
