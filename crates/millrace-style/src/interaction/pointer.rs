//! Following the pointer over one widget, without competing for its gestures.

use millrace_widgets::*;

/// A finger that has moved this far is scrolling, and no longer pressing.
const SLOP: f64 = 18.0;

#[derive(Default)]
pub(crate) struct Pointer {
    pub hovered: bool,
    press: Option<Press>,
}

struct Press {
    down: PointerEvent,
    /// The bounds when the press began. A style that shrinks when pressed must not slip out from
    /// under the finger.
    area: Rect,
    held: bool,
    slid_off: bool,
}

impl Pointer {
    /// The pointer that is holding the widget down.
    pub(crate) fn held(&self) -> Option<PointerId> {
        let press = self.press.as_ref()?;
        (press.held && !press.slid_off).then_some(press.down.pointer)
    }

    /// Whether the latest press left the widget.
    pub(super) fn slid_off(&self) -> bool {
        self.press.as_ref().is_some_and(|press| press.slid_off)
    }

    /// Has `region` keep the `Pointer` in a widget's state up to date, and rebuild that widget
    /// when it looks different.
    pub(crate) fn region<W: StatefulWidget>(
        region: PointerRegion,
        handle: StateHandle<W>,
        pointer: fn(&mut W::State) -> &mut Self,
    ) -> PointerRegion {
        region
            .on_hover(handle.handler_with(move |state, _, over| pointer(state).hovered = over))
            .on_pointer(move |cx, event| {
                let bounds = cx.element().bounds();
                if handle.update_quietly(cx, |state, _| pointer(state).follow(event, bounds))
                    == Some(true)
                {
                    cx.rebuild(handle.id());
                }
            })
    }

    /// Returns whether that began or ended a press.
    fn follow(&mut self, event: PointerEvent, bounds: Rect) -> bool {
        let before = self.held();
        if event.phase == PointerPhase::Down {
            if before.is_none() && event.button == PointerButton::Primary {
                self.press = Some(Press {
                    down: event,
                    area: bounds,
                    held: true,
                    slid_off: false,
                });
            }
        } else if let Some(press) = self
            .press
            .as_mut()
            .filter(|press| press.down.pointer == event.pointer)
        {
            let is_scrolling = event.device != PointerDevice::Mouse
                && press.down.position.distance(event.position) > SLOP;
            press.slid_off |= is_scrolling
                || !(press.area.contains(event.position) || bounds.contains(event.position));
            press.held = event.phase == PointerPhase::Move;
        }
        before != self.held()
    }
}
