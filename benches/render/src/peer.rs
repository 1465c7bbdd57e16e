//! The scene on vello_gpu, with its glyph atlas on.

use std::time::Instant;

use millrace_render::kurbo::Shape;
use millrace_render::{Affine, Color};
use parley::fontique::Blob;
use parley::{FontData, PositionedLayoutItem, StyleProperty};
use vello_common::color::{AlphaColor, Srgb};
use vello_common::peniko::Gradient;
use vello_gpu::{RenderSize, RenderTargetConfig, Renderer, Resources};

use crate::Times;
use crate::scene::{self, Scene};

pub struct Labels {
    font: FontData,
    glyphs: Vec<Vec<glifo::Glyph>>,
}

impl Labels {
    pub fn shape(scene: Scene) -> Self {
        let collection = parley::fontique::Collection::new(parley::fontique::CollectionOptions {
            shared: false,
            system_fonts: false,
        });
        let mut fonts = parley::FontContext {
            collection,
            source_cache: Default::default(),
        };
        let data = Blob::new(std::sync::Arc::new(ttf_inter::REGULAR));
        let family = fonts.collection.register_fonts(data.clone(), None)[0].0;
        let family = fonts.collection.family_name(family).unwrap().to_owned();
        let mut layouts = parley::LayoutContext::<()>::new();
        let shape = |text: String| {
            let mut builder = layouts.ranged_builder(&mut fonts, &text, 1.0, false);
            builder.push_default(StyleProperty::FontFamily(parley::FontFamily::named(
                &family,
            )));
            builder.push_default(StyleProperty::FontSize(scene::TEXT_SIZE as f32));
            let mut layout = builder.build(&text);
            layout.break_all_lines(None);
            let Some(PositionedLayoutItem::GlyphRun(run)) = layout.get(0).unwrap().items().next()
            else {
                unreachable!("a label is one run of glyphs");
            };
            run.positioned_glyphs()
                .map(|glyph| glifo::Glyph {
                    id: glyph.id,
                    x: glyph.x,
                    y: glyph.y,
                })
                .collect()
        };
        Self {
            font: FontData::new(data, 0),
            glyphs: scene.labels().map(shape).collect(),
        }
    }

    pub fn glyph_count(&self) -> usize {
        self.glyphs.iter().map(Vec::len).sum()
    }
}

pub struct Peer {
    pub adapter: wgpu::AdapterInfo,
    device: wgpu::Device,
    queue: wgpu::Queue,
    target: wgpu::TextureView,
    depth: wgpu::TextureView,
    size: RenderSize,
    renderer: Renderer,
    resources: Resources,
    canvas: vello_gpu::Scene,
    scene: Scene,
    labels: Labels,
}

fn color(Color { r, g, b, a }: Color) -> AlphaColor<Srgb> {
    AlphaColor::from_rgba8(r, g, b, a)
}

impl Peer {
    /// Finds its adapter the way Millrace does, so that neither pays to start an API it does not use.
    pub fn start(scene: Scene, labels: Labels) -> Self {
        let backends = wgpu::Backends::from_env().unwrap_or(wgpu::Backends::PRIMARY);
        let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor {
            backends,
            ..descriptor
        });
        let power_preference =
            wgpu::PowerPreference::from_env().unwrap_or(wgpu::PowerPreference::LowPower);
        let request = instance.request_adapter(&wgpu::RequestAdapterOptions {
            power_preference,
            ..Default::default()
        });
        let adapter = pollster::block_on(request).unwrap_or_else(|error| crate::fail(error));
        let (device, queue) =
            pollster::block_on(adapter.request_device(&Default::default())).unwrap();

