//! A mapper for reads of 30 to 1,000 bases, single or paired.
//!
//! ```
//! use qgram_kdtree::{MapperOptions, ReadMapper};
//! use seqcore::{Mapper, Mappings, Read, ReadBatch, Reference};
//!
//! let contig = b"TTGACCGATTACAGGCTCATTTTGCAACGTCAGTCAAGCTTGGCACTGGCCGTCGTTTTACAACG";
//! let reference = Reference::from_contigs([("contig", contig)])?;
//! let mapper = ReadMapper::new(&reference, &MapperOptions::default())?;
//!
//! let (mut batch, mut mappings) = (ReadBatch::default(), Mappings::default());
//! batch.push(Read::new(b"read", b"GATTACAGGCTCATTTGCAACGTCAGTCAAGCTTGG", &[]), None);
//! mapper.map(&batch, None, &mut mappings);
//! let alignment = &mappings.of_read(0)[0];
//! assert_eq!((alignment.start, alignment.cigar.to_string()), (6, "13M1D23M".into()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod extend;
mod index;
mod mapper;
mod neighbours;
mod options;
mod pair;
mod placement;
mod planes;
mod query;
mod report;
mod rescue;
mod scores;
mod screen;
mod search;
mod seed;
mod seen;
mod sieve;
mod split;
mod tiers;
mod tiles;
mod tolerant;
mod tree;
mod verify;

pub use error::Error;
pub use index::Index;
pub use mapper::ReadMapper;
pub use options::{MapperOptions, Mode};
pub use tree::{Neighbour, QgramTree, TreeOptions};
