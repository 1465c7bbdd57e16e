//! Finding an adapter, and the textures and pipelines made on it.

use std::sync::{Arc, Mutex, PoisonError};

use kurbo::Size;

use super::Fault;
use super::instance::Instance;
use crate::GraphicsApi;

pub(super) const FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba8Unorm;

#[derive(Clone)]
pub(super) struct Device {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) texture_layout: wgpu::BindGroupLayout,
    pub(super) max_side: u32,
    /// The first error or loss that wgpu reported.
    fault: Arc<Mutex<Option<String>>>,
}

/// An RGBA texture that shaders can read.
pub(super) struct Texture {
    pub(super) texture: wgpu::Texture,
    pub(super) view: wgpu::TextureView,
    pub(super) binding: wgpu::BindGroup,
    pub(super) size: Size,
}

/// The groups of APIs to try, in order. GL comes last, as merely starting it is slow.
pub(super) fn candidates(api: Option<GraphicsApi>) -> Vec<wgpu::Backends> {
    match (api, wgpu::Backends::from_env()) {
        (Some(GraphicsApi::Vulkan), _) => vec![wgpu::Backends::VULKAN],
        (Some(GraphicsApi::Gl), _) => vec![wgpu::Backends::GL],
        (Some(GraphicsApi::Metal), _) => vec![wgpu::Backends::METAL],
        (Some(GraphicsApi::Dx12), _) => vec![wgpu::Backends::DX12],
        (None, Some(named)) => vec![named],
        (None, None) => vec![wgpu::Backends::PRIMARY, wgpu::Backends::GL],
    }
}

pub(super) fn find_adapter(
    instance: &wgpu::Instance,
    surface: Option<&wgpu::Surface<'_>>,
) -> Result<wgpu::Adapter, String> {
    let request = instance.request_adapter(&wgpu::RequestAdapterOptions {
        power_preference: wgpu::PowerPreference::from_env()
            .unwrap_or(wgpu::PowerPreference::LowPower),
        compatible_surface: surface,
        ..Default::default()
    });
    pollster::block_on(request).map_err(|error| {
        tracing::debug!(%error, "no adapter");
        "no driver offers one".to_owned()
    })
}

pub(super) fn describe(adapter: &wgpu::Adapter) -> String {
    let info = adapter.get_info();
    let kind = match info.device_type {
        wgpu::DeviceType::Cpu => "software",
        wgpu::DeviceType::IntegratedGpu => "integrated",
        wgpu::DeviceType::DiscreteGpu => "discrete",
        wgpu::DeviceType::VirtualGpu => "virtual",
        wgpu::DeviceType::Other => "of unknown kind",
    };
    format!("{} ({:?}, {kind})", info.name, info.backend)
}

fn texture_entry(filterable: bool, visibility: wgpu::ShaderStages) -> wgpu::BindGroupLayoutEntry {
    let ty = wgpu::BindingType::Texture {
        sample_type: wgpu::TextureSampleType::Float { filterable },
        view_dimension: wgpu::TextureViewDimension::D2,
        multisampled: false,
    };
    wgpu::BindGroupLayoutEntry {
        binding: 0,
        visibility,
        ty,
        count: None,
    }
}

