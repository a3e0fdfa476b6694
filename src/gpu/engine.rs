//! Records dispatches and transfers. They take effect in the order in which they are asked for,
//! and any error surfaces at the next read-back.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex};

use bytemuck::Pod;
use wgpu::BufferUsages as Usage;

use super::account::Account;
use super::compose::{Access, Binding, Library};
use super::device::Gpu;
use super::error::GpuError;
use super::field::{Field, Pool};
use super::kernel::Kernel;
use super::lock::lock;
use super::packing::{Channel, Packing};
use super::recorder::{Dispatch, Recorder};
use super::resource::{Bindings, Buffer, Resource};
use super::texture::{self, TEXEL_BYTES, Texel};
use super::transfer::{self, Download, contents};

/// Bind groups are cached until there are this many, which bounds the driver's memory.
const MAX_BIND_GROUPS: usize = 8192;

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

/// So many workgroups, which visit so many elements in all.
#[derive(Clone, Copy)]
pub(crate) struct Launch {
    pub groups: u32,
    pub elements: usize,
    pub gaps: Option<Gaps>,
}

/// The elements that sparse kernels leave alone.
#[derive(Clone, Copy)]
pub(crate) struct Gaps {
    /// Differs whenever they do.
    pub pattern: u64,
    /// The kernel that zeroes them in its output `idle`, and its workgroups.
    pub clearing: (&'static str, u32),
}

pub(crate) struct Engine {
    gpu: Gpu,
    account: Account,
    library: Library,
    state: Mutex<State>,
}

struct State {
    kernels: HashMap<&'static str, Arc<Kernel>>,
    bind_groups: HashMap<(&'static str, Vec<Resource>), wgpu::BindGroup>,
    constants: HashMap<Vec<u8>, Buffer>,
    /// The pattern of the gaps in which each of these fields is known to be zero.
    cleared: HashMap<wgpu::TextureView, u64>,
    recorder: Recorder,
    phase: &'static str,
    read_backs: u64,
    bytes_moved: u64,
}

impl Engine {
    pub fn new(gpu: &Gpu, library: Library) -> Self {
        let account = Account::default();
        let state = State {
            kernels: HashMap::new(),
            bind_groups: HashMap::new(),
            constants: HashMap::new(),
            cleared: HashMap::new(),
            recorder: Recorder::new(gpu, &account),
            phase: "other",
            read_backs: 0,
            bytes_moved: 0,
        };
        Self { gpu: gpu.clone(), account, library, state: Mutex::new(state) }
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

    /// The bytes of every field and buffer, and the most that they have been.
    pub fn memory(&self) -> [u64; 2] {
        [self.account.now(), self.account.peak()]
    }

    /// Each use of a field by a kernel or a fence, in order.
    #[cfg(test)]
    pub fn uses(&self) -> Vec<(wgpu::TextureView, wgpu::TextureUses)> {
        lock(&self.state).recorder.uses.clone()
    }

    /// Names the work that follows, for timing.
    pub fn phase(&self, phase: &'static str) {
        lock(&self.state).phase = phase;
    }

    /// A zeroed buffer for `count` values, to bind in any way.
    pub fn buffer<T: Pod>(&self, count: usize) -> Buffer {
        let usage = Usage::STORAGE | Usage::UNIFORM | Usage::COPY_SRC;
        Buffer::new(&self.gpu.device, &self.account, (count.max(1) * size_of::<T>()) as u64, usage)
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
            self.gpu.queue.write_buffer(&buffer.raw, 0, bytes);
            buffer
        });
        buffer.clone()
    }

    /// Overwrites `buffer` from its value number `first`.
    pub fn write<T: Pod>(&self, buffer: &Buffer, first: usize, values: &[T]) {
        lock(&self.state).recorder.submit();
        let offset = (first * size_of::<T>()) as u64;
        self.gpu.queue.write_buffer(&buffer.raw, offset, bytemuck::cast_slice(values));
    }

    /// A field of `pool`, holding whatever its last user left in it.
    pub fn field(&self, pool: &Pool) -> Field {
        pool.take((&self.gpu, &self.account), false)
    }

    /// A field of zeros that has had no other user.
    pub fn new_field(&self, pool: &Pool) -> Field {
        pool.take((&self.gpu, &self.account), true)
    }

    /// Overwrites the start of `field`, and may zero some of what follows.
    pub fn upload(&self, field: &Field, values: &[Texel]) {
        let state = &mut *lock(&self.state);
        state.recorder.submit();
        state.cleared.remove(&field.view());
        transfer::upload(&self.gpu, &field.view(), values);
    }

    /// Makes every field of `pool` at least `length` long, keeping what those on loan hold.
    pub fn reserve(&self, pool: &Pool, length: usize) -> Result<(), GpuError> {
        if length <= pool.length() {
            return Ok(());
        }
        let State { bind_groups, cleared, recorder, .. } = &mut *lock(&self.state);
        bind_groups.clear();
        cleared.clear();
        let spare = pool.grow(&self.gpu, length)?;
        if !spare.is_empty() {
            spare.into_iter().for_each(|texture| recorder.retire(texture));
            recorder.wait_for(&[])?;
        }
        for (old, new) in pool.renew(&self.gpu, &self.account) {
            let from = old.view.texture();
            recorder.encoder().copy_texture_to_texture(
                from.as_image_copy(),
                new.as_image_copy(),
                from.size(),
            );
            recorder.retire(old);
        }
        Ok(())
    }

    /// Each output that `bindings` does not name is taken from `pool` and returned.
    pub fn dispatch(
        &self,
        name: &'static str,
        launch: Launch,
        bindings: &[Bindings],
        pool: &Pool,
    ) -> Vec<Field> {
        self.record(&mut lock(&self.state), name, launch, bindings, pool)
    }

