use millrace_tree::*;

use super::absent;
use crate::Alignment;

/// Lays its children over one another, the last in front.
///
/// It is as large as its largest child that is not [`positioned`], or fills its room if it has
/// none. A child that is `None` does not count.
///
/// ```
/// # use millrace_widgets::*;
/// let badge = positioned(text("3")).top(4.0).end(4.0);
/// let tester = Tester::new(stack((text("Inbox"), badge)));
/// assert_eq!(tester.bounds("3").x1.round(), 796.0);
/// ```
#[track_caller]
#[must_use]
pub fn stack(children: impl IntoChildren) -> Stack {
    Stack {
        alignment: Alignment::TOP_START,
        fit: StackFit::Loose,
        clips: true,
        children: children.into_children(),
    }
}

/// The constraints that a [`Stack`] gives its children that are not positioned.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub enum StackFit {
    /// Any size up to the stack's maximum.
    #[default]
    Loose,
    /// Exactly the stack's maximum.
    Expand,
    /// The stack's own.
    Passthrough,
}

/// The widget that [`stack`] makes.
#[derive(Clone, Debug)]
pub struct Stack {
    alignment: Alignment,
    fit: StackFit,
    clips: bool,
    children: Vec<Widget>,
}

impl Stack {
    /// Adds a child in front of the others.
    #[must_use]
    #[track_caller]
    pub fn child(mut self, child: impl IntoWidget) -> Self {
        self.children.push(child.into_widget());
        self
    }

    /// Sets where children go along each axis on which they have no edge set.
    #[must_use]
    pub fn alignment(mut self, alignment: Alignment) -> Self {
        self.alignment = alignment;
        self
    }

    /// Sets the constraints of the children that are not positioned.
    #[must_use]
    pub fn fit(mut self, fit: StackFit) -> Self {
        self.fit = fit;
        self
    }

    /// Lets positioned children show, and be pressed, outside the stack.
    #[must_use]
    pub fn no_clip(mut self) -> Self {
        self.clips = false;
        self
    }
}

into_widget!(render Stack);

impl RenderWidget for Stack {
    type Object = StackObject;

    fn create(&self, cx: &mut BuildCx) -> StackObject {
        let absent = absent(&self.children);
        let Self {
            alignment,
            fit,
            clips,
            ..
        } = *self;
        StackObject {
            settings: Settings {
                alignment,
                fit,
                clips,
                direction: cx.direction(),
                absent,
            },
            overflows: false,
        }
    }

    fn update(&self, object: &mut StackObject, cx: &mut BuildCx) -> Dirty {
        Dirty::Layout.set(&mut object.settings, &self.create(cx).settings)
    }

    fn children(&self) -> &[Widget] {
        &self.children
    }
}

/// Places a child of a [`stack`] by its distances from the stack's edges. Two opposite edges fix
/// its size between them.
#[track_caller]
#[must_use]
pub fn positioned(child: impl IntoWidget) -> Positioned {
    Positioned {
        position: Position::default(),
        child: child.into_widget(),
    }
}

/// The widget that [`positioned`] makes.
#[derive(Clone, Debug)]
pub struct Positioned {
    position: Position,
    child: Widget,
}

