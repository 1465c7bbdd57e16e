//! Turns any geometry into a path in device pixels that is safe to rasterise.

use kurbo::{
    Affine, BezPath, CubicBez, Join, ParamCurve, PathEl, Point, Rect, Shape as _, Stroke,
    StrokeOpts,
};

use crate::shape::{Form, Shape, grow};

/// How far a flattened or offset curve may stray, in device pixels.
pub(crate) const TOLERANCE: f64 = 0.02;
/// Past this many dashes a stroke is drawn solid.
const MAX_DASHES: f64 = 20_000.0;
/// Paths that reach further than this from the window are cut down to it.
const REACH: f64 = 8192.0;

/// Which part of a shape is painted.
#[derive(Clone, Debug)]
pub(crate) enum Style {
    Fill,
    /// A band of this width inside a box's edge.
    Border(f64),
    Stroke(Box<Stroke>),
}

impl Style {
    /// Holds all that is painted of `shape`.
    pub(crate) fn bounds(&self, shape: &Shape) -> Rect {
        let Self::Stroke(stroke) = self else {
            return shape.bounds();
        };
        let miter = if stroke.join == Join::Miter {
            stroke.miter_limit
        } else {
            1.0
        };
        let reach = stroke.width / 2.0 * miter.max(std::f64::consts::SQRT_2);
        shape.bounds().inflate(reach, reach)
    }
}

pub(crate) struct Outline {
    pub(crate) path: BezPath,
    pub(crate) even_odd: bool,
}

impl Outline {
    /// The area that `style` paints, exact within `window`.
    pub(crate) fn new(shape: &Shape, style: &Style, transform: Affine, window: Rect) -> Self {
        let [a, b, c, d, ..] = transform.as_coeffs();
        let extent = shape.bounds().size().max_side();
        let tolerance = (TOLERANCE / a.hypot(b).max(c.hypot(d))).max(extent * 1e-14);
        let (mut path, mut even_odd) = match &shape.0 {
            Form::Empty => (BezPath::new(), false),
            Form::Box(rounded) => (rounded.to_path(tolerance), false),
            Form::Path { path, even_odd, .. } => (BezPath::clone(path), *even_odd),
        };
        match (style, &shape.0) {
            (Style::Border(width), Form::Box(rounded)) => {
                if let Some(hole) = grow(*rounded, -width) {
                    path.extend(hole.to_path(tolerance).reverse_subpaths());
                }
            }
            (Style::Stroke(stroke), _) => {
                (path, even_odd) = (expand(&path, stroke, tolerance), false)
            }
            _ => {}
        }
        path.apply_affine(transform);
        if !path.is_finite() {
            path.truncate(0);
        } else if !window
            .inflate(REACH, REACH)
            .contains_rect(path.control_box())
        {
            path = confine(&path, window.inflate(2.0, 2.0));
        }
        Self {
            path: flatten(path),
            even_odd,
        }
    }
}

/// The rasteriser's own flattening strays by a quarter of a pixel, which shows on circles.
pub(crate) fn flatten(path: impl IntoIterator<Item = PathEl>) -> BezPath {
    let mut lines = BezPath::new();
    // A long edge that leans by one rounding error can also fill a whole column of its tiles.
    let snap = |point: Point| ((point.to_vec2() * 256.0).round() / 256.0).to_point();
    kurbo::flatten(path, TOLERANCE, |element| match element {
        PathEl::MoveTo(to) => lines.move_to(snap(to)),
        PathEl::LineTo(to) => lines.line_to(snap(to)),
        other => lines.push(other),
    });
    lines
}

fn expand(path: &BezPath, stroke: &Stroke, tolerance: f64) -> BezPath {
    let tolerance = tolerance.max((stroke.width + path.control_box().size().max_side()) * 1e-7);
    let mut stroke = stroke.clone();
    let period: f64 = stroke.dash_pattern.iter().sum();
    let dashes = || path.perimeter(tolerance.max(1.0)) / period * stroke.dash_pattern.len() as f64;
    let valid = period > 0.0 && period.is_finite() && stroke.dash_offset.is_finite();
    if valid && stroke.dash_pattern.iter().all(|dash| *dash >= 0.0) && dashes() < MAX_DASHES {
        // A pattern of odd length swaps dashes and gaps, so it repeats after two rounds.
        stroke.dash_offset = stroke.dash_offset.rem_euclid(2.0 * period);
    } else {
        stroke.dash_pattern.clear();
    }
    kurbo::stroke(path, &stroke, &StrokeOpts::default(), tolerance)
}

/// Presses everything outside `window` onto its edge, which keeps the winding of all inside it.
/// The rasteriser works in `f32`, and would lose precision or run for ever on far coordinates.
fn confine(path: &BezPath, window: Rect) -> BezPath {
    let mut confined = Confined {
        path: BezPath::new(),
        window,
        splits_left: 100_000,
    };
    let (mut start, mut last) = (Point::ZERO, Point::ZERO);
    for element in path.elements() {
        match *element {
            PathEl::MoveTo(to) => {
                confined.line(last, start);
                confined.path.move_to(confined.press(to));
                start = to;
            }
            PathEl::LineTo(to) => confined.line(last, to),
            PathEl::QuadTo(a, to) => confined.curve(kurbo::QuadBez::new(last, a, to).raise(), 0),
            PathEl::CurveTo(a, b, to) => confined.curve(CubicBez::new(last, a, b, to), 0),
            PathEl::ClosePath => confined.line(last, start),
        }
        last = element.end_point().unwrap_or(start);
    }
    confined.line(last, start);
    confined.path
}

struct Confined {
    path: BezPath,
    window: Rect,
    splits_left: u32,
}

impl Confined {
    fn press(&self, point: Point) -> Point {
        let Rect { x0, y0, x1, y1 } = self.window;
        Point::new(point.x.clamp(x0, x1), point.y.clamp(y0, y1))
    }

    fn line(&mut self, from: Point, to: Point) {
        if from == to {
            return;
        }
        let (Rect { x0, y0, x1, y1 }, step) = (self.window, to - from);
        let at_x = |x: f64| {
            (
                (x - from.x) / step.x,
                Point::new(x, from.y + (x - from.x) / step.x * step.y),
            )
        };
        let at_y = |y: f64| {
            (
                (y - from.y) / step.y,
                Point::new(from.x + (y - from.y) / step.y * step.x, y),
            )
        };
        let mut crossings = [at_x(x0), at_x(x1), at_y(y0), at_y(y1)];
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, point) in crossings
            .into_iter()
            .filter(|(t, _)| (0.0..=1.0).contains(t))
        {
            self.path.line_to(self.press(point));
        }
        self.path.line_to(self.press(to));
    }

    fn curve(&mut self, curve: CubicBez, depth: u32) {
        let hull =
            Rect::from_points(curve.p0, curve.p1).union(Rect::from_points(curve.p2, curve.p3));
        if !hull.overlaps(self.window) || depth > 80 || self.splits_left == 0 {
            self.line(curve.p0, curve.p3);
        } else if hull.size().max_side() < REACH {
            self.path.line_to(curve.p0);
            self.path.curve_to(curve.p1, curve.p2, curve.p3);
            self.path.line_to(self.press(curve.p3));
        } else {
            self.splits_left -= 1;
            let (first, second) = curve.subdivide();
            self.curve(first, depth + 1);
            self.curve(second, depth + 1);
        }
    }
}
