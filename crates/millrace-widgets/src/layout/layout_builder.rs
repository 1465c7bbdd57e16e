use std::rc::Rc;

use millrace_tree::*;

/// Builds its child during layout, from the room it is given. It builds again when that room
/// changes, or a source or inherited value that it read does.
///
/// ```
/// # use millrace_widgets::*;
/// let mut tester = Tester::new(layout_builder(|room, _| {
///     text(if room.max.width < 600.0 { "Narrow" } else { "Wide" })
/// }));
/// tester.resize((400.0, 600.0));
/// assert!(tester.has("Narrow"));
/// ```
#[must_use]
pub fn layout_builder<W: IntoWidget>(
    build: impl Fn(Constraints, &mut BuildCx) -> W + 'static,
) -> LayoutBuilder {
    LayoutBuilder(Rc::new(move |constraints, cx| {
        Widget::built_by(&build, build(constraints, cx))
    }))
}

type Build = dyn Fn(Constraints, &mut BuildCx) -> Widget;

/// The widget that [`layout_builder`] makes.
#[derive(Clone)]
pub struct LayoutBuilder(Rc<Build>);

into_widget!(render LayoutBuilder);

impl RenderWidget for LayoutBuilder {
    type Object = Deferred;

    fn create(&self, _: &mut BuildCx) -> Deferred {
        Deferred {
            build: self.0.clone(),
            built_for: None,
        }
    }

    fn update(&self, object: &mut Deferred, cx: &mut BuildCx) -> Dirty {
        *object = self.create(cx);
        Dirty::Layout
    }
}

pub struct Deferred {
    build: Rc<Build>,
    built_for: Option<Constraints>,
}

impl RenderObject for Deferred {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        if self.built_for.replace(constraints) != Some(constraints) {
            cx.rebuild_children();
        }
        let child = cx.build_child(0, |cx| (self.build)(constraints, cx));
        cx.layout(child, constraints)
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, _: Intrinsic) -> f64 {
        cx.report(
            "a layout builder has no content to measure until it knows its room. Give it a size, \
             or move it out of the `intrinsic_width` or `intrinsic_height` above it",
        );
        0.0
    }
}
