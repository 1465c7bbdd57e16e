use millrace_tree::*;

use crate::Edges;

/// Leaves space around `child`.
///
/// ```
/// # use millrace_widgets::*;
/// let tester = Tester::new(padding((16.0, 8.0), text("Inset")));
/// assert_eq!(tester.bounds("Inset").origin(), Point::new(16.0, 8.0));
/// ```
#[track_caller]
#[must_use]
pub fn padding(edges: impl Into<Edges>, child: impl IntoWidget) -> Padding {
    Padding {
        edges: edges.into(),
        child: [child.into_widget()],
    }
}

/// The widget that [`padding`] makes.
#[derive(Clone, Debug)]
pub struct Padding {
    edges: Edges,
    child: [Widget; 1],
}

into_widget!(render Padding);

impl RenderWidget for Padding {
    type Object = PaddingObject;

    fn create(&self, cx: &mut BuildCx) -> PaddingObject {
        PaddingObject(self.edges.resolve(cx.direction()))
    }

    fn update(&self, object: &mut PaddingObject, cx: &mut BuildCx) -> Dirty {
        Dirty::Layout.set(object, &self.create(cx))
    }

    fn children(&self) -> &[Widget] {
        &self.child
    }
}

#[derive(Clone, PartialEq)]
pub struct PaddingObject(Insets);

impl RenderObject for PaddingObject {
    fn layout(&mut self, cx: &mut LayoutCx, constraints: Constraints) -> Size {
        let Some(child) = cx.child() else {
            return constraints.min;
        };
        cx.place(child, (self.0.x0, self.0.y0));
        cx.layout(child, constraints.deflate(self.0)) + self.0.size()
    }

    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        padded_intrinsic(self.0, query, |query| {
            cx.child().map_or(0.0, |child| cx.intrinsic(child, query))
        })
    }
}

pub(crate) fn padded_intrinsic(
    insets: Insets,
    query: Intrinsic,
    inner: impl FnOnce(Intrinsic) -> f64,
) -> f64 {
    let cross = (query.cross - query.axis.cross().extent(insets.size())).max(0.0);
    inner(Intrinsic { cross, ..query }) + query.axis.extent(insets.size())
}
