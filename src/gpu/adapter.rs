//! Finding an adapter and opening it.

use super::capacity::Capacity;
use super::device::{AdapterInfo, Gpu};
use super::error::GpuError;
use super::self_test;
use super::tuning::Tuning;

/// One that has not been opened.
pub(crate) struct Adapter {
    pub info: AdapterInfo,
    pub capacity: Capacity,
}

impl Adapter {
    /// The one that [`Gpu::open`] would take.
    pub fn find(name: Option<&str>) -> Result<Self, GpuError> {
        let adapters = ranked_adapters();
        let infos = Vec::from_iter(adapters.iter().map(AdapterInfo::of));
        let adapter = &adapters[choose(&infos, name.unwrap_or_default())?];
        Ok(Self { info: AdapterInfo::of(adapter), capacity: Capacity::of(adapter) })
    }
}

impl Gpu {
    /// The adapters on this machine, the preferred one first.
    pub fn adapters() -> Vec<AdapterInfo> {
        ranked_adapters().iter().map(AdapterInfo::of).collect()
    }

    /// Opens the preferred adapter, or the one that `name` picks, and tests it.
    ///
    /// `name` is any part of an adapter's name, in any letter case. It may end with a back end, as in `rtx dx12`.
    pub fn open(name: Option<&str>) -> Result<Self, GpuError> {
        Self::open_share(name, 0)
    }

    /// As [`Self::open`], but each `slot` has the next of the adapters that are like that one, round and round.
    pub(crate) fn open_share(name: Option<&str>, slot: usize) -> Result<Self, GpuError> {
        let adapters = ranked_adapters();
        let infos = Vec::from_iter(adapters.iter().map(AdapterInfo::of));
        let adapter = &adapters[share(&infos, choose(&infos, name.unwrap_or_default())?, slot)];
        self_test::passed(Self::connect(adapter, Tuning::of(adapter))?)
    }

    /// The preferred adapter, tuned as a real GPU is whatever it may be.
    #[cfg(test)]
    pub(crate) fn open_as_hardware() -> Self {
        self_test::passed(Self::connect(&ranked_adapters()[0], Tuning::Hardware).unwrap()).unwrap()
    }
}

fn choose(adapters: &[AdapterInfo], wanted: &str) -> Result<usize, GpuError> {
    let lower = wanted.to_lowercase();
    let is_named = |adapter: &AdapterInfo, part: &str| adapter.name.to_lowercase().contains(part);
    let has_backend = |adapter: &AdapterInfo| {
        let part = lower.trim_end_matches(']').strip_suffix(&adapter.backend);
        part.is_some_and(|part| is_named(adapter, part.trim_end_matches([' ', '['])))
    };
    let by_name = adapters.iter().position(|adapter| is_named(adapter, &lower));
    by_name.or_else(|| adapters.iter().position(has_backend)).ok_or_else(|| match adapters {
        [] => GpuError::NoAdapter,
        _ => GpuError::NoSuchAdapter {
            wanted: wanted.into(),
            found: Vec::from_iter(adapters.iter().map(AdapterInfo::label)).join(", "),
        },
    })
}

/// Only cards of one model on one back end are shared out, since only they give the same figures.
fn share(adapters: &[AdapterInfo], chosen: usize, slot: usize) -> usize {
    let is_alike = |&index: &usize| adapters[index].label() == adapters[chosen].label();
    let alike = Vec::from_iter((0..adapters.len()).filter(is_alike));
    alike[slot % alike.len()]
}

/// Of a card's back ends DX12 comes last, since without DXC it has a slow compiler that rejects some valid code.
fn ranked_adapters() -> Vec<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.flags = wgpu::InstanceFlags::empty().with_env();
    let backends = descriptor.backends;
    let instance = wgpu::Instance::new(descriptor);
    let mut adapters = pollster::block_on(instance.enumerate_adapters(backends));
    adapters.sort_by_key(|adapter| adapter.get_info().backend == wgpu::Backend::Dx12);
    adapters.sort_by_key(|adapter| match adapter.get_info().device_type {
        wgpu::DeviceType::DiscreteGpu => 0,
        wgpu::DeviceType::IntegratedGpu => 1,
        wgpu::DeviceType::VirtualGpu | wgpu::DeviceType::Other => 2,
        wgpu::DeviceType::Cpu => 3,
    });
    adapters
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Scene, Simulation};

    fn infos<const N: usize>(cards: [(&str, &str); N]) -> [AdapterInfo; N] {
        cards.map(|(name, backend)| AdapterInfo {
            name: name.into(),
            backend: backend.into(),
            driver: String::new(),
            is_software: false,
        })
    }

    #[test]
    fn slots_go_round_the_cards_of_one_model() {
        let adapters = infos([("A", "vulkan"), ("B", "vulkan"), ("A", "vulkan"), ("A", "dx12")]);
        assert_eq!([0, 1, 2, 3].map(|slot| share(&adapters, 0, slot)), [0, 2, 0, 2]);
        assert_eq!([0, 1].map(|slot| share(&adapters, 1, slot)), [1, 1]);
    }

    #[test]
    fn a_name_may_end_with_a_back_end() {
        let adapters =
            infos([("Acme RTX 9", "vulkan"), ("Acme RTX 9", "dx12"), ("Bare Metal", "dx12")]);
        let names = ["", "rtx", "RTX DX12", "dx12", "Acme RTX 9 [dx12]", "metal", "bare dx12"];
        assert_eq!(names.map(|name| choose(&adapters, name).unwrap()), [0, 0, 1, 1, 1, 2, 2]);
        let message = choose(&adapters, "bare vulkan").unwrap_err().to_string();
        assert!(message.contains("Acme RTX 9 [dx12]"), "{message}");
    }

    #[test]
    fn a_lost_device_is_an_error_and_not_a_panic() {
        let (gpu, scene) =
            (Gpu::open(None).unwrap(), Scene::load("scenes/drop.toml", &[]).unwrap());
        let mut simulation = Simulation::new(&scene, &gpu).unwrap();
        simulation.step().unwrap();
        gpu.device.destroy();
        let message = simulation.step().unwrap_err().to_string();
        assert!(message.contains("the GPU failed"), "{message}");
        assert_eq!(simulation.measurements().step, 1);
    }
}
