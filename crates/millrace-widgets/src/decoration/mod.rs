//! Backgrounds, borders and shadows.

mod border;
mod gradient;

use millrace_tree::render::{RoundedRect, RoundedRectRadii, Shadow, Shape};
use millrace_tree::*;

pub use border::Border;
pub use gradient::BoxGradient;

/// What is painted behind a box. A [`Color`] converts into it.
///
/// ```
/// # use millrace_widgets::*;
/// let card = Decoration::new().color(Color::WHITE).radius(12.0).border(1.0, Color::hex(0xCAC4D0));
/// let tester = Tester::new(decorated_box(card, text("Hello")));
/// assert_eq!(tester.screenshot().pixel(400, 0), Some(Color::hex(0xCAC4D0)));
/// ```
#[derive(Clone, PartialEq, Debug, Default)]
#[non_exhaustive]
pub struct Decoration {
    /// The fill.
    pub color: Option<Color>,
    /// Painted over the fill.
    pub gradient: Option<BoxGradient>,
    /// Painted over both.
    pub border: Option<Border>,
    /// The corners, clockwise from the top left.
    pub radius: RoundedRectRadii,
    /// Whether the shape is the largest circle that fits, in place of the box.
    pub circle: bool,
    /// Painted first, in order.
    pub shadows: Vec<Shadow>,
}

/// Writes the setters of a decoration, or of a widget that has one at `$path`.
macro_rules! decoration_setters {
    ($($path:ident)?) => {
        /// Fills the box with a colour.
        #[must_use]
        pub fn color(mut self, color: impl Into<Option<Color>>) -> Self {
            self$(.$path)?.color = color.into();
            self
        }

        /// Fills the box with a gradient.
        #[must_use]
        pub fn gradient(mut self, gradient: $crate::BoxGradient) -> Self {
            self$(.$path)?.gradient = Some(gradient);
            self
        }

        /// Draws a line just inside the edge: of one width, or of a width for each side.
        #[must_use]
        pub fn border(mut self, widths: impl Into<$crate::Edges>, color: Color) -> Self {
            self$(.$path)?.border = Some($crate::Border::new(widths, color));
            self
        }

        /// Rounds the corners: one radius, or four clockwise from the top left.
        #[must_use]
        pub fn radius(mut self, radius: impl Into<render::RoundedRectRadii>) -> Self {
            self$(.$path)?.radius = radius.into();
            self
        }

        /// Makes the shape a circle.
        #[must_use]
        pub fn circle(mut self) -> Self {
            self$(.$path)?.circle = true;
            self
        }

        /// Adds a shadow.
        #[must_use]
        pub fn shadow(mut self, shadow: render::Shadow) -> Self {
            self$(.$path)?.shadows.push(shadow);
            self
        }
    };
}

pub(crate) use decoration_setters;

impl Decoration {
    /// A decoration that paints nothing.
    pub fn new() -> Self {
        Self::default()
    }

    decoration_setters!();

    /// The outline that this decoration gives to `bounds`.
    pub fn shape(&self, bounds: Rect) -> Shape {
        self.outline(bounds).into()
    }

    /// Paints this decoration over `bounds`.
    pub fn paint(&self, canvas: &mut Canvas, bounds: Rect, direction: TextDirection) {
        let shape = self.shape(bounds);
        for shadow in &self.shadows {
            canvas.shadow(&shape, shadow);
        }
        if let Some(color) = self.color {
            canvas.fill(&shape, color);
        }
        if let Some(gradient) = &self.gradient {
            canvas.fill(&shape, gradient.placed(bounds, direction));
        }
        self.paint_border(canvas, bounds, direction);
    }

    /// Paints the border alone, for a widget that puts it over its content.
    pub fn paint_border(&self, canvas: &mut Canvas, bounds: Rect, direction: TextDirection) {
        if let Some(border) = self.border {
            border.paint(canvas, self.outline(bounds), direction);
        }
    }

    fn outline(&self, bounds: Rect) -> RoundedRect {
        if self.circle {
            let side = bounds.size().min_side();
            Rect::from_center_size(bounds.center(), (side, side)).to_rounded_rect(side / 2.0)
        } else {
            bounds.to_rounded_rect(self.radius)
        }
    }

    /// Whether the pointer hits this decoration: it must paint something, and be under it.
    pub(crate) fn is_hit(&self, bounds: Rect, position: Point) -> bool {
        (self.color.is_some() || self.gradient.is_some() || self.border.is_some())
            && self.shape(bounds).contains(position)
    }
}

impl From<Color> for Decoration {
    fn from(color: Color) -> Self {
        Self::new().color(color)
    }
}

/// Paints a decoration behind `child`. It takes no room, even with a border.
#[track_caller]
#[must_use]
pub fn decorated_box(decoration: impl Into<Decoration>, child: impl IntoWidget) -> DecoratedBox {
    DecoratedBox {
        decoration: decoration.into(),
        in_front: false,
        child: [child.into_widget()],
    }
}

/// The widget that [`decorated_box`] makes.
#[derive(Clone, Debug)]
pub struct DecoratedBox {
    decoration: Decoration,
    in_front: bool,
    child: [Widget; 1],
}

impl DecoratedBox {
    /// Paints the decoration over the child, as for a focus ring.
    #[must_use]
    pub fn in_front(mut self) -> Self {
        self.in_front = true;
        self
    }
}

into_widget!(render DecoratedBox);

impl RenderWidget for DecoratedBox {
    type Object = DecoratedObject;

    fn create(&self, cx: &mut BuildCx) -> DecoratedObject {
        DecoratedObject {
            decoration: self.decoration.clone(),
            in_front: self.in_front,
            direction: cx.direction(),
        }
    }

    fn update(&self, object: &mut DecoratedObject, cx: &mut BuildCx) -> Dirty {
        Dirty::Paint.set(object, &self.create(cx))
    }

    fn children(&self) -> &[Widget] {
        &self.child
    }
}

#[derive(Clone, PartialEq)]
pub struct DecoratedObject {
    decoration: Decoration,
    in_front: bool,
    direction: TextDirection,
}

impl RenderObject for DecoratedObject {
    fn paint(&mut self, cx: &mut PaintCx) {
        let bounds = cx.size().to_rect();
        if self.in_front {
            cx.paint_children();
            self.decoration.paint(cx, bounds, self.direction);
        } else {
            self.decoration.paint(cx, bounds, self.direction);
            cx.paint_children();
        }
    }

    fn hit_test(&self, cx: &mut HitTestCx, position: Point) -> bool {
        cx.hit_children(position) || self.decoration.is_hit(cx.size().to_rect(), position)
    }
}
