//! Score a genome assembly against its reads, and call its errors.
//!
//! The score is ALE (Clark, 2012). Give [`Evidence`] reads and a mapper, or alignments, and it returns
//! an [`Assessment`]: the total, four scores for each base, and a list of errors.
//!
//! ```
//! use assembly_likelihood::{ErrorKind, Evidence, Options};
//! use seqcore::{Alignment, Mappings, Op, Read, ReadBatch, Reference};
//!
//! let genome = b"GATTACAGGCTTAACCGTATCGGATCCTAGCATGCAAGTCTGACCTTGAGCA";
//! let mut draft = genome.to_vec();
//! draft[25] = b'A';
//! let assembly = Reference::from_contigs([("draft", draft)])?;
//!
//! let (mut reads, mut mappings) = (ReadBatch::default(), Mappings::default());
//! for start in 0..=22 {
//!     reads.push(Read::new(b"read", &genome[start..start + 30], &[35; 30]), None);
//!     mappings.push_read([Alignment::new(0, start, false, [(Op::Match, 30)].into_iter().collect())]);
//! }
//!
//! let mut evidence = Evidence::new(&assembly, &Options::default())?;
//! evidence.add_mapped("library", &reads, &mappings)?;
//! let assessment = evidence.assess()?;
//! let calls: Vec<_> = assessment.calls().iter().map(|call| (call.start, call.kind)).collect();
//! assert_eq!(calls, [(25, ErrorKind::Substitution)]);
//! # Ok::<(), assembly_likelihood::Error>(())
//! ```

mod ale;
mod assessment;
mod call;
mod calls;
mod error;
mod evidence;
mod fixed;
mod gatherer;
pub mod lap;
mod layout;
mod long;
mod metagenome;
mod options;
mod read_view;
mod repair;
pub mod scoring;
mod shard;
mod store;
mod survey;

pub use ale::library::{Library, Pairing};
pub use ale::tracks::{Region, Track};
pub use assessment::{Assessment, Score};
pub use call::{Call, ErrorKind};
pub use error::Error;
pub use evidence::Evidence;
pub use long::score::ErrorRates;
pub use metagenome::signatures::{Flag, Flags, Signature};
pub use options::Options;
pub use read_view::{Difference, ReadView};
pub use repair::{Action, Change, Repair};
