//! Encodes passes and submits them, making up for what some back ends leave out.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytemuck::Pod;
use wgpu::{BufferUsages as Usage, TextureUses};

use super::compose::{Access, Library};
use super::device::Gpu;
use super::error::GpuError;
use super::kernel::Kernel;
use super::resource::Resource;
use super::texture::GROUPS_PER_ROW;
use super::timer::Timer;

/// A submission is cut once its kernels move this many bytes, which a slow GPU does in a twentieth of a second.
/// Long ones trip a desktop's watchdog.
const MOST_BYTES: u64 = 1 << 30;
/// Each dispatch counts as this much more, so that the GPU has work while the host encodes many small ones.
const DISPATCH_BYTES: u64 = MOST_BYTES / 256;

/// Metal may drop a pass and report nothing. So each ends by raising a count, which every read-back checks.
/// Other back ends run a submission whole, and need no count between its phases.
const RECEIPT: &str = "
#kernel receipt
#storage count: u32
@compute @workgroup_size(1)
fn main() { count += 1u; }";

pub(super) struct Recorder {
    gpu: Gpu,
    pass: Option<wgpu::ComputePass<'static>>,
    encoder: Option<wgpu::CommandEncoder>,
    /// The work since the last submission.
    bytes: u64,
    /// The fields that a kernel has written, and none has read since.
    unread: HashSet<wgpu::TextureView>,
    receipt: (Arc<Kernel>, wgpu::BindGroup),
    receipts: wgpu::Buffer,
    passes: u32,
    phase: &'static str,
    pub timer: Timer,
    pub dispatches: u64,
    pub waited: Duration,
    /// Each use of a field that wgpu was told of, in order.
    #[cfg(test)]
    pub uses: Vec<(wgpu::TextureView, TextureUses)>,
}

/// A zeroed buffer that can be copied into.
pub(super) fn allocate(gpu: &Gpu, bytes: u64, usage: Usage) -> wgpu::Buffer {
    let (size, usage) = (bytes.max(1).next_multiple_of(16), usage | Usage::COPY_DST);
    let descriptor = wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
    gpu.device.create_buffer(&descriptor)
}

/// What `take` makes of the first `count` values of a buffer that has been waited for.
pub(super) fn contents<T: Pod, R>(
    mapped: &wgpu::Buffer,
    count: usize,
    take: impl FnOnce(&[T]) -> R,
) -> Result<R, GpuError> {
    let bytes = mapped.get_mapped_range(..).map_err(|error| GpuError::Device(error.to_string()))?;
    let bytes = &bytes[..count * size_of::<T>()];
    Ok(match bytemuck::try_cast_slice(bytes) {
        Ok(values) => take(values),
        Err(_) => take(&bytemuck::pod_collect_to_vec(bytes)),
    })
}

impl Recorder {
    pub fn new(gpu: &Gpu) -> Self {
        let mut library = Library::new(|_, _| String::new());
        library.add(RECEIPT);
        let kernel = gpu.compile("receipt", library.compose("receipt", gpu.tuning));
        let receipts = allocate(gpu, 4, Usage::STORAGE | Usage::COPY_SRC);
        let group = kernel.bind_group(&gpu.device, &[Resource::Buffer(receipts.clone())]);
        Self {
            gpu: gpu.clone(),
            pass: None,
            encoder: None,
            bytes: 0,
            unread: HashSet::new(),
            receipt: (kernel, group),
            receipts,
            passes: 0,
            phase: "other",
            timer: Timer::new(gpu),
            dispatches: 0,
            waited: Duration::ZERO,
            #[cfg(test)]
            uses: Vec::new(),
        }
    }

    pub fn begin_phase(&mut self, phase: &'static str) {
        if phase != self.phase {
            if self.gpu.drops_passes {
                self.end_pass();
            }
            self.pass = None;
            self.phase = phase;
        }
    }

    /// The encoder, with no pass open on it.
    pub fn encoder(&mut self) -> &mut wgpu::CommandEncoder {
        self.end_pass();
        let device = &self.gpu.device;
        self.encoder.get_or_insert_with(|| device.create_command_encoder(&Default::default()))
    }

