use std::time::Duration;

use millrace_style::*;
use millrace_widgets::render::{BezPath, Cap, Join, Stroke};
use millrace_widgets::*;

use crate::ink::Ring;
use crate::setters::{control_setters, forward_setters};
use crate::{InkResponse, Material, ink_well, styles};

/// A box that is ticked or not. Give it a [`label`](Toggle::label), or use
/// [`ListTile::check_box`](crate::ListTile::check_box) to show one.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let terms = stateful(
///     || false,
///     |agreed, cx| check_box(*agreed).label("I agree").on_change(cx.handler_with(|agreed, _, now| *agreed = now)),
/// );
/// ```
pub fn check_box(checked: bool) -> Toggle {
    Toggle::new(Role::CheckBox, checked)
}

/// A setting that is on or off, and takes effect at once.
pub fn switch(on: bool) -> Toggle {
    Toggle::new(Role::Switch, on)
}

/// The widget that [`check_box`] and [`switch`] make. Its style is the square's or the track's.
#[derive(Clone)]
pub struct Toggle {
    role: Role,
    on: bool,
    style: BoxStyler,
    ink: InkResponse,
}

impl Toggle {
    fn new(role: Role, on: bool) -> Self {
        Self {
            role,
            on,
            style: BoxStyler::new(),
            ink: ink_well(()).role(role).checked(on),
        }
    }

    /// Gets the value that the user asks for.
    #[must_use]
    pub fn on_change(mut self, callback: impl Fn(&mut EventCx, bool) + 'static) -> Self {
        let next = !self.on;
        self.ink = self.ink.on_tap(move |cx| callback(cx, next));
        self
    }

    /// With `true`, a check box takes the error colours.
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

impl StatelessWidget for Toggle {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        let halo = |mark| Material::themed(styles::TOGGLE_HALO, center(mark));
        let (ink, style, on) = (self.ink.clone(), self.style.clone(), self.on);
        match self.role {
            Role::Switch => {
                let track = cx.token(styles::SWITCH).merge(style);
                ink.on_surface(halo(thumb(cx)), Ring::Inside)
                    .framed(move |thumb| on_track(track.clone(), on, thumb))
            }
            _ => ink.on_surface(halo(square(style, cx)), Ring::Inside),
        }
    }
}

/// A check box's look alone, in the states of the control around it.
pub(super) fn square(style: BoxStyler, cx: &mut BuildCx) -> Widget {
    let style = cx.token(styles::CHECK_BOX).merge(style);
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

/// A switch's look alone, in the states of the control around it.
pub(super) fn slider(on: bool, cx: &mut BuildCx) -> Widget {
    let thumb = sized_box(center(thumb(cx))).size(40.0, 40.0);
    on_track(cx.token(styles::SWITCH), on, thumb.into_widget())
}

fn thumb(cx: &mut BuildCx) -> Widget {
    (styled_box(cx.token(styles::SWITCH_THUMB), ()).standalone()).into_widget()
}

/// The thumb's halo is 4 pixels larger than the track on every side.
fn on_track(track: BoxStyler, on: bool, thumb: Widget) -> Widget {
    let side = if on {
        Alignment::CENTER_END
    } else {
        Alignment::CENTER_START
    };
    let sliding = animated(side, Duration::from_millis(200), move |side, _| {
        align(*side, &thumb)
    });
    let sliding = sliding.curve(Curve::FAST_OUT_SLOW_IN);
    let track = styled_box(track, ()).standalone();
    stack((track.padding(4.0), positioned(sliding).fill())).into_widget()
}
