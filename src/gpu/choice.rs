//! Which of a machine's adapters to use.

use super::device::AdapterInfo;
use super::error::GpuError;
use super::host::{Host, WHAT_TO_INSTALL};

#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted<'a> {
    /// As `--adapter` takes it.
    pub name: Option<&'a str>,
    /// Unless the name picks one of several like cards, each slot has the next of them, round and round.
    pub slot: usize,
}

impl<'a> Wanted<'a> {
    pub fn named(name: Option<&'a str>) -> Self {
        Self { name, slot: 0 }
    }
}

pub(super) struct Choice {
    /// In the list of adapters.
    pub index: usize,
    pub warning: Option<String>,
}

/// Numbers the cards of which there are several alike. Only they give the same figures.
pub(super) fn number(adapters: &mut [AdapterInfo]) {
    for index in 0..adapters.len() {
        let alike =
            |some: &[AdapterInfo]| some.iter().filter(|it| it.is_like(&adapters[index])).count();
        adapters[index].number = (alike(adapters) > 1).then(|| alike(&adapters[..index]));
    }
}

/// The maker's cards on the back end of `adapters[index]`, as a scheduler counts them.
fn family(adapters: &[AdapterInfo], index: usize) -> Vec<usize> {
    let kind = |it: &AdapterInfo| (it.vendor, it.backend.clone());
    let mut family = Vec::from_iter(
        (0..adapters.len()).filter(|&it| kind(&adapters[it]) == kind(&adapters[index])),
    );
    family.sort_by_key(|&it| &adapters[it].bus);
    family
}

/// Those that this process is not told to leave alone.
pub(super) fn usable(adapters: &[AdapterInfo], host: &Host) -> Vec<usize> {
    let is_usable = |&index: &usize| {
        let family = family(adapters, index);
        host.allowed(family.len()).is_none_or(|places| places.iter().any(|&it| family[it] == index))
    };
    (0..adapters.len()).filter(is_usable).collect()
}

/// `adapters` are [numbered](number), with the preferred one first.
pub(super) fn choose(
    adapters: &[AdapterInfo],
    wanted: Wanted,
    host: &Host,
) -> Result<Choice, GpuError> {
    let (usable, whole) = (usable(adapters, host), wanted.name.unwrap_or_default());
    let (name, number) = parts(whole);
    let is_named = |&index: &usize, part: &str| adapters[index].name.to_lowercase().contains(part);
    let has_backend = |index: &&usize| {
        let part = name.trim_end_matches(']').strip_suffix(&adapters[**index].backend);
        part.is_some_and(|part| is_named(index, part.trim_end_matches([' ', '['])))
    };
    let by_name = usable.iter().find(|it| is_named(it, &name));
    let pick = |&first: &usize| {
        let alike = usable.iter().copied().filter(|&it| adapters[it].is_like(&adapters[first]));
        let alike = Vec::from_iter(alike);
        match number {
            Some(number) => {
                alike.into_iter().find(|&it| adapters[it].number.unwrap_or(0) == number)
            }
            None => Some(alike[wanted.slot % alike.len()]),
        }
    };
    let index =
        by_name.or_else(|| usable.iter().find(has_backend)).and_then(pick).ok_or_else(|| {
            let mut found =
                Vec::from_iter(usable.iter().map(|&it| adapters[it].label())).join(", ");
            let setting = host.setting().filter(|_| usable.len() < adapters.len());
            found.extend(setting.map(|it| format!(" ({it} leaves out the rest)")));
            if adapters.is_empty() {
                GpuError::NoAdapter
            } else {
                GpuError::NoSuchAdapter { wanted: whole.into(), found }
            }
        })?;

    let own = &adapters[index];
    let warning = if own.is_software && (name.is_empty() || by_name.is_none()) {
        if let Some(grant) = host.grant() {
            return Err(GpuError::SoftwareInJob { adapter: own.name.clone(), grant });
        }
        host.sign_of_a_gpu().map(|sign| format!(
            "{} runs on the CPU, though this machine has a GPU ({sign}); to use that, {WHAT_TO_INSTALL}", own.name
        ))
    } else {
        let is_unsure = number.is_none() && host.allowed(family(adapters, index).len()).is_none();
        host.setting().filter(|_| is_unsure).map(|setting| format!(
            "{setting} does not say which of the cards it is, so {} is used; choose with --adapter NAME:N", own.title()
        ))
    };
    Ok(Choice { index, warning })
}

