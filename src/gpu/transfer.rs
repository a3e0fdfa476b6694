//! Copies of fields to the host and from it.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use bytemuck::Pod;

use super::device::Gpu;
use super::error::GpuError;
use super::resource::Buffer;
use super::texture::{self, TEXEL_BYTES, Texel};

/// The most rows of a field that fit WebGPU's default largest buffer.
const ROWS_PER_TRANSFER: u32 = 4096;
/// How long a thread sleeps between looks at a device that another is using.
const NAP: Duration = Duration::from_millis(2);

/// Buffers that have been submitted for copying into, and are being mapped.
pub(super) struct Arrival {
    gpu: Gpu,
    notices: Receiver<()>,
    /// The count of passes that the GPU has ended, and what that should be.
    receipts: (Buffer, u32),
}

impl Arrival {
    pub fn new<'a>(
        gpu: &Gpu,
        buffers: impl IntoIterator<Item = &'a Buffer>,
        receipts: (Buffer, u32),
    ) -> Self {
        let (sender, notices) = channel();
        // Nothing is sent, and the channel closes with the last of them. A failure shows when a buffer is read.
        let map = |buffer: &Buffer| {
            let sender = sender.clone();
            buffer.raw.map_async(wgpu::MapMode::Read, .., move |_| drop(sender));
        };
        buffers.into_iter().for_each(map);
        map(&receipts.0);
        Self { gpu: gpu.clone(), notices, receipts }
    }

    /// It never blocks the device, whose other users may go on submitting.
    pub fn wait(&self) -> Result<(), GpuError> {
        let mut nap = Duration::ZERO;
        while self.notices.recv_timeout(nap) == Err(RecvTimeoutError::Timeout) {
            self.gpu.poll(wgpu::PollType::Poll)?;
            nap = NAP;
        }
        self.gpu.status()?;
        if contents(&self.receipts.0, 1, |count: &[u32]| count[0])? == self.receipts.1 {
            return Ok(());
        }
        let why = "it skipped some of its work, as when the system stops a GPU that is too busy";
        Err(self.gpu.fail(GpuError::Device(why.into())))
    }
}

/// What `take` makes of the first `count` values of a buffer that has arrived.
pub(super) fn contents<T: Pod, R>(
    mapped: &Buffer,
    count: usize,
    take: impl FnOnce(&[T]) -> R,
) -> Result<R, GpuError> {
    let bytes = mapped.raw.get_mapped_range(..).map_err(|it| GpuError::Device(it.to_string()))?;
    let bytes = &bytes[..count * size_of::<T>()];
    Ok(match bytemuck::try_cast_slice(bytes) {
        Ok(values) => take(values),
        Err(_) => take(&bytemuck::pod_collect_to_vec(bytes)),
    })
}

/// Fields on their way to the host. Any thread may finish it.
pub(crate) struct Download {
    pub(super) arrival: Arrival,
    /// The [`parts`] of each field in turn.
    pub(super) staging: Vec<Buffer>,
    pub(super) length: usize,
}

impl Download {
    pub fn finish(self) -> Result<Vec<Vec<Texel>>, GpuError> {
        self.arrival.wait()?;
        let (tuning, length) = (self.arrival.gpu.tuning, self.length);
        let size = texture::extent(tuning, length);
        let field = |buffers: &[Buffer]| {
            let mut texels = Vec::with_capacity(length);
            for buffer in buffers {
                contents(
                    buffer,
                    buffer.bytes() as usize / size_of::<Texel>(),
                    |own: &[Texel]| {
                        let position = |at| texture::position(tuning, size.width, at);
                        texels.extend(
                            (0..own.len().min(length - texels.len())).map(|at| own[position(at)]),
                        );
                    },
                )?;
            }
            Ok(texels)
        };
        self.staging.chunks(size.height.div_ceil(ROWS_PER_TRANSFER) as usize).map(field).collect()
    }
}

/// Overwrites the start of a field, and may zero some of what follows.
pub(super) fn upload(gpu: &Gpu, view: &wgpu::TextureView, values: &[Texel]) {
    let size = texture::extent(gpu.tuning, values.len());
    let mut texels = vec![Texel::default(); (size.width * size.height) as usize];
    for (at, value) in values.iter().enumerate() {
        texels[texture::position(gpu.tuning, size.width, at)] = *value;
    }
    let chunks = texels.chunks((size.width * ROWS_PER_TRANSFER) as usize);
    for ((rows, layout, size), chunk) in parts(view, size).zip(chunks) {
        gpu.queue.write_texture(rows, bytemuck::cast_slice(chunk), layout, size);
    }
}

/// Those in which the corner `size` of a field is copied.
pub(super) fn parts(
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
