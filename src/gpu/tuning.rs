//! How fields are laid out and read. Results are the same either way.

/// Set to `hardware`, this makes a software adapter do just what a real GPU does.
const VARIABLE: &str = "VISCID_TUNING";
/// No kernel reads more fields than this, or writes more, which are WebGPU's default limits.
pub(super) const MOST_INPUTS: usize = 16;
pub(super) const MOST_OUTPUTS: usize = 4;
const MOST_FIELDS: u32 = (MOST_INPUTS + MOST_OUTPUTS) as u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tuning {
    /// Fields are read as sampled textures. On DX12 nothing else puts a barrier after their writing.
    Hardware,
    /// Fields are read as storage textures, which lavapipe does three times as fast. Only Vulkan fences that.
    Software,
}

impl Tuning {
    pub(super) fn of(adapter: &wgpu::Adapter) -> Self {
        let info = adapter.get_info();
        let is_software = info.device_type == wgpu::DeviceType::Cpu
            && info.backend == wgpu::Backend::Vulkan
            && adapter.limits().max_storage_textures_per_shader_stage >= MOST_FIELDS;
        let is_overridden = std::env::var_os(VARIABLE).is_some_and(|value| value == "hardware");
        if is_software && !is_overridden { Self::Software } else { Self::Hardware }
    }

    /// The width in texels of the block that holds 64 elements. A GPU caches squares, and a CPU rows.
    pub(super) fn block_width(self) -> u32 {
        match self {
            Self::Hardware => 8,
            Self::Software => 64,
        }
    }

    /// How many threads should share 64 elements. A thread is dear on a CPU, which gets one vector of them.
    /// But lavapipe skips a thread's loops after 65,535 turns in all, so a kernel that `is_long` keeps 64.
    pub(super) fn threads(self, is_long: bool) -> u32 {
        if self == Self::Software && !is_long { 8 } else { 64 }
    }

    /// How many such shares a workgroup should take in turn. A CPU allocates memory for each workgroup.
    pub(super) fn batch(self, is_long: bool) -> u32 {
        if self.threads(is_long) < 64 { 4 } else { 1 }
    }

    /// WebGPU's defaults, unless fields are read as storage.
    pub(super) fn limits(self) -> wgpu::Limits {
        let defaults = wgpu::Limits::default();
        match self {
            Self::Hardware => defaults,
            Self::Software => {
                wgpu::Limits { max_storage_textures_per_shader_stage: MOST_FIELDS, ..defaults }
            }
        }
    }
}
