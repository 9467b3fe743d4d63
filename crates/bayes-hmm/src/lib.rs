//! Bayesian hidden Markov models, after Mahmud (2014): exact sampling by the four Russians' method,
//! block-compressed sampling, and with them the segmentation of copy number and of base composition.
//!
//! ```
//! use bayes_hmm::{Gaussian, GibbsOptions, Hmm, Prior};
//!
//! let values = [0.1, -0.2, 0.0, 0.1, 2.1, 1.8, 2.2, 1.9, 2.0, 0.2, -0.1];
//! let guess = Hmm::sticky(5.0, Gaussian::new(vec![0.0, 1.5], vec![0.3, 0.3])?)?;
//! assert_eq!(guess.viterbi(&values)?.states, [0, 0, 0, 0, 1, 1, 1, 1, 1, 0, 0]);
//!
//! let draws = guess.gibbs(&[&values], &Prior::around(&guess), &GibbsOptions::default())?;
//! assert!((draws.mean().emissions().means()[1] - 2.0).abs() < 0.1);
//! # Ok::<(), bayes_hmm::Error>(())
//! ```

mod baum_welch;
mod blocks;
mod cnv;
mod composition;
mod counts;
mod discrete;
mod emissions;
mod engine;
mod error;
mod gaussian;
mod gibbs;
mod markov;
mod model;
mod prior;
mod probes;
mod random;
mod runs;
mod store;
mod trellis;

pub use baum_welch::{Fit, FitOptions};
pub use cnv::{Call, CnvOptions, CopyNumber, Level, ProbePosterior, Segment, segment_copy_number};
pub use composition::{Composition, CompositionOptions, Domain, Domains};
pub use discrete::Discrete;
pub use emissions::Emissions;
pub use error::Error;
pub use gaussian::{Gaussian, GaussianPrior, LevelPrior, Outliers};
pub use gibbs::{Draw, Draws, GibbsOptions};
pub use model::{BestPath, Hmm};
pub use prior::Prior;
pub use probes::{Chromosome, LeftOut, ProbeTable, Sample, TableOptions, Values};
pub use trellis::Trellis;
