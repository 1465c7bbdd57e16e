//! Walks a list for a renderer: culls it, and reduces every effect to clips and layers.

use kurbo::{Affine, Rect, RoundedRect, Shape as _};

use super::{DisplayList, Draw, Effect, Extent, Node, Op};
use crate::shape::{
    Form, crop, has_area, is_usable, largest_radius, map_rect, mean_scale, meets, upright,
};
use crate::{Paint, Shape, Viewport, blur};

/// Layers reach at most this far outside the target, to gather what a blur brings in.
const OVERSCAN: f64 = blur::MAX_SIGMA * blur::REACH;
/// Snapping to pixels, hinting and antialiasing move ink at most this far outside its bounds.
const SLACK: f64 = 2.0;

/// What a renderer must do. Every rectangle is in device pixels.
pub(crate) trait Painter {
    fn draw(&mut self, run: &Run<'_>, clip: &Clip);
    /// Sends what follows to a new picture, which starts as a copy of what is under it if `seeded`.
    fn push_layer(&mut self, bounds: Rect, seeded: bool);
    /// Paints the newest layer onto the one beneath.
    fn pop_layer(&mut self, composite: &Composite<'_>, clip: &Clip);
}

/// Consecutive draws of one list.
pub(crate) struct Run<'a> {
    /// The same in every frame that draws these draws.
    #[cfg_attr(not(feature = "gpu"), expect(dead_code))]
    pub(crate) key: (u64, usize),
    node: &'a Node,
    /// The index of the run's [`Op::Draws`].
    op: usize,
    pub(crate) transform: Affine,
    /// Holds all of the run's ink.
    #[cfg_attr(not(feature = "gpu"), expect(dead_code))]
    pub(crate) bounds: Rect,
}

impl<'a> Run<'a> {
    /// The draws that may touch `window`, each with its transform to device pixels.
    pub(crate) fn visible(&self, window: Rect) -> impl Iterator<Item = (&'a Draw, Affine)> {
        let (transform, window) = (self.transform, window.inflate(SLACK, SLACK));
        let draws = match &self.node.content.ops[self.op] {
            Op::Draws { range, .. } => &self.node.content.draws[range.clone()],
            _ => &[],
        };
        draws
            .iter()
            .filter(move |draw| meets(map_rect(transform, draw.bounds), window))
            .map(move |draw| (draw, transform * draw.transform))
            .filter(|(_, transform)| is_usable(*transform))
    }
}

/// The clips that need no layer.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Clip {
    /// In whole pixels, and within the current layer.
    pub(crate) scissor: Rect,
    pub(crate) rounded: Option<RoundedRect>,
}

impl Clip {
    pub(crate) fn rect(scissor: Rect) -> Self {
        Self {
            scissor,
            rounded: None,
        }
    }

    /// This clip narrowed to `shape`, unless that takes a layer.
    fn narrow(self, shape: &Shape, transform: Affine) -> Option<Self> {
        let Form::Box(shape) = shape.0 else {
            return None;
        };
        let shape = upright(shape, transform)?;
        if largest_radius(shape) == 0.0 {
            return Some(Self {
                scissor: self.scissor.intersect(shape.rect().round()),
                ..self
            });
        }
        let Rect { x0, y0, x1, y1 } = shape.rect().expand();
        let corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)];
        let is_inside = |outer: RoundedRect| corners.into_iter().all(|p| outer.contains(p.into()));
        (largest_radius(shape) < 8192.0 && self.rounded.is_none_or(is_inside)).then(|| Self {
            scissor: self.scissor.intersect(shape.rect().expand()),
            rounded: Some(crop(shape, self.scissor, SLACK)),
        })
    }
}

/// How a layer is painted onto the one beneath.
#[derive(Clone, Copy)]
pub(crate) struct Composite<'a> {
    /// Only this much of the layer is painted.
    pub(crate) shape: Option<(&'a Shape, Affine)>,
    pub(crate) opacity: f64,
    /// The layer is multiplied by this.
    pub(crate) mask: Option<(&'a Paint, Affine)>,
    pub(crate) blur: Option<blur::Blur>,
}

struct Cursor<'a> {
    node: &'a Node,
    next: usize,
    transform: Affine,
}

