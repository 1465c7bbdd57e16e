use std::fmt;
use std::sync::Arc;

use kurbo::{Affine, Point, Rect, Stroke, Vec2};
use smallvec::SmallVec;

use super::{Content, DisplayList, Draw, Effect, Mark, Op, SublistSlot, Sublists};
use crate::outline::Style;
use crate::shape::{FAR, Form, grow, has_area, is_usable, map_rect};
use crate::{Color, Image, Paint, Paragraph, Shadow, Shape, blur};

/// Consecutive draws are culled and cached together, up to this many.
const RUN_LENGTH: usize = 64;

/// Records drawing into a [`DisplayList`].
///
/// Later drawing covers earlier. Each `push_` method affects what is drawn until its
/// [`pop`](Self::pop). Nothing here fails: geometry with a NaN in it draws nothing, and neither
/// does anything under a transform that is not finite or cannot be inverted.
///
/// ```
/// use millrace_render::{Canvas, Circle, Color, Rect};
///
/// let mut canvas = Canvas::new();
/// canvas.push_clip(Circle::new((50.0, 50.0), 40.0));
/// canvas.fill(Rect::new(0.0, 0.0, 100.0, 50.0), Color::hex(0x6750A4));
/// canvas.pop();
/// assert_eq!(canvas.finish().bounds(), Rect::new(10.0, 10.0, 90.0, 50.0));
/// ```
#[derive(Default)]
pub struct Canvas {
    // Most lists are a row or a label, and there may be thousands, so these start inline.
    ops: SmallVec<[Op; 1]>,
    draws: SmallVec<[Draw; 4]>,
    sublists: Vec<DisplayList>,
    groups: usize,
    transform: Affine,
    pushed: SmallVec<[Pushed; 2]>,
}

enum Pushed {
    /// The transform to go back to.
    Transform(Affine),
    /// The index of an [`Op::Push`].
    Effect(usize),
}

impl Canvas {
    /// An empty canvas.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fills a shape with a colour, a gradient or an image.
    pub fn fill(&mut self, shape: impl Into<Shape>, paint: impl Into<Paint>) {
        self.shape(shape.into(), Style::Fill, paint.into());
    }

    /// Strokes a shape's edge, half inside and half outside.
    pub fn stroke(&mut self, shape: impl Into<Shape>, stroke: &Stroke, paint: impl Into<Paint>) {
        if !(stroke.width > 0.0 && stroke.width < FAR) {
            return;
        }
        let (shape, half) = (shape.into(), stroke.width / 2.0);
        if let Form::Box(rounded) = shape.0
            && stroke.dash_pattern.is_empty()
            && rounded
                .radii()
                .as_single_radius()
                .is_some_and(|radius| radius > 0.0)
            && let Some(outer) = grow(rounded, half)
        {
            return self.border(outer, stroke.width, paint);
        }
        let mut stroke = stroke.clone();
        stroke.miter_limit = if stroke.miter_limit >= 1.0 {
            stroke.miter_limit.min(100.0)
        } else {
            1.0
        };

        self.shape(shape, Style::Stroke(Box::new(stroke)), paint.into());
    }

    /// Paints a band of `width` just inside a shape's edge.
    pub fn border(&mut self, shape: impl Into<Shape>, width: f64, paint: impl Into<Paint>) {
        let shape = shape.into();
        if let Form::Path { .. } = shape.0 {
            self.push_clip(&shape);
            self.stroke(shape, &Stroke::new(2.0 * width), paint);
            self.pop();
        } else if width > 0.0 {
            self.shape(shape, Style::Border(width.min(FAR)), paint.into());
        }
    }

