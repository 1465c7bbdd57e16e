//! How an ink widget follows the pointer, the keyboard and assistive technology.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use millrace_style::*;
use millrace_widgets::*;

use super::effects::Effects;
use super::sheet::Stained;
use super::surface::Control;
use super::target::{reach, touch_target};
use super::{InkResponse, Release};
use crate::styles;

/// How long a key press shows the pressed highlight.
const KEY_PRESS: Duration = Duration::from_millis(100);

type Handle = StateHandle<InkResponse>;

/// For each recent press on some nested ink widgets, the innermost: only it splashes.
#[derive(Default)]
struct Claim(RefCell<Vec<(PointerId, ElementId)>>);

impl Claim {
    const FINGERS: usize = 10;

    /// Gestures hear of a press from the innermost outwards.
    fn stake(&self, pointer: PointerId, widget: ElementId) {
        let mut claims = self.0.borrow_mut();
        if claims.iter().all(|&(claimed, _)| claimed != pointer) {
            claims.truncate(Self::FINGERS - 1);
            claims.insert(0, (pointer, widget));
        }
    }
}

#[derive(Default)]
#[allow(unreachable_pub, reason = "an associated type of a public widget")]
pub struct InkState {
    effects: Rc<RefCell<Effects>>,
    claim: Rc<Claim>,
    focus: FocusId,
    hovered: bool,
    /// Whether a press was announced, and has not ended.
    tapping: bool,
    highlighted: bool,
    /// Whether a control inside has the focus, and so shows it by itself.
    inner_focus: bool,
    /// The least side of the area that takes presses.
    target: f64,
}

impl InkState {
    fn highlight(&mut self, cx: &mut UpdateCx<InkResponse>, on: bool) {
        if std::mem::replace(&mut self.highlighted, on) != on {
            cx.widget().on.highlight.call(cx, on);
        }
    }

    fn press(&mut self, cx: &mut UpdateCx<InkResponse>, down: PointerEvent) -> bool {
        self.tapping = self.claim.0.borrow().contains(&(down.pointer, cx.id()));
        if self.tapping {
            let origin = cx.widget().frame.is_none().then_some(down.local);
            self.effects.borrow_mut().press(origin, cx.now());
            self.highlight(cx, true);
        }
        self.tapping
    }

    fn release(&mut self, cx: &mut UpdateCx<InkResponse>, how: Release) {
        self.tapping = false;
        self.effects.borrow_mut().release(how, cx.now());
        self.highlight(cx, false);
    }

    fn activate(&mut self, cx: &mut UpdateCx<InkResponse>) {
        self.effects.borrow_mut().press(None, cx.now());
        (self.effects.borrow_mut()).release(Release::Confirmed, cx.now());
        self.highlight(cx, true);
        cx.after(KEY_PRESS, |state, cx| state.highlight(cx, state.tapping));
        cx.widget().on.tap.call(cx, ());
    }
}

/// A tap that is also cancelled by leaving the widget, however short the way.
struct TapWithin(Tap, Handle);

impl Gesture for TapWithin {
    type State = <Tap as Gesture>::State;

    fn down(&self, state: &mut Self::State, cx: &mut GestureCx, event: &PointerEvent) -> bool {
        let joins = self.0.down(state, cx, event);
        if let Some(ink) = self.1.read(cx).filter(|_| joins) {
            ink.claim.stake(event.pointer, self.1.id());
        }
        joins
    }

    fn moved(&self, state: &mut Self::State, cx: &mut GestureCx, event: &PointerEvent) {
        let target = self.1.read(cx).map_or(0.0, |ink| ink.target);
        match reach(target, cx.size()).contains(event.local) {
            true => self.0.moved(state, cx, event),
            false => cx.reject(event.pointer),
        }
    }

    fn up(&self, state: &mut Self::State, cx: &mut GestureCx, event: &PointerEvent) {
        self.0.up(state, cx, event);
    }

    fn won(&self, state: &mut Self::State, cx: &mut GestureCx, pointer: PointerId) {
        self.0.won(state, cx, pointer);
    }

    fn lost(&self, state: &mut Self::State, cx: &mut GestureCx, pointer: PointerId) {
        self.0.lost(state, cx, pointer);
    }

    fn timer(&self, state: &mut Self::State, cx: &mut GestureCx, pointer: PointerId) {
        self.0.timer(state, cx, pointer);
    }
}

impl InkResponse {
    fn tap_gesture(&self, handle: Handle, button: PointerButton) -> TapWithin {
        let on = &self.on;
        let (down, up, tap, cancel) = match button {
            PointerButton::Primary => (&on.tap_down, &on.tap_up, &on.tap, &on.tap_cancel),
            _ => (
                &on.secondary_tap_down,
                &on.secondary_tap_up,
                &on.secondary_tap,
                &on.secondary_tap_cancel,
            ),
        };
        let (down, tap, cancel) = (down.clone(), tap.clone(), cancel.clone());
        let gesture = Tap::new()
            .button(button)
            .on_down(handle.handler_with(move |state, cx, event: PointerEvent| {
                if state.press(cx, event) {
                    down.call(cx, event);
                }
            }))
            .on_up(up.forward_with())
            .on_tap(handle.handler(move |state, cx| {
                state.release(cx, Release::Confirmed);
                tap.call(cx, ());
            }))
            .on_cancel(handle.handler(move |state, cx| {
                if state.tapping {
                    cancel.call(cx, ());
                    state.release(cx, Release::Cancelled);
                }
            }));
        TapWithin(gesture, handle)
    }