/// The name in lower case, and any number after its colon.
fn parts(wanted: &str) -> (String, Option<usize>) {
    let lower = wanted.to_lowercase();
    let numbered = lower.rsplit_once(':').and_then(|(name, rest)| {
        let (digits, backend) = rest.split_once(' ').unwrap_or((rest, ""));
        Some((format!("{name} {backend}").trim().into(), Some(digits.parse().ok()?)))
    });
    numbered.unwrap_or((lower, None))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each is by the maker that its first letter stands for, and is on the bus in the order given.
    fn cards(cards: &[(&str, &str)]) -> Vec<AdapterInfo> {
        let info = |(place, &(name, backend)): (usize, &(&str, &str))| AdapterInfo {
            name: name.into(),
            backend: backend.into(),
            driver: String::new(),
            is_software: name == "soft",
            number: None,
            vendor: name.as_bytes()[0].into(),
            bus: place.to_string(),
        };
        let mut adapters = Vec::from_iter(cards.iter().enumerate().map(info));
        number(&mut adapters);
        adapters
    }

    fn chosen(
        adapters: &[AdapterInfo],
        name: &str,
        slot: usize,
        variables: &str,
    ) -> Result<Choice, String> {
        let host = Host::with(|name| {
            variables
                .split(' ')
                .find_map(|it| Some(it.strip_prefix(name)?.strip_prefix('=')?.into()))
        });
        choose(adapters, Wanted { name: Some(name), slot }, &host).map_err(|it| it.to_string())
    }

    #[test]
    fn slots_go_round_the_cards_of_one_model_unless_one_is_named() {
        let adapters = cards(&[("A", "vulkan"), ("B", "vulkan"), ("A", "vulkan"), ("A", "dx12")]);
        let slots = |name| [0, 1, 2].map(|slot| chosen(&adapters, name, slot, "").unwrap().index);
        assert_eq!(
            ["", "b", "a:1", ":0", "A:1 [vulkan]"].map(slots),
            [[0, 2, 0], [1; 3], [2; 3], [0; 3], [2; 3]]
        );
        let message = chosen(&adapters, "a:2", 0, "").err().unwrap();
        assert!(message.contains("A:0 [vulkan], B [vulkan], A:1 [vulkan], A [dx12]"), "{message}");
    }

    #[test]
    fn a_name_may_end_with_a_back_end() {
        let adapters =
            cards(&[("Acme RTX 9", "vulkan"), ("Acme RTX 9", "dx12"), ("Bare Metal", "dx12")]);
        let names = ["", "rtx", "RTX DX12", "dx12", "Acme RTX 9 [dx12]", "metal", "bare dx12"];
        assert_eq!(
            names.map(|name| chosen(&adapters, name, 0, "").unwrap().index),
            [0, 0, 1, 1, 1, 2, 2]
        );
        assert!(chosen(&adapters, "bare vulkan", 0, "").is_err());
    }

    #[test]
    fn a_job_keeps_to_the_cards_that_it_was_given() {
        let node = cards(
            &[[("A1", "vulkan"); 2], [("A2", "vulkan"); 2], [("soft", "vulkan"); 2]].concat(),
        );
        let slots = |adapters: &[_], variables| {
            [0, 1].map(|slot| chosen(adapters, "", slot, variables).unwrap().index)
        };
        assert_eq!(slots(&node, "SLURM_JOB_GPUS=3"), [3, 3]);
        assert_eq!(slots(&node, "SLURM_JOB_GPUS=2,3"), [2, 3]);
        assert_eq!(slots(&node, "SLURM_JOB_GPUS=0,1 CUDA_VISIBLE_DEVICES=1"), [1, 1]);
        assert_eq!(slots(&node, "SLURM_JOB_GPUS=2 CUDA_VISIBLE_DEVICES=GPU-5f3a"), [2, 2]);
        // Fenced in, it sees only its own.
        assert_eq!(slots(&node[..2], "SLURM_JOB_GPUS=1,5"), [0, 1]);
        let message = chosen(&node, "a1:0", 0, "SLURM_JOB_GPUS=1").err().unwrap();
        assert!(message.contains("SLURM_JOB_GPUS=1 leaves out"), "{message}");
        let unsure = chosen(&node, "", 0, "CUDA_VISIBLE_DEVICES=GPU-5f3a").unwrap();
        assert!(unsure.warning.unwrap().contains("A1:0 is used"));
    }
}
