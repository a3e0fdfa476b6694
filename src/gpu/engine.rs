//! Records dispatches and transfers. They take effect in the order in which they are asked for,
//! and any error surfaces at the next read-back.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use bytemuck::Pod;
use wgpu::BufferUsages as Usage;

use super::adapter::{Gpu, GpuError, lock};
use super::compose::{Access, Binding, Library};
use super::field::{Field, Pool};
use super::kernel::Kernel;
use super::packing::{Channel, Packing};
use super::resource::{Bindings, Buffer, Resource};
use super::texture::{GROUPS_PER_ROW, ROW_BYTES, Texel, WIDTH};
use super::timer::Timer;

/// Dispatches in one submission. Long ones trip a desktop's watchdog.
const BATCH: u32 = 256;
/// Bind groups are cached until there are this many, which bounds the driver's memory.
const MAX_BIND_GROUPS: usize = 8192;
/// The most rows of a field that fit WebGPU's default largest buffer.
const ROWS_PER_TRANSFER: u32 = 4096;

/// Totals since the engine was made.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counters {
    pub dispatches: u64,
    pub read_backs: u64,
    /// Each field that a dispatch binds counts once for each element visited.
    pub bytes_moved: u64,
    pub seconds: BTreeMap<&'static str, f64>,
}

pub(crate) struct Engine {
    gpu: Gpu,
    library: Library,
    state: Mutex<State>,
}

struct State {
    kernels: HashMap<&'static str, Arc<Kernel>>,
    bind_groups: HashMap<(&'static str, Vec<Resource>), wgpu::BindGroup>,
    constants: HashMap<Vec<u8>, Buffer>,
    pass: Option<wgpu::ComputePass<'static>>,
    encoder: Option<wgpu::CommandEncoder>,
    queued: u32,
    phase: &'static str,
    timer: Timer,
    counters: Counters,
}

impl State {
    /// The encoder, with no pass open on it.
    fn encoder(&mut self, gpu: &Gpu) -> &mut wgpu::CommandEncoder {
        self.pass = None;
        self.encoder.get_or_insert_with(|| gpu.device.create_command_encoder(&Default::default()))
    }

    fn pass(&mut self, gpu: &Gpu) -> &mut wgpu::ComputePass<'static> {
        self.pass.get_or_insert_with(|| {
            let create = || gpu.device.create_command_encoder(&Default::default());
            let timestamp_writes = self.timer.begin_pass(self.phase);
            let descriptor =
                wgpu::ComputePassDescriptor { label: Some(self.phase), timestamp_writes };
            self.encoder
                .get_or_insert_with(create)
                .begin_compute_pass(&descriptor)
                .forget_lifetime()
        })
    }

    fn submit(&mut self, gpu: &Gpu) {
        (self.pass, self.queued) = (None, 0);
        if let Some(encoder) = self.encoder.take() {
            gpu.queue.submit([encoder.finish()]);
        }
    }
}

impl Engine {
    pub fn new(gpu: &Gpu, library: Library) -> Self {
        let state = State {
            kernels: HashMap::new(),
            bind_groups: HashMap::new(),
            constants: HashMap::new(),
            pass: None,
            encoder: None,
            queued: 0,
            phase: "other",
            timer: Timer::new(gpu),
            counters: Counters::default(),
        };
        Self { gpu: gpu.clone(), library, state: Mutex::new(state) }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.gpu
    }

    /// How the field `name` is packed.
    pub fn packing(&self, name: &str) -> &Packing {
        self.library.packing(name).unwrap_or_else(|| panic!("no #field is named {name}"))
    }

    /// A quantity by its full name, such as `plane.slope`.
    pub fn channel(&self, name: &str) -> &Channel {
        let field = name.split_once('.').map_or(name, |(field, _)| field);
        let found = self.packing(field).channels.iter().find(|channel| channel.name == name);
        found.unwrap_or_else(|| panic!("no quantity is named {name}"))
    }

    pub fn counters(&self) -> Counters {
        let state = lock(&self.state);
        Counters { seconds: state.timer.seconds.clone(), ..state.counters.clone() }
    }

    /// Names the work that follows, for timing.
    pub fn phase(&self, phase: &'static str) {
        let mut state = lock(&self.state);
        (state.pass, state.phase) = (None, phase);
    }

    fn allocate(&self, bytes: u64, usage: Usage) -> wgpu::Buffer {
        let (size, usage) = (bytes.max(1).next_multiple_of(16), usage | Usage::COPY_DST);
        let descriptor =
            wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
        self.gpu.device.create_buffer(&descriptor)
    }