    fn record(
        &self,
        state: &mut State,
        name: &'static str,
        launch: Launch,
        bindings: &[Bindings],
        pool: &Pool,
    ) -> Vec<Field> {
        let compose = || self.gpu.kernel(name, self.library.compose(name, self.gpu.tuning));
        let kernel = state.kernels.entry(name).or_insert_with(compose).clone();
        let mut outputs = Vec::new();
        let resolve = |binding: &Binding| {
            let mut given = bindings.iter().copied().flatten();
            match given.find(|(name, _)| *name == binding.name) {
                Some((_, resource)) => resource.clone(),
                None => {
                    assert!(binding.access == Access::Write, "{name} needs `{}`", binding.name);
                    outputs.push(self.field(pool));
                    outputs[outputs.len() - 1].resource()
                }
            }
        };
        let resources: Vec<Resource> = kernel.source.bindings.iter().map(resolve).collect();
        if launch.groups == 0 {
            return outputs;
        }
        for (view, _) in kernel.fields(&resources).filter(|&(_, access)| access == Access::Write) {
            match launch.gaps.filter(|_| kernel.source.is_sparse) {
                None => _ = state.cleared.remove(view),
                Some(Gaps { pattern, .. }) if state.cleared.get(view) == Some(&pattern) => (),
                Some(Gaps { pattern, clearing: (clear, groups) }) => {
                    let idle = [("idle", Resource::Field(view.clone()))];
                    let (own, given) =
                        (Launch { groups, ..launch }, [&[&idle[..]], bindings].concat());
                    self.record(state, clear, own, &given, pool);
                    state.cleared.insert(view.clone(), pattern);
                }
            }
        }
        if state.bind_groups.len() >= MAX_BIND_GROUPS {
            state.bind_groups.clear();
        }
        let bytes =
            (kernel.fields(&resources).count() * launch.elements) as u64 * u64::from(TEXEL_BYTES);
        let entry = state.bind_groups.entry((name, resources.clone()));
        let group =
            entry.or_insert_with(|| kernel.bind_group(&self.gpu.device, &resources)).clone();
        let phase = if self.gpu.times_kernels { name } else { state.phase };
        let groups = launch.groups.div_ceil(kernel.source.batch);
        state.recorder.dispatch(Dispatch { kernel, resources, group, groups, phase }, bytes);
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
    fn fetch<T>(&self, buffers: &[&Buffer], counts: &[usize]) -> Result<Vec<Buffer>, GpuError> {
        let state = &mut *lock(&self.state);
        let stage = |(buffer, count): (&&Buffer, &usize)| {
            state.recorder.stage(&buffer.raw, (count * size_of::<T>()) as u64)
        };
        let staging = Vec::from_iter(buffers.iter().zip(counts).map(stage));
        state.read_backs += 1;
        state.recorder.wait_for(&staging).map(|_| staging)
    }

    /// The first `length` elements of each field, in one round trip.
    pub fn download<'a>(
        &self,
        fields: impl IntoIterator<Item = &'a Field>,
        length: usize,
    ) -> Result<Vec<Vec<Texel>>, GpuError> {
        let state = &mut *lock(&self.state);
        let staging = self.stage_fields(&mut state.recorder, fields, length);
        state.read_backs += 1;
        Download { arrival: state.recorder.wait_for(&staging)?, staging, length }.finish()
    }

    /// The same, without waiting.
    pub fn begin_download<'a>(
        &self,
        fields: impl IntoIterator<Item = &'a Field>,
        length: usize,
    ) -> Result<Download, GpuError> {
        let recorder = &mut lock(&self.state).recorder;
        let staging = self.stage_fields(recorder, fields, length);
        Ok(Download { arrival: recorder.send(&staging)?, staging, length })
    }

    fn stage_fields<'a>(
        &self,
        recorder: &mut Recorder,
        fields: impl IntoIterator<Item = &'a Field>,
        length: usize,
    ) -> Vec<Buffer> {
        let mut staging = Vec::new();
        for view in fields.into_iter().map(Field::view) {
            for (rows, layout, size) in
                transfer::parts(&view, texture::extent(self.gpu.tuning, length))
            {
                let buffer = recorder.staging(u64::from(size.width * size.height * TEXEL_BYTES));
                let target = wgpu::TexelCopyBufferInfo { buffer: &buffer.raw, layout };
                recorder.encoder().copy_texture_to_buffer(rows, target, size);
                staging.push(buffer);
            }
        }
        staging
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growing_keeps_what_is_on_loan_and_counts_the_peak() {
        const LENGTH: usize = 1 << 16;
        let (gpu, pool) = (Gpu::open(None).unwrap(), Pool::default());
        let engine = Engine::new(&gpu, Library::new(|_, _| String::new()));
        engine.reserve(&pool, LENGTH).unwrap();
        let (kept, values) = (engine.field(&pool), vec![[1.0, 2.0, 3.0, 4.0]; LENGTH]);
        engine.upload(&kept, &values);
        drop([(); 3].map(|()| engine.field(&pool)));
        engine.reserve(&pool, 4 * LENGTH).unwrap();
        // The old texture and the new are both held for the copy. The spare ones have gone by then.
        let both = Pool::field_bytes(LENGTH) + Pool::field_bytes(4 * LENGTH);
        assert!((both..both + Pool::field_bytes(LENGTH)).contains(&engine.memory()[1]));
        assert_eq!(engine.download([&kept], LENGTH).unwrap(), [values]);
    }
}
