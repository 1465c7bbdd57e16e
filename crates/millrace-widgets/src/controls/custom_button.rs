use std::rc::Rc;

use millrace_tree::*;

/// What the user is doing to a [`custom_button`]. A disabled one has nothing done to it.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
#[non_exhaustive]
pub struct Interaction {
    /// Whether it has a callback.
    pub enabled: bool,
    /// Whether the mouse is over it.
    pub hovered: bool,
    /// Whether a pointer is holding it down.
    pub pressed: bool,
    /// Whether it has the focus, and should show that.
    pub focused: bool,
}

/// A button's behaviour with a look of your own. A tap, Enter, Space or a screen reader presses
/// it, and Tab reaches it. A tap leaves the focus where it was.
///
/// ```
/// # use millrace_widgets::*;
/// let link = custom_button(|state, _| {
///     text("More").color(if state.hovered { Color::hex(0x2563EB) } else { Color::BLACK })
/// });
/// let mut tester = Tester::new(center(link.on_press(|_| println!("more"))));
/// tester.tap(by_label("More"));
/// ```
pub fn custom_button<W: IntoWidget>(
    look: impl Fn(Interaction, &mut BuildCx) -> W + 'static,
) -> CustomButton {
    CustomButton {
        look: Rc::new(move |state, cx| look(state, cx).into_widget()),
        on_press: Callback::default(),
        label: None,
        role: Role::Button,
        checked: None,
        focus_id: None,
        autofocus: false,
    }
}

type Look = Rc<dyn Fn(Interaction, &mut BuildCx) -> Widget>;

/// The widget that [`custom_button`] makes.
#[derive(Clone)]
pub struct CustomButton {
    look: Look,
    on_press: Callback,
    label: Option<String>,
    role: Role,
    checked: Option<bool>,
    focus_id: Option<FocusId>,
    autofocus: bool,
}

impl CustomButton {
    /// Sets what a press does. Without this the control is disabled.
    #[must_use]
    pub fn on_press(mut self, callback: impl Fn(&mut EventCx) + 'static) -> Self {
        self.on_press = Callback::plain(callback);
        self
    }

    /// Names the control for screen readers, in place of the text inside it.
    #[must_use]
    pub fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    /// Says what it is, if not a button. Enter passes a checkbox or a radio button by.
    #[must_use]
    pub fn role(mut self, role: Role) -> Self {
        self.role = role;
        self
    }

    /// Tells screen readers whether it is ticked or chosen.
    #[must_use]
    pub fn checked(mut self, checked: bool) -> Self {
        self.checked = Some(checked);
        self
    }

    /// Names the control's focus node.
    #[must_use]
    pub fn focus_id(mut self, id: FocusId) -> Self {
        self.focus_id = Some(id);
        self
    }

    /// Takes the focus on first appearing, unless something else has it.
    #[must_use]
    pub fn autofocus(mut self) -> Self {
        self.autofocus = true;
        self
    }

    fn on_key(&self) -> impl Fn(&mut EventCx, KeyEvent) -> bool + use<> {
        let press = self.on_press.forward();
        let takes_enter = !matches!(self.role, Role::CheckBox | Role::RadioButton);
        move |cx, event| {
            let is = |key| event.is_press(key, Modifiers::NONE);
            let used = is(KeyName::Space) || (takes_enter && is(KeyName::Enter));
            if used && !event.repeat {
                press(cx);
            }
            used
        }
    }
}

#[derive(Default)]
pub struct CustomButtonState {
    own_focus: FocusId,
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

    fn build(&self, state: &mut CustomButtonState, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let (enabled, id) = (
            self.on_press.is_set(),
            self.focus_id.unwrap_or(state.own_focus),
        );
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
            let press = self.on_press.forward();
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
        focus(node.on_action(SemanticAction::Click, self.on_press.forward()))
            .id(id)
            .can_focus(enabled)
            .autofocus(self.autofocus)
            .on_key(self.on_key())
    }
}
