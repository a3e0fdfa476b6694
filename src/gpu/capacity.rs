//! How much an adapter can hold.

use super::texture;

/// No adapter has textures with longer sides.
const MOST_ROWS: u32 = 32768;
/// Nor can a binding be longer, in bytes.
const LONGEST_TABLE: u64 = 1 << 31;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Capacity {
    /// The most elements in a field.
    pub elements: usize,
    /// The longest table.
    pub table_bytes: u64,
    /// Whether its memory is the host's, as on a software, integrated or Apple GPU.
    pub shares_memory: bool,
    /// Its own memory, if it has any and says how much.
    own_bytes: Option<u64>,
}

impl Capacity {
    /// What the largest adapters allow.
    pub const GREATEST: Self = Self {
        elements: texture::length(MOST_ROWS),
        table_bytes: LONGEST_TABLE,
        shares_memory: false,
        own_bytes: None,
    };

    pub(super) fn of(adapter: &wgpu::Adapter) -> Self {
        use wgpu::DeviceType::{Cpu, IntegratedGpu};
        let limits = adapter.limits();
        let shares_memory = matches!(adapter.get_info().device_type, Cpu | IntegratedGpu);
        let longest = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size);
        Self {
            elements: texture::length(limits.max_texture_dimension_2d.min(MOST_ROWS)),
            table_bytes: longest.min(LONGEST_TABLE),
            shares_memory,
            own_bytes: largest_heap(adapter).filter(|_| !shares_memory),
        }
    }

    /// The memory that a new run could have, if that is known.
    pub fn free_bytes(&self) -> Option<u64> {
        if !self.shares_memory {
            return self.own_bytes;
        }
        let mut system = sysinfo::System::new();
        system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
        Some(system.available_memory()).filter(|&bytes| bytes > 0)
    }
}

/// wgpu has no call for this, so only Vulkan is asked.
#[cfg(any(windows, target_os = "linux"))]
fn largest_heap(adapter: &wgpu::Adapter) -> Option<u64> {
    const DEVICE_LOCAL: u32 = 1;
    // SAFETY: The handles are only read, while `adapter` keeps them alive, and the device is that instance's own.
    let memory = unsafe {
        let own = adapter.as_hal::<wgpu::hal::api::Vulkan>()?;
        let instance = own.shared_instance().raw_instance();
        instance.get_physical_device_memory_properties(own.raw_physical_device())
    };
    let heaps = memory.memory_heaps_as_slice().iter();
    heaps.filter(|heap| heap.flags.as_raw() & DEVICE_LOCAL != 0).map(|heap| heap.size).max()
}

#[cfg(not(any(windows, target_os = "linux")))]
fn largest_heap(_: &wgpu::Adapter) -> Option<u64> {
    None
}
