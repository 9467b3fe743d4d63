//! Align genomes by spaced seeds and y-drop extension, as LASTZ does (Harris, 2007).
//!
//! An [`Aligner`] holds a target and its table of seeds. It runs all stages on a query, or each on its own.
//!
//! ```
//! use seed_align::{Aligner, Options, Sequence};
//!
//! let shared = "GTGCTTAATGGCGGGACCGTTGCCAACCCTGGAACAGTGATTGTTTCTT";
//! let target = Sequence::new("target", format!("TTTTTTTT{shared}ATGCGCTGTCTTCGTGCACG"));
//! let query = Sequence::new("query", format!("{shared}CAATGCGCTGTCTTCGTGCACG"));
//! let aligner = Aligner::new(target, &Options::default())?;
//! let found = aligner.align(query);
//! let segments: Vec<_> = found[0].alignments[0].segments.iter().map(|s| (s.target, s.query, s.len)).collect();
//! assert_eq!(segments, [(8, 0, 49), (57, 51, 20)]);
//! # Ok::<(), seed_align::Error>(())
//! ```

mod aligner;
mod alignment;
mod ancestor;
mod auto;
mod ball;
mod chain;
mod chores;
mod error;
mod filter;
mod format;
mod gapped;
mod hits;
mod huge;
mod infer;
mod input;
mod interpolate;
mod limits;
mod maf;
mod masking;
mod mirror;
mod options;
mod roc;
mod sample;
mod score_file;
mod scores;
mod search;
mod seed;
mod sensitivity;
mod sequence;
mod shard;
mod table;
mod trial;
#[cfg(target_arch = "x86_64")]
mod trial_avx2;
mod truth;
mod ungapped;

pub use aligner::{Aligner, Found};
pub use alignment::{Alignment, Segment};
pub use ancestor::{Ancestor, AncestorOptions, Rev};
pub use auto::{Chosen, Effort, choose};
pub use chores::Chores;
pub use error::Error;
pub use filter::Filters;
pub use format::{Format, Writer};
pub use infer::{Automaton, Identity, InferOptions, Inferred, Method, Outcome, infer};
pub use input::{Anchors, SequenceReader, Specifier};
pub use maf::Maf;
pub use options::{Extension, Limit, Options, Share, Strands};
pub use roc::Roc;
pub use score_file::ScoreFile;
pub use scores::{Ambiguity, Scores, Symbol};
pub use seed::Seed;
pub use sensitivity::Homology;
pub use sequence::Sequence;
pub use shard::{Chunks, ShardAlignments};
pub use truth::Truth;
