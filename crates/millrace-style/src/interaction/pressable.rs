//! A button's behaviour, with no look of its own.

use std::cell::Cell;
use std::rc::Rc;

use millrace_widgets::*;

use super::Pointer;
use super::controller::Contribution;

use crate::{BoxStyler, StatesController, StyledBox, WidgetStates, states_scope, styled_box};

/// A box that is pressed by the pointer, by Enter or Space, or by assistive technology. Its own
/// style and the styles inside it follow its states.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let style = BoxStyler::new().padding(12.0).on_focus(BoxStyler::new().border(2.0, colors::PRIMARY));
/// let mut tester = Tester::new(stateful(
///     || 0,
///     move |count, cx| pressable_box(style.clone(), text(count)).on_tap(cx.handler(|count, _| *count += 1)),
/// ));
/// tester.tap("0");
/// tester.press_key(KeyName::Tab);
/// tester.press_key(KeyName::Enter);
/// assert!(tester.has("2"));
/// ```
#[track_caller]
#[must_use]
pub fn pressable_box(style: BoxStyler, child: impl IntoWidget) -> Pressable {
    Pressable {
        look: styled_box(style, child),
        enabled: true,
        selected: None,
        autofocus: false,
        focus: None,
        controller: None,
        role: Role::Button,
        label: None,
        on_tap: Callback::default(),
        on_long_press: Callback::default(),
        on_focus_change: Callback::default(),
    }
}

/// A [`pressable_box`] with no style of its own.
#[track_caller]
#[must_use]
pub fn pressable(child: impl IntoWidget) -> Pressable {
    pressable_box(BoxStyler::new(), child).standalone()
}

/// The widget that [`pressable`] and [`pressable_box`] make.
#[derive(Clone)]
pub struct Pressable {
    look: StyledBox,
    enabled: bool,
    selected: Option<bool>,
    autofocus: bool,
    focus: Option<FocusId>,
    controller: Option<StatesController>,
    role: Role,
    label: Option<String>,
    on_tap: Callback,
    on_long_press: Callback,
    on_focus_change: Callback<bool>,
}

impl Pressable {
    /// Called for a tap, a click, Enter or Space.
    #[must_use]
    #[doc(alias("on_press", "on_pressed", "on_click"))]
    pub fn on_tap(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.on_tap = Callback::plain(callback);
        self
    }

    /// Called when a press has been held for half a second.
    #[must_use]
    pub fn on_long_press(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.on_long_press = Callback::plain(callback);
        self
    }

    /// Told when it gains and loses the focus.
    #[must_use]
    pub fn on_focus_change(mut self, callback: impl Fn(&mut EventCx, bool) + 'static) -> Self {
        self.on_focus_change = Callback::new(callback);
        self
    }

    /// With `false` it looks disabled, and takes neither presses nor the focus.
    #[must_use]
    pub fn enabled(mut self, enabled: bool) -> Self {
        self.enabled = enabled;
        self
    }

    /// Sets whether it is selected, for its style and for assistive technology.
    #[must_use]
    pub fn selected(mut self, selected: bool) -> Self {
        self.selected = Some(selected);
        self
    }

    /// Takes the focus on first appearing, unless something in its scope has it.
    #[must_use]
    pub fn autofocus(mut self, autofocus: bool) -> Self {
        self.autofocus = autofocus;
        self
    }

    /// Names its focus node, so that the focus can be sent to it.
    #[must_use]
    pub fn focus_id(mut self, id: FocusId) -> Self {
        self.focus = Some(id);
        self
    }

    /// Adds its states to a controller, and shows the controller's too.
    #[must_use]
    pub fn controller(mut self, controller: &StatesController) -> Self {
        self.controller = Some(controller.clone());
        self
    }

    /// Sets what assistive technology calls it, which is a button by default.
    #[must_use]
    pub fn role(mut self, role: Role) -> Self {
        self.role = role;
        self
    }

    /// Names it for assistive technology.
    #[must_use]
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    /// See [`Styled::standalone`](crate::Styled::standalone).
    #[must_use]
    pub fn standalone(mut self) -> Self {
        self.look = self.look.standalone();
        self
    }

    fn pointer_region(
        &self,
        child: Widget,
        handle: StateHandle<Self>,
        enabled: bool,
    ) -> PointerRegion {
        let region = Pointer::region(PointerRegion::new(child), handle, |state| {
            &mut state.pointer
        });
        let tap = Tap::new().on_down(handle.handler_with(|state, _, down: PointerEvent| {
            // The innermost pressable hears first, and only it looks pressed.
            let is_first = state.claim.0.replace(Some(down.pointer)) != Some(down.pointer);
            state.tapping = is_first.then_some(down.pointer);
        }));
        if !enabled {
            // It still takes the tap, which must not fall to a pressable around it.
            return region.gesture(tap);
        }
        let tap = tap
            .on_cancel(handle.handler(|state, _| state.tapping = None))
            .on_tap(handle.handler(|state, cx| {
                if !state.pointer.slid_off() {
                    cx.widget().on_tap.call(cx, ());
                }
            }));
        let region = region.cursor(Cursor::Pointer).gesture(tap);
        if self.on_long_press.is_set() {
            region.gesture(LongPress::new().on_long_press(self.on_long_press.forward()))
        } else {
            region
        }
    }

