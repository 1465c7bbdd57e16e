use millrace_tree::render::RoundedRect;
use millrace_tree::render::kurbo::Shape as _;
use millrace_tree::{Canvas, Color, Insets, Rect, TextDirection};

use crate::{Edges, lerp_fields};

/// A line just inside a box's edge, with a width for each side.
///
/// ```
/// # use millrace_widgets::*;
/// let underlined = container(()).border(Edges { bottom: 2.0, ..Edges::ZERO }, Color::BLACK);
/// let picture = Tester::new(underlined).screenshot();
/// assert_eq!(picture.pixel(400, 599), Some(Color::BLACK));
/// assert_eq!(picture.pixel(400, 0), Some(Color::WHITE));
/// ```
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Border {
    widths: Edges,
    color: Color,
}

lerp_fields!(Border { widths, color });

impl Border {
    /// A border of one width, or of [`Edges`].
    pub fn new(widths: impl Into<Edges>, color: Color) -> Self {
        let widths = widths.into();
        Self { widths, color }
    }

    /// The width of each side, in logical pixels.
    pub fn widths(&self) -> Edges {
        self.widths
    }

    /// The colour that it was made with.
    pub fn color(&self) -> Color {
        self.color
    }

    pub(super) fn paint(&self, canvas: &mut Canvas, outer: RoundedRect, direction: TextDirection) {
        let Insets { x0, y0, x1, y1 } = self.widths.resolve(direction);
        let [left, top, right, bottom] = [x0, y0, x1, y1].map(|width| width.max(0.0));
        if [top, right, bottom] == [left; 3] {
            return canvas.border(outer, left, self.color);
        }
        let (outside, radii) = (outer.rect(), outer.radii());
        let inside = Rect::new(
            outside.x0 + left,
            outside.y0 + top,
            outside.x1 - right,
            outside.y1 - bottom,
        );
        if inside.width() <= 0.0 || inside.height() <= 0.0 {
            return canvas.fill(outer, self.color);
        }
        // Going by the thinner side has the other taper to it round the corner.
        let corner = |radius: f64, side: f64, other: f64| (radius - side.min(other)).max(0.0);
        let inner = inside.to_rounded_rect((
            corner(radii.top_left, top, left),
            corner(radii.top_right, top, right),
            corner(radii.bottom_right, bottom, right),
            corner(radii.bottom_left, bottom, left),
        ));
        let mut band = outer.to_path(0.05);
        band.extend(inner.to_path(0.05).reverse_subpaths());
        // The inside of a pill has less room for its corners, and so may stick out.
        canvas.push_clip(outer);
        canvas.fill(band, self.color);
        canvas.pop();
    }
}
