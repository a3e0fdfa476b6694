//! What can go wrong with a GPU.

use super::host::WHAT_TO_INSTALL;

const REMEDY: &str = "install your GPU's Vulkan driver, or a software one \
                      (on Debian and Ubuntu: apt install mesa-vulkan-drivers)";

/// Why a GPU could not be opened or used.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GpuError {
    /// No adapter at all.
    #[error("no Vulkan, Metal or DX12 adapter was found; {REMEDY}")]
    NoAdapter,
    /// None with the name asked for.
    #[error("no adapter's name contains `{wanted}`; choose from: {found}")]
    NoSuchAdapter {
        /// What was asked for.
        wanted: String,
        /// The names that there are.
        found: String,
    },
    /// A job that was given a GPU found only a software adapter.
    #[error(
        "this job was given a GPU ({grant}), but the adapter that was found, {adapter}, runs on the CPU. \
         To use the GPU, {WHAT_TO_INSTALL}. To run on the CPU all the same, name that adapter with --adapter"
    )]
    SoftwareInJob {
        /// Its name.
        adapter: String,
        /// The variable that shows the job's GPU, with its value.
        grant: String,
    },
    /// The work does not fit on the adapter.
    #[error("{0}; lower domain.resolution, or choose a larger adapter with --adapter")]
    TooLarge(String),
    /// The driver refused something, or the device was lost.
    #[error("the GPU failed: {0}")]
    Device(String),
    /// It got a known answer wrong.
    #[error(
        "the adapter {adapter} failed its self-test, so its results could not be trusted: {why}. \
         Update its driver, or choose another with --adapter"
    )]
    SelfTest {
        /// Its name and back end.
        adapter: String,
        /// What went wrong.
        why: String,
    },
}

impl GpuError {
    /// Whether it is the user's mistake, and not the machine's fault.
    pub(crate) fn is_bad_input(&self) -> bool {
        matches!(self, Self::NoSuchAdapter { .. })
    }
}
