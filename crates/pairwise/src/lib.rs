//! Vector kernels for pairwise alignment.
//!
//! Sequences are given as [`seqcore::dna::code`]s. The instruction set is chosen at run time, and
//! the result is the same for each.
//!
//! ```
//! use pairwise::{Band, BandedAligner, Scoring};
//! use seqcore::dna;
//!
//! let read = b"GATTACAGGCTCATTTGCAACGTCAGTC".map(dna::code);
//! let target = b"CCGATTACAGGCTCATTTTGCAACGTCAGTCAA".map(dna::code);
//! let mut aligner = BandedAligner::new(Scoring::default());
//! let found = aligner.align(&read, &target, Band::around(2, 10)).expect("they align");
//! assert_eq!((found.target_start, found.score), (2, 28 - 7));
//! assert_eq!(found.cigar.to_string(), "13M1D15M");
//! ```

mod aligner;
mod band;
mod edit;
mod fill;
mod scoring;
mod trace;

pub use aligner::{BandedAligner, LocalAlignment};
pub use band::Band;
pub use edit::{EditMatch, EditPattern};
pub use scoring::Scoring;
