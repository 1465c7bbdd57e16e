//! The same list in egui, iced and masonry, each written the way that its own docs suggest.

use std::hint::black_box;
use std::sync::Arc;

use iced_core::text::Shaping;

use crate::{FONT_SIZE, HEIGHT, List, WIDTH};

/// Immediate mode: every frame visits every row, and galleys are cached by their text.
pub struct Egui {
    context: egui::Context,
    rows: Vec<String>,
}

impl List for Egui {
    const NAME: &str = "egui";

    fn empty() -> Self {
        let mut fonts = egui::FontDefinitions::empty();
        let inter = egui::FontData::from_static(ttf_inter::REGULAR);
        fonts.font_data.insert("Inter".into(), Arc::new(inter));
        for family in [egui::FontFamily::Proportional, egui::FontFamily::Monospace] {
            fonts.families.insert(family, vec!["Inter".into()]);
        }
        let context = egui::Context::default();
        context.set_fonts(fonts);
        Self {
            context,
            rows: Vec::new(),
        }
    }

    fn fill(&mut self, rows: Vec<String>) {
        self.rows = rows;
    }

    fn change(&mut self, index: usize, text: String) {
        self.rows[index] = text;
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.rows.swap(a, b);
    }

    fn frame(&mut self) {
        let window = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(WIDTH, HEIGHT));
        let input = egui::RawInput {
            screen_rect: Some(window),
            ..Default::default()
        };
        let mut output = self.context.run_ui(input, |ui| {
            ui.style_mut().override_font_id = Some(egui::FontId::proportional(FONT_SIZE));
            egui::ScrollArea::vertical().show(ui, |ui| {
                for row in &self.rows {
                    ui.label(row);
                }
            });
        });
        output.textures_delta.clear();
        assert!(black_box(output).shapes.len() >= self.rows.len().min(30));
    }
}

/// Every frame builds the view and lays it out; paragraphs are kept in the widget state.
///
/// By default iced does not shape ASCII: it has no kerning and no ligatures. `SHAPED` turns them on.
pub struct Iced<const SHAPED: bool = false> {
    renderer: iced_renderer::Renderer,
    cache: iced_runtime::user_interface::Cache,
    rows: Vec<String>,
}

impl<const SHAPED: bool> List for Iced<SHAPED> {
    const NAME: &str = if SHAPED { "iced with shaping" } else { "iced" };

    fn empty() -> Self {
        const FAMILY: &str = "Inter V";
        static FONT: std::sync::Once = std::sync::Once::new();
        FONT.call_once(|| {
            let mut fonts = iced_graphics::text::font_system().write().unwrap();
            fonts.load_font(ttf_inter::REGULAR.into());
            let mut families = fonts.raw().db().faces().flat_map(|face| &face.families);
            assert!(
                families.any(|(name, _)| name == FAMILY),
                "iced would use another font"
            );
        });
        let font = iced_core::Font::with_name(FAMILY);
        let renderer = iced_renderer::Renderer::new(font, FONT_SIZE.into());
        Self {
            renderer,
            cache: Default::default(),
            rows: Vec::new(),
        }
    }

    fn fill(&mut self, rows: Vec<String>) {
        self.rows = rows;
    }

    fn change(&mut self, index: usize, text: String) {
        self.rows[index] = text;
    }

    fn swap(&mut self, a: usize, b: usize) {
        self.rows.swap(a, b);
    }

    fn frame(&mut self) {
        let shaping = if SHAPED {
            Shaping::Advanced
        } else {
            Shaping::default()
        };
        // The plain column skips the rows off screen when it draws; the keyed one does not.
        let rows = self
            .rows
            .iter()
            .map(|row| iced_widget::text(row.as_str()).shaping(shaping).into());
        let view = iced_widget::scrollable(iced_widget::column(rows));
        let mut interface = iced_runtime::UserInterface::<(), iced_core::Theme, _>::build(
            view,
            iced_core::Size::new(WIDTH, HEIGHT),
            std::mem::take(&mut self.cache),
            &mut self.renderer,
        );
        let (theme, cursor) = (
            iced_core::Theme::Light,
            iced_core::mouse::Cursor::Unavailable,
        );
        interface.draw(&mut self.renderer, &theme, &Default::default(), cursor);
        self.cache = interface.into_cache();
    }
}

/// A retained tree, edited in place with no view layer above it.
pub struct Masonry {
    root: masonry::app::RenderRoot,
    rows: Vec<String>,
}

mod masonry_list {
    use masonry::app::{RenderRoot, RenderRootOptions, WindowSizePolicy};
    use masonry::core::{NewWidget, StyleProperty, WidgetMut};
    use masonry::peniko::Blob;
    use masonry::properties::types::CrossAxisAlignment;
    use masonry::widgets::{Flex, Label, Portal};

    use super::*;

    impl Masonry {
        fn edit(&mut self, edit: impl FnOnce(&mut WidgetMut<Flex>)) {
            self.root.edit_base_layer(|mut root| {
                edit(&mut Portal::child_mut(&mut root.downcast::<Portal<Flex>>()));
            });
        }

        fn show(&mut self, indices: &[usize]) {
            let texts: Vec<_> = indices
                .iter()
                .map(|&index| (index, self.rows[index].clone()))
                .collect();
            self.edit(|column| {
                for (index, text) in texts {
                    let mut child = Flex::child_mut(column, index).unwrap();
                    Label::set_text(&mut child.downcast::<Label>(), text);
                }
            });
        }
    }

    impl List for Masonry {
        const NAME: &str = "masonry";

        fn empty() -> Self {
            let options = RenderRootOptions {
                default_properties: Arc::new(masonry::theme::default_property_set()),
                use_system_fonts: false,
                size_policy: WindowSizePolicy::User,
                size: masonry::dpi::PhysicalSize::new(WIDTH as u32, HEIGHT as u32),
                scale_factor: 1.0,
                test_font: Some(Blob::new(Arc::new(ttf_inter::REGULAR))),
            };
            let column = Flex::column().cross_axis_alignment(CrossAxisAlignment::Start);
            let portal = Portal::new(NewWidget::new(column)).constrain_horizontal(true);
            Self {
                root: RenderRoot::new(NewWidget::new(portal), |_| {}, options),
                rows: Vec::new(),
            }
        }

        fn fill(&mut self, rows: Vec<String>) {
            self.edit(|column| {
                Flex::clear(column);
                for row in &rows {
                    let label =
                        Label::new(row.as_str()).with_style(StyleProperty::FontSize(FONT_SIZE));
                    Flex::add_child(column, NewWidget::new(label));
                }
            });
            self.rows = rows;
        }

        fn change(&mut self, index: usize, text: String) {
            self.rows[index] = text;
            self.show(&[index]);
        }

        fn swap(&mut self, a: usize, b: usize) {
            self.rows.swap(a, b);
            self.show(&[a, b]);
        }

        fn frame(&mut self) {
            let (scene, _) = self.root.redraw();
            assert!(!black_box(scene).encoding().resources.glyphs.is_empty());
        }
    }
}
