//! Arrays of `vec4f`, lent out from pools.
//!
//! They are held in textures, since those have no binding size limit, leave the few storage buffers
//! free, and load six times as fast as buffers on lavapipe.

use std::sync::{Arc, Mutex};

use super::device::{Gpu, lock};
use super::error::GpuError;
use super::resource::Resource;
use super::texture::{self, FORMAT, GRAIN, TEXEL_BYTES};

#[derive(Default)]
struct Shelf {
    length: usize,
    views: Vec<wgpu::TextureView>,
    free: Vec<usize>,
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
    pub const MAX_LENGTH: usize = texture::MAX_LENGTH;

    /// The bytes of one field in a pool that has just grown to hold `length` elements.
    pub fn field_bytes(length: usize) -> u64 {
        with_room(length).next_multiple_of(GRAIN) as u64 * u64::from(TEXEL_BYTES)
    }

    /// Makes every field at least `length` long. If that takes new textures, it returns each old one,
    /// with the new one if the field is on loan.
    pub(super) fn grow(
        &self,
        gpu: &Gpu,
        length: usize,
    ) -> Result<Vec<(wgpu::TextureView, Option<wgpu::Texture>)>, GpuError> {
        if length > Self::MAX_LENGTH {
            let message =
                format!("the liquid needs over {} million cells", Self::MAX_LENGTH / 1_000_000);
            return Err(GpuError::TooLarge(message));
        }
        let shelf = &mut *lock(&self.0);
        if length <= shelf.length {
            return Ok(Vec::new());
        }
        let size = texture::extent(gpu.tuning, with_room(length));
        shelf.length = (size.width * size.height) as usize;
        let mut moves = Vec::new();
        for (index, view) in shelf.views.iter_mut().enumerate() {
            let old = std::mem::replace(view, create(gpu, shelf.length));
            moves.push((old, (!shelf.free.contains(&index)).then(|| view.texture().clone())));
        }
        Ok(moves)
    }

    /// A field, holding whatever its last user left in it.
    pub fn take(&self, gpu: &Gpu) -> Field {
        let free = {
            let shelf = &mut *lock(&self.0);
            // Always the lowest, so that the same bindings recur and their groups can be reused.
            shelf.free.sort_unstable_by(|a, b| b.cmp(a));
            shelf.free.pop()
        };
        free.map_or_else(|| self.take_new(gpu), |index| self.lend(index))
    }

    /// A field of zeros that has had no other user.
    pub fn take_new(&self, gpu: &Gpu) -> Field {
        let shelf = &mut *lock(&self.0);
        shelf.views.push(create(gpu, shelf.length));
        self.lend(shelf.views.len() - 1)
    }

    fn lend(&self, index: usize) -> Field {
        Field(Arc::new(Loan { pool: self.clone(), index }))
    }

    /// The length of every field.
    pub fn length(&self) -> usize {
        lock(&self.0).length
    }

    pub fn bytes(&self) -> u64 {
        let shelf = lock(&self.0);
        (shelf.views.len() * shelf.length) as u64 * u64::from(TEXEL_BYTES)
    }
}

/// An eighth to spare, so that a growing liquid does not reallocate every step.
fn with_room(length: usize) -> usize {
    (length + length / 8).min(Pool::MAX_LENGTH)
}

fn create(gpu: &Gpu, length: usize) -> wgpu::TextureView {
    use wgpu::TextureUsages as Usage;
    let texture = gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: Some("field"),
        size: texture::extent(gpu.tuning, length),
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: FORMAT,
        usage: Usage::STORAGE_BINDING | Usage::TEXTURE_BINDING | Usage::COPY_SRC | Usage::COPY_DST,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });
    texture.create_view(&Default::default())
}

impl Field {
    pub fn resource(&self) -> Resource {
        Resource::Field(self.view())
    }

    pub(super) fn view(&self) -> wgpu::TextureView {
        lock(&self.0.pool.0).views[self.0.index].clone()
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        lock(&self.pool.0).free.push(self.index);
    }
}
