use millrace_style::*;
use millrace_widgets::render::{BezPath, Cap, Join, Stroke};
use millrace_widgets::*;

use crate::ink::Ring;
use crate::setters::{control_setters, forward_setters};
use crate::{InkResponse, Material, ink_well, styles};

/// A box that is ticked or not. Give it a [`label`](Checkbox::label), or use
/// [`ListTile::checkbox`](crate::ListTile::checkbox) to show one.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let terms = stateful(
///     || false,
///     |agreed, cx| checkbox(*agreed).label("I agree").on_change(cx.handler_with(|agreed, _, now| *agreed = now)),
/// );
/// ```
#[must_use]
pub fn checkbox(checked: bool) -> Checkbox {
    Checkbox {
        checked,
        style: BoxStyler::new(),
        ink: ink_well(()).role(Role::CheckBox).checked(checked),
    }
}

/// The widget that [`checkbox`] makes. Its style is the square's.
#[derive(Clone)]
pub struct Checkbox {
    checked: bool,
    style: BoxStyler,
    ink: InkResponse,
}

impl Checkbox {
    /// Gets the value that the user asks for.
    #[must_use]
    pub fn on_change(mut self, callback: impl Fn(&mut EventCx, bool) + 'static) -> Self {
        let next = !self.checked;
        self.ink = self.ink.on_tap(move |cx| callback(cx, next));
        self
    }

    /// With `true`, it takes the error colours.
    #[must_use]
    pub fn invalid(mut self, invalid: bool) -> Self {
        self.ink = self.ink.with_states(WidgetStates::ERROR, invalid);
        self
    }

    forward_setters! { ink:
        /// Names it for assistive technology.
        label(label: impl Into<String>);
    }

    control_setters!();
}

impl StatelessWidget for Checkbox {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        let halo = Material::themed(styles::TOGGLE_HALO, center(square(self.style.clone(), cx)));
        self.ink.clone().on_surface(halo, Ring::Inside)
    }
}

/// A checkbox's look alone, in the states of the control around it.
pub(super) fn square(style: BoxStyler, cx: &mut BuildCx) -> Widget {
    let style = cx.token(styles::CHECKBOX).merge(style);
    style_builder(style, |spec: &BoxSpec, cx| {
        let color = cx.inherited::<TextStyle>().unwrap_or_default().color;
        custom_paint(move |canvas, size| {
            let at = |x: f64, y: f64| Point::new(x * size.width, y * size.height);
            let mut tick = BezPath::new();
            tick.move_to(at(0.2, 0.5));
            tick.line_to(at(0.4, 0.7));
            tick.line_to(at(0.8, 0.3));
            let pen = Stroke::new(2.0).with_caps(Cap::Butt).with_join(Join::Miter);
            canvas.stroke(tick, &pen, color);
        })
        .over(spec.container(()))
    })
    .into_widget()
}