struct Walk<'a, 'p, P> {
    painter: &'p mut P,
    viewport: Viewport,
    clip: Clip,
    /// For each open effect, the clip outside it and its layer if it has one.
    open: Vec<(Clip, Option<Composite<'a>>)>,
}

/// Gives `painter` all of `list` that can be seen. Does not recurse.
pub(crate) fn walk(list: &DisplayList, viewport: Viewport, painter: &mut impl Painter) {
    let clip = Clip::rect(viewport.rect());
    let mut walk = Walk {
        painter,
        viewport,
        clip,
        open: Vec::new(),
    };
    let mut at = Cursor {
        node: &list.0,
        next: 0,
        transform: Affine::scale(viewport.scale),
    };
    let mut parents = Vec::new();
    loop {
        let Some(op) = at.node.content.ops.get(at.next) else {
            match parents.pop() {
                Some(parent) => at = parent,
                None => return,
            }
            continue;
        };
        at.next += 1;
        match op {
            Op::Draws { bounds, .. } => {
                let bounds = map_rect(at.transform, *bounds).inflate(SLACK, SLACK);
                if meets(bounds, walk.clip.scissor) {
                    let (node, op) = (at.node, at.next - 1);
                    walk.painter.draw(
                        &Run {
                            key: (node.content.id, op),
                            node,
                            op,
                            transform: at.transform,
                            bounds,
                        },
                        &walk.clip,
                    );
                }
            }
            Op::Sublist { slot, transform } => {
                let sublist = at.node.sublists.get(*slot);
                let node = &*sublist.list.0;
                let transform = walk.snap(at.transform * *transform);
                let bounds = map_rect(transform, sublist.extent.bounds).inflate(SLACK, SLACK);
                if !meets(bounds, walk.clip.scissor) || !is_usable(transform) {
                    continue;
                }
                if let Some(id) = sublist.sole_run {
                    walk.painter.draw(
                        &Run {
                            key: (id, 0),
                            node,
                            op: 0,
                            transform,
                            bounds,
                        },
                        &walk.clip,
                    );
                } else {
                    parents.push(std::mem::replace(
                        &mut at,
                        Cursor {
                            node,
                            next: 0,
                            transform,
                        },
                    ));
                }
            }
            Op::Push { effect, group, end } => {
                let mut inner = at.node.groups[*group];
                let is_hollow =
                    !has_area(inner.bounds) && !matches!(effect.0, Effect::Backdrop(..));
                inner.bounds = map_rect(at.transform, inner.bounds).inflate(SLACK, SLACK);
                if is_hollow || !walk.push(&effect.0, at.transform * effect.1, inner) {
                    at.next = end + 1;
                }
            }
            Op::Pop => walk.pop(),
        }
    }
}

impl<'a, P: Painter> Walk<'a, '_, P> {
    fn snap(&self, transform: Affine) -> Affine {
        match transform.as_coeffs() {
            [a, 0.0, 0.0, d, x, y] if a == self.viewport.scale && d == a => {
                Affine::new([a, 0.0, 0.0, d, (x + 0.5).floor(), (y + 0.5).floor()])
            }
            _ => transform,
        }
    }

    /// Opens an effect, or returns false if nothing in it can be seen.
    fn push(&mut self, effect: &'a Effect, transform: Affine, inner: Extent) -> bool {
        let Extent {
            mut bounds,
            reads_backdrop: mut seeded,
        } = inner;
        let mut seen = self.clip.scissor;
        if !is_usable(transform) {
            return false;
        }
        let mut composite = Composite {
            shape: None,
            opacity: 1.0,
            mask: None,
            blur: None,
        };
        let device_sigma = |sigma: f64| (sigma * mean_scale(transform)).min(blur::MAX_SIGMA);
        match effect {
            Effect::Clip(shape) => {
                if let Some(clip) = self.clip.narrow(shape, transform) {
                    return meets(bounds, clip.scissor) && self.enter(clip, None);
                }
                bounds = bounds.intersect(map_rect(transform, shape.bounds()));
                composite.shape = Some((shape, transform));
            }
            Effect::Opacity(0.0) => return false,
            Effect::Opacity(opacity) => composite.opacity = *opacity,
            Effect::Mask(paint) => (composite.mask, seeded) = (Some((paint, transform)), false),
            Effect::Blur(sigma) | Effect::Backdrop(_, sigma)
                if device_sigma(*sigma) < blur::MIN_SIGMA =>
            {
                return self.enter(self.clip, None);
            }
            Effect::Blur(sigma) => {
                let blur = blur::Blur::new(device_sigma(*sigma));
                let reach = (device_sigma(*sigma) * blur::REACH).ceil();
                bounds = bounds.inflate(reach, reach);
                if !meets(bounds, seen) {
                    return false;
                }
                seen = (seen.inflate(reach, reach))
                    .intersect(self.viewport.rect().inflate(OVERSCAN, OVERSCAN));
                (composite.blur, seeded) = (Some(blur), false);
            }
            Effect::Backdrop(shape, sigma) => {
                (bounds, seeded) = (map_rect(transform, shape.bounds()), true);
                composite.shape = Some((shape, transform));
                composite.blur = Some(blur::Blur::new(device_sigma(*sigma)));
            }
        }
        if !has_area(bounds) || !meets(bounds, seen) {
            return false;
        }
        let bounds = bounds.intersect(seen).expand();
        self.painter.push_layer(bounds, seeded);
        self.enter(Clip::rect(bounds), Some(composite))
    }

    fn enter(&mut self, clip: Clip, layer: Option<Composite<'a>>) -> bool {
        let visible = has_area(clip.scissor);
        if visible {
            self.open
                .push((std::mem::replace(&mut self.clip, clip), layer));
        }
        visible
    }

    fn pop(&mut self) {
        let (outer, layer) = self.open.pop().expect("the canvas balances its pushes");
        self.clip = outer;
        if let Some(composite) = layer {
            self.painter.pop_layer(&composite, &outer);
        }
    }
}
