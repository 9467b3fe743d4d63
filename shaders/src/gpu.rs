//! Opens an adapter and runs shaders on it.

use std::sync::mpsc;

use pollster::block_on;
use wgpu::util::{BufferInitDescriptor, DeviceExt};
use wgpu::{BufferUsages, DeviceType, ErrorFilter};

/// Why a shader could not run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no suitable adapter.
    #[error("no GPU was found; install a Vulkan, Metal or Direct3D 12 driver, or use the CPU")]
    NoAdapter,
    /// The driver refused or failed.
    #[error("the GPU failed: {0}; use the CPU")]
    Failed(String),
    /// The job is beyond the shader.
    #[error("{0}")]
    Unsupported(String),
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Failed(cause.to_string())
}

/// Which adapters will do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Adapters {
    /// Only a real GPU.
    Hardware,
    /// A real GPU, or else one in software, such as lavapipe.
    Any,
}

/// An open adapter. Clones share it.
#[derive(Clone, Debug)]
pub struct Gpu {
    name: String,
    device: wgpu::Device,
    queue: wgpu::Queue,
}

impl Gpu {
    /// Opens the strongest adapter of those allowed.
    pub fn open(allowed: Adapters) -> Result<Self, Error> {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle();
        descriptor.flags = wgpu::InstanceFlags::empty();
        let adapters = block_on(wgpu::Instance::new(descriptor).enumerate_adapters(wgpu::Backends::PRIMARY));
        let rank = |adapter: &wgpu::Adapter| match adapter.get_info().device_type {
            DeviceType::DiscreteGpu => Some(0),
            DeviceType::IntegratedGpu | DeviceType::VirtualGpu => Some(1),
            DeviceType::Other | DeviceType::Cpu => (allowed == Adapters::Any).then_some(2),
        };
        let adapter =
            adapters.iter().filter(|adapter| rank(adapter).is_some()).min_by_key(|adapter| rank(adapter));
        let adapter = adapter.ok_or(Error::NoAdapter)?;
        let request = wgpu::DeviceDescriptor { required_limits: adapter.limits(), ..Default::default() };
        let (device, queue) = block_on(adapter.request_device(&request)).map_err(failed)?;
        Ok(Self { name: adapter.get_info().name, device, queue })
    }

    /// The adapter's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The most 32-bit words in one binding, and the most workgroups along one axis.
    pub(crate) fn limits(&self) -> (usize, usize) {
        let limits = self.device.limits();
        let bytes = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(1 << 27);
        (bytes as usize / size_of::<u32>(), limits.max_compute_workgroups_per_dimension as usize)
    }

    /// wgpu panics on any error that no scope catches.
    fn guarded<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let filters = [ErrorFilter::Validation, ErrorFilter::OutOfMemory, ErrorFilter::Internal];
        let scopes = filters.map(|filter| self.device.push_error_scope(filter));
        let outcome = work();
        let caught: Vec<wgpu::Error> =
            scopes.into_iter().rev().filter_map(|scope| block_on(scope.pop())).collect();
        caught.first().map_or(outcome, |error| Err(failed(error)))
    }

    pub(crate) fn compile(&self, source: &str) -> Result<wgpu::ComputePipeline, Error> {
        self.guarded(|| {
            let source = wgpu::ShaderSource::Wgsl(source.into());
            Ok(self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: None,
                layout: None,
                module: &self
                    .device
                    .create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
                entry_point: None,
                compilation_options: Default::default(),
                cache: None,
            }))
        })
    }

    /// Binds the inputs in order and then an output of `words` zeros, runs the shader, and reads the output.
    pub(crate) fn run(
        &self,
        pipeline: &wgpu::ComputePipeline,
        inputs: &[&[u32]],
        words: usize,
        [across, down]: [u32; 2],
    ) -> Result<Vec<u32>, Error> {
        self.guarded(|| {
            let (device, size) = (&self.device, (words * size_of::<u32>()) as u64);
            let filled = |words: &&[u32]| {
                let contents = bytemuck::cast_slice(words);
                device.create_buffer_init(&BufferInitDescriptor {
                    label: None,
                    contents,
                    usage: BufferUsages::STORAGE,
                })
            };
            let empty = |usage| {
                device.create_buffer(&wgpu::BufferDescriptor {
                    label: None,
                    size,
                    usage,
                    mapped_at_creation: false,
                })
            };
            let inputs: Vec<wgpu::Buffer> = inputs.iter().map(filled).collect();
            let output = empty(BufferUsages::STORAGE | BufferUsages::COPY_SRC);
            let readable = empty(BufferUsages::MAP_READ | BufferUsages::COPY_DST);
            let buffers = (0..).zip(inputs.iter().chain([&output]));
            let entries: Vec<_> = buffers
                .map(|(binding, buffer)| wgpu::BindGroupEntry {
                    binding,
                    resource: buffer.as_entire_binding(),
                })
                .collect();
            let layout = &pipeline.get_bind_group_layout(0);
            let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout,
                entries: &entries,
            });

            let mut encoder = device.create_command_encoder(&Default::default());
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(pipeline);
            pass.set_bind_group(0, &bindings, &[]);
            pass.dispatch_workgroups(across, down, 1);
            drop(pass);
            encoder.copy_buffer_to_buffer(&output, 0, &readable, 0, size);
            self.queue.submit([encoder.finish()]);

            let (sender, mapped) = mpsc::channel();
            readable.map_async(wgpu::MapMode::Read, .., move |outcome| drop(sender.send(outcome)));
            device.poll(wgpu::PollType::wait_indefinitely()).map_err(failed)?;
            mapped.recv().map_err(failed)?.map_err(failed)?;
            Ok(bytemuck::pod_collect_to_vec(&readable.get_mapped_range(..).map_err(failed)?[..]))
        })
    }
}