    /// A zeroed buffer for `count` values, to bind in any way.
    pub fn buffer<T: Pod>(&self, count: usize) -> Buffer {
        let usage = Usage::STORAGE | Usage::UNIFORM | Usage::COPY_SRC;
        Buffer(self.allocate((count.max(1) * size_of::<T>()) as u64, usage))
    }

    /// Replaces `buffer` with a larger one, unless it holds `count` values already.
    pub fn make_room<T: Pod>(&self, buffer: &mut Buffer, count: usize) {
        if buffer.bytes() < (count * size_of::<T>()) as u64 {
            *buffer = self.buffer::<T>(count + count / 2);
        }
    }

    /// A buffer that always holds `value`. Each distinct value is kept for good.
    pub fn constant<T: Pod>(&self, value: T) -> Buffer {
        let bytes = bytemuck::bytes_of(&value);
        let mut state = lock(&self.state);
        let buffer = state.constants.entry(bytes.to_vec()).or_insert_with(|| {
            let buffer = self.buffer::<T>(1);
            self.gpu.queue.write_buffer(&buffer.0, 0, bytes);
            buffer
        });
        buffer.clone()
    }

    /// Overwrites `buffer` from its value number `first`.
    pub fn write<T: Pod>(&self, buffer: &Buffer, first: usize, values: &[T]) {
        lock(&self.state).submit(&self.gpu);
        let offset = (first * size_of::<T>()) as u64;
        self.gpu.queue.write_buffer(&buffer.0, offset, bytemuck::cast_slice(values));
    }

    /// Overwrites the start of `field`, padding the last row with zeros.
    pub fn upload(&self, field: &Field, mut values: Vec<Texel>) {
        lock(&self.state).submit(&self.gpu);
        values.resize(values.len().next_multiple_of(WIDTH as usize), [0.0; 4]);
        let view = field.view();
        for (index, chunk) in (0..).zip(values.chunks((WIDTH * ROWS_PER_TRANSFER) as usize)) {
            let (rows, layout, size) = transfer(&view, index, chunk.len());
            self.gpu.queue.write_texture(rows, bytemuck::cast_slice(chunk), layout, size);
        }
    }

    /// Makes every field of `pool` at least `length` long, keeping what those on loan hold.
    pub fn reserve(&self, pool: &Pool, length: usize) -> Result<(), GpuError> {
        let Some(moves) = pool.grow(&self.gpu, length)? else { return Ok(()) };
        let mut state = lock(&self.state);
        state.bind_groups.clear();
        for [from, to] in moves {
            let encoder = state.encoder(&self.gpu);
            encoder.copy_texture_to_texture(from.as_image_copy(), to.as_image_copy(), from.size());
        }
        Ok(())
    }

    /// Runs `groups` workgroups that visit `elements` elements in all. Each output that `bindings`
    /// does not name is taken from `pool` and returned.
    pub fn dispatch(
        &self,
        name: &'static str,
        (groups, elements): (u32, usize),
        bindings: &[Bindings],
        pool: &Pool,
    ) -> Vec<Field> {
        let state = &mut *lock(&self.state);
        let compile = || self.gpu.compile(name, self.library.compose(name));
        let kernel = state.kernels.entry(name).or_insert_with(compile).clone();
        let mut outputs = Vec::new();
        let resolve = |binding: &Binding| {
            let mut given = bindings.iter().copied().flatten();
            match given.find(|(name, _)| *name == binding.name) {
                Some((_, resource)) => resource.clone(),
                None => {
                    assert!(binding.access == Access::Write, "{name} needs `{}`", binding.name);
                    let field = pool.take(&self.gpu);
                    let resource = field.resource();
                    outputs.push(field);
                    resource
                }
            }
        };
        let resources: Vec<Resource> = kernel.bindings.iter().map(resolve).collect();
        if groups == 0 {
            return outputs;
        }
        if state.bind_groups.len() >= MAX_BIND_GROUPS {
            state.bind_groups.clear();
        }
        let entry = state.bind_groups.entry((name, resources));
        let group =
            entry.or_insert_with_key(|(_, resources)| self.bind_group(&kernel, resources)).clone();
        let pass = state.pass(&self.gpu);
        pass.set_pipeline(&kernel.pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups(groups.min(GROUPS_PER_ROW), groups.div_ceil(GROUPS_PER_ROW), 1);
        let fields = kernel.bindings.iter().filter(|binding| binding.is_field()).count();
        state.counters.dispatches += 1;
        state.counters.bytes_moved += (16 * fields * elements) as u64;
        state.queued += 1;
        if state.queued == BATCH {
            state.submit(&self.gpu);
        }
        outputs
    }

    fn bind_group(&self, kernel: &Kernel, resources: &[Resource]) -> wgpu::BindGroup {
        let entries = (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry {
            binding,
            resource: match resource {
                Resource::Field(view) => wgpu::BindingResource::TextureView(view),
                Resource::Buffer(buffer) => buffer.as_entire_binding(),
            },
        });
        let entries = &entries.collect::<Vec<_>>();
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout: &kernel.layout, entries };
        self.gpu.device.create_bind_group(&descriptor)
    }

