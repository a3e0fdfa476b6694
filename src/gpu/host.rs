//! What the machine, and any job that this runs in, say of GPUs. Vulkan itself heeds none of it.

use std::path::Path;

/// Each may list the cards that this process is to use. The first are set for the process itself, and Slurm's own
/// count over the whole node.
const LISTS: [&str; 6] = [
    "CUDA_VISIBLE_DEVICES",
    "ROCR_VISIBLE_DEVICES",
    "HIP_VISIBLE_DEVICES",
    "ZE_AFFINITY_MASK",
    "SLURM_STEP_GPUS",
    "SLURM_JOB_GPUS",
];
/// By which Slurm, PBS, LSF and Grid Engine name a job.
const JOB_IDS: [&str; 4] = ["SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID", "JOB_ID"];
/// As PCI has them: the class of display controllers, and the makers of GPUs.
const DISPLAY_CLASS: &str = "0x03";
const VENDORS: [(&str, &str); 3] = [("0x10de", "NVIDIA"), ("0x1002", "AMD"), ("0x8086", "Intel")];

pub(super) const WHAT_TO_INSTALL: &str = "install its Vulkan driver: for NVIDIA the driver's graphics part \
    (nvidia-vulkan-icd on Debian, libnvidia-gl on Ubuntu, NVIDIA_DRIVER_CAPABILITIES=all in a container), \
    and for AMD and Intel mesa-vulkan-drivers";

pub(super) struct Host {
    /// The [`LISTS`] that name any card, each with its value.
    lists: Vec<(&'static str, String)>,
    is_in_a_job: bool,
    /// Slurm's count of the job's GPUs on this node.
    count: Option<String>,
}

impl Host {
    pub fn here() -> Self {
        Self::with(|name| std::env::var(name).ok())
    }

    pub fn with(variable: impl Fn(&str) -> Option<String>) -> Self {
        let names_any = |value: &String| !["", "-1", "NoDevFiles"].contains(&value.trim());
        let list = |name| Some((name, variable(name).filter(names_any)?));
        Self {
            lists: LISTS.into_iter().filter_map(list).collect(),
            is_in_a_job: JOB_IDS.into_iter().any(|name| variable(name).is_some()),
            count: variable("SLURM_GPUS_ON_NODE").filter(|it| !["", "0"].contains(&it.trim())),
        }
    }

    /// The first setting that names cards, for a message.
    pub fn setting(&self) -> Option<String> {
        self.lists.first().map(|(name, value)| format!("{name}={value}"))
    }

    /// What shows that this is a job which was given a GPU.
    pub fn grant(&self) -> Option<String> {
        let is_slurms = self.lists.iter().any(|(name, _)| name.starts_with("SLURM"));
        let by_count = self.count.as_ref().map(|count| format!("SLURM_GPUS_ON_NODE={count}"));
        self.setting().filter(|_| self.is_in_a_job || is_slurms).or(by_count)
    }

    /// Which of a maker's `count` cards may be used, by their order on the bus. `None` if that is not known.
    ///
    /// A job that is fenced in sees only its own cards, so where there are no more than it has, all are its own.
    pub fn allowed(&self, count: usize) -> Option<Vec<usize>> {
        let allowed = |(_, list): &(&str, String)| {
            if count <= list.split(',').count() {
                return Some(Vec::from_iter(0..count));
            }
            // Intel's lists may name a part of a card, as in `1.0`.
            let place =
                |item: &str| item.trim().split('.').next()?.parse().ok().filter(|&it| it < count);
            list.split(',').map(place).collect()
        };
        if self.lists.is_empty() {
            Some((0..count).collect())
        } else {
            self.lists.iter().find_map(allowed)
        }
    }

    /// What shows that the machine has a GPU.
    pub fn sign_of_a_gpu(&self) -> Option<String> {
        let device =
            ["/dev/nvidia0", "/dev/kfd", "/dev/dxg"].into_iter().find(|it| Path::new(it).exists());
        let on_the_bus = || card_in(Path::new("/sys/bus/pci/devices")).map(|it| format!("by {it}"));
        self.setting().or_else(on_the_bus).or(device.map(String::from))
    }
}

/// The maker of a GPU among Linux's PCI `devices`. A server's own display chip is by none of these.
fn card_in(devices: &Path) -> Option<&'static str> {
    std::fs::read_dir(devices).ok()?.flatten().find_map(|device| {
        let read = |name: &str| std::fs::read_to_string(device.path().join(name)).ok();
        let vendor = read("class")
            .filter(|it| it.starts_with(DISPLAY_CLASS))
            .and_then(|_| read("vendor"))?;
        VENDORS.iter().find(|(id, _)| *id == vendor.trim()).map(|&(_, name)| name)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_display_controller_by_a_maker_of_gpus_is_a_card() {
        let devices = tempfile::tempdir().unwrap();
        let add = |name: &str, class: &str, vendor: &str| {
            let device = devices.path().join(name);
            std::fs::create_dir(&device).unwrap();
            std::fs::write(device.join("class"), format!("{class}\n")).unwrap();
            std::fs::write(device.join("vendor"), format!("{vendor}\n")).unwrap();
            card_in(devices.path())
        };
        assert_eq!(add("bridge", "0x060000", "0x8086"), None);
        assert_eq!(add("console", "0x030000", "0x1a03"), None);
        assert_eq!(add("accelerator", "0x030200", "0x10de"), Some("NVIDIA"));
    }
}