    fn focus_node(
        &self,
        child: impl IntoWidget,
        handle: StateHandle<Self>,
        id: FocusId,
        enabled: bool,
    ) -> Focus {
        let hold_key = handle.handler_with(|state, cx, event: KeyEvent| {
            state.key_held = event.pressed;
            if event.pressed && !event.repeat {
                cx.widget().on_tap.call(cx, ());
            }
        });
        focus(child)
            .id(id)
            .can_focus(enabled)
            .autofocus(self.autofocus)
            .on_focus_change(self.on_focus_change.forward_with())
            .on_key(move |cx, event| {
                let activates = enabled
                    && matches!(event.key, KeyName::Enter | KeyName::Space)
                    && (event.modifiers == Modifiers::NONE || !event.pressed)
                    && cx.primary_focus() == Some(cx.id());
                if activates {
                    hold_key(cx, event);
                }
                activates
            })
    }

    fn meaning(&self, child: impl IntoWidget, enabled: bool) -> Semantics {
        let mut node = semantics(child).role(self.role).disabled(!enabled).merge();
        if let Some(label) = &self.label {
            node = node.label(label);
        }
        if let Some(selected) = self.selected {
            node = node.selected(selected);
        }
        [
            (SemanticAction::Click, &self.on_tap),
            (SemanticAction::LongPress, &self.on_long_press),
        ]
        .into_iter()
        .filter(|(_, callback)| enabled && callback.is_set())
        .fold(node, |node, (action, callback)| {
            node.on_action(action, callback.forward())
        })
    }
}

/// The press that one of some nested pressables has taken.
#[derive(Default)]
struct Claim(Cell<Option<PointerId>>);

#[derive(Default)]
pub struct PressableState {
    pointer: Pointer,
    tapping: Option<PointerId>,
    key_held: bool,
    focus: FocusId,
    claim: Rc<Claim>,
    contribution: Option<Contribution>,
}

impl StatefulWidget for Pressable {
    type State = PressableState;

    fn init(&self, cx: &mut StateCx<Self>) -> PressableState {
        PressableState {
            claim: cx.find().unwrap_or_default(),
            ..PressableState::default()
        }
    }

    fn past_state(
        &self,
        _: &Self,
        _: &PressableState,
        cx: &mut StateCx<Self>,
    ) -> Option<PressableState> {
        Some(self.init(cx))
    }

    fn build(&self, state: &mut PressableState, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let kept = state.contribution.take();
        state.contribution = self.controller.as_ref().map(|controller| {
            kept.filter(|kept| kept.is_to(controller))
                .unwrap_or_else(|| Contribution::to(controller))
        });
        let others = state
            .contribution
            .as_ref()
            .map(Contribution::others)
            .unwrap_or_default();
        let enabled = self.enabled && !others.contains(WidgetStates::DISABLED);

        let id = self.focus.unwrap_or(state.focus);
        let focused = cx.watch_focus(id);
        state.key_held &= focused && enabled;
        state.tapping = state
            .tapping
            .filter(|&pointer| enabled && state.pointer.held() == Some(pointer));
        let own = WidgetStates::NONE
            .with(WidgetStates::SELECTED, self.selected == Some(true))
            .with(WidgetStates::HOVERED, state.pointer.hovered)
            .with(
                WidgetStates::FOCUSED,
                focused && cx.shows_focus_highlights(),
            )
            .with(
                WidgetStates::PRESSED,
                state.key_held || state.tapping.is_some(),
            )
            .with(WidgetStates::DISABLED, !self.enabled)
            .settled();
        if state
            .contribution
            .as_ref()
            .is_some_and(|contribution| contribution.held() != own)
        {
            cx.after_frame(move |state, _| {
                state
                    .contribution
                    .iter_mut()
                    .for_each(|contribution| contribution.hold(own))
            });
        }

        let (this, handle, states) = (self.clone(), cx.handle(), (own | others).settled());
        let look = self.look.clone().states(states).region(move |child| {
            let region = this.pointer_region(child, handle, enabled);
            this.meaning(this.focus_node(region, handle, id, enabled), enabled)
                .into_widget()
        });
        Inherited::new(
            state.claim.clone(),
            |_, _| false,
            states_scope(states, look),
        )
    }
}

into_widget!(stateful Pressable);
