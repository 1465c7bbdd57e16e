//! The scene on Millrace's GPU renderer, with a display list for each card.

use std::time::Instant;

use millrace_render::*;

use crate::Times;
use crate::scene::{self, Scene};

pub fn shape(scene: Scene) -> Vec<Paragraph> {
    let (fonts, style) = (Fonts::embedded(), TextStyle::new().size(scene::TEXT_SIZE));
    scene
        .labels()
        .map(|text| fonts.paragraph(&text, &style, ParagraphStyle::new()))
        .collect()
}

pub struct Ours {
    renderer: Renderer,
    scene: Scene,
    labels: Vec<Paragraph>,
    page: DisplayList,
    slots: Vec<SublistSlot>,
    changes: usize,
}

fn card(label: &Paragraph, color: Color) -> DisplayList {
    let (mut canvas, shape) = (
        Canvas::new(),
        scene::CARD.to_rounded_rect(scene::CARD_RADIUS),
    );
    canvas.shadow(
        shape,
        &Shadow::new(
            scene::SHADOW_COLOR,
            scene::SHADOW_OFFSET,
            2.0 * scene::SHADOW_SIGMA,
        ),
    );
    canvas.fill(shape, color);
    canvas.draw_paragraph(label, scene::TEXT_ORIGIN);
    canvas.finish()
}

impl Ours {
    pub fn start(scene: Scene, labels: Vec<Paragraph>) -> Self {
        let renderer =
            Renderer::new(RendererChoice::Gpu).unwrap_or_else(|error| crate::fail(error));
        Self {
            renderer,
            scene,
            labels,
            page: DisplayList::default(),
            slots: Vec::new(),
            changes: 0,
        }
    }

    pub fn adapter(&self) -> String {
        self.renderer
            .info()
            .adapter
            .expect("the GPU renderer was asked for")
    }

    /// Records every list anew, so that nothing but the atlas is reused.
    pub fn full_frame(&mut self) -> Times {
        let start = Instant::now();
        let (mut canvas, bounds) = (Canvas::new(), self.scene.bounds());
        let stops = [(0.0, scene::SKY[0]), (1.0, scene::SKY[1])];
        canvas.fill(
            bounds,
            Gradient::linear((0.0, 0.0), (bounds.x1, bounds.y1), stops),
        );
        self.slots.clear();
        for panel in self.scene.panels() {
            canvas.push_opacity(if panel.is_faded { scene::FADE } else { 1.0 });
            canvas.push_clip(panel.clip());
            for (index, offset) in panel.cards() {
                self.slots
                    .push(canvas.draw_list(&card(&self.labels[index], scene::CARD_COLOR), offset));
            }
            canvas.pop_to(0);
        }
        self.page = canvas.finish();
        self.draw(start, self.labels.len() + 1)
    }

    /// Gives one card another colour and another label, usually of another length.
    pub fn change_one_card(&mut self) -> Times {
        let start = Instant::now();
        self.changes += 1;
        let index = self.changes * 131 % self.labels.len();
        let label = &self.labels[(index + 1) % self.labels.len()];
        let changed = card(label, Color::rgb(255, 240, self.changes as u8));
        self.page = self.page.with_sublists([(self.slots[index], changed)]);
        self.draw(start, 1)
    }

    fn draw(&mut self, start: Instant, changed_runs: usize) -> Times {
        let record = start.elapsed();
        let stats = self.renderer.measure(&self.page, self.viewport()).unwrap();
        assert!(
            stats.on_gpu && stats.runs_encoded == changed_runs,
            "{stats:?}"
        );
        Times {
            encode: record + stats.encode,
            submit: stats.submit,
            whole: start.elapsed(),
        }
    }

    fn viewport(&self) -> Viewport {
        Viewport::new(self.scene.size().0, self.scene.size().1)
    }

    pub fn draw_calls(&self) -> usize {
        self.renderer.stats().draw_calls
    }

    pub fn pixels(&mut self) -> Pixmap {
        self.renderer.render(&self.page, self.viewport()).unwrap()
    }
}
