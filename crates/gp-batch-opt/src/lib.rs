//! Parallel Bayesian optimisation: Gaussian processes, expected improvement, and Clark's (2012) expected
//! parallel improvement. The feature `gpu` adds a shader for its Monte Carlo estimate.
//!
//! ```
//! use gp_batch_opt::{Optimiser, Options, Space};
//!
//! let space = Space::new([("x", "-2..2".parse()?), ("n", "int:0..9".parse()?)])?;
//! let mut optimiser = Optimiser::new(space, Options::default())?;
//! for _ in 0..6 {
//!     for point in optimiser.ask(4)? {
//!         optimiser.tell(&point, (point[0] - 0.5).powi(2) + (point[1] - 7.0).powi(2))?;
//!     }
//! }
//! assert!(optimiser.best().is_some_and(|(_, value)| value < 0.001));
//! # Ok::<(), gp_batch_opt::Error>(())
//! ```

mod algebra;
mod descent;
mod effects;
mod error;
mod gp;
mod improvement;
mod monte_carlo;
mod optimiser;
mod random;
mod search;
mod space;

pub use effects::{Effect, Prediction};
pub use error::Error;
pub use gp::{GaussianProcess, Hyperparameters, Kernel, Posterior};
pub use monte_carlo::{Device, Estimate, MonteCarlo, MonteCarloOptions};
pub use optimiser::{Direction, Optimiser, Options, Strategy};
pub use space::{Domain, Space};
