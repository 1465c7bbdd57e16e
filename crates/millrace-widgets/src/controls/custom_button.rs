use std::rc::Rc;

use millrace_tree::*;

/// What the user is doing to a [`custom_button`]. A disabled one has nothing done to it.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub(super) struct Interaction {
    /// Whether it has a callback.
    pub enabled: bool,
    /// Whether the mouse is over it.
    pub hovered: bool,
    /// Whether a pointer is holding it down.
    pub pressed: bool,
    /// Whether it has the focus, and should show that.
    pub focused: bool,
}

/// The behaviour of the plain controls, under any look. A tap, Enter, Space or a screen reader presses
/// it, and Tab reaches it. A tap leaves the focus where it was.
pub(super) fn custom_button<W: IntoWidget>(
    look: impl Fn(Interaction, &mut BuildCx) -> W + 'static,
) -> CustomButton {
    CustomButton {
        look: Rc::new(move |state, cx| Widget::built_by(&look, look(state, cx))),
        on_tap: Callback::default(),
        label: None,
        role: Role::Button,
        checked: None,
    }
}

type Look = Rc<dyn Fn(Interaction, &mut BuildCx) -> Widget>;

/// The widget that [`custom_button`] makes.
#[derive(Clone)]
pub(super) struct CustomButton {
    look: Look,
    on_tap: Callback,
    label: Option<String>,
    role: Role,
    checked: Option<bool>,
}

impl CustomButton {
    /// Sets what a press does. Without this the control is disabled.
    pub(super) fn on_tap(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.on_tap = Callback::plain(callback);
        self
    }

    /// Names the control for screen readers, in place of the text inside it.
    pub(super) fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    /// Says what it is, if not a button. Enter passes a checkbox or a radio button by.
    pub(super) fn role(mut self, role: Role) -> Self {
        self.role = role;
        self
    }

    /// Tells screen readers whether it is ticked or chosen.
    pub(super) fn checked(mut self, checked: bool) -> Self {
        self.checked = Some(checked);
        self
    }

    fn on_key(&self) -> impl Fn(&mut EventCx, KeyEvent) -> bool + use<> {
        let press = self.on_tap.forward();
        let takes_enter = !matches!(self.role, Role::CheckBox | Role::RadioButton);
        move |cx, event| {
            let is = |key| event.is_press(Modifiers::NONE, key);
            let used = is(KeyName::Space) || (takes_enter && is(KeyName::Enter));
            if used && !event.repeat {
                press(cx);
            }
            used
        }
    }
}

#[derive(Default)]
pub(super) struct CustomButtonState {
    focus: FocusId,
    hovered: bool,
    held: bool,
    /// Whether the pointer that holds it has left it, though not by enough to cancel the tap.
    slid_off: bool,
}

into_widget!(stateful CustomButton);

impl StatefulWidget for CustomButton {
    type State = CustomButtonState;

    fn init(&self, _: &mut StateCx<Self>) -> CustomButtonState {
        CustomButtonState::default()
    }

    fn past_state(
        &self,
        _: &Self,
        _: &CustomButtonState,
        cx: &mut StateCx<Self>,
    ) -> Option<CustomButtonState> {
        Some(self.init(cx))
    }

    fn build(&self, state: &mut CustomButtonState, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let (enabled, id) = (self.on_tap.is_set(), state.focus);
        state.held &= enabled;
        let interaction = Interaction {
            enabled,
            hovered: enabled && state.hovered,
            pressed: state.held && !state.slid_off,
            focused: enabled && cx.watch_focus(id) && cx.shows_focus_highlights(),
        };
        let mut region = PointerRegion::new((self.look)(interaction, cx))
            .on_hover(cx.handler_with(|state, _, over| state.hovered = over));
        if enabled {
            let press = self.on_tap.forward();
            let tap = Tap::new()
                .on_down(cx.handler_with(|state, _, _| state.held = true))
                .on_cancel(cx.handler(|state, _| state.held = false))
                .on_up(cx.handler_with(move |state, cx, _| {
                    state.held = false;
                    if !state.slid_off {
                        press(cx);
                    }
                }));
            let follow = cx.handler_with(|state, cx, event: PointerEvent| {
                state.slid_off = !cx.size().to_rect().contains(event.local);
            });
            region = region
                .cursor(Cursor::Pointer)
                .gesture(tap)
                .on_pointer(follow);
        }

        let mut node = semantics(region).role(self.role).disabled(!enabled);
        node = match &self.label {
            Some(label) => node.label(label).exclude_descendants(true),
            None => node.merge(),
        };
        if let Some(checked) = self.checked {
            node = node.checked(checked);
        }
        focus(node.on_action(SemanticAction::Click, self.on_tap.forward()))
            .id(id)
            .can_focus(enabled)
            .on_key(self.on_key())
    }
}
