//! Arrays of `vec4f`, lent out from pools.
//!
//! They are held in textures, since those have no binding size limit, leave the few storage buffers
//! free, and load six times as fast as buffers on lavapipe.

use std::sync::{Arc, Mutex};

use super::account::{Account, Charge};
use super::device::Gpu;
use super::error::GpuError;
use super::lock::lock;
use super::resource::Resource;
use super::texture::{self, FORMAT, GRAIN, TEXEL_BYTES};

#[derive(Default)]
struct Shelf {
    length: usize,
    /// One that is free may have none, until it is next taken.
    textures: Vec<Option<Texture>>,
    free: Vec<usize>,
}

pub(super) struct Texture {
    pub view: wgpu::TextureView,
    _charge: Charge,
}

/// Fields of one length, which can grow.
#[derive(Clone, Default)]
pub(crate) struct Pool(Arc<Mutex<Shelf>>);

/// A field on loan, until its last clone is dropped. Elements that no field of its pool has ever had
/// written are zero.
#[derive(Clone)]
pub(crate) struct Field(Arc<Loan>);

struct Loan {
    pool: Pool,
    index: usize,
}

impl Pool {
    /// The bytes of one field in a pool that has just grown to hold `length` elements.
    pub fn field_bytes(length: usize) -> u64 {
        with_room(length).next_multiple_of(GRAIN) as u64 * u64::from(TEXEL_BYTES)
    }

    /// Makes every field at least `length` long. Those on loan must then be [renewed](Self::renew). The others give up their
    /// textures, which it returns, and get new ones when they are taken. So the old and the new are never all held at once.
    pub(super) fn grow(&self, gpu: &Gpu, length: usize) -> Result<Vec<Texture>, GpuError> {
        let most = gpu.capacity.elements;
        if length > most {
            let message = format!("the liquid needs over {} million cells", most / 1_000_000);
            return Err(GpuError::TooLarge(message));
        }
        let shelf = &mut *lock(&self.0);
        if length <= shelf.length {
            return Ok(Vec::new());
        }
        let size = texture::allocation(gpu.tuning, with_room(length).min(most));
        shelf.length = (size.width * size.height) as usize;
        Ok(shelf.free.iter().filter_map(|&index| shelf.textures[index].take()).collect())
    }

    /// Gives each field that [`Self::grow`] has left too short a new texture. Returns the old one and the new.
    pub(super) fn renew(&self, gpu: &Gpu, account: &Account) -> Vec<(Texture, wgpu::Texture)> {
        let shelf = &mut *lock(&self.0);
        let size = texture::allocation(gpu.tuning, shelf.length);
        let short =
            shelf.textures.iter_mut().flatten().filter(|it| it.view.texture().size() != size);
        let replace = |own: &mut Texture| {
            let old = std::mem::replace(own, create(gpu, account, shelf.length));
            (old, own.view.texture().clone())
        };
        short.map(replace).collect()
    }

    /// A field, holding whatever its last user left in it. If it `is_new` it has had none, and is zero.
    pub(super) fn take(&self, (gpu, account): (&Gpu, &Account), is_new: bool) -> Field {
        let shelf = &mut *lock(&self.0);
        // Always the lowest, so that the same bindings recur and their groups can be reused.
        shelf.free.sort_unstable_by(|a, b| b.cmp(a));
        let index = shelf.free.pop_if(|_| !is_new).unwrap_or(shelf.textures.len());
        shelf.textures.resize_with(shelf.textures.len().max(index + 1), || None);
        shelf.textures[index].get_or_insert_with(|| create(gpu, account, shelf.length));
        self.lend(index)
    }

    fn lend(&self, index: usize) -> Field {
        Field(Arc::new(Loan { pool: self.clone(), index }))
    }

    /// The length of every field.
    pub fn length(&self) -> usize {
        lock(&self.0).length
    }
}

/// An eighth to spare, so that a growing liquid does not reallocate every step.
fn with_room(length: usize) -> usize {
    length + length / 8
}

fn create(gpu: &Gpu, account: &Account, length: usize) -> Texture {
    use wgpu::TextureUsages as Usage;
    let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: Some("field"),
        size: texture::allocation(gpu.tuning, length),
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: Usage::STORAGE_BINDING | Usage::TEXTURE_BINDING | Usage::COPY_SRC | Usage::COPY_DST,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });
    let bytes = u64::from(texture.width() * texture.height()) * u64::from(TEXEL_BYTES);
    Texture { view: texture.create_view(&Default::default()), _charge: account.charge(bytes) }
}

impl Field {
    pub fn resource(&self) -> Resource {
        Resource::Field(self.view())
    }

    pub(super) fn view(&self) -> wgpu::TextureView {
        let shelf = lock(&self.0.pool.0);
        shelf.textures[self.0.index].as_ref().expect("a field on loan has a texture").view.clone()
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        lock(&self.pool.0).free.push(self.index);
    }
}
