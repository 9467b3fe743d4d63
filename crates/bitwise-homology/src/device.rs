//! Chooses between the CPU and a GPU.

use crate::{Device, Error};

#[cfg(feature = "gpu")]
pub(crate) use with_gpu::Engine;

#[cfg(feature = "gpu")]
mod with_gpu {
    use shaders::{Adapters, Gpu, HomologyShaders};

    use super::{Device, Error};

    /// Pairs of residues that take the CPU about as long as opening an adapter does.
    const WORTH_A_GPU: f64 = 1e11;

    impl From<shaders::Error> for Error {
        fn from(error: shaders::Error) -> Self {
            Self::Gpu(error.to_string())
        }
    }

    pub(crate) struct Engine {
        pub(crate) shaders: Option<HomologyShaders>,
        /// The work after which to look for hardware.
        until_trial: Option<f64>,
    }

    impl Engine {
        pub(crate) fn new(device: Device) -> Result<Self, Error> {
            let shaders = (device == Device::Gpu).then(|| HomologyShaders::new(Gpu::open(Adapters::Any)?));
            Ok(Self {
                shaders: shaders.transpose()?,
                until_trial: (device == Device::Auto).then_some(WORTH_A_GPU),
            })
        }

        /// Announces a block of so many pairs of residues.
        pub(crate) fn prepare(&mut self, cells: f64) {
            self.until_trial = self.until_trial.map(|left| left - cells);
            if self.until_trial.take_if(|left| *left <= 0.0).is_some() {
                self.shaders = Gpu::open(Adapters::Hardware).and_then(HomologyShaders::new).ok();
            }
        }

        pub(crate) fn adapter(&self) -> Option<String> {
            self.shaders.as_ref().map(|shaders| shaders.gpu().name().into())
        }
    }
}

#[cfg(not(feature = "gpu"))]
pub(crate) struct Engine;

#[cfg(not(feature = "gpu"))]
impl Engine {
    pub(crate) fn new(device: Device) -> Result<Self, Error> {
        if device == Device::Gpu {
            return Err(Error::Gpu(
                "this build has no GPU support; enable the feature `gpu`, or use the CPU".into(),
            ));
        }
        Ok(Self)
    }

    pub(crate) fn prepare(&mut self, _cells: f64) {}

    pub(crate) fn adapter(&self) -> Option<String> {
        None
    }
}
