use std::time::Duration;

use millrace_style::*;
use millrace_widgets::*;

use super::CLICK_SLOP;
use crate::ink::Ring;
use crate::setters::{control_setters, forward_setters};
use crate::{InkResponse, Material, ink_well, styles};

/// How far the thumb moves from off to on.
const TRAVEL: f64 = 20.0;

/// A setting that is on or off, and takes effect at once. It is tapped, or its thumb is dragged.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let mut tester = Tester::new(stateful(
///     || false,
///     |on, cx| row((text(on), switch(*on).label("Wi-Fi").on_change(cx.handler_with(|on, _, now| *on = now)))),
/// ));
/// tester.tap(by_type::<Switch>());
/// assert!(tester.has("true"));
/// ```
#[must_use]
pub fn switch(on: bool) -> Switch {
    Switch {
        on,
        on_change: Callback::default(),
        style: BoxStyler::new(),
        ink: ink_well(()).role(Role::Switch).checked(on),
    }
}

/// The widget that [`switch`] makes. Its style is the track's.
#[derive(Clone)]
pub struct Switch {
    on: bool,
    on_change: Callback<bool>,
    style: BoxStyler,
    ink: InkResponse,
}

impl Switch {
    /// Gets the value that the user asks for.
    #[must_use]
    pub fn on_change(mut self, callback: impl Fn(&mut EventCx, bool) + 'static) -> Self {
        self.on_change = Callback::new(callback);
        let (change, next) = (self.on_change.clone(), !self.on);
        self.ink = self.ink.on_tap(move |cx| change.call(cx, next));
        self
    }

    forward_setters! { ink:
        /// Names it for assistive technology.
        label(label: impl Into<String>);
    }

    control_setters!();

    fn drag(&self, cx: &mut StateCx<Self>) -> Drag {
        let (rest, towards_end) = (position(self.on), super::towards_end(cx));
        Drag::along(Axis::Horizontal)
            .start(DragStart::WherePressed)
            .mouse_slop(CLICK_SLOP)
            .on_update(cx.handler_with(move |held, _, drag: DragUpdate| {
                *held.0.get_or_insert(rest) += drag.delta.x * towards_end / TRAVEL;
            }))
            .on_end(cx.handler_with(|held, cx, _| {
                let switch = cx.widget();
                if held.0.take().is_some_and(|at| (at > 0.5) != switch.on) {
                    switch.on_change.call(cx, !switch.on);
                }
            }))
            .on_cancel(cx.handler(|held, _| held.0 = None))
    }
}

/// Where a drag has taken the thumb, with 0 for off and 1 for on.
pub struct Held(Option<f64>);

impl StatefulWidget for Switch {
    type State = Held;

    fn init(&self, _: &mut StateCx<Self>) -> Held {
        Held(None)
    }

    fn build(&self, held: &mut Held, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let (track, on, dragged) = (
            cx.token(styles::SWITCH).merge(self.style.clone()),
            self.on,
            held.0,
        );
        let halo = Material::themed(styles::TOGGLE_HALO, center(thumb(cx)));
        let control = (self.ink.clone())
            .with_states(WidgetStates::DRAGGED, dragged.is_some())
            .on_surface(halo, Ring::Inside)
            .framed(move |thumb| on_track(track.clone(), on, dragged, thumb));
        let region = PointerRegion::new(control).behavior(HitBehavior::DeferToChild);
        match self.ink.is_enabled() {
            true => region.gesture(self.drag(cx)),
            false => region,
        }
    }
}

into_widget!(stateful Switch);

fn position(on: bool) -> f64 {
    f64::from(u8::from(on))
}

/// A switch's look alone, in the states of the control around it.
pub(super) fn slider(on: bool, cx: &mut BuildCx) -> Widget {
    let thumb = sized_box(center(thumb(cx))).size(40.0, 40.0);
    on_track(cx.token(styles::SWITCH), on, None, thumb.into_widget())
}

fn thumb(cx: &mut BuildCx) -> Widget {
    (styled_box(cx.token(styles::SWITCH_THUMB), ()).standalone()).into_widget()
}

/// The thumb's halo is 4 pixels larger than the track on every side.
fn on_track(track: BoxStyler, on: bool, dragged: Option<f64>, thumb: Widget) -> Widget {
    let (target, millis) = dragged.map_or((position(on), 200), |at| (at.clamp(0.0, 1.0), 0));
    let sliding = animated(target, Duration::from_millis(millis), move |at, _| {
        align(Alignment::directional(2.0 * at - 1.0, 0.0), &thumb)
    });
    let sliding = sliding.curve(Curve::FAST_OUT_SLOW_IN);
    let track = styled_box(track, ()).standalone();
    stack((track.padding(4.0), positioned(sliding).fill())).into_widget()
}
