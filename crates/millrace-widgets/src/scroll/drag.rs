use millrace_tree::*;

/// How far a mouse must travel to drag a row. A click that slips a little is still a click.
pub(super) const MOUSE_SLOP: f64 = 5.0;

/// What a drag does about a new press.
#[derive(PartialEq)]
pub(super) enum Interest {
    None,
    Competes,
    /// Wins at once, so that nothing under the press is tapped.
    Claims,
}

/// A [`Drag`] that decides at each press whether to take part, with no rebuild.
pub(super) struct ChoosyDrag<F> {
    pub drag: Drag,
    pub interest: F,
}

#[derive(Default)]
pub(super) struct Choice {
    drag: <Drag as Gesture>::State,
    /// Where a mouse was pressed, until it has left the slop.
    resting: Option<Point>,
}

impl<F: Fn() -> Interest + 'static> Gesture for ChoosyDrag<F> {
    type State = Choice;

    fn down(&self, state: &mut Choice, cx: &mut GestureCx, event: &PointerEvent) -> bool {
        let interest = (self.interest)();
        let joins = interest != Interest::None && self.drag.down(&mut state.drag, cx, event);
        if joins && interest == Interest::Claims {
            cx.accept(event.pointer);
        }
        state.resting = (event.device == PointerDevice::Mouse).then_some(event.position);
        joins
    }

    fn moved(&self, state: &mut Choice, cx: &mut GestureCx, event: &PointerEvent) {
        state
            .resting
            .take_if(|start| start.distance(event.position) > MOUSE_SLOP);
        if state.resting.is_none() {
            self.drag.moved(&mut state.drag, cx, event);
        }
    }

    fn up(&self, state: &mut Choice, cx: &mut GestureCx, event: &PointerEvent) {
        self.drag.up(&mut state.drag, cx, event);
    }

    fn won(&self, state: &mut Choice, cx: &mut GestureCx, pointer: PointerId) {
        self.drag.won(&mut state.drag, cx, pointer);
    }

    fn lost(&self, state: &mut Choice, cx: &mut GestureCx, pointer: PointerId) {
        self.drag.lost(&mut state.drag, cx, pointer);
    }
}
