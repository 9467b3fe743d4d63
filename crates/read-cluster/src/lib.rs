//! Clusters overlapping reads, gives only the anchors to a mapper, and aligns each member beside its anchor, after
//! TreQ-CG (Mahmud, 2014).
//!
//! ```
//! use read_cluster::{ClusterFile, Options, cluster};
//! use seqcore::ReadSource;
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("reads.fa");
//! let genome = "TTGACCGATTACAGGCTCATTTTGCAACGTCAGTCAAGCTTGGCACTGGCCGTCGTTTTACAACG";
//! std::fs::write(&path, format!(">a\n{}\n>b\n{}\n", &genome[..50], &genome[12..62]))?;
//! let mut file = Vec::new();
//! let summary = cluster(ReadSource::open(&path)?, &Options::default(), &mut file, |_| {})?;
//! assert_eq!((summary.reads, summary.anchors), (2, 1));
//!
//! let mut table = Vec::new();
//! ClusterFile::from_reader("clusters", std::io::Cursor::new(file))?.export(Some(&mut table), &mut [])?;
//! assert!(table.ends_with(b"b\t0\tmember\t0\t12\t+\t38\t0\n"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod anchors;
mod clustering;
mod codec;
mod error;
mod estimate;
mod file;
mod greedy;
mod kmers;
mod mapping;
mod options;
mod overlap;
mod spool;

pub use clustering::{Summary, cluster};
pub use error::Error;
pub use estimate::{Estimate, Library};
pub use file::ClusterFile;
pub use mapping::{Backend, ClusteredMapper, MapSummary, MapperCommand};
pub use options::Options;
