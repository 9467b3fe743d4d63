//! Where the sums are taken.

use super::{Device, cpu};
use crate::Error;

#[cfg(feature = "gpu")]
pub(super) use with_gpu::Backend;

#[cfg(not(feature = "gpu"))]
#[derive(Debug)]
pub(super) struct Backend;

#[cfg(not(feature = "gpu"))]
impl Backend {
    pub(super) fn new(device: Device) -> Result<Self, Error> {
        if device == Device::Gpu {
            Err(Error::Gpu("this build has no GPU support; turn on the feature gpu".into()))
        } else {
            Ok(Self)
        }
    }

    pub(super) fn run(
        &self,
        problems: &[f64],
        points: usize,
        samples: usize,
        conditioned: bool,
        seed: u64,
    ) -> Result<Vec<f64>, Error> {
        Ok(cpu::run(problems, points, samples, conditioned, seed))
    }
}

#[cfg(feature = "gpu")]
mod with_gpu {
    use std::sync::OnceLock;

    use shaders::{Adapters, Gpu, ImprovementShader};

    use super::{Device, Error, cpu};

    /// Fewer products than this take the CPU about as long as a dispatch takes to start.
    const WORTH_A_GPU: usize = 1 << 24;

    #[derive(Debug)]
    pub(in crate::monte_carlo) struct Backend {
        device: Device,
        shader: OnceLock<Option<ImprovementShader>>,
    }

    fn open(adapters: Adapters) -> Result<ImprovementShader, Error> {
        Gpu::open(adapters).and_then(ImprovementShader::new).map_err(|error| Error::Gpu(error.to_string()))
    }

    impl Backend {
        pub(in crate::monte_carlo) fn new(device: Device) -> Result<Self, Error> {
            let shader =
                if device == Device::Gpu { Some(open(Adapters::Any)?).into() } else { OnceLock::new() };
            Ok(Self { device, shader })
        }

        pub(in crate::monte_carlo) fn run(
            &self,
            problems: &[f64],
            points: usize,
            samples: usize,
            conditioned: bool,
            seed: u64,
        ) -> Result<Vec<f64>, Error> {
            let is_worth_it = problems.len().saturating_mul(samples) >= WORTH_A_GPU
                && points <= ImprovementShader::MOST_POINTS;
            let wants_gpu = self.device == Device::Gpu || (self.device == Device::Auto && is_worth_it);
            let shader = wants_gpu
                .then(|| self.shader.get_or_init(|| open(Adapters::Hardware).ok()))
                .and_then(Option::as_ref);
            let Some(shader) = shader else {
                return Ok(cpu::run(problems, points, samples, conditioned, seed));
            };
            let narrow: Vec<f32> = problems.iter().map(|&value| value.clamp(-1e15, 1e15) as f32).collect();
            shader
                .run(&narrow, points, samples, conditioned, seed)
                .map_err(|error| Error::Gpu(error.to_string()))
        }
    }
}