    fn pointer_region(&self, child: Widget, handle: Handle) -> PointerRegion {
        let (mut region, on) = (PointerRegion::new(child), &self.on);
        if !self.is_enabled() {
            return region;
        }
        if on.has_primary() {
            region = region.gesture(self.tap_gesture(handle, PointerButton::Primary));
        }
        if on.has_secondary() {
            region = region.gesture(self.tap_gesture(handle, PointerButton::Secondary));
        }
        if on.double_tap.is_set() {
            region = region.gesture(DoubleTap::new().on_double_tap(on.double_tap.forward()));
        }
        if on.long_press.is_set() {
            region = region.gesture(LongPress::new().on_long_press(on.long_press.forward()));
        }
        region
            .cursor(self.cursor.unwrap_or(Cursor::Pointer))
            .on_hover(handle.handler_with(|state, cx, over: bool| {
                state.hovered = over;
                cx.widget().on.hover.call(cx, over);
            }))
    }

    fn interactive(&self, child: Widget, handle: Handle, id: FocusId) -> Widget {
        let (enabled, activate) = (self.is_enabled(), handle.handler(InkState::activate));
        let (activates, by_key) = (enabled && self.on.tap.is_set(), activate.clone());
        let inner = focus(child).can_focus(false).on_focus_change(
            handle.handler_with(|state, _, within: bool| state.inner_focus = within),
        );
        let node = focus(self.pointer_region(inner.into_widget(), handle))
            .id(id)
            .can_focus(enabled && !self.unfocusable)
            .autofocus(self.autofocus)
            .on_focus_change(self.on.focus.forward_with())
            .on_key(move |cx, event| {
                let is_ours = activates
                    && matches!(event.key, KeyName::Enter | KeyName::Space)
                    && event.modifiers == Modifiers::NONE
                    && cx.primary_focus() == Some(cx.id());
                if is_ours && event.pressed && !event.repeat {
                    by_key(cx);
                }
                is_ours
            });
        let mut node = semantics(node);
        if self.silent {
            return node.into_widget();
        }
        node = node.role(self.role).disabled(!enabled);
        if !self.keeps_descendants {
            node = node.merge();
        }
        if let Some(label) = &self.label {
            node = node.label(label);
        }
        if let Some(checked) = self.checked {
            node = node.checked(checked);
        }
        // "Ticked, not selected" would only confuse.
        if let Some(selected) = self.selected.filter(|&on| on || self.checked.is_none()) {
            node = node.selected(selected);
        }
        if activates {
            node = node.on_action(SemanticAction::Click, activate);
        }
        if enabled && self.on.long_press.is_set() {
            node = node.on_action(SemanticAction::LongPress, self.on.long_press.forward());
        }
        node.into_widget()
    }

    /// The colours are resolved further down, where a component's foreground is known.
    fn inked(&self, child: Widget, effects: &Rc<RefCell<Effects>>) -> Widget {
        let (look, effects) = (self.look.clone(), effects.clone());
        builder(move |cx| {
            Widget::stateful(Stained {
                stain: Rc::new(look.resolve(effects.clone(), cx)),
                child: child.clone(),
            })
        })
    }
}

impl StatefulWidget for InkResponse {
    type State = InkState;

    fn init(&self, cx: &mut StateCx<Self>) -> InkState {
        InkState {
            claim: cx.find().unwrap_or_default(),
            ..InkState::default()
        }
    }

    fn past_state(&self, _: &Self, _: &InkState, cx: &mut StateCx<Self>) -> Option<InkState> {
        Some(self.init(cx))
    }

    fn build(&self, state: &mut InkState, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let (id, handle) = (self.focus.unwrap_or(state.focus), cx.handle());
        let holds_focus = cx.watch_focus(id) && !state.inner_focus;
        let selected = self.selected.or(self.checked) == Some(true);
        let states = (self.added)
            .with(WidgetStates::SELECTED, selected)
            .with(WidgetStates::HOVERED, state.hovered)
            .with(
                WidgetStates::FOCUSED,
                holds_focus && cx.shows_focus_highlights(),
            )
            .with(WidgetStates::PRESSED, state.highlighted)
            .with(WidgetStates::DISABLED, !self.is_enabled())
            .settled();
        let locked = WidgetStates::locked(cx);
        let mut effects = state.effects.borrow_mut();
        effects.show(states, cx.now());
        if !self.is_enabled() {
            *effects = Effects::default();
        } else if let Some(locked) = locked {
            effects.jump_to(locked);
        }
        drop(effects);

        state.target = match self.surface {
            Some(_) => cx.token(styles::TOUCH_TARGET),
            None => 0.0,
        };
        let (this, effects) = (self.clone(), state.effects.clone());
        let wrap = move |content| match (&this.frame, this.inked(content, &effects)) {
            (None, inked) => this.interactive(inked, handle, id),
            (Some(_), inked) => inked,
        };
        let mut widget = match self.surface.clone() {
            None => wrap(self.child.clone()),
            Some((surface, ring)) => {
                let wrap = Rc::new(wrap);
                let target = if self.frame.is_some() {
                    0.0
                } else {
                    state.target
                };
                surface
                    .states(states)
                    .control(Control { ring, target, wrap })
                    .into_widget()
            }
        };
        if let Some(frame) = &self.frame {
            widget = touch_target(state.target, self.interactive(frame(widget), handle, id));
        }
        Inherited::new(
            state.claim.clone(),
            |_, _| false,
            states_scope(states, widget),
        )
    }

    fn deactivate(&self, state: &mut InkState, _: &mut Cx) {
        state.effects.take();
    }
}

into_widget!(stateful InkResponse);
