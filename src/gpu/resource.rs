//! What kernels bind.

#[derive(Clone)]
pub(crate) struct Buffer(pub(super) wgpu::Buffer);

/// Something that a kernel can bind.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Resource {
    Field(wgpu::TextureView),
    Buffer(wgpu::Buffer),
}

impl Buffer {
    pub fn resource(&self) -> Resource {
        Resource::Buffer(self.0.clone())
    }

    pub fn bytes(&self) -> u64 {
        self.0.size()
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
