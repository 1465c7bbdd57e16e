use millrace_tree::*;

/// Shows a field's advice or error. It asks for no width, so a dialog keeps its own as that comes
/// and goes.
#[doc(hidden)]
pub struct Footnote(pub Widget);

into_widget!(render Footnote);

impl RenderWidget for Footnote {
    type Object = FootnoteObject;

    fn create(&self, _: &mut BuildCx) -> FootnoteObject {
        FootnoteObject
    }

    fn update(&self, _: &mut FootnoteObject, _: &mut BuildCx) -> Dirty {
        Dirty::Clean
    }

    fn children(&self) -> &[Widget] {
        std::slice::from_ref(&self.0)
    }
}

#[doc(hidden)]
pub struct FootnoteObject;

impl RenderObject for FootnoteObject {
    fn intrinsic(&mut self, cx: &mut MeasureCx, query: Intrinsic) -> f64 {
        let child = cx
            .children()
            .next()
            .filter(|_| query.axis == Axis::Vertical);
        child.map_or(0.0, |child| cx.intrinsic(child, query))
    }
}
