//! Records dispatches and transfers. They take effect in the order in which they are asked for,
//! and any error surfaces at the next read-back.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use bytemuck::Pod;
use wgpu::BufferUsages as Usage;

use super::compose::{Access, Binding, Library};
use super::device::{Gpu, lock};
use super::error::GpuError;
use super::field::{Field, Pool};
use super::kernel::Kernel;
use super::packing::{Channel, Packing};
use super::recorder::{Recorder, allocate, contents};
use super::resource::{Bindings, Buffer, Resource};
use super::texture::{self, TEXEL_BYTES, Texel};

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
    /// How long the host has stood waiting for the driver.
    pub waiting_seconds: f64,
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
    recorder: Recorder,
    read_backs: u64,
    bytes_moved: u64,
}

impl Engine {
    pub fn new(gpu: &Gpu, library: Library) -> Self {
        let state = State {
            kernels: HashMap::new(),
            bind_groups: HashMap::new(),
            constants: HashMap::new(),
            recorder: Recorder::new(gpu),
            read_backs: 0,
            bytes_moved: 0,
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
        let State { recorder, read_backs, bytes_moved, .. } = &*lock(&self.state);
        Counters {
            dispatches: recorder.dispatches,
            read_backs: *read_backs,
            bytes_moved: *bytes_moved,
            seconds: recorder.timer.seconds.clone(),
            waiting_seconds: recorder.waited.as_secs_f64(),
        }
    }

    /// Each use of a field by a kernel or a fence, in order.
    #[cfg(test)]
    pub fn uses(&self) -> Vec<(wgpu::TextureView, wgpu::TextureUses)> {
        lock(&self.state).recorder.uses.clone()
    }

    /// Names the work that follows, for timing.
    pub fn phase(&self, phase: &'static str) {
        if !self.gpu.times_kernels {
            lock(&self.state).recorder.begin_phase(phase);
        }
    }

    /// A zeroed buffer for `count` values, to bind in any way.
    pub fn buffer<T: Pod>(&self, count: usize) -> Buffer {
        let usage = Usage::STORAGE | Usage::UNIFORM | Usage::COPY_SRC;
        Buffer(allocate(&self.gpu, (count.max(1) * size_of::<T>()) as u64, usage))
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
        lock(&self.state).recorder.submit();
        let offset = (first * size_of::<T>()) as u64;
        self.gpu.queue.write_buffer(&buffer.0, offset, bytemuck::cast_slice(values));
    }

    /// Overwrites the start of `field`, and may zero some of what follows.
    pub fn upload(&self, field: &Field, values: &[Texel]) {
        lock(&self.state).recorder.submit();
        let (tuning, view) = (self.gpu.tuning, field.view());
        let size = texture::extent(tuning, values.len());
        let mut texels = vec![Texel::default(); (size.width * size.height) as usize];
        for (at, value) in values.iter().enumerate() {
            texels[texture::position(tuning, size.width, at)] = *value;
        }
        let chunks = texels.chunks((size.width * ROWS_PER_TRANSFER) as usize);
        for ((rows, layout, size), chunk) in transfers(&view, size).zip(chunks) {
            self.gpu.queue.write_texture(rows, bytemuck::cast_slice(chunk), layout, size);
        }
    }

    /// Makes every field of `pool` at least `length` long, keeping what those on loan hold.
    pub fn reserve(&self, pool: &Pool, length: usize) -> Result<(), GpuError> {
        let state = &mut *lock(&self.state);
        for (old, new) in pool.grow(&self.gpu, length)? {
            state.bind_groups.clear();
            state.recorder.forget(&old);
            if let Some(new) = new {
                let (from, to) = (old.texture().as_image_copy(), new.as_image_copy());
                state.recorder.encoder().copy_texture_to_texture(from, to, old.texture().size());
            }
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
        let compile = || self.gpu.compile(name, self.library.compose(name, self.gpu.tuning));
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
        let bytes = (kernel.fields(&resources).count() * elements) as u64 * u64::from(TEXEL_BYTES);
        let entry = state.bind_groups.entry((name, resources.clone()));
        let group = entry.or_insert_with(|| kernel.bind_group(&self.gpu.device, &resources));
        if self.gpu.times_kernels {
            state.recorder.begin_phase(name);
        }
        state.recorder.dispatch(&kernel, (&resources, group), groups, bytes);
        state.bytes_moved += bytes;
        outputs
    }

    /// The first `count` values of `buffer`, in one round trip.
    pub fn read<T: Pod>(&self, buffer: &Buffer, count: usize) -> Result<Vec<T>, GpuError> {
        self.read_with(buffer, count, <[T]>::to_vec)
    }

    /// So many values of each buffer, in one round trip.
    pub fn read_all<'a, T: Pod>(
        &self,
        buffers: impl Iterator<Item = (&'a Buffer, usize)>,
    ) -> Result<Vec<Vec<T>>, GpuError> {
        let (buffers, counts): (Vec<_>, Vec<_>) = buffers.unzip();
        let staging = self.fetch::<T>(&buffers, &counts)?;
        staging.iter().zip(counts).map(|(it, count)| contents(it, count, <[T]>::to_vec)).collect()
    }

    /// What `take` makes of the first `count` values of `buffer`, which spares a copy.
    pub fn read_with<T: Pod, R>(
        &self,
        buffer: &Buffer,
        count: usize,
        take: impl FnOnce(&[T]) -> R,
    ) -> Result<R, GpuError> {
        contents(&self.fetch::<T>(&[buffer], &[count])?[0], count, take)
    }

    /// Mapped copies of so many values of each buffer.
    fn fetch<T>(
        &self,
        buffers: &[&Buffer],
        counts: &[usize],
    ) -> Result<Vec<wgpu::Buffer>, GpuError> {
        let state = &mut *lock(&self.state);
        let stage = |(buffer, count): (&&Buffer, &usize)| {
            state.recorder.stage(&buffer.0, (count * size_of::<T>()) as u64)
        };
        let staging = Vec::from_iter(buffers.iter().zip(counts).map(stage));
        state.read_backs += 1;
        state.recorder.wait_for(&staging).map(|()| staging)
    }

    /// The first `length` elements of each field, in one round trip.
    pub fn download<'a>(
        &self,
        fields: impl IntoIterator<Item = &'a Field>,
        length: usize,
    ) -> Result<Vec<Vec<Texel>>, GpuError> {
        let (state, tuning) = (&mut *lock(&self.state), self.gpu.tuning);
        let (size, mut staging) = (texture::extent(tuning, length), Vec::new());
        for view in fields.into_iter().map(Field::view) {
            for (rows, layout, size) in transfers(&view, size) {
                let bytes = u64::from(size.width * size.height * TEXEL_BYTES);
                let buffer = allocate(&self.gpu, bytes, Usage::MAP_READ);
                let target = wgpu::TexelCopyBufferInfo { buffer: &buffer, layout };
                state.recorder.encoder().copy_texture_to_buffer(rows, target, size);
                staging.push(buffer);
            }
        }
        state.read_backs += 1;
        state.recorder.wait_for(&staging)?;
        let field = |buffers: &[wgpu::Buffer]| {
            let mut texels: Vec<Texel> = Vec::new();
            for buffer in buffers {
                let count = buffer.size() as usize / size_of::<Texel>();
                contents(buffer, count, |own| texels.extend_from_slice(own))?;
            }
            Ok((0..length).map(|at| texels[texture::position(tuning, size.width, at)]).collect())
        };
        staging.chunks(size.height.div_ceil(ROWS_PER_TRANSFER) as usize).map(field).collect()
    }
}

/// The parts in which the corner `size` of a field is copied.
fn transfers(
    view: &wgpu::TextureView,
    size: wgpu::Extent3d,
) -> impl Iterator<Item = (wgpu::TexelCopyTextureInfo<'_>, wgpu::TexelCopyBufferLayout, wgpu::Extent3d)>
{
    (0..size.height).step_by(ROWS_PER_TRANSFER as usize).map(move |y| {
        let (origin, bytes_per_row) =
            (wgpu::Origin3d { x: 0, y, z: 0 }, Some(size.width * TEXEL_BYTES));
        (
            wgpu::TexelCopyTextureInfo { origin, ..view.texture().as_image_copy() },
            wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() },
            wgpu::Extent3d { height: ROWS_PER_TRANSFER.min(size.height - y), ..size },
        )
    })
}