    fn pass(&mut self) -> &mut wgpu::ComputePass<'static> {
        self.pass.get_or_insert_with(|| {
            let create = || self.gpu.device.create_command_encoder(&Default::default());
            let timestamp_writes = self.timer.begin_pass(self.phase);
            let descriptor =
                wgpu::ComputePassDescriptor { label: Some(self.phase), timestamp_writes };
            let encoder = self.encoder.get_or_insert_with(create);
            encoder.begin_compute_pass(&descriptor).forget_lifetime()
        })
    }

    fn end_pass(&mut self) {
        if let Some(mut pass) = self.pass.take() {
            pass.set_pipeline(&self.receipt.0.pipeline);
            pass.set_bind_group(0, &self.receipt.1, &[]);
            pass.dispatch_workgroups(1, 1, 1);
            self.passes = self.passes.wrapping_add(1);
            self.dispatches += 1;
        }
    }

    /// `group` binds `resources`. The kernel moves `bytes` in all.
    pub fn dispatch(
        &mut self,
        kernel: &Kernel,
        (resources, group): (&[Resource], &wgpu::BindGroup),
        groups: u32,
        bytes: u64,
    ) {
        self.fence(kernel, resources);
        let pass = self.pass();
        pass.set_pipeline(&kernel.pipeline);
        pass.set_bind_group(0, group, &[]);
        pass.dispatch_workgroups(groups.min(GROUPS_PER_ROW), groups.div_ceil(GROUPS_PER_ROW), 1);
        #[cfg(test)]
        self.uses.extend(kernel.fields(resources).map(|(view, access)| {
            let used = match access {
                Access::Write => TextureUses::STORAGE_WRITE_ONLY,
                Access::Read => TextureUses::STORAGE_READ_ONLY,
                _ => TextureUses::RESOURCE,
            };
            (view.clone(), used)
        }));
        self.dispatches += 1;
        self.bytes += bytes + DISPATCH_BYTES;
        if self.bytes >= MOST_BYTES {
            self.submit();
        }
    }

    /// DX12 puts no barrier between two writes to a texture. A change to the state for sampling, and back, is one.
    fn fence(&mut self, kernel: &Kernel, resources: &[Resource]) {
        for (texture, access) in kernel.fields(resources) {
            if access != Access::Write {
                self.unread.remove(texture);
            } else if !self.unread.insert(texture.clone()) {
                let state = TextureUses::RESOURCE;
                let change = wgpu::TextureTransition { texture, selector: None, state };
                self.pass().transition_resources(std::iter::empty(), std::iter::once(change));
                #[cfg(test)]
                self.uses.push((texture.clone(), state));
            }
        }
    }

    /// Lets go of a texture that has been replaced.
    pub fn forget(&mut self, replaced: &wgpu::TextureView) {
        self.unread.remove(replaced);
    }

    pub fn submit(&mut self) {
        self.end_pass();
        self.bytes = 0;
        if let Some(encoder) = self.encoder.take() {
            let (commands, started) = (encoder.finish(), Instant::now());
            // A software driver holds this up until it has done what came before.
            self.gpu.queue.submit([commands]);
            self.waited += started.elapsed();
        }
    }

    /// A copy of the first `bytes` of `buffer`, to wait for.
    pub fn stage(&mut self, buffer: &wgpu::Buffer, bytes: u64) -> wgpu::Buffer {
        let copy = allocate(&self.gpu, bytes, Usage::MAP_READ);
        self.encoder().copy_buffer_to_buffer(buffer, 0, &copy, 0, bytes);
        copy
    }

    /// Finishes all work, and maps `staging`.
    pub fn wait_for(&mut self, staging: &[wgpu::Buffer]) -> Result<(), GpuError> {
        let receipts = self.stage(&self.receipts.clone(), 4);
        let stamps = self.encoder.as_mut().and_then(|encoder| self.timer.resolve(encoder));
        let stamps = stamps.map(|(resolved, bytes)| self.stage(&resolved, bytes));
        self.submit();
        self.gpu.status()?;
        for buffer in staging.iter().chain([&receipts]).chain(&stamps) {
            // A failure shows when the buffer is read.
            buffer.map_async(wgpu::MapMode::Read, .., |_| ());
        }
        let started = Instant::now();
        self.gpu.wait()?;
        self.waited += started.elapsed();
        if contents(&receipts, 1, |count: &[u32]| count[0])? != self.passes {
            let why =
                "it skipped some of its work, as when the system stops a GPU that is too busy";
            return Err(self.gpu.fail(GpuError::Device(why.into())));
        }
        let times =
            stamps.map(|stamps| contents(&stamps, stamps.size() as usize / 16, <[_]>::to_vec));
        self.timer.account(&self.gpu, &times.transpose()?.unwrap_or_default());
        Ok(())
    }
}