    /// Paints a shape's shadow, beneath the shape as well as around it.
    ///
    /// Boxes and circles are cheap. A path's shadow takes a blurred layer, and cannot shrink.
    pub fn shadow(&mut self, shape: impl Into<Shape>, shadow: &Shadow) {
        let (shape, sigma) = (shape.into(), shadow.blur.min(FAR) / 2.0);
        if shadow.color.a == 0 || shadow.blur.is_nan() || !shadow.spread.is_finite() {
            return;
        }
        let Shadow { color, spread, .. } = *shadow;
        self.push_translation(shadow.offset);
        if let Form::Box(rounded) = shape.0 {
            match grow(rounded, spread.min(FAR)) {
                Some(shape) if sigma > 0.0 => {
                    let reach = sigma * blur::REACH;
                    self.draw(
                        Mark::Shadow {
                            shape,
                            sigma,
                            color,
                        },
                        shape.rect().inflate(reach, reach),
                    );
                }
                Some(shape) => self.fill(shape, color),
                None => {}
            }
        } else {
            self.push_opacity(color.alpha());
            self.push_blur(sigma);
            self.fill(&shape, color.with_alpha(1.0));
            self.stroke(shape, &Stroke::new(2.0 * spread), color.with_alpha(1.0));
            self.pop();
            self.pop();
        }
        self.pop();
    }

    /// Stretches the whole of an image over `destination`.
    pub fn draw_image(&mut self, image: &Image, destination: Rect) {
        self.draw_image_part(image, image.size().to_rect(), destination);
    }

    /// Stretches `source`, a rectangle of the image's pixels, over `destination`.
    pub fn draw_image_part(&mut self, image: &Image, source: Rect, destination: Rect) {
        let from_unit = |r: Rect| Affine::new([r.width(), 0.0, 0.0, r.height(), r.x0, r.y0]);
        let placement = from_unit(destination) * from_unit(source).inverse();
        self.fill(destination, Paint::Image(image.clone(), placement));
    }

    /// Draws a paragraph, as it is laid out now, with its top left corner at `origin`.
    pub fn draw_paragraph(&mut self, paragraph: &Paragraph, origin: impl Into<Point>) {
        let outer = self.transform;
        self.transform *= Affine::translate(origin.into().to_vec2());
        let glyphs = paragraph.glyphs();
        self.draw(Mark::Text(glyphs.clone()), glyphs.bounds);
        for (rect, color) in &glyphs.decorations {
            self.fill(*rect, *color);
        }
        self.transform = outer;
    }

    /// Draws a finished list, moved by `offset`, without copying it.
    ///
    /// Unless it is scaled or rotated, the list is moved to the nearest whole device pixel. That
    /// keeps it crisp while it scrolls, and lets the renderer reuse its work.
    pub fn draw_list(&mut self, list: &DisplayList, offset: impl Into<Vec2>) -> SublistSlot {
        let slot = self.sublists.len();
        self.sublists.push(list.clone());
        let transform = self.transform * Affine::translate(offset.into());
        if is_usable(transform) {
            self.ops.push(Op::Sublist { slot, transform });
        }
        SublistSlot(slot)
    }

    /// Blurs what has already been drawn under `shape`, like frosted glass.
    /// `sigma` is the Gaussian's standard deviation.
    pub fn backdrop_blur(&mut self, shape: impl Into<Shape>, sigma: f64) {
        if sigma > 0.0 {
            self.push_effect(Effect::Backdrop(shape.into(), sigma.min(FAR)));
            self.pop();
        }
    }

    /// Transforms what follows.
    pub fn push_transform(&mut self, transform: Affine) {
        self.pushed.push(Pushed::Transform(self.transform));
        self.transform *= transform;
    }

    /// Moves what follows.
    pub fn push_translation(&mut self, offset: impl Into<Vec2>) {
        self.push_transform(Affine::translate(offset.into()));
    }

    /// Hides what follows outside `shape`.
    ///
    /// An upright rectangle is rounded to whole device pixels. Other clips are antialiased.
    pub fn push_clip(&mut self, shape: impl Into<Shape>) {
        self.push_effect(Effect::Clip(shape.into()));
    }

