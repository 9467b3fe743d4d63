//! Property-test strategies and slow reference implementations for sequence analysis.
//!
//! ```
//! use harness::slow_align::Costs;
//!
//! // Twenty matches and one deleted base.
//! let score = Costs::default().best_score(b"GATTACAGGCCATTTGCAAC", b"GATTACAGGCTCATTTGCAAC", ..);
//! assert_eq!(score, Some(20 - 7));
//! ```

mod levels;
pub mod slow_ale;
pub mod slow_align;
pub mod slow_edit;
pub mod slow_hmm;
pub mod slow_homology;
pub mod slow_lap;
pub mod slow_qgram;
pub mod slow_seed;
pub mod strategies;
