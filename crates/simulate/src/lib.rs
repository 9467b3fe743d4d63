//! Genomes, reads and damaged assemblies, each with its truth. The same options give the same bytes.
//!
//! ```
//! use simulate::{DamageOptions, ErrorKind, GenomeOptions, ReadOptions};
//!
//! let genome = simulate::genome(&GenomeOptions::default())?;
//!
//! let mut options = DamageOptions::default();
//! options.errors = vec![(ErrorKind::Inversion, 2)];
//! let draft = simulate::damage(&genome.reference, &genome.repeats, &options)?;
//! assert_eq!(draft.errors[0].name, "inversion");
//!
//! let mut options = ReadOptions::default();
//! options.depth = 3.0;
//! let reads = simulate::reads(&genome.reference, &options)?;
//! assert_eq!(reads.len() * options.length, 3 * genome.reference.all_bases().len());
//! # Ok::<(), simulate::Error>(())
//! ```

mod damage;
mod error;
mod evolve;
mod genome;
mod random;
mod reads;
mod sites;

pub use damage::{DamageOptions, Draft, ErrorKind, damage};
pub use error::Error;
pub use evolve::{EvolveOptions, Evolved, GapLengths, evolve_pair, evolve_tree};
pub use genome::{Genome, GenomeOptions, RepeatOptions, genome};
pub use reads::{Origin, Placement, ReadOptions, ReadSimulator, reads};
