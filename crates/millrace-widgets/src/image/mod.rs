mod decode;
mod source;

use millrace_core::offload;
use millrace_tree::*;

pub use source::{ImageLoadError, ImageSource};

use crate::layout::constrain_in_proportion;
use crate::{Alignment, BoxFit, custom_paint, sized_box};

/// Shows a PNG or a JPEG, a logical pixel for each of its own if the room allows, and otherwise
/// scaled in proportion.
///
/// Files and large images are decoded on another thread. One that cannot be shown is reported with
/// this widget's path, and a crossed box takes its place.
///
/// ```
/// # use millrace_widgets::*;
/// let mut tester = Tester::new(column((image(ImageSource::bytes(b"GIF89a")), text("Caption"))));
/// assert!(tester.take_error().message.contains("neither a PNG nor a JPEG"));
/// assert!(tester.has("Caption"));
/// ```
#[must_use]
pub fn image(source: impl Into<ImageSource>) -> Image {
    Image {
        source: source.into(),
        fit: BoxFit::Contain,
        alignment: Alignment::CENTER,
        density: 1.0,
        label: None,
        placeholder: Widget::empty(),
        fallback: None,
    }
}

/// The widget that [`image`] makes.
#[derive(Clone, Debug)]
pub struct Image {
    source: ImageSource,
    fit: BoxFit,
    alignment: Alignment,
    density: f64,
    label: Option<String>,
    placeholder: Widget,
    fallback: Option<Widget>,
}

impl Image {
    /// Sets how the picture is scaled into a box of other proportions.
    #[must_use]
    pub fn fit(mut self, fit: BoxFit) -> Self {
        self.fit = fit;
        self
    }

    /// Sets where the picture sits in its box, or which part shows. It is centred by default.
    #[must_use]
    pub fn alignment(mut self, alignment: Alignment) -> Self {
        self.alignment = alignment;
        self
    }

    /// Sets how many of the picture's pixels make a logical one: 2 for an image drawn at twice the size.
    #[must_use]
    pub fn density(mut self, density: f64) -> Self {
        self.density = density;
        self
    }

    /// Describes the picture to assistive technology, which otherwise takes it for decoration.
    #[must_use]
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    /// Sets what shows while the picture loads.
    #[must_use]
    #[track_caller]
    pub fn placeholder(mut self, placeholder: impl IntoWidget) -> Self {
        self.placeholder = placeholder.into_widget();
        self
    }

    /// Sets what shows in place of the crossed box.
    #[must_use]
    #[track_caller]
    pub fn fallback(mut self, fallback: impl IntoWidget) -> Self {
        self.fallback = Some(fallback.into_widget());
        self
    }

    fn load(&self, cx: &mut StateCx<Self>) -> Load {
        let source = self.source.clone();
        match source.load_if_quick() {
            Some(loaded) => Load::ended(loaded, cx),
            None => Load::Running(
                cx.spawn(offload(move || source.load()), |load, cx, loaded| {
                    *load = Load::ended(loaded, cx)
                }),
            ),
        }
    }
}

pub enum Load {
    Running(Job),
    Done(render::Image),
    Failed,
}

impl Load {
    fn ended(loaded: Result<render::Image, String>, cx: &mut Cx) -> Self {
        loaded
            .map_err(|message| cx.report(message))
            .map_or(Self::Failed, Self::Done)
    }
}

into_widget!(stateful Image);

impl StatefulWidget for Image {
    type State = Load;

    fn init(&self, cx: &mut StateCx<Self>) -> Load {
        self.load(cx)
    }

    fn past_state(&self, present: &Self, _: &Load, cx: &mut StateCx<Self>) -> Option<Load> {
        (self.source != present.source).then(|| self.init(cx))
    }

    fn updated(&self, old: &Self, load: &mut Load, cx: &mut StateCx<Self>) {
        if self.source != old.source
            && let Load::Running(job) = std::mem::replace(load, self.load(cx))
        {
            cx.cancel(job);
        }
    }

    fn build(&self, load: &mut Load, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let shown = match load {
            Load::Running(_) => self.placeholder.clone(),
            Load::Failed => self.fallback.clone().unwrap_or_else(crossed_box),
            Load::Done(_) if !(self.density > 0.0 && self.density.is_finite()) => cx.fail(format!(
                "an image's density must be finite and above zero, but this is {}",
                self.density
            )),
            Load::Done(image) => Picture {
                image: image.clone(),
                natural: image.size() / self.density,
                fit: self.fit,
                alignment: self.alignment.resolve(cx.direction()),
            }
            .into_widget(),
        };
        match &self.label {
            Some(label) => semantics(shown)
                .role(Role::Image)
                .label(label)
                .into_widget(),
            None => shown,
        }
    }
}

fn crossed_box() -> Widget {
    let cross = custom_paint(|canvas, size| {
        let (grey, Size { width, height }) = (Color::hex(0x808080), size);
        canvas.fill(size.to_rect(), grey.with_alpha(0.15));
        canvas.border(size.to_rect(), 1.0, grey);
        for line in [((0.0, 0.0), (width, height)), ((width, 0.0), (0.0, height))] {
            canvas.stroke(
                render::Line::new(line.0, line.1),
                &render::Stroke::new(1.0),
                grey,
            );
        }
    });
    sized_box(cross).size(48.0, 48.0).into_widget()
}

#[derive(Clone, PartialEq)]
struct Picture {
    image: render::Image,
    natural: Size,
    fit: BoxFit,
    alignment: Alignment,
}

into_widget!(render Picture);

impl RenderWidget for Picture {
    type Object = Self;

    fn create(&self, _: &mut BuildCx) -> Self {
        self.clone()
    }

    fn update(&self, object: &mut Self, _: &mut BuildCx) -> Dirty {
        Dirty::Layout.set(object, self)
    }
}

impl RenderObject for Picture {
    fn layout(&mut self, _: &mut LayoutCx, constraints: Constraints) -> Size {
        constrain_in_proportion(constraints, self.natural)
    }

    fn intrinsic(&mut self, _: &mut MeasureCx, Intrinsic { axis, cross, .. }: Intrinsic) -> f64 {
        let scale = if cross.is_finite() {
            cross / axis.cross().extent(self.natural)
        } else {
            1.0
        };
        axis.extent(self.natural) * scale
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        let (room, scaled) = (cx.size(), self.fit.apply(self.natural, cx.size()));
        if (scaled - room).max_side() > 1e-6 {
            cx.push_clip(room.to_rect());
        }
        let origin = self.alignment.place(scaled, room, TextDirection::Ltr);
        cx.draw_image(&self.image, Rect::from_origin_size(origin, scaled));
    }

    fn is_solid(&self) -> bool {
        true
    }
}