        let ((width, height), format) = (scene.size(), wgpu::TextureFormat::Rgba8Unorm);
        let target = device.create_texture(&wgpu::TextureDescriptor {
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
            usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        });
        let size = RenderSize {
            width: width as u16,
            height: height as u16,
        };
        let (renderer, resources) = Renderer::new(
            &device,
            &RenderTargetConfig {
                format,
                width: size.width,
                height: size.height,
            },
        );
        Self {
            adapter: adapter.get_info(),
            target: target.create_view(&Default::default()),
            depth: Renderer::create_depth_texture_view(&device, &size),
            canvas: vello_gpu::Scene::new(size.width, size.height),
            device,
            queue,
            size,
            renderer,
            resources,
            scene,
            labels,
        }
    }

    pub fn full_frame(&mut self) -> Times {
        let start = Instant::now();
        self.record();
        let encode = start.elapsed();
        let mut commands = self.device.create_command_encoder(&Default::default());
        let clear = vello_gpu::TargetInit::Clear(Default::default());
        let Self {
            canvas,
            resources,
            device,
            queue,
            size,
            target,
            depth,
            ..
        } = self;
        let textures = vello_gpu::TextureBindings::new();
        self.renderer
            .render(
                canvas,
                resources,
                device,
                queue,
                &mut commands,
                size,
                target,
                Some(depth),
                &textures,
                clear,
            )
            .unwrap();
        queue.submit([commands.finish()]);
        let submit = start.elapsed() - encode;
        device.poll(wgpu::PollType::wait_indefinitely()).unwrap();
        Times {
            encode,
            submit,
            whole: start.elapsed(),
        }
    }

    fn record(&mut self) {
        let (canvas, bounds) = (&mut self.canvas, self.scene.bounds());
        canvas.reset();
        canvas.set_paint(
            Gradient::new_linear((0.0, 0.0), (bounds.x1, bounds.y1))
                .with_stops(scene::SKY.map(color)),
        );
        canvas.fill_rect(&bounds);
        let card = scene::CARD.to_rounded_rect(scene::CARD_RADIUS).to_path(0.1);
        // vello's parameter is the standard deviation times the square root of 2.
        let spread = (scene::SHADOW_SIGMA * std::f64::consts::SQRT_2) as f32;
        for panel in self.scene.panels() {
            canvas.reset_transform();
            if panel.is_faded {
                canvas.push_opacity_layer(scene::FADE as f32);
            }
            canvas.push_clip_path(&panel.clip().to_path(0.1));
            for (index, offset) in panel.cards() {
                canvas.set_transform(Affine::translate(offset));
                canvas.set_paint(color(scene::SHADOW_COLOR));
                canvas.fill_blurred_rounded_rect(
                    &(scene::CARD + scene::SHADOW_OFFSET),
                    scene::CARD_RADIUS as f32,
                    spread,
                    false,
                );
                canvas.set_paint(color(scene::CARD_COLOR));
                canvas.fill_path(&card);
                canvas.set_transform(Affine::translate(offset + scene::TEXT_ORIGIN.to_vec2()));
                canvas.set_paint(color(Color::BLACK));
                let run = canvas.glyph_run(&mut self.resources, &self.labels.font);
                let run = run
                    .font_size(scene::TEXT_SIZE as f32)
                    .hint(true)
                    .atlas_cache(true);
                run.fill_glyphs(self.labels.glyphs[index].iter().copied())
                    .unwrap();
            }
            canvas.pop_clip();
            if panel.is_faded {
                canvas.pop_layer();
            }
        }
    }

    /// The last frame, as RGBA.
    pub fn pixels(&self) -> Vec<u8> {
        let texture = self.target.texture();
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size: u64::from(texture.width() * texture.height() * 4),
            usage: wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
            mapped_at_creation: false,
        });
        let layout = wgpu::TexelCopyBufferLayout {
            bytes_per_row: Some(texture.width() * 4),
            ..Default::default()
        };
        let mut commands = self.device.create_command_encoder(&Default::default());
        commands.copy_texture_to_buffer(
            texture.as_image_copy(),
            wgpu::TexelCopyBufferInfo {
                buffer: &buffer,
                layout,
            },
            texture.size(),
        );
        self.queue.submit([commands.finish()]);
        buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
        self.device
            .poll(wgpu::PollType::wait_indefinitely())
            .unwrap();
        buffer.get_mapped_range(..).unwrap().to_vec()
    }
}
