use std::sync::Arc;

use kurbo::{Affine, BezPath, Circle, Line, PathEl, Point, Rect, RoundedRect, Shape as _};

/// Coordinates are clamped to this, so that their products stay finite.
pub(crate) const FAR: f64 = 1e12;

/// An area to fill, stroke or clip to.
///
/// Rectangles, rounded rectangles, circles, lines and paths convert into it. One with a NaN in it
/// is empty. Clones are cheap.
///
/// ```
/// use millrace_render::{Circle, Point, Shape};
///
/// let dot = Shape::from(Circle::new((10.0, 10.0), 10.0));
/// assert!(dot.contains(Point::new(10.0, 1.0)) && !dot.contains(Point::new(1.0, 1.0)));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Shape(pub(crate) Form);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Form {
    Empty,
    Box(RoundedRect),
    Path {
        path: Arc<BezPath>,
        bounds: Rect,
        even_odd: bool,
    },
}

impl Shape {
    /// A path filled by the even-odd rule. Converting a path with `into` uses the non-zero rule.
    pub fn even_odd(path: BezPath) -> Self {
        Self::path(path, true)
    }

    fn path(mut path: BezPath, even_odd: bool) -> Self {
        if path.is_nan() || !matches!(path.elements(), [PathEl::MoveTo(_), _, ..]) {
            return Self(Form::Empty);
        }
        let near = |p: Point| Point::new(p.x.clamp(-FAR, FAR), p.y.clamp(-FAR, FAR));
        for element in path.elements_mut() {
            *element = match *element {
                PathEl::MoveTo(a) => PathEl::MoveTo(near(a)),
                PathEl::LineTo(a) => PathEl::LineTo(near(a)),
                PathEl::QuadTo(a, b) => PathEl::QuadTo(near(a), near(b)),
                PathEl::CurveTo(a, b, c) => PathEl::CurveTo(near(a), near(b), near(c)),
                PathEl::ClosePath => PathEl::ClosePath,
            };
        }
        let bounds = path.control_box();
        Self(Form::Path {
            path: Arc::new(path),
            bounds,
            even_odd,
        })
    }

    /// A rectangle that holds the whole shape.
    pub fn bounds(&self) -> Rect {
        match &self.0 {
            Form::Empty => Rect::ZERO,
            Form::Box(rounded) => rounded.rect(),
            Form::Path { bounds, .. } => *bounds,
        }
    }

    /// Whether filling the shape covers `point`.
    pub fn contains(&self, point: Point) -> bool {
        match &self.0 {
            Form::Empty => false,
            Form::Box(rounded) => rounded.contains(point),
            Form::Path {
                path,
                even_odd: true,
                ..
            } => path.winding(point) % 2 != 0,
            Form::Path { path, .. } => path.contains(point),
        }
    }
}

impl From<RoundedRect> for Shape {
    fn from(rounded: RoundedRect) -> Self {
        let Rect { x0, y0, x1, y1 } = rounded.rect();
        if rounded.is_nan() {
            return Self(Form::Empty);
        }
        let [x0, y0, x1, y1] = [x0, y0, x1, y1].map(|value| value.clamp(-FAR, FAR));
        Self(Form::Box(RoundedRect::new(x0, y0, x1, y1, rounded.radii())))
    }
}

impl From<Rect> for Shape {
    fn from(rect: Rect) -> Self {
        if rect.is_nan() {
            Self(Form::Empty)
        } else {
            rect.to_rounded_rect(0.0).into()
        }
    }
}

impl From<Circle> for Shape {
    fn from(Circle { center, radius }: Circle) -> Self {
        let square = Rect::from_center_size(center, (2.0 * radius, 2.0 * radius));
        if square.is_nan() {
            Self(Form::Empty)
        } else {
            square.to_rounded_rect(radius).into()
        }
    }
}

impl From<Line> for Shape {
    fn from(line: Line) -> Self {
        line.to_path(0.1).into()
    }
}

impl From<BezPath> for Shape {
    fn from(path: BezPath) -> Self {
        Self::path(path, false)
    }
}

impl From<&Shape> for Shape {
    fn from(shape: &Shape) -> Self {
        shape.clone()
    }
}

/// The corner radii, clockwise from the top left.
pub(crate) fn radii(rounded: RoundedRect) -> [f64; 4] {
    let r = rounded.radii();
    [r.top_left, r.top_right, r.bottom_right, r.bottom_left]
}

pub(crate) fn largest_radius(rounded: RoundedRect) -> f64 {
    radii(rounded).into_iter().fold(0.0, f64::max)
}

/// Moves every edge out by `amount`, or in if it is negative. Sharp corners stay sharp.
/// `None` if nothing is left.
pub(crate) fn grow(rounded: RoundedRect, amount: f64) -> Option<RoundedRect> {
    let rect = rounded.rect().inflate(amount, amount);
    let [a, b, c, d] = radii(rounded).map(|r| if r > 0.0 { (r + amount).max(0.0) } else { 0.0 });
    has_area(rect).then(|| rect.to_rounded_rect((a, b, c, d)))
}

/// Pulls in the edges that lie far outside `window`, without changing what is seen through it.
pub(crate) fn crop(rounded: RoundedRect, window: Rect, margin: f64) -> RoundedRect {
    let margin = margin + 2.0 * largest_radius(rounded);
    let rect = rounded.rect().intersect(window.inflate(margin, margin));
    rect.to_rounded_rect(rounded.radii())
}

/// The box after `transform`, if that leaves it an upright box with circular corners.
pub(crate) fn upright(rounded: RoundedRect, transform: Affine) -> Option<RoundedRect> {
    let [a, b, c, d, ..] = transform.as_coeffs();
    let keeps_corners = (a == d && a > 0.0) || largest_radius(rounded) == 0.0;
    (b == 0.0 && c == 0.0 && keeps_corners).then(|| {
        let [p, q, r, s] = radii(rounded).map(|radius| radius * a);
        map_rect(transform, rounded.rect()).to_rounded_rect((p, q, r, s))
    })
}

/// The bounds of `rect` after `transform`.
pub(crate) fn map_rect(transform: Affine, rect: Rect) -> Rect {
    match transform.as_coeffs() {
        [a, 0.0, 0.0, d, x, y] if a >= 0.0 && d >= 0.0 => Rect::new(
            rect.x0 * a + x,
            rect.y0 * d + y,
            rect.x1 * a + x,
            rect.y1 * d + y,
        ),
        _ => transform.transform_rect_bbox(rect),
    }
}

pub(crate) fn has_area(rect: Rect) -> bool {
    rect.x0 < rect.x1 && rect.y0 < rect.y1
}

/// Whether the rectangles share any area.
pub(crate) fn meets(a: Rect, b: Rect) -> bool {
    a.x0 < b.x1 && b.x0 < a.x1 && a.y0 < b.y1 && b.y0 < a.y1
}

/// The factor by which `transform` scales lengths, on average.
pub(crate) fn mean_scale(transform: Affine) -> f64 {
    transform.determinant().abs().sqrt()
}

/// Whether anything can be seen through `transform`: it is finite, and can be inverted.
pub(crate) fn is_usable(transform: Affine) -> bool {
    transform.as_coeffs().iter().all(|value| value.abs() <= FAR)
        && transform.determinant().abs() > 1.0 / FAR
}
