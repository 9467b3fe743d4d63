//! The Monte Carlo estimate of parallel expected improvement, and its gradient.

use crate::{Error, Gpu};

/// Samples in a workgroup, as the shader has it.
const GROUP_SAMPLES: usize = 1024;
/// Keeps one dispatch well under a driver's watchdog.
const MOST_GROUPS: usize = 1 << 14;

/// Estimates how far the least of some jointly normal variables is expected to fall below zero.
#[derive(Debug)]
pub struct ImprovementShader {
    gpu: Gpu,
    pipeline: wgpu::ComputePipeline,
}

impl ImprovementShader {
    /// The most variables in a problem.
    pub const MOST_POINTS: usize = 32;

    /// Compiles the shader.
    pub fn new(gpu: Gpu) -> Result<Self, Error> {
        Ok(Self { pipeline: gpu.compile(include_str!("improvement.wgsl"))?, gpu })
    }

    /// `problems` lie end to end. Each has, for each of its `points` variables, the mean and then its row of the
    /// Cholesky factor up to the diagonal. With `conditioned`, the last variable is integrated exactly.
    ///
    /// For each problem it returns the mean improvement, its mean square, and its derivative by each number of the
    /// problem. All problems share their draws, and `samples` is rounded up to a multiple of 1,024.
    pub fn run(
        &self,
        problems: &[f32],
        points: usize,
        samples: usize,
        conditioned: bool,
        seed: u64,
    ) -> Result<Vec<f64>, Error> {
        if !(1..=Self::MOST_POINTS).contains(&points)
            || !problems.len().is_multiple_of(points * (points + 3) / 2)
        {
            return Err(Error::Unsupported(format!(
                "the GPU takes whole problems of 1 to {} points, not {points}; use the CPU",
                Self::MOST_POINTS
            )));
        }
        let (size, groups) = (points * (points + 3) / 2, samples.div_ceil(GROUP_SAMPLES).max(1));
        let (words, axis) = self.gpu.limits();
        let most_groups = (words / (size + 2)).min(axis).min(MOST_GROUPS);
        let (across, mut means) = (groups.min(most_groups), vec![0.0; problems.len() / size * (size + 2)]);
        let down = most_groups / across;
        for (problems, means) in problems.chunks(down * size).zip(means.chunks_mut(down * (size + 2))) {
            for first in (0..groups).step_by(across) {
                let shape = [across.min(groups - first), problems.len() / size];
                let settings =
                    [points as u32, conditioned.into(), seed as u32, (seed >> 32) as u32, first as u32];
                let inputs = [&settings[..], bytemuck::cast_slice(problems)];
                let sums = self.gpu.run(
                    &self.pipeline,
                    &inputs,
                    shape[0] * shape[1] * (size + 2),
                    shape.map(|count| count as u32),
                )?;
                for (group, sums) in sums.chunks(size + 2).enumerate() {
                    let own = means[group / shape[0] * (size + 2)..].iter_mut().zip(sums);
                    own.for_each(|(mean, &sum)| {
                        *mean += f64::from(f32::from_bits(sum)) / (groups * GROUP_SAMPLES) as f64
                    });
                }
            }
        }
        Ok(means)
    }
}
