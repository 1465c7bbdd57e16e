//! Material's curved motion.

use millrace_widgets::{Point, Rect, Vec2};

/// Motion that strays less than this from an axis is straight.
const NEARLY_STRAIGHT: f64 = 2.0;

/// The two corners whose diagonal lies closest to the direction of travel each follow an arc.
pub(super) fn rect_on_arc(from: Rect, to: Rect, t: f64) -> Rect {
    let travel = to.center() - from.center();
    let corners = |rect: Rect| match travel.x * travel.y >= 0.0 {
        true => (Point::new(rect.x0, rect.y0), Point::new(rect.x1, rect.y1)),
        false => (Point::new(rect.x1, rect.y0), Point::new(rect.x0, rect.y1)),
    };
    let (from, to) = (corners(from), corners(to));
    Rect::from_points(point_on_arc(from.0, to.0, t), point_on_arc(from.1, to.1, t))
}

/// A circle's arc that sets out level if the way is mostly sideways, and else arrives upright.
fn point_on_arc(from: Point, to: Point, t: f64) -> Point {
    let travel = to - from;
    if travel.x.abs() <= NEARLY_STRAIGHT || travel.y.abs() <= NEARLY_STRAIGHT {
        return from.lerp(to, t);
    }
    let center = if travel.x.abs() < travel.y.abs() {
        to - Vec2::new(travel.hypot2() / (2.0 * travel.x), 0.0)
    } else {
        from + Vec2::new(0.0, travel.hypot2() / (2.0 * travel.y))
    };
    let (start, end) = (from - center, to - center);
    let sweep = start.cross(end).atan2(start.dot(end));
    center + Vec2::from_angle(start.atan2() + sweep * t) * start.hypot()
}
