//! Strandkit's compute shaders, and the one wrapper round wgpu. They keep to core WGSL.
//!
//! ```
//! use shaders::{Adapters, Gpu, ImprovementShader};
//!
//! // One standard normal variable improves on zero by 0.399, on average.
//! if let Ok(gpu) = Gpu::open(Adapters::Any) {
//!     let means = ImprovementShader::new(gpu)?.run(&[0.0, 1.0], 1, 100_000, false, 1)?;
//!     assert!((means[0] - 0.399).abs() < 0.01);
//! }
//! # Ok::<(), shaders::Error>(())
//! ```

mod gpu;
mod homology;
mod improvement;

pub use gpu::{Adapters, Error, Gpu};
pub use homology::HomologyShaders;
pub use improvement::ImprovementShader;
