//! Uploads an encoded frame and records its passes.

use kurbo::Size;

use super::Fault;
use super::device::{Device, Pipelines, Texture};
use super::encode::{Encoder, Frame, Pass};
use super::instance::{Entry, Instance, TextureId};

/// Entries in a row of the table; `quad.wgsl` has the same figure.
const TABLE_WIDTH: usize = 1024;
/// The shader may read a few entries past the last record.
const TABLE_PADDING: usize = 8;
/// With more quads than this the buffer would be past what every adapter allows.
const MAX_INSTANCES: usize = 1 << 23;

pub(super) struct Submitter {
    gpu: Device,
    pipelines: Pipelines,
    sampler: wgpu::Sampler,
    instances: wgpu::Buffer,
    table: (wgpu::Texture, wgpu::BindGroup),
    /// Bound where a draw call reads no texture.
    blank: Texture,
}

fn instance_buffer(gpu: &Device, count: usize) -> wgpu::Buffer {
    gpu.device.create_buffer(&wgpu::BufferDescriptor {
        label: Some("instances"),
        size: (count.next_power_of_two() * size_of::<Instance>()) as u64,
        usage: wgpu::BufferUsages::VERTEX | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    })
}

fn table(
    gpu: &Device,
    pipelines: &Pipelines,
    sampler: &wgpu::Sampler,
    rows: u32,
) -> (wgpu::Texture, wgpu::BindGroup) {
    let size = [
        TABLE_WIDTH as u32,
        rows.next_power_of_two().min(gpu.max_side),
    ];
    let texture = gpu.raw_texture(
        size,
        wgpu::TextureFormat::Rgba32Float,
        wgpu::TextureUsages::COPY_DST,
    );
    let view = texture.create_view(&Default::default());
    let binding = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
        label: Some("table"),
        layout: &pipelines.table_layout,
        entries: &[
            wgpu::BindGroupEntry {
                binding: 0,
                resource: wgpu::BindingResource::TextureView(&view),
            },
            wgpu::BindGroupEntry {
                binding: 1,
                resource: wgpu::BindingResource::Sampler(sampler),
            },
        ],
    });
    (texture, binding)
}

pub(super) fn begin_pass<'a>(
    commands: &'a mut wgpu::CommandEncoder,
    view: &wgpu::TextureView,
    load: wgpu::LoadOp<wgpu::Color>,
) -> wgpu::RenderPass<'a> {
    let ops = wgpu::Operations {
        load,
        store: wgpu::StoreOp::Store,
    };
    let target = wgpu::RenderPassColorAttachment {
        view,
        depth_slice: None,
        resolve_target: None,
        ops,
    };
    commands.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(target)],
        ..Default::default()
    })
}

impl Submitter {
    pub(super) fn new(gpu: Device) -> Self {
        let pipelines = Pipelines::new(&gpu);
        let sampler = gpu.device.create_sampler(&wgpu::SamplerDescriptor {
            mag_filter: wgpu::FilterMode::Linear,
            min_filter: wgpu::FilterMode::Linear,
            ..Default::default()
        });
        Self {
            instances: instance_buffer(&gpu, 1024),
            table: table(&gpu, &pipelines, &sampler, 4),
            blank: gpu.texture(Size::new(3.0, 3.0), wgpu::TextureUsages::COPY_DST),
            gpu,
            pipelines,
            sampler,
        }
    }

    /// The commands that draw the encoder's frame.
    pub(super) fn record(&mut self, encoder: &mut Encoder) -> Result<wgpu::CommandEncoder, Fault> {
        self.upload(&mut encoder.frame)?;
        let mut commands = self.gpu.device.create_command_encoder(&Default::default());
        for pass in &encoder.frame.passes {
            self.record_pass(&mut commands, pass, encoder);
        }
        Ok(commands)
    }

    fn upload(&mut self, frame: &mut Frame) -> Result<(), Fault> {
        let rows = (frame.table.len() + TABLE_PADDING).div_ceil(TABLE_WIDTH);
        // Indices into the table are stored as `f32`, which is exact up to 16,384 rows.
        if rows > self.gpu.max_side.min(16_384) as usize || frame.instances.len() > MAX_INSTANCES {
            return Err(Fault::PastLimits);
        }
        if rows as u32 > self.table.0.height() {
            self.table = table(&self.gpu, &self.pipelines, &self.sampler, rows as u32);
        }
        frame.table.advance(rows * TABLE_WIDTH - frame.table.len());
        let (size, stride) = (
            [TABLE_WIDTH as u32, rows as u32],
            TABLE_WIDTH * size_of::<Entry>(),
        );
        self.gpu
            .write(&self.table.0, [0, 0], size, frame.table.bytes(), stride);

        let bytes = frame.instances.bytes();
        if bytes.len() as u64 > self.instances.size() {
            self.instances = instance_buffer(&self.gpu, frame.instances.len());
        }
        self.gpu.queue.write_buffer(&self.instances, 0, bytes);
        Ok(())
    }

    fn record_pass(&self, commands: &mut wgpu::CommandEncoder, pass: &Pass, encoder: &Encoder) {
        let load = pass.clear.map_or(wgpu::LoadOp::Load, |color| {
            let [r, g, b, a] = color
                .premultiplied()
                .map(|channel| f64::from(channel) / 255.0);
            wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a })
        });
        let binding = |texture| match texture {
            Some(TextureId::Page(page)) => &encoder.sprites.atlas.texture(page).binding,
            Some(TextureId::Layer(layer)) => &encoder.pool.texture(layer).binding,
            None => &self.blank.binding,
        };
        let mut render = begin_pass(commands, &encoder.pool.texture(pass.target).view, load);

        render.set_bind_group(0, &self.table.1, &[]);
        render.set_vertex_buffer(0, self.instances.slice(..));
        for batch in &pass.batches {
            render.set_pipeline(match batch.bindings.paint {
                _ if pass.is_blur => &self.pipelines.blur,
                Some(_) => &self.pipelines.painted,
                None => &self.pipelines.solid,
            });
            render.set_bind_group(1, binding(batch.bindings.mask), &[]);
            render.set_bind_group(2, binding(batch.bindings.paint), &[]);
            render.draw(0..4, batch.instances.clone());
        }
    }
}
