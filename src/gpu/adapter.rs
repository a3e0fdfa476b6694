//! Finding an adapter and opening it.

use super::capacity::Capacity;
use super::choice::{self, Choice, Wanted};
use super::device::{AdapterInfo, Gpu};
use super::error::GpuError;
use super::host::Host;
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
        let (adapters, infos) = listed();
        let Choice { index, .. } = choice::choose(&infos, Wanted::named(name), &Host::here())?;
        Ok(Self { info: infos[index].clone(), capacity: Capacity::of(&adapters[index]) })
    }
}

impl Gpu {
    /// The adapters on this machine, the preferred one first. In a job that was given some of the machine's cards,
    /// the others are left out.
    pub fn adapters() -> Vec<AdapterInfo> {
        Self::survey().0
    }

    /// Those, and what is amiss with the preferred one, if anything.
    pub(crate) fn survey() -> (Vec<AdapterInfo>, Option<String>) {
        let (infos, host) = (listed().1, Host::here());
        let choice = choice::choose(&infos, Wanted::default(), &host);
        let doubt = choice.map_or_else(|error| Some(error.to_string()), |it| it.warning);
        (choice::usable(&infos, &host).into_iter().map(|it| infos[it].clone()).collect(), doubt)
    }

    /// Opens the preferred adapter, or the one that `name` picks, and tests it.
    ///
    /// `name` is any part of an adapter's name, in any letter case. It may go on with the number of one of several
    /// like cards and with a back end, as in `rtx:1 dx12`. A job that was given a GPU opens a software adapter only
    /// by its name.
    pub fn open(name: Option<&str>) -> Result<Self, GpuError> {
        Self::open_wanted(Wanted::named(name))
    }

    pub(crate) fn open_wanted(wanted: Wanted) -> Result<Self, GpuError> {
        let (adapters, infos) = listed();
        let Choice { index, warning } = choice::choose(&infos, wanted, &Host::here())?;
        let (adapter, info) = (&adapters[index], infos[index].clone());
        self_test::passed(Self::connect(adapter, Tuning::of(adapter), (info, warning))?)
    }

    /// The preferred adapter, tuned as a real GPU is whatever it may be.
    #[cfg(test)]
    pub(crate) fn open_as_hardware() -> Self {
        let (adapters, infos) = listed();
        let gpu = Self::connect(&adapters[0], Tuning::Hardware, (infos[0].clone(), None));
        self_test::passed(gpu.unwrap()).unwrap()
    }
}

fn listed() -> (Vec<wgpu::Adapter>, Vec<AdapterInfo>) {
    let adapters = ranked_adapters();
    let mut infos = Vec::from_iter(adapters.iter().map(AdapterInfo::of));
    choice::number(&mut infos);
    (adapters, infos)
}

/// Of a card's back ends DX12 comes last, since without DXC it has a slow compiler that rejects some valid code.
fn ranked_adapters() -> Vec<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.flags = wgpu::InstanceFlags::empty().with_env();
    let backends = descriptor.backends;
    let instance = wgpu::Instance::new(descriptor);
    let mut adapters = pollster::block_on(instance.enumerate_adapters(backends));
    // Like cards are in their order on the bus, as a scheduler numbers them. Others stay as the system has them.
    let names = Vec::from_iter(adapters.iter().map(|adapter| adapter.get_info().name));
    adapters.sort_by_cached_key(|adapter| {
        let info = adapter.get_info();
        (names.iter().position(|name| *name == info.name), info.device_pci_bus_id)
    });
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
