//! Seconds of GPU work by phase.

use std::collections::BTreeMap;
use std::time::Instant;

use super::device::Gpu;

/// Passes that can be timed between two read-backs.
const CAPACITY: u32 = 1024;

/// Uses timestamps where the adapter has them, and they run, which on macOS they may not. Otherwise all the
/// time up to a read-back counts towards the phase that asked for it.
pub(super) struct Timer {
    queries: Option<(wgpu::QuerySet, wgpu::Buffer)>,
    /// The phase of each pass since the last read-back.
    passes: Vec<&'static str>,
    first_pass: Instant,
    pub seconds: BTreeMap<&'static str, f64>,
}

impl Timer {
    pub fn new(gpu: &Gpu) -> Self {
        let queries = gpu.device.features().contains(wgpu::Features::TIMESTAMP_QUERY).then(|| {
            let (label, count) = (Some("timestamps"), 2 * CAPACITY);
            let set = wgpu::QuerySetDescriptor { label, ty: wgpu::QueryType::Timestamp, count };
            let buffer = wgpu::BufferDescriptor {
                label,
                size: u64::from(count) * 8,
                usage: wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC,
                mapped_at_creation: false,
            };
            (gpu.device.create_query_set(&set), gpu.device.create_buffer(&buffer))
        });
        Self { queries, passes: Vec::new(), first_pass: Instant::now(), seconds: BTreeMap::new() }
    }

    pub fn begin_pass(
        &mut self,
        phase: &'static str,
    ) -> Option<wgpu::ComputePassTimestampWrites<'_>> {
        let index = self.passes.len() as u32;
        if index == 0 {
            self.first_pass = Instant::now();
        } else if index == CAPACITY {
            return None;
        }
        self.passes.push(phase);
        self.queries.as_ref().map(|(query_set, _)| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(2 * index),
            end_of_pass_write_index: Some(2 * index + 1),
        })
    }

    /// The buffer to read back for [`Self::account`], and its length in bytes.
    pub fn resolve(&self, encoder: &mut wgpu::CommandEncoder) -> Option<(wgpu::Buffer, u64)> {
        let count = 2 * self.passes.len() as u32;
        let (set, buffer) = self.queries.as_ref().filter(|_| count > 0)?;
        encoder.resolve_query_set(set, 0..count, buffer, 0);
        Some((buffer.clone(), u64::from(count) * 8))
    }

    pub fn account(&mut self, gpu: &Gpu, stamps: &[[u64; 2]]) {
        let tick = f64::from(gpu.queue.get_timestamp_period()) * 1e-9;
        for (phase, [begin, end]) in self.passes.iter().zip(stamps) {
            *self.seconds.entry(phase).or_default() += end.saturating_sub(*begin) as f64 * tick;
        }
        let has_run = stamps.iter().any(|[begin, end]| end > begin);
        if let Some(phase) = self.passes.last().filter(|_| !has_run) {
            *self.seconds.entry(phase).or_default() += self.first_pass.elapsed().as_secs_f64();
        }
        self.passes.clear();
    }
}
