use millrace_tree::*;

use super::align::AlignObject;
use super::constrained::{Limits, limit_setters};
use super::padding::padded_intrinsic;
use crate::decoration::decoration_setters;
use crate::{Alignment, Decoration, Edges};

/// A box with, from the outside in, a margin, a size, a decoration, padding and an alignment.
///
/// It is as large as its child. With an alignment, or with `()` for a child, it fills the room it
/// is given. It is one render object, so adding or removing a setting keeps the child's state.
///
/// ```
/// # use millrace_widgets::*;
/// let badge = container(text("3")).size(24.0, 24.0).alignment(Alignment::CENTER).circle();
/// let tester = Tester::new(center(badge.color(Color::hex(0xEADDFF))));
/// assert_eq!(tester.bounds(by_type::<Container>()), Rect::new(388.0, 288.0, 412.0, 312.0));
/// ```
#[track_caller]
#[must_use]
pub fn container(child: impl IntoWidget) -> Container {
    Container {
        margin: Edges::ZERO,
        limits: Limits(Constraints::UNBOUNDED),
        decoration: Decoration::new(),
        padding: Edges::ZERO,
        alignment: None,
        clip: false,
        child: [child.into_widget()],
    }
}

/// The widget that [`container`] makes.
#[derive(Clone, Debug)]
pub struct Container {
    margin: Edges,
    limits: Limits,
    decoration: Decoration,
    padding: Edges,
    alignment: Option<Alignment>,
    clip: bool,
    child: [Widget; 1],
}

impl Container {
    /// Leaves space outside the decoration.
    #[must_use]
    pub fn margin(mut self, margin: impl Into<Edges>) -> Self {
        self.margin = margin.into();
        self
    }

    /// Leaves space between the border and the child.
    #[must_use]
    pub fn padding(mut self, padding: impl Into<Edges>) -> Self {
        self.padding = padding.into();
        self
    }

    /// Fills the room, and puts the child here in it.
    #[must_use]
    pub fn alignment(mut self, alignment: Alignment) -> Self {
        self.alignment = Some(alignment);
        self
    }

    /// Replaces all the limits on the size.
    #[must_use]
    pub fn constraints(mut self, constraints: Constraints) -> Self {
        self.limits = Limits(constraints);
        self
    }

    /// Replaces the whole decoration.
    #[must_use]
    pub fn decoration(mut self, decoration: impl Into<Decoration>) -> Self {
        self.decoration = decoration.into();
        self
    }

    /// Clips the child to the decoration's shape.
    #[must_use]
    pub fn clip_child(mut self) -> Self {
        self.clip = true;
        self
    }

    limit_setters!();
    decoration_setters!(decoration);

    fn geometry(&self, direction: TextDirection) -> Geometry {
        let border = (self.decoration.border)
            .map_or(Insets::ZERO, |border| border.widths().resolve(direction));
        let Insets { x0, y0, x1, y1 } = self.padding.resolve(direction);
        let alignment = self
            .alignment
            .or(self.child[0].is_empty().then_some(Alignment::CENTER));
        Geometry {
            margin: self.margin.resolve(direction),
            limits: self.limits,
            padding: Insets::new(
                x0 + border.x0,
                y0 + border.y0,
                x1 + border.x1,
                y1 + border.y1,
            ),
            alignment: alignment.map(|alignment| alignment.resolve(direction)),
        }
    }
}

into_widget!(render Container);

impl RenderWidget for Container {
    type Object = ContainerObject;

    fn create(&self, cx: &mut BuildCx) -> ContainerObject {
        let (direction, decoration) = (cx.direction(), self.decoration.clone());
        ContainerObject {
            geometry: self.geometry(direction),
            decoration,
            clip: self.clip,
            direction,
        }
    }

    fn update(&self, object: &mut ContainerObject, cx: &mut BuildCx) -> Dirty {
        let direction = cx.direction();
        Dirty::Layout.set(&mut object.geometry, &self.geometry(direction))
            | Dirty::Paint.set(&mut object.decoration, &self.decoration)
            | Dirty::Paint.set(&mut object.clip, &self.clip)
            | Dirty::Paint.set(&mut object.direction, &direction)
    }

    fn children(&self) -> &[Widget] {
        &self.child
    }
}

#[derive(Clone, PartialEq)]
struct Geometry {
    margin: Insets,
    limits: Limits,
    padding: Insets,
    alignment: Option<Alignment>,
}

pub struct ContainerObject {
    geometry: Geometry,
    decoration: Decoration,
    clip: bool,
    direction: TextDirection,
}

impl RenderObject for ContainerObject {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Some(child) = cx.child() else {
            return constraints.min;
        };
        let Geometry {
            margin,
            limits,
            padding,
            alignment,
        } = self.geometry;
        let outer = limits.0.within(constraints.deflate(margin));
        let inner = outer.deflate(padding);
        let (content, position) = match alignment {
            Some(alignment) => AlignObject {
                alignment,
                factors: (None, None),
            }
            .arrange(cx, child, inner),
            None => (cx.layout(child, inner), Point::ZERO),
        };
        // A size that is not finite is reported by the engine; once is enough.
        let position = if content.is_finite() {
            position
        } else {
            Point::ZERO
        };
        cx.place(
            child,
            position + (margin.x0 + padding.x0, margin.y0 + padding.y0),
        );
        outer.constrain(content + padding.size()) + margin.size()
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        let Geometry {
            margin,
            limits,
            padding,
            ..
        } = self.geometry;
        let child = |query| cx.child().map_or(0.0, |child| cx.intrinsic(child, query));
        let padded = |query| padded_intrinsic(padding, query, child);
        padded_intrinsic(margin, query, |query| limits.limit_intrinsic(query, padded))
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        let bounds = cx.size().to_rect() - self.geometry.margin;
        self.decoration.paint(cx, bounds, self.direction);
        if self.clip {
            cx.push_clip(self.decoration.shape(bounds));
        }
        cx.paint_children();
    }

    fn hit_test(&self, cx: &mut HitTestCx, position: Point) -> bool {
        let bounds = cx.size().to_rect() - self.geometry.margin;
        let is_visible = !self.clip || self.decoration.shape(bounds).contains(position);
        (is_visible && cx.hit_children(position)) || self.decoration.is_hit(bounds, position)
    }
}
