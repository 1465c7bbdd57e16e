use std::rc::Rc;

use millrace_style::*;
use millrace_widgets::*;

use super::sheet::{Sheet, SheetCanvas};
use super::target::touch_target;
use crate::setters::style_setter;
use crate::styles;

/// A surface for ink. The ink of the widgets inside it is painted over its fill, beneath all its
/// children, and clipped to its shape.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let sheet = material(ink_well(text("Touch").padding(16.0)).on_tap(|_| {}))
///     .style(BoxStyler::new().radius(corners::MEDIUM).elevation(shadows::LEVEL_1));
/// ```
#[track_caller]
#[must_use]
pub fn material(child: impl IntoWidget) -> Material {
    Material::themed(styles::MATERIAL, child)
}

/// The widget that [`material`] makes.
#[derive(Clone)]
pub struct Material {
    base: Token<BoxStyler>,
    style: BoxStyler,
    states: Option<WidgetStates>,
    control: Option<Control>,
    child: Widget,
}

/// What makes a surface a control.
#[derive(Clone)]
pub(super) struct Control {
    pub ring: Ring,
    /// The least side of the area that takes presses.
    pub target: f64,
    /// Wraps all that is inside the margin.
    pub wrap: Rc<dyn Fn(Widget) -> Widget>,
}

/// Where a control's focus ring goes. One outside would be cut off at the edge of a list.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ring {
    Inside,
    Outside,
}

impl Material {
    #[track_caller]
    pub(crate) fn themed(base: Token<BoxStyler>, child: impl IntoWidget) -> Self {
        Self {
            base,
            style: BoxStyler::new(),
            states: None,
            control: None,
            child: child.into_widget(),
        }
    }

    style_setter!();

    /// Shows these states, and follows no pointer.
    pub(crate) fn states(mut self, states: WidgetStates) -> Self {
        self.states = Some(states);
        self
    }

    pub(super) fn control(mut self, control: Control) -> Self {
        self.control = Some(control);
        self
    }

    fn assemble(&self, spec: &BoxSpec, sheet: &Rc<Sheet>, cx: &mut BuildCx) -> Widget {
        let mut outer = spec.clone();
        let (edges, alignment) = (std::mem::take(&mut outer.padding), outer.alignment.take());
        let mut outline = Decoration::new().radius(spec.decoration.radius);
        outline.circle = spec.decoration.circle;
        outline.border = outer.decoration.border.take();

        let mut inner = container(&self.child).padding(edges);
        if let Some(alignment) = alignment {
            inner = inner.alignment(alignment);
        }
        let (mut content, mut ring) = (inner.into_widget(), None);
        if let Some(control) = &self.control {
            content = (control.wrap)(content);
            let states = WidgetStates::locked(cx).or(self.states).unwrap_or_default();
            let outset = if control.ring == Ring::Outside {
                5.0
            } else {
                0.0
            };
            ring = (states.contains(WidgetStates::FOCUSED))
                .then(|| (cx.token(styles::FOCUS_RING), outset));
        }
        let canvas = Widget::render(SheetCanvas {
            sheet: sheet.clone(),
            outline: outline.clone(),
        });
        let layers = stack((
            positioned(canvas).fill(),
            Inherited::new(sheet.clone(), |old, new| !std::ptr::eq(old, new), content),
        ));
        let direction = cx.direction();
        let edges =
            custom_paint(move |canvas, size| paint_edges(canvas, size, &outline, direction, ring));
        let content = edges.over(layers.fit(StackFit::Passthrough).no_clip());
        match self.control.as_ref().filter(|control| control.target > 0.0) {
            Some(control) => {
                let margin = std::mem::take(&mut outer.margin);
                let surface = outer.container(content).into_widget();
                padding(margin, touch_target(control.target, surface)).into_widget()
            }
            None => outer.container(content).into_widget(),
        }
    }
}

/// The border and the focus ring go over the content, which may reach the edge. `ring` is a colour,
/// and how far outside the surface it ends.
fn paint_edges(
    canvas: &mut Canvas,
    size: Size,
    outline: &Decoration,
    direction: TextDirection,
    ring: Option<(Color, f64)>,
) {
    outline.paint_border(canvas, size.to_rect(), direction);
    if let Some((color, outset)) = ring {
        let radii = outline.radius;
        let [a, b, c, d] = [
            radii.top_left,
            radii.top_right,
            radii.bottom_right,
            radii.bottom_left,
        ]
        .map(|radius| radius + outset);
        let wider = outline.clone().radius((a, b, c, d));
        canvas.border(
            wider.shape(size.to_rect().inflate(outset, outset)),
            3.0,
            color,
        );
    }
}

#[derive(Default)]
#[allow(unreachable_pub, reason = "an associated type of a public widget")]
pub struct OwnSheet(Rc<Sheet>);

impl StatefulWidget for Material {
    type State = OwnSheet;

    fn init(&self, _: &mut StateCx<Self>) -> OwnSheet {
        OwnSheet::default()
    }

    fn past_state(&self, _: &Self, _: &OwnSheet, cx: &mut StateCx<Self>) -> Option<OwnSheet> {
        Some(self.init(cx))
    }

    fn build(&self, own: &mut OwnSheet, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let style = cx.token(self.base).merge(self.style.clone());
        let (this, sheet) = (self.clone(), own.0.clone());
        let styled = style_builder(style, move |spec: &BoxSpec, cx| {
            this.assemble(spec, &sheet, cx)
        });
        match self.states {
            Some(states) => styled.states(states),
            None => styled,
        }
    }
}

into_widget!(stateful Material);
