//! The arguments that several commands share.

use std::path::PathBuf;
use std::sync::Once;

use clap::Args;

use super::messages::{Failure, note};
use crate::gpu::Gpu;
use crate::run::RunError;
use crate::scene::AnyScene;
use crate::slips;

#[derive(Args)]
pub(super) struct SceneArguments {
    /// The scene file
    pub scene: PathBuf,
    /// Override a key, as in domain.resolution=64 or inflow.0.diameter=0.05
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
}

impl SceneArguments {
    /// Reads the scene, and prints its warnings.
    pub fn load(&self) -> Result<AnyScene, Failure> {
        let scene = AnyScene::load(&self.scene, &borrowed(&self.set)).map_err(Failure::input)?;
        slips::warnings(&scene).iter().for_each(|warning| note(format_args!("warning: {warning}")));
        Ok(scene)
    }
}

pub(super) fn borrowed(strings: &[String]) -> Vec<&str> {
    strings.iter().map(String::as_str).collect()
}

#[derive(Args)]
pub(super) struct AdapterArguments {
    /// Use the adapter whose name contains NAME, then a card's number or a back end if need be, as in rtx:1 or "rtx dx12"
    #[arg(long, value_name = "NAME")]
    pub adapter: Option<String>,
}

impl AdapterArguments {
    /// Prints any warning, the first time.
    pub fn open(&self) -> Result<Gpu, Failure> {
        static WARNED: Once = Once::new();
        let gpu = Gpu::open(self.adapter.as_deref()).map_err(RunError::from)?;
        WARNED.call_once(|| gpu.warning.iter().for_each(|it| note(format_args!("warning: {it}"))));
        Ok(gpu)
    }
}
