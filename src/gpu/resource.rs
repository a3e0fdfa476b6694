//! What kernels bind.

use std::sync::Arc;

use super::account::{Account, Charge};

#[derive(Clone)]
pub(crate) struct Buffer {
    pub(super) raw: wgpu::Buffer,
    _charge: Arc<Charge>,
}

/// Something that a kernel can bind.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Resource {
    Field(wgpu::TextureView),
    Buffer(wgpu::Buffer),
}

impl Buffer {
    /// It is zeroed, and can be copied into.
    pub(super) fn new(
        device: &wgpu::Device,
        account: &Account,
        bytes: u64,
        usage: wgpu::BufferUsages,
    ) -> Self {
        let (size, usage) =
            (bytes.max(1).next_multiple_of(16), usage | wgpu::BufferUsages::COPY_DST);
        let descriptor =
            wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
        Self { raw: device.create_buffer(&descriptor), _charge: account.charge(size).into() }
    }

    pub fn resource(&self) -> Resource {
        Resource::Buffer(self.raw.clone())
    }

    pub fn bytes(&self) -> u64 {
        self.raw.size()
    }
}

pub(crate) type Bindings<'a> = &'a [(&'a str, Resource)];

/// Names resources for a kernel: `bind![plane, old_plane = old.plane]`.
macro_rules! bind {
    (@value $name:ident) => { $name };
    (@value $name:ident $value:expr) => { $value };
    ($($name:ident $(= $value:expr)?),* $(,)?) => {
        &[$((stringify!($name), $crate::gpu::bind!(@value $name $($value)?).resource())),*]
    };
}

pub(crate) use bind;