    /// Fades what follows as one picture, so its parts do not show through each other.
    /// `opacity` goes from 0 to 1; NaN counts as 1.
    pub fn push_opacity(&mut self, opacity: f64) {
        if opacity < 1.0 {
            self.push_effect(Effect::Opacity(opacity.max(0.0)));
        } else {
            self.push_transform(Affine::IDENTITY);
        }
    }

    /// Multiplies what follows, as one picture, by `paint`, in colour and in alpha. A gradient from
    /// white to transparent fades it out; over white text, any gradient colours the letters.
    pub fn push_mask(&mut self, paint: impl Into<Paint>) {
        self.push_effect(Effect::Mask(paint.into()));
    }

    /// Blurs what follows. `sigma` is the Gaussian's standard deviation.
    pub fn push_blur(&mut self, sigma: f64) {
        if sigma > 0.0 {
            self.push_effect(Effect::Blur(sigma.min(FAR)));
        } else {
            self.push_transform(Affine::IDENTITY);
        }
    }

    /// Ends the latest push that is still open. With none open, does nothing.
    pub fn pop(&mut self) {
        match self.pushed.pop() {
            Some(Pushed::Transform(outer)) => self.transform = outer,
            Some(Pushed::Effect(start)) => {
                let here = self.ops.len();
                if let Op::Push { end, .. } = &mut self.ops[start] {
                    *end = here;
                }
                self.ops.push(Op::Pop);
            }
            None => {}
        }
    }

    /// How many pushes are open.
    pub fn depth(&self) -> usize {
        self.pushed.len()
    }

    /// Pops until only `depth` pushes are open, as after a painter has panicked.
    pub fn pop_to(&mut self, depth: usize) {
        while self.depth() > depth {
            self.pop();
        }
    }

    /// The product of the open transforms.
    pub fn transform(&self) -> Affine {
        self.transform
    }

    /// Ends any open pushes and returns the list.
    pub fn finish(mut self) -> DisplayList {
        self.pop_to(0);
        let draws = if self.draws.spilled() {
            self.draws.into_boxed_slice()
        } else {
            // `into_boxed_slice` would allocate room for four, and then shrink it.
            let mut exact = Vec::with_capacity(self.draws.len());
            exact.extend(self.draws.drain(..));
            exact.into_boxed_slice()
        };
        let content = Content {
            id: crate::fresh_id(),
            ops: self.ops,
            draws,
        };
        DisplayList::new(Arc::new(content), Sublists::new(self.sublists))
    }

    fn push_effect(&mut self, effect: Effect) {
        let effect = Box::new(if is_usable(self.transform) {
            (effect, self.transform)
        } else {
            (Effect::Opacity(0.0), Affine::IDENTITY)
        });
        self.pushed.push(Pushed::Effect(self.ops.len()));
        self.ops.push(Op::Push {
            effect,
            group: self.groups,
            end: 0,
        });
        self.groups += 1;
    }

    fn shape(&mut self, shape: Shape, style: Style, paint: Paint) {
        if shape.0 != Form::Empty && !matches!(paint, Paint::Solid(Color { a: 0, .. })) {
            let bounds = style.bounds(&shape);
            self.draw(
                Mark::Shape {
                    shape,
                    style,
                    paint,
                },
                bounds,
            );
        }
    }

    fn draw(&mut self, mark: Mark, bounds: Rect) {
        let transform = self.transform;
        if !has_area(bounds) || !is_usable(transform) {
            return;
        }
        let (bounds, index) = (map_rect(transform, bounds), self.draws.len());

        self.draws.push(Draw {
            mark,
            transform,
            bounds,
        });
        match self.ops.last_mut() {
            Some(Op::Draws { range, bounds: all }) if range.len() < RUN_LENGTH => {
                range.end += 1;
                *all = all.union(bounds);
            }
            _ => self.ops.push(Op::Draws {
                range: index..index + 1,
                bounds,
            }),
        }
    }
}

impl fmt::Debug for Canvas {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut canvas = f.debug_struct("Canvas");
        canvas
            .field("draws", &self.draws.len())
            .field("depth", &self.depth())
            .finish()
    }
}
