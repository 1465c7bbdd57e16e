use std::rc::Rc;

use millrace_tree::*;

/// Draws on a canvas whose origin is the box's top left corner. The box is as large as its child,
/// or fills its room if it has none.
///
/// A source that `paint` reads, such as an animation, repaints it with no build and no layout.
///
/// ```
/// # use millrace_widgets::*;
/// let dot = custom_paint(|canvas, size| {
///     canvas.fill(render::Circle::new(size.to_rect().center(), 10.0), Color::BLACK);
/// });
/// assert_eq!(Tester::new(dot).screenshot().pixel(400, 300), Some(Color::BLACK));
/// ```
#[must_use]
pub fn custom_paint(paint: impl Fn(&mut Canvas, Size) + 'static) -> CustomPaint {
    CustomPaint {
        painter: Painter {
            paint: Rc::new(paint),
            in_front: false,
        },
        child: None,
    }
}

/// The widget that [`custom_paint`] makes.
#[derive(Clone)]
pub struct CustomPaint {
    painter: Painter,
    child: Option<Widget>,
}

impl CustomPaint {
    /// Draws behind `child`.
    #[must_use]
    #[track_caller]
    pub fn behind(mut self, child: impl IntoWidget) -> Self {
        (self.child, self.painter.in_front) = (Some(child.into_widget()), false);
        self
    }

    /// Draws over `child`.
    #[must_use]
    #[track_caller]
    pub fn over(mut self, child: impl IntoWidget) -> Self {
        (self.child, self.painter.in_front) = (Some(child.into_widget()), true);
        self
    }
}

into_widget!(render CustomPaint);

impl RenderWidget for CustomPaint {
    type Object = Painter;

    fn create(&self, _: &mut BuildCx) -> Painter {
        self.painter.clone()
    }

    fn update(&self, object: &mut Painter, _: &mut BuildCx) -> Dirty {
        *object = self.painter.clone();
        Dirty::Paint
    }

    fn children(&self) -> &[Widget] {
        self.child.as_slice()
    }
}

type Paint = dyn Fn(&mut Canvas, Size);

#[derive(Clone)]
pub struct Painter {
    paint: Rc<Paint>,
    in_front: bool,
}

impl RenderObject for Painter {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        cx.child()
            .map_or(constraints.fill(), |child| cx.layout(child, constraints))
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        if self.in_front {
            cx.paint_children();
        }
        // A canvas of its own keeps a stray push or pop from reaching the rest of the frame.
        let mut canvas = Canvas::new();
        (self.paint)(&mut canvas, cx.size());
        cx.draw_list(&canvas.finish(), Vec2::ZERO);
        if !self.in_front {
            cx.paint_children();
        }
    }

    fn is_repaint_boundary(&self) -> bool {
        true
    }

    fn tracks_sources(&self) -> bool {
        true
    }
}
