//! Finding an adapter and opening it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::compose::Source;
use super::kernel::Kernel;

const REMEDY: &str = "install your GPU's Vulkan driver, or a software one \
                      (on Debian and Ubuntu: apt install mesa-vulkan-drivers)";

/// Why a GPU could not be opened or used.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GpuError {
    /// No adapter at all.
    #[error("no Vulkan, Metal or DX12 adapter was found; {REMEDY}")]
    NoAdapter,
    /// None with the name asked for.
    #[error("no adapter's name contains `{wanted}`; choose from: {found}")]
    NoSuchAdapter {
        /// What was asked for.
        wanted: String,
        /// The names that there are.
        found: String,
    },
    /// The work does not fit on the adapter.
    #[error("{0}; lower domain.resolution, or choose a larger adapter with --adapter")]
    TooLarge(String),
    /// The driver refused something, or the device was lost.
    #[error("the GPU failed: {0}")]
    Device(String),
}

/// What an adapter calls itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AdapterInfo {
    /// The product name.
    pub name: String,
    /// `vulkan`, `metal` or `dx12`.
    pub backend: String,
    /// The driver's name and version.
    pub driver: String,
    /// Whether it runs on the CPU.
    pub is_software: bool,
}

impl AdapterInfo {
    fn of(adapter: &wgpu::Adapter) -> Self {
        let info = adapter.get_info();
        Self {
            name: info.name,
            backend: info.backend.to_string(),
            driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
            is_software: info.device_type == wgpu::DeviceType::Cpu,
        }
    }
}

/// An open device. Clones share it, and the kernels compiled for it.
#[derive(Clone)]
pub struct Gpu {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    info: AdapterInfo,
    kernels: Arc<Mutex<HashMap<String, Arc<Kernel>>>>,
    /// The first error that the driver reported.
    failure: Arc<Mutex<Option<GpuError>>>,
}

impl Gpu {
    /// The adapters on this machine, the preferred one first.
    pub fn adapters() -> Vec<AdapterInfo> {
        ranked_adapters().iter().map(AdapterInfo::of).collect()
    }

    /// Opens the preferred adapter, or the first whose name contains `name` in any letter case.
    pub fn open(name: Option<&str>) -> Result<Self, GpuError> {
        let adapters = ranked_adapters();
        let names: Vec<String> = adapters.iter().map(|adapter| adapter.get_info().name).collect();
        let wanted = name.unwrap_or_default();
        match names.iter().position(|name| name.to_lowercase().contains(&wanted.to_lowercase())) {
            Some(index) => Self::connect(&adapters[index]),
            None if names.is_empty() => Err(GpuError::NoAdapter),
            None => Err(GpuError::NoSuchAdapter { wanted: wanted.into(), found: names.join(", ") }),
        }
    }

    fn connect(adapter: &wgpu::Adapter) -> Result<Self, GpuError> {
        // WebGPU's default limits, and timestamps only where they are offered.
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & wgpu::Features::TIMESTAMP_QUERY,
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| GpuError::Device(format!("{error}; try another --adapter")))?;
        let failure = Arc::new(Mutex::new(None));
        let (on_error, on_loss) = (failure.clone(), failure.clone());
        device.on_uncaptured_error(Arc::new(move |error| {
            lock(&on_error).get_or_insert(match error {
                wgpu::Error::OutOfMemory { .. } => {
                    GpuError::TooLarge("the GPU is out of memory".into())
                }
                other => GpuError::Device(other.to_string()),
            });
        }));
        device.set_device_lost_callback(move |_, message| {
            lock(&on_loss)
                .get_or_insert(GpuError::Device(format!("the device was lost: {message}")));
        });
        Ok(Self { device, queue, info: AdapterInfo::of(adapter), kernels: Arc::default(), failure })
    }

    /// The adapter that was opened.
    pub fn info(&self) -> &AdapterInfo {
        &self.info
    }

    pub(super) fn compile(&self, name: &str, source: Source) -> Arc<Kernel> {
        let mut kernels = lock(&self.kernels);
        let entry = kernels.entry(source.code.clone());
        entry.or_insert_with(|| Arc::new(Kernel::new(&self.device, name, source))).clone()
    }

    pub(super) fn status(&self) -> Result<(), GpuError> {
        lock(&self.failure).clone().map_or(Ok(()), Err)
    }
}

fn ranked_adapters() -> Vec<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.flags = wgpu::InstanceFlags::empty().with_env();
    let backends = descriptor.backends;
    let instance = wgpu::Instance::new(descriptor);
    let mut adapters = pollster::block_on(instance.enumerate_adapters(backends));
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        wgpu::DeviceType::DiscreteGpu => 0,
        wgpu::DeviceType::IntegratedGpu => 1,
        wgpu::DeviceType::VirtualGpu | wgpu::DeviceType::Other => 2,
        wgpu::DeviceType::Cpu => 3,
    });
    adapters
}

/// Locks state that stays sound even if another thread panicked while holding it.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use crate::{Gpu, Scene, Simulation};

    #[test]
    fn a_lost_device_is_an_error_and_not_a_panic() {
        let (gpu, scene) =
            (Gpu::open(None).unwrap(), Scene::load("scenes/drop.toml", &[]).unwrap());
        let mut simulation = Simulation::new(&scene, &gpu).unwrap();
        simulation.step().unwrap();
        gpu.device.destroy();
        let message = simulation.step().unwrap_err().to_string();
        assert!(message.contains("the GPU failed"), "{message}");
        assert_eq!(simulation.measurements().step, 1);
    }
}
