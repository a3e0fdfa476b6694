//! Encodes passes and submits them, making up for what some back ends leave out.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use wgpu::{BufferUsages as Usage, TextureUses};

use super::account::Account;
use super::compose::{Access, Library};
use super::device::Gpu;
use super::error::GpuError;
use super::field::Texture;
use super::kernel::Kernel;
use super::resource::{Buffer, Resource};
use super::texture::GROUPS_PER_ROW;
use super::timer::Timer;
use super::transfer::{Arrival, contents};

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

pub(super) struct Dispatch {
    pub kernel: Arc<Kernel>,
    pub resources: Vec<Resource>,
    /// Binds those.
    pub group: wgpu::BindGroup,
    pub groups: u32,
    pub phase: &'static str,
}

pub(super) struct Recorder {
    gpu: Gpu,
    account: Account,
    /// These are encoded only when they must be, so that their kernels can be compiled together.
    queued: Vec<Dispatch>,
    /// Textures that have been replaced, and that the GPU may still be reading.
    retired: Vec<Texture>,
    pass: Option<wgpu::ComputePass<'static>>,
    encoder: Option<wgpu::CommandEncoder>,
    /// The work since the last submission.
    bytes: u64,
    /// The fields that a kernel has written, and none has read since.
    unread: HashSet<wgpu::TextureView>,
    receipt: (Arc<Kernel>, wgpu::BindGroup),
    receipts: Buffer,
    passes: u32,
    phase: &'static str,
    pub timer: Timer,
    pub dispatches: u64,
    pub waited: Duration,
    /// Each use of a field that wgpu was told of, in order.
    #[cfg(test)]
    pub uses: Vec<(wgpu::TextureView, TextureUses)>,
}

impl Recorder {
    pub fn new(gpu: &Gpu, account: &Account) -> Self {
        let mut library = Library::new(|_, _| String::new());
        library.add(RECEIPT);
        let kernel = gpu.kernel("receipt", library.compose("receipt", gpu.tuning));
        let receipts = Buffer::new(&gpu.device, account, 4, Usage::STORAGE | Usage::COPY_SRC);
        let group = kernel.bind_group(&gpu.device, &[receipts.resource()]);
        Self {
            gpu: gpu.clone(),
            account: account.clone(),
            queued: Vec::new(),
            retired: Vec::new(),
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

    fn begin_phase(&mut self, phase: &'static str) {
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
        self.encode();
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
            pass.set_pipeline(self.receipt.0.pipeline());
            pass.set_bind_group(0, &self.receipt.1, &[]);
            pass.dispatch_workgroups(1, 1, 1);
            self.passes = self.passes.wrapping_add(1);
            self.dispatches += 1;
        }
    }

    /// The kernel moves `bytes` in all.
    pub fn dispatch(&mut self, dispatch: Dispatch, bytes: u64) {
        self.queued.push(dispatch);
        self.dispatches += 1;
        self.bytes += bytes + DISPATCH_BYTES;
        if self.bytes >= MOST_BYTES {
            self.submit();
        }
    }

    /// Encodes what is queued, and ends its pass.
    fn encode(&mut self) {
        let queued = std::mem::take(&mut self.queued);
        let mut new =
            Vec::from_iter(queued.iter().map(|it| &it.kernel).filter(|it| !it.is_compiled()));
        new.sort_by_key(|&kernel| Arc::as_ptr(kernel));
        new.dedup_by_key(|&mut kernel| Arc::as_ptr(kernel));
        new.into_par_iter().with_max_len(1).for_each(|kernel| _ = kernel.pipeline());
        queued.iter().for_each(|dispatch| self.encode_one(dispatch));
        self.end_pass();
    }

    fn encode_one(&mut self, Dispatch { kernel, resources, group, groups, phase }: &Dispatch) {
        self.begin_phase(phase);
        self.fence(kernel, resources);
        let pipeline = kernel.pipeline();
        let pass = self.pass();
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, group, &[]);
        pass.dispatch_workgroups(GROUPS_PER_ROW.min(*groups), groups.div_ceil(GROUPS_PER_ROW), 1);
        #[cfg(test)]
        self.uses.extend(kernel.fields(resources).map(|(view, access)| {
            let used = match access {
                Access::Write => TextureUses::STORAGE_WRITE_ONLY,
                Access::Read => TextureUses::STORAGE_READ_ONLY,
                _ => TextureUses::RESOURCE,
            };
            (view.clone(), used)
        }));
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

    /// Lets go of a texture that has been replaced, at the next read-back.
    pub fn retire(&mut self, replaced: Texture) {
        self.encode();
        self.unread.remove(&replaced.view);
        self.retired.push(replaced);
    }

    pub fn submit(&mut self) {
        self.encode();
        self.bytes = 0;
        if let Some(encoder) = self.encoder.take() {
            let (commands, started) = (encoder.finish(), Instant::now());
            // A software driver holds this up until it has done what came before.
            self.gpu.queue.submit([commands]);
            self.waited += started.elapsed();
        }
    }

    pub fn staging(&self, bytes: u64) -> Buffer {
        Buffer::new(&self.gpu.device, &self.account, bytes, Usage::MAP_READ)
    }

    /// A copy of the first `bytes` of `buffer`, to wait for.
    pub fn stage(&mut self, buffer: &wgpu::Buffer, bytes: u64) -> Buffer {
        let copy = self.staging(bytes);
        self.encoder().copy_buffer_to_buffer(buffer, 0, &copy.raw, 0, bytes);
        copy
    }

    /// Submits all work, after which `staging` is mapped.
    pub fn send<'a>(
        &mut self,
        staging: impl IntoIterator<Item = &'a Buffer>,
    ) -> Result<Arrival, GpuError> {
        let receipts = self.stage(&self.receipts.raw.clone(), 4);
        self.submit();
        self.gpu.status()?;
        Ok(Arrival::new(&self.gpu, staging, (receipts, self.passes)))
    }

    /// The same, and waits for that.
    pub fn wait_for(&mut self, staging: &[Buffer]) -> Result<Arrival, GpuError> {
        self.encoder();
        let stamps = self.encoder.as_mut().and_then(|encoder| self.timer.resolve(encoder));
        let stamps = stamps.map(|(resolved, bytes)| self.stage(&resolved, bytes));
        let (arrival, started) = (self.send(staging.iter().chain(&stamps))?, Instant::now());
        self.gpu.poll(wgpu::PollType::wait_indefinitely())?;
        self.waited += started.elapsed();
        arrival.wait()?;
        self.retired.clear();
        let times =
            stamps.map(|stamps| contents(&stamps, stamps.bytes() as usize / 16, <[_]>::to_vec));
        self.timer.account(&self.gpu, &times.transpose()?.unwrap_or_default());
        Ok(arrival)
    }
}
