//! An open device, and what it has reported.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex, Once};

use super::capacity::Capacity;
use super::compose::Source;
use super::error::GpuError;
use super::kernel::Kernel;
use super::lock::lock;
use super::pipelines::Pipelines;
use super::tuning::Tuning;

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
    /// Among several like cards.
    pub(super) number: Option<usize>,
    /// Its maker's id and its address, as PCI has them.
    pub(super) vendor: u32,
    pub(super) bus: String,
}

impl AdapterInfo {
    pub(super) fn of(adapter: &wgpu::Adapter) -> Self {
        let info = adapter.get_info();
        Self {
            name: info.name,
            backend: info.backend.to_string(),
            driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned(),
            is_software: info.device_type == wgpu::DeviceType::Cpu,
            number: None,
            vendor: info.vendor,
            bus: info.device_pci_bus_id,
        }
    }

    /// Its name, with its number if there are several like it, as `--adapter` takes them.
    pub(crate) fn title(&self) -> String {
        self.number.map_or(self.name.clone(), |number| format!("{}:{number}", self.name))
    }

    pub(super) fn is_like(&self, other: &Self) -> bool {
        (&self.name, &self.backend) == (&other.name, &other.backend)
    }

    /// Tells apart two back ends of one card.
    pub(super) fn label(&self) -> String {
        format!("{} [{}]", self.title(), self.backend)
    }
}

/// An open device. Clones share it, and the kernels compiled for it.
#[derive(Clone)]
pub struct Gpu {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(crate) tuning: Tuning,
    pub(crate) capacity: Capacity,
    /// Whether it may skip one pass of a submission. A software adapter that stands in for hardware is taken to.
    pub(super) drops_passes: bool,
    /// Whether time is counted for each kernel, in place of each phase.
    pub(crate) times_kernels: bool,
    info: AdapterInfo,
    /// Why it may not be the adapter that the user would want.
    pub(crate) warning: Option<String>,
    pipelines: Arc<Pipelines>,
    /// The first error that the driver reported.
    failure: Arc<Mutex<Option<GpuError>>>,
}

impl Gpu {
    pub(super) fn connect(
        adapter: &wgpu::Adapter,
        tuning: Tuning,
        (info, warning): (AdapterInfo, Option<String>),
    ) -> Result<Self, GpuError> {
        // Timestamps, a cache and greater limits are taken only where they are offered.
        let (wanted, offered) =
            (wgpu::Features::TIMESTAMP_QUERY | wgpu::Features::PIPELINE_CACHE, adapter.limits());
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & wanted,
            required_limits: wgpu::Limits {
                max_compute_workgroup_storage_size: offered.max_compute_workgroup_storage_size,
                max_texture_dimension_2d: offered.max_texture_dimension_2d,
                max_buffer_size: offered.max_buffer_size,
                max_storage_buffer_binding_size: offered.max_storage_buffer_binding_size,
                ..tuning.limits()
            },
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
        let pipelines = Pipelines::new(&device, &adapter.get_info()).into();
        let drops_passes = adapter.get_info().backend == wgpu::Backend::Metal
            || (info.is_software && tuning == Tuning::Hardware);
        Ok(Self {
            device,
            queue,
            tuning,
            capacity: Capacity::of(adapter),
            drops_passes,
            times_kernels: false,
            info,
            warning,
            pipelines,
            failure,
        })
    }

    /// The adapter that was opened.
    pub fn info(&self) -> &AdapterInfo {
        &self.info
    }

    /// The memory that a workgroup may have.
    pub(crate) fn workgroup_bytes(&self) -> u32 {
        self.device.limits().max_compute_workgroup_storage_size
    }

    pub(super) fn kernel(&self, name: &'static str, source: Source) -> Arc<Kernel> {
        self.pipelines.kernel(&self.device, name, source)
    }

    pub(super) fn status(&self) -> Result<(), GpuError> {
        lock(&self.failure).clone().map_or(Ok(()), Err)
    }

    /// Records `error`, unless there was an earlier one, and returns the first.
    pub(super) fn fail(&self, error: GpuError) -> GpuError {
        lock(&self.failure).get_or_insert(error).clone()
    }

    /// Maps the buffers whose work is done, after waiting for it if that is `how`.
    pub(super) fn poll(&self, how: wgpu::PollType) -> Result<(), GpuError> {
        self.status()?;
        // wgpu panics here if the driver says that the device is lost.
        match quietly(|| self.device.poll(how)) {
            Some(Ok(_)) => self.status(),
            Some(Err(error)) => Err(self.fail(GpuError::Device(error.to_string()))),
            None => Err(self.fail(GpuError::Device("the device was lost".into()))),
        }
    }
}

/// `None` if `work` panics, which is then not printed. Any other panic is reported as it was before.
fn quietly<T>(work: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_QUIET.get() {
                report(panic);
            }
        }));
    });
    IS_QUIET.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_QUIET.set(false);
    outcome.ok()
}
