//! Wrappers that change how their child is painted.

use std::fmt;
use std::rc::Rc;

use millrace_tree::render::{RoundedRectRadii, Shape, kurbo};
use millrace_tree::*;

use super::wrapper;

/// Makes `child` see-through as a whole: 0 is invisible and 1 is solid. An invisible child still
/// takes input; see [`visibility`](crate::visibility).
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(opacity(0.0, container(()).color(Color::BLACK)));
/// assert_eq!(tester.screenshot().pixel(0, 0), Some(Color::WHITE));
/// ```
#[track_caller]
pub fn opacity(opacity: f64, child: impl IntoWidget) -> Opacity {
    Opacity::around(child, Alpha(opacity))
}

wrapper! {
    /// The widget that [`opacity`] makes.
    Opacity(Alpha), Paint; fault
}

#[derive(Clone, PartialEq, Debug)]
pub struct Alpha(f64);

impl Alpha {
    fn fault(&self) -> Option<&'static str> {
        self.0
            .is_nan()
            .then_some("an opacity is NaN, so it is left out. Look for a division by zero")
    }
}

impl RenderObject for Alpha {
    fn paint(&mut self, cx: &mut PaintCx) {
        if self.0 > 0.0 || self.0.is_nan() {
            cx.push_opacity(self.0);
            cx.paint_children();
        }
    }

    fn hit_test(&self, cx: &mut HitTestCx, position: Point) -> bool {
        cx.hit_children(position)
    }
}

/// Blurs `child`. `sigma` is the standard deviation, in logical pixels.
#[track_caller]
pub fn blur(sigma: f64, child: impl IntoWidget) -> Blur {
    Blur::around(
        child,
        Blurred {
            sigma,
            backdrop: false,
        },
    )
}

/// Blurs whatever is behind the box of `child`, as frosted glass does.
#[track_caller]
pub fn backdrop_blur(sigma: f64, child: impl IntoWidget) -> Blur {
    Blur::around(
        child,
        Blurred {
            sigma,
            backdrop: true,
        },
    )
}

wrapper! {
    /// The widget that [`blur`] and [`backdrop_blur`] make.
    Blur(Blurred), Paint
}

#[derive(Clone, PartialEq, Debug)]
pub struct Blurred {
    sigma: f64,
    backdrop: bool,
}

impl RenderObject for Blurred {
    fn paint(&mut self, cx: &mut PaintCx) {
        let bounds = cx.size().to_rect();
        if self.backdrop {
            cx.backdrop_blur(bounds, self.sigma);
        } else {
            cx.push_blur(self.sigma);
        }
        cx.paint_children();
    }
}

/// Cuts `child` to its box, or to a shape in it, for painting and for input alike.
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(clip(container(()).color(Color::BLACK)).radius(40.0));
/// assert_ne!(tester.screenshot().pixel(2, 2), Some(Color::BLACK));
/// ```
#[track_caller]
pub fn clip(child: impl IntoWidget) -> Clip {
    Clip::around(child, Outline::Box)
}

wrapper! {
    /// The widget that [`clip`] makes.
    Clip(Outline), Paint
}

impl Clip {
    /// Rounds the corners: one radius, or four clockwise from the top left.
    #[must_use]
    pub fn radius(mut self, radius: impl Into<RoundedRectRadii>) -> Self {
        self.object = Outline::Rounded(radius.into());
        self
    }

    /// Cuts to the ellipse that fills the box.
    #[must_use]
    pub fn oval(mut self) -> Self {
        self.object = Outline::Oval;
        self
    }

    /// Cuts to the shape that `outline` makes for the box's size.
    #[must_use]
    pub fn shape<S: Into<Shape>>(mut self, outline: impl Fn(Size) -> S + 'static) -> Self {
        self.object = Outline::Custom(Cutter(Rc::new(move |size| outline(size).into())));
        self
    }
}

#[derive(Clone, PartialEq, Debug)]
pub enum Outline {
    Box,
    Rounded(RoundedRectRadii),
    Oval,
    Custom(Cutter),
}

#[derive(Clone)]
pub struct Cutter(Rc<dyn Fn(Size) -> Shape>);

impl PartialEq for Cutter {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Cutter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

impl Outline {
    /// The shape, unless it is the plain box, which the engine clips to.
    fn shape(&self, size: Size) -> Option<Shape> {
        Some(match self {
            Self::Box => return None,
            Self::Rounded(radii) => size.to_rounded_rect(*radii).into(),
            Self::Oval if size.width == size.height => {
                size.to_rounded_rect(size.width / 2.0).into()
            }
            Self::Oval => {
                kurbo::Shape::to_path(&kurbo::Ellipse::from_rect(size.to_rect()), 0.01).into()
            }
            Self::Custom(cutter) => (cutter.0)(size),
        })
    }
}

impl RenderObject for Outline {
    fn paint(&mut self, cx: &mut PaintCx) {
        if let Some(shape) = self.shape(cx.size()) {
            cx.push_clip(shape);
        }
        cx.paint_children();
    }

    fn hit_test(&self, cx: &mut HitTestCx, position: Point) -> bool {
        self.shape(cx.size())
            .is_none_or(|shape| shape.contains(position))
            && cx.hit_children(position)
    }

    fn child_clip(&self, size: Size) -> Option<Rect> {
        Some(size.to_rect())
    }
}

/// Retains the painting of `child` apart from its surroundings, so that neither repaints the other.
#[track_caller]
pub fn repaint_boundary(child: impl IntoWidget) -> RepaintBoundary {
    RepaintBoundary::around(child, Retained)
}

wrapper! {
    /// The widget that [`repaint_boundary`] makes.
    RepaintBoundary(Retained), Paint
}

#[derive(Clone, PartialEq, Debug)]
pub struct Retained;

impl RenderObject for Retained {
    fn hit_test(&self, cx: &mut HitTestCx, position: Point) -> bool {
        cx.hit_children(position)
    }

    fn is_repaint_boundary(&self) -> bool {
        true
    }
}
