//! Homology search without seeds or an index. Every offset of two sequences is compared with bit operations,
//! after Clark's Velvetrope (2012), and what passes is aligned with gaps and given an E-value.
//!
//! ```
//! use bitwise_homology::{Options, search};
//! use seqcore::{Alphabet, Sequence};
//!
//! let query = Sequence::new("query", "MKWVTFISLLFLFSSAYSRGVFRRDAHKSEVAHRFKDLGE", Alphabet::Protein)?;
//! let target = Sequence::new("target", "GGMKWVTFLSLLLLFSSAYSRGVFRRDTHKSEIAHRFKDLGE", Alphabet::Protein);
//! let results = search(&[query], [target], &Options::default(), |_| {})?;
//! let hit = &results.hits[0][0];
//! assert_eq!((hit.target.name(), hit.target_span.start, hit.identities), ("target", 2, 36));
//! assert!(hit.evalue < 1e-15);
//! # Ok::<(), bitwise_homology::Error>(())
//! ```

mod classic;
mod composition;
mod device;
mod error;
mod frames;
mod gapped;
mod genetic_code;
mod hit;
mod options;
mod output;
mod profile;
mod ranking;
mod scheme;
mod search;
mod shard;
mod statistics;

pub use error::Error;
pub use genetic_code::GeneticCode;
pub use hit::{Hit, Span, Target};
pub use options::{Classic, Device, Mode, Options};
pub use output::{Column, write_alignments, write_table};
pub use profile::{Conservation, Member, Motif, Profile, Region};
pub use search::{Results, Stages, search};
pub use shard::{Census, Merger, write_part};