    /// The first `count` values of `buffer`, in one round trip.
    pub fn read<T: Pod>(&self, buffer: &Buffer, count: usize) -> Result<Vec<T>, GpuError> {
        let bytes = (count * size_of::<T>()) as u64;
        let staging = self.allocate(bytes, Usage::MAP_READ);
        lock(&self.state)
            .encoder(&self.gpu)
            .copy_buffer_to_buffer(&buffer.0, 0, &staging, 0, bytes);
        self.wait_for(std::slice::from_ref(&staging))?;
        let mut values = Vec::new();
        append(&mut values, &staging, count)?;
        Ok(values)
    }

    /// The first `length` elements of each field, in one round trip.
    pub fn download<'a>(
        &self,
        fields: impl IntoIterator<Item = &'a Field>,
        length: usize,
    ) -> Result<Vec<Vec<Texel>>, GpuError> {
        let chunk = (WIDTH * ROWS_PER_TRANSFER) as usize;
        let counts: Vec<usize> =
            (0..length).step_by(chunk).map(|at| chunk.min(length - at)).collect();
        let mut staging = Vec::new();
        for view in fields.into_iter().map(Field::view) {
            for (index, &count) in (0..).zip(&counts) {
                let (rows, layout, size) = transfer(&view, index, count);
                let buffer = self.allocate(u64::from(size.height * ROW_BYTES), Usage::MAP_READ);
                let target = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
                lock(&self.state).encoder(&self.gpu).copy_texture_to_buffer(rows, target, size);
                staging.push(buffer);
            }
        }
        self.wait_for(&staging)?;
        let mut values = vec![Vec::new(); staging.len() / counts.len()];
        for (index, buffer) in staging.iter().enumerate() {
            append(&mut values[index / counts.len()], buffer, counts[index % counts.len()])?;
        }
        Ok(values)
    }

    /// Finishes all work, and maps `staging`.
    fn wait_for(&self, staging: &[wgpu::Buffer]) -> Result<(), GpuError> {
        let state = &mut *lock(&self.state);
        state.encoder(&self.gpu);
        let stamps = state.encoder.as_mut().and_then(|encoder| {
            let (resolved, bytes) = state.timer.resolve(encoder)?;
            let copy = self.allocate(bytes, Usage::MAP_READ);
            encoder.copy_buffer_to_buffer(&resolved, 0, &copy, 0, bytes);
            Some(copy)
        });
        state.submit(&self.gpu);
        state.counters.read_backs += 1;
        self.gpu.status()?;
        for buffer in staging.iter().chain(&stamps) {
            // A failure shows when the buffer is read.
            buffer.map_async(wgpu::MapMode::Read, .., |_| ());
        }
        let finished = self.gpu.device.poll(wgpu::PollType::wait_indefinitely());
        self.gpu.status()?;
        finished.map_err(|error| GpuError::Device(error.to_string()))?;
        let mut times = Vec::new();
        if let Some(stamps) = &stamps {
            append(&mut times, stamps, stamps.size() as usize / 16)?;
        }
        state.timer.account(&self.gpu, &times);
        Ok(())
    }
}

/// Where transfer number `index` of a field lies, given that it has `count` elements.
fn transfer(
    view: &wgpu::TextureView,
    index: u32,
    count: usize,
) -> (wgpu::TexelCopyTextureInfo<'_>, wgpu::TexelCopyBufferLayout, wgpu::Extent3d) {
    let origin = wgpu::Origin3d { x: 0, y: index * ROWS_PER_TRANSFER, z: 0 };
    let height = (count as u32).div_ceil(WIDTH);
    (
        wgpu::TexelCopyTextureInfo { origin, ..view.texture().as_image_copy() },
        wgpu::TexelCopyBufferLayout { bytes_per_row: Some(ROW_BYTES), ..Default::default() },
        wgpu::Extent3d { width: WIDTH, height, depth_or_array_layers: 1 },
    )
}

fn append<T: Pod>(
    values: &mut Vec<T>,
    mapped: &wgpu::Buffer,
    count: usize,
) -> Result<(), GpuError> {
    let bytes = mapped.get_mapped_range(..).map_err(|error| GpuError::Device(error.to_string()))?;
    let chunks = bytes.chunks_exact(size_of::<T>()).take(count);
    values.extend(chunks.map(bytemuck::pod_read_unaligned::<T>));
    Ok(())
}
