//! A device's kernels, and the driver's cache of them on disk.

use std::collections::HashMap;
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use etcetera::BaseStrategy;

use super::compose::Source;
use super::kernel::Kernel;
use super::lock::lock;

/// Each scene adds kernels of its own, so a file that has grown past this is begun afresh.
const MOST_BYTES: usize = 64 << 20;

pub(super) struct Pipelines {
    /// By their text.
    kernels: Mutex<HashMap<Arc<str>, Arc<Kernel>>>,
    stored: Option<Stored>,
}

/// The file has a CRC-32, and then the driver's data. Without it a run only starts more slowly, so no failure is reported.
struct Stored {
    cache: wgpu::PipelineCache,
    path: PathBuf,
    first_length: usize,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device, adapter: &wgpu::AdapterInfo) -> Self {
        let path = || {
            let folder = etcetera::choose_base_strategy().ok()?.cache_dir().join("viscid");
            Some(folder.join(wgpu::util::pipeline_cache_key(adapter)?))
        };
        let path = device.features().contains(wgpu::Features::PIPELINE_CACHE).then(path).flatten();
        Self { kernels: Mutex::default(), stored: path.map(|path| Stored::open(device, path)) }
    }

    /// It is compiled when it is first run.
    pub fn kernel(&self, device: &wgpu::Device, name: &'static str, source: Source) -> Arc<Kernel> {
        let cache = self.stored.as_ref().map(|it| it.cache.clone());
        let mut kernels = lock(&self.kernels);
        let entry = kernels.entry(source.code.as_str().into());
        entry.or_insert_with(|| Arc::new(Kernel::new(device, cache, name, source))).clone()
    }
}

impl Stored {
    fn open(device: &wgpu::Device, path: PathBuf) -> Self {
        let file = std::fs::read(&path).unwrap_or_default();
        let data = file.split_first_chunk().and_then(|(sum, data)| {
            (data.len() <= MOST_BYTES && crc32fast::hash(data).to_le_bytes() == *sum)
                .then_some(data)
        });
        let descriptor = wgpu::PipelineCacheDescriptor { label: None, data, fallback: true };
        // SAFETY: The checksum shows that the data are what `get_data` gave, and wgpu checks that they suit this driver.
        let cache = unsafe { device.create_pipeline_cache(&descriptor) };
        Self { cache, path, first_length: data.map_or(0, <[u8]>::len) }
    }

    fn save(&self) -> Option<()> {
        let data = self.cache.get_data().filter(|data| data.len() != self.first_length)?;
        let folder = self.path.parent()?;
        std::fs::create_dir_all(folder).ok()?;
        let mut file = tempfile::NamedTempFile::new_in(folder).ok()?;
        file.write_all(&[&crc32fast::hash(&data).to_le_bytes()[..], &data].concat()).ok()?;
        file.persist(&self.path).ok().map(drop)
    }
}

impl Drop for Stored {
    fn drop(&mut self) {
        self.save();
    }
}