macro_rules! position_setters {
    ($($(#[$doc:meta])* $name:ident;)+) => {
        #[derive(Clone, Copy, PartialEq, Debug, Default)]
        struct Position {
            $($name: Option<f64>,)+
        }

        impl Positioned {$(
            $(#[$doc])*
            #[must_use]
            pub fn $name(mut self, $name: f64) -> Self {
                self.position.$name = Some($name);
                self
            }
        )+}
    };
}

position_setters! {
    /// Sets the distance from the left edge.
    left;
    /// Sets the distance from the top edge.
    top;
    /// Sets the distance from the right edge.
    right;
    /// Sets the distance from the bottom edge.
    bottom;
    /// Sets the distance from the edge where text begins.
    start;
    /// Sets the distance from the edge where text ends.
    end;
    /// Sets the width, unless two edges do.
    width;
    /// Sets the height, unless two edges do.
    height;
}

impl Positioned {
    /// Covers the whole stack.
    #[must_use]
    pub fn fill(self) -> Self {
        self.left(0.0).top(0.0).right(0.0).bottom(0.0)
    }

    /// Covers `area` of the stack.
    #[must_use]
    pub fn rect(self, area: Rect) -> Self {
        self.left(area.x0)
            .top(area.y0)
            .width(area.width())
            .height(area.height())
    }
}

impl IntoWidget for Positioned {
    fn into_widget(self) -> Widget {
        Widget::parent_data(self.position, self.child)
    }
}

impl ParentData for Position {
    type Parent = Stack;
}

impl Position {
    /// The distances from the top or left edge and from the opposite one, and the extent.
    fn along(self, axis: Axis, direction: TextDirection) -> [Option<f64>; 3] {
        let (left, right) = match direction {
            TextDirection::Ltr => (self.start, self.end),
            TextDirection::Rtl => (self.end, self.start),
        };
        axis.pick(
            [left.or(self.left), right.or(self.right), self.width],
            [self.top, self.bottom, self.height],
        )
    }
}

#[derive(Clone, PartialEq)]
struct Settings {
    alignment: Alignment,
    fit: StackFit,
    clips: bool,
    direction: TextDirection,
    absent: Vec<usize>,
}

pub struct StackObject {
    settings: Settings,
    overflows: bool,
}

fn position_of(cx: &MeasureCx, child: Child) -> Option<Position> {
    cx.data::<Position>(child)
        .copied()
        .filter(|position| *position != Position::default())
}

impl StackObject {
    /// Lays out and places a positioned child, and returns its box.
    fn position(&self, cx: &mut LayoutCx, child: Child, position: Position, size: Size) -> Rect {
        let Settings {
            alignment,
            direction,
            ..
        } = self.settings;
        let fix = |constraints: Constraints, axis: Axis| {
            let extent = match position.along(axis, direction) {
                [Some(near), Some(far), _] => Some(axis.extent(size) - near - far),
                [.., extent] => extent,
            };
            extent.map_or(constraints, |extent| constraints.tighten(axis, extent))
        };
        let own = cx.layout(
            child,
            fix(
                fix(Constraints::UNBOUNDED, Axis::Horizontal),
                Axis::Vertical,
            ),
        );
        let aligned = alignment.place(own, size, direction).to_vec2();
        let origin = |axis: Axis| match position.along(axis, direction) {
            [Some(near), ..] => near,
            [_, Some(far), _] => axis.extent(size - own) - far,
            _ => axis.component(aligned),
        };
        let origin = Point::new(origin(Axis::Horizontal), origin(Axis::Vertical));
        cx.place(child, origin);
        Rect::from_origin_size(origin, own)
    }
}

impl RenderObject for StackObject {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Settings {
            alignment,
            fit,
            direction,
            ref absent,
            ..
        } = self.settings;
        let given = match fit {
            StackFit::Loose => constraints.loosen(),
            StackFit::Expand if !constraints.max.is_finite() => {
                cx.report(
                    "a stack cannot expand its children to fill unbounded room. Give it a size, \
                     or use another `fit`",
                );
                constraints.loosen()
            }
            StackFit::Expand => Constraints::tight(constraints.max),
            StackFit::Passthrough => constraints,
        };
        let mut largest = None;
        for (index, child) in cx.children().enumerate() {
            if position_of(cx, child).is_none() {
                let own = cx.layout(child, given);
                if !absent.contains(&index) {
                    largest = Some(own.max(largest.unwrap_or(constraints.min)));
                }
            }
        }
        if largest.is_none() && cx.children().len() > absent.len() && !constraints.max.is_finite() {
            cx.report(
                "a stack whose children are all positioned fills its room, but that room is \
                 unbounded. Give it a size, or a child that is not positioned",
            );
        }
        let size = largest.unwrap_or(constraints.fill());
        self.overflows = false;
        for child in cx.children() {
            if let Some(position) = position_of(cx, child) {
                let area = self.position(cx, child, position, size);
                self.overflows |= !size.to_rect().inflate(1e-6, 1e-6).contains_rect(area);
            } else {
                let origin = alignment.place(cx.child_size(child), size, direction);
                cx.place(child, origin);
            }
        }
        size
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        cx.children()
            .fold(0.0, |most, child| match position_of(cx, child) {
                Some(_) => most,
                None => cx.intrinsic(child, query).max(most),
            })
    }

    fn hit_test(&self, cx: &mut HitTestCx, position: Point) -> bool {
        cx.hit_children(position)
    }

    fn child_clip(&self, size: Size) -> Option<Rect> {
        (self.settings.clips && self.overflows).then(|| size.to_rect())
    }
}
