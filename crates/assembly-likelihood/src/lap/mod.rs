//! LAP (Hill, 2015): the mean log probability of the reads, given an assembly.
//!
//! Collect the [`Reads`] once, then [`score`] any number of assemblies, or [`compare`] them.
//!
//! ```
//! use assembly_likelihood::lap::{self, Candidate, Options, Reads, Verdict};
//! use seqcore::{Read, ReadBatch, Reference};
//!
//! let genome = b"GATTACAGGCTTAACCGTATCGGATCCTAGCATGCAAGTCTGACCTTGAGCA";
//! let mut batch = ReadBatch::default();
//! genome.windows(40).for_each(|bases| batch.push(Read::new(b"read", bases, &[]), None));
//! let mut reads = Reads::new(&Options::default())?;
//! reads.add_batch("library", &batch)?;
//!
//! let mut draft = genome.to_vec();
//! draft[25] = b'A';
//! let draft = Reference::from_contigs([("draft", draft)])?;
//! let truth = Reference::from_contigs([("truth", genome)])?;
//! let comparison = lap::compare(&[Candidate::new(&draft, &reads), Candidate::new(&truth, &reads)], &|_| ())?;
//! assert_eq!(comparison.ranking, [1, 0]);
//! assert_eq!(comparison.difference(0, 1).verdict, Verdict::Worse);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod abundances;
mod candidate;
mod chunk;
mod comparison;
mod difference;
mod error;
mod genome_size;
mod learn;
mod moments;
mod options;
mod places;
mod probability;
mod reads;
mod sample;
mod scorer;

pub use abundances::Abundances;
pub use candidate::Candidate;
pub use comparison::{Comparison, Score, compare, score};
pub use difference::{Difference, Verdict};
pub use error::Error;
pub use learn::Library;
pub use options::{Model, Options, Sampling};
pub use reads::Reads;

/// A sum that does not depend on the order of its terms, and so not on the order of the contigs.
fn ordered_sum(terms: &mut [f64]) -> f64 {
    terms.sort_unstable_by(f64::total_cmp);
    terms.iter().sum()
}
