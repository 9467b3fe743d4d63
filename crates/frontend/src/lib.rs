//! What the Strandkit binaries share: flags, progress, errors and atomic output.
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

mod common;
mod destination;
mod exit;
mod output_file;
mod output_folder;
mod progress;

pub use common::Common;
pub use exit::{run, usage_error};
pub use output_file::OutputFile;
pub use output_folder::OutputFolder;
pub use progress::Progress;
