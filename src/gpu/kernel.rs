//! A kernel, and its pipeline.

use std::sync::OnceLock;

use super::compose::{Access, Binding, Source};
use super::resource::Resource;
use super::texture::FORMAT;

pub(super) struct Kernel {
    name: &'static str,
    pub source: Source,
    device: wgpu::Device,
    cache: Option<wgpu::PipelineCache>,
    layout: wgpu::BindGroupLayout,
    pipeline: OnceLock<wgpu::ComputePipeline>,
}

impl Kernel {
    pub fn new(
        device: &wgpu::Device,
        cache: Option<wgpu::PipelineCache>,
        name: &'static str,
        source: Source,
    ) -> Self {
        let label = Some(name);
        let entries: Vec<_> = (0..)
            .zip(&source.bindings)
            .map(|(binding, Binding { access, .. })| wgpu::BindGroupLayoutEntry {
                binding,
                visibility: wgpu::ShaderStages::COMPUTE,
                ty: binding_type(*access),
                count: None,
            })
            .collect();
        let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label,
            entries: &entries,
        });
        Self { name, source, device: device.clone(), cache, layout, pipeline: OnceLock::new() }
    }

    pub fn is_compiled(&self) -> bool {
        self.pipeline.get().is_some()
    }

    pub fn pipeline(&self) -> &wgpu::ComputePipeline {
        self.pipeline.get_or_init(|| self.compile())
    }

    fn compile(&self) -> wgpu::ComputePipeline {
        let (device, cache) = (&self.device, self.cache.as_ref());
        let label = Some(self.name);
        let pipeline_layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&self.layout)],
            immediate_size: 0,
        });
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label,
            source: wgpu::ShaderSource::Wgsl(self.source.code.as_str().into()),
        });
        device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label,
            layout: Some(&pipeline_layout),
            module: &module,
            entry_point: Some("main"),
            // Every kernel writes its workgroup memory before it reads it.
            compilation_options: wgpu::PipelineCompilationOptions {
                zero_initialize_workgroup_memory: false,
                ..Default::default()
            },
            cache,
        })
    }

    /// `resources` are in the order of the bindings.
    pub fn bind_group(&self, device: &wgpu::Device, resources: &[Resource]) -> wgpu::BindGroup {
        let entries = (0..).zip(resources).map(|(binding, resource)| wgpu::BindGroupEntry {
            binding,
            resource: match resource {
                Resource::Field(view) => wgpu::BindingResource::TextureView(view),
                Resource::Buffer(buffer) => buffer.as_entire_binding(),
            },
        });
        let (layout, entries) = (&self.layout, &Vec::from_iter(entries));
        device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries })
    }

    /// The fields among `resources`, and how each is used.
    pub fn fields<'a>(
        &'a self,
        resources: &'a [Resource],
    ) -> impl Iterator<Item = (&'a wgpu::TextureView, Access)> {
        resources.iter().zip(&self.source.bindings).filter_map(|(resource, binding)| match resource
        {
            Resource::Field(view) => Some((view, binding.access)),
            Resource::Buffer(_) => None,
        })
    }
}

fn binding_type(access: Access) -> wgpu::BindingType {
    let view_dimension = wgpu::TextureViewDimension::D2;
    let texture =
        |access| wgpu::BindingType::StorageTexture { access, format: FORMAT, view_dimension };
    let buffer =
        |ty| wgpu::BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    match access {
        Access::Write => texture(wgpu::StorageTextureAccess::WriteOnly),
        Access::Read => texture(wgpu::StorageTextureAccess::ReadOnly),
        Access::Sample => wgpu::BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: false },
            view_dimension,
            multisampled: false,
        },
        Access::Uniform => buffer(wgpu::BufferBindingType::Uniform),
        Access::Table => buffer(wgpu::BufferBindingType::Storage { read_only: true }),
        Access::Storage => buffer(wgpu::BufferBindingType::Storage { read_only: false }),
    }
}