impl Device {
    pub(super) fn open(adapter: &wgpu::Adapter) -> Result<Self, String> {
        let limits = wgpu::Limits::downlevel_webgl2_defaults().using_resolution(adapter.limits());
        let max_side = limits.max_texture_dimension_2d;
        let request = adapter.request_device(&wgpu::DeviceDescriptor {
            label: Some("millrace"),
            required_limits: limits,
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        });
        let (device, queue) = pollster::block_on(request).map_err(|error| error.to_string())?;

        let fault = Arc::new(Mutex::new(None));
        let reporter = || {
            let fault = fault.clone();
            move |message: String| {
                fault
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .get_or_insert(message);
            }
        };
        let (on_error, on_loss) = (reporter(), reporter());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| {
            on_error(error.to_string())
        }));
        device.set_device_lost_callback(move |reason, _| {
            on_loss(format!("the device was lost ({reason:?})"))
        });

        let texture_layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
            label: Some("texture"),
            entries: &[texture_entry(true, wgpu::ShaderStages::FRAGMENT)],
        });
        Ok(Self {
            device,
            queue,
            texture_layout,
            max_side,
            fault,
        })
    }

    pub(super) fn check(&self) -> Result<(), Fault> {
        let fault = self.fault.lock().unwrap_or_else(PoisonError::into_inner);
        fault
            .clone()
            .map_or(Ok(()), |message| Err(Fault::Device(message)))
    }

    pub(super) fn wait(&self) -> Result<(), Fault> {
        let waited = self.device.poll(wgpu::PollType::wait_indefinitely());
        self.check()?;
        waited
            .map(drop)
            .map_err(|error| Fault::Device(error.to_string()))
    }

    pub(super) fn raw_texture(
        &self,
        [width, height]: [u32; 2],
        format: wgpu::TextureFormat,
        usage: wgpu::TextureUsages,
    ) -> wgpu::Texture {
        self.device.create_texture(&wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d {
                width,
                height,
                depth_or_array_layers: 1,
            },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: usage | wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
        })
    }

    /// Callers avoid sides that are powers of two: Mesa's software drivers compile a shader anew
    /// for each mix of such sides that it reads, which would stall a frame.
    pub(super) fn texture(&self, size: Size, usage: wgpu::TextureUsages) -> Texture {
        let texture = self.raw_texture([size.width as u32, size.height as u32], FORMAT, usage);
        let view = texture.create_view(&Default::default());
        let binding = self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.texture_layout,
            entries: &[wgpu::BindGroupEntry {
                binding: 0,
                resource: wgpu::BindingResource::TextureView(&view),
            }],
        });
        Texture {
            texture,
            view,
            binding,
            size,
        }
    }

    /// Fills part of a texture from rows that start `stride` bytes apart.
    pub(super) fn write(
        &self,
        texture: &wgpu::Texture,
        [x, y]: [u32; 2],
        [width, height]: [u32; 2],
        bytes: &[u8],
        stride: usize,
    ) {
        self.queue.write_texture(
            wgpu::TexelCopyTextureInfo {
                origin: wgpu::Origin3d { x, y, z: 0 },
                ..texture.as_image_copy()
            },
            bytes,
            wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(stride as u32),
                rows_per_image: None,
            },
            wgpu::Extent3d {
                width,
                height,
                depth_or_array_layers: 1,
            },
        );
    }

    /// A pipeline that draws four-vertex strips. Called only while a device is being set up.
    pub(super) fn pipeline(
        &self,
        layouts: &[Option<&wgpu::BindGroupLayout>],
        vertex: wgpu::VertexState<'_>,
        fragment: &str,
        target: wgpu::ColorTargetState,
    ) -> wgpu::RenderPipeline {
        let layout = self
            .device
            .create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
                label: None,
                bind_group_layouts: layouts,
                immediate_size: 0,
            });
        self.device
            .create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some(fragment),
                layout: Some(&layout),
                fragment: Some(wgpu::FragmentState {
                    module: vertex.module,
                    entry_point: Some(fragment),
                    compilation_options: Default::default(),
                    targets: &[Some(target)],
                }),
                vertex,
                primitive: wgpu::PrimitiveState {
                    topology: wgpu::PrimitiveTopology::TriangleStrip,
                    ..Default::default()
                },
                depth_stencil: None,
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            })
    }
}

/// Every pipeline that drawing needs. What is drawn never calls for another.
pub(super) struct Pipelines {
    pub(super) solid: wgpu::RenderPipeline,
    pub(super) painted: wgpu::RenderPipeline,
    pub(super) blur: wgpu::RenderPipeline,
    pub(super) table_layout: wgpu::BindGroupLayout,
}

impl Pipelines {
    pub(super) fn new(gpu: &Device) -> Self {
        let sampler = wgpu::BindGroupLayoutEntry {
            binding: 1,
            visibility: wgpu::ShaderStages::FRAGMENT,
            ty: wgpu::BindingType::Sampler(wgpu::SamplerBindingType::Filtering),
            count: None,
        };
        let table_layout = gpu
            .device
            .create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: Some("table"),
                entries: &[texture_entry(false, wgpu::ShaderStages::VERTEX), sampler],
            });
        let module = gpu
            .device
            .create_shader_module(wgpu::include_wgsl!("quad.wgsl"));
        let pipeline = |fragment, blend| {
            let vertex = wgpu::VertexState {
                module: &module,
                entry_point: Some("place"),
                compilation_options: Default::default(),
                buffers: &[Some(wgpu::VertexBufferLayout {
                    array_stride: size_of::<Instance>() as u64,
                    step_mode: wgpu::VertexStepMode::Instance,
                    attributes: &Instance::ATTRIBUTES,
                })],
            };
            let layouts = [&table_layout, &gpu.texture_layout, &gpu.texture_layout].map(Some);
            gpu.pipeline(
                &layouts,
                vertex,
                fragment,
                wgpu::ColorTargetState {
                    blend,
                    ..FORMAT.into()
                },
            )
        };
        Self {
            solid: pipeline(
                "solid",
                Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            ),
            painted: pipeline(
                "painted",
                Some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
            ),
            blur: pipeline("blur", None),
            table_layout,
        }
    }
}
