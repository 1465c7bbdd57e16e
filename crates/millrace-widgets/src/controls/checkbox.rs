use millrace_tree::render::{BezPath, Stroke};
use millrace_tree::*;

use super::custom_button::{Interaction, custom_button};
use crate::{ControlColors, Edges, WidgetExt, row};

const SIDE: f64 = 20.0;
const RADIUS: f64 = 6.0;

/// A plain checkbox. It shows `checked` and asks for changes: the app keeps the value.
///
/// ```
/// # use millrace_widgets::*;
/// let mut tester = Tester::new(stateful(
///     || false,
///     |on, cx| {
///         let change = cx.handler_with(|on, _, wanted| *on = wanted);
///         plain_checkbox(*on).child(text(if *on { "On" } else { "Off" })).on_change(change)
///     },
/// ));
/// tester.tap("Off");
/// assert!(tester.has("On"));
/// ```
#[must_use]
pub fn plain_checkbox(checked: bool) -> PlainCheckbox {
    PlainCheckbox {
        checked,
        child: None,
        label: None,
        inset: Edges::all(4.0),
        on_change: Callback::default(),
    }
}

/// The widget that [`plain_checkbox`] makes.
#[derive(Clone)]
pub struct PlainCheckbox {
    checked: bool,
    child: Option<Widget>,
    label: Option<String>,
    inset: Edges,
    on_change: Callback<bool>,
}

impl PlainCheckbox {
    /// Gets the value that the user wants. Without this the checkbox is disabled.
    #[must_use]
    pub fn on_change(mut self, callback: impl Fn(&mut EventCx, bool) + 'static) -> Self {
        self.on_change = Callback::new(callback);
        self
    }

    /// Shows `child` after the box. It names the checkbox, and a press on it counts.
    #[must_use]
    #[track_caller]
    pub fn child(mut self, child: impl IntoWidget) -> Self {
        self.child = Some(child.into_widget());
        self
    }

    /// Names a checkbox with no child for screen readers.
    #[must_use]
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    /// Sets the space around it in which a press still counts: 4 pixels by default.
    #[must_use]
    pub fn inset(mut self, inset: impl Into<Edges>) -> Self {
        self.inset = inset.into();
        self
    }
}

impl StatelessWidget for PlainCheckbox {
    fn build(&self, _: &mut BuildCx) -> impl IntoWidget {
        let Self {
            checked,
            child,
            label,
            inset,
            on_change,
        } = self.clone();
        let mut control = custom_button(move |state, cx| {
            let colors = ControlColors::of(cx);
            let content = row([Mark {
                checked,
                state,
                colors,
            }])
            .spacing(12.0)
            .shrink();
            content
                .extend(child.iter().map(|child| child.clone().flexible()))
                .padding(inset)
        });
        if let Some(label) = label {
            control = control.label(label);
        }
        if on_change.is_set() {
            control = control.on_tap(move |cx| on_change.call(cx, !checked));
        }
        control.role(Role::CheckBox).checked(checked)
    }
}

#[derive(Clone, PartialEq)]
struct Mark {
    checked: bool,
    state: Interaction,
    colors: ControlColors,
}

into_widget!(render Mark);

impl RenderWidget for Mark {
    type Object = Self;

    fn create(&self, _: &mut BuildCx) -> Self {
        self.clone()
    }

    fn update(&self, object: &mut Self, _: &mut BuildCx) -> Dirty {
        Dirty::Paint.set(object, self)
    }
}

impl RenderObject for Mark {
    fn layout(&mut self, _: &mut LayoutCx, constraints: Constraints) -> Size {
        constraints.constrain((SIDE, SIDE))
    }

    fn intrinsic(&mut self, _: &mut MeasureCx, _: Intrinsic) -> f64 {
        SIDE
    }

    fn paint(&mut self, cx: &mut PaintCx) {
        let Self {
            checked,
            state,
            colors,
        } = *self;
        let square = Rect::new(0.0, 0.0, SIDE, SIDE);
        let (shape, halo) = (
            square.to_rounded_rect(RADIUS),
            square.inset(4.0).to_rounded_rect(RADIUS + 4.0),
        );
        if state.pressed {
            cx.fill(halo, colors.accent.with_alpha(0.2));
        }
        if state.focused {
            cx.border(halo, 2.0, colors.accent);
        }
        let color = match state.enabled {
            false => colors.muted.with_alpha(0.4),
            true if checked || state.hovered => colors.accent,
            true => colors.outline,
        };
        if checked {
            let mut tick = BezPath::new();
            tick.move_to((5.5, 10.5));
            tick.line_to((8.5, 13.5));
            tick.line_to((14.5, 6.75));
            cx.fill(shape, color);
            cx.stroke(tick, &Stroke::new(2.0), colors.on_accent);
        } else {
            cx.fill(shape, colors.surface);
            cx.border(shape, 1.5, color);
        }
    }
}
