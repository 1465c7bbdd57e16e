//! The pointer and the keyboard, on their way from a host to its tree.

use millrace_render::{Point, Vec2};

use super::{TextInput, Ui};
use crate::{Contact, Cursor, ImeEvent, KeyEvent, Modifiers, PointerButton, PointerPhase};

impl Ui {
    /// Sets the modifier keys that pointer events will carry.
    pub fn set_modifiers(&mut self, modifiers: Modifiers) {
        self.tree.pointers.modifiers = modifiers;
    }

    /// A press began. Positions are in logical pixels; one that is not finite is ignored.
    pub fn pointer_down(&mut self, contact: Contact, position: Point, button: PointerButton) {
        if position.is_finite() {
            self.tree.pointer_down(self.root, contact, position, button);
            self.after_event();
        }
    }

    /// A pointer moved, pressed or not.
    pub fn pointer_move(&mut self, contact: Contact, position: Point) {
        if position.is_finite() {
            self.pointer_step(contact, PointerPhase::Move, Some(position));
        }
    }

    /// A button was released, where the pointer last was.
    pub fn pointer_up(&mut self, contact: Contact, button: PointerButton) {
        if self.tree.pressed_button(contact) == Some(button) {
            self.pointer_step(contact, PointerPhase::Up, None);
            self.tree.update_hover(self.root);
        }
    }

    /// The system took a press away.
    pub fn pointer_cancel(&mut self, contact: Contact) {
        self.pointer_step(contact, PointerPhase::Cancel, None);
    }

    /// Cancels every press, as when the window loses the pointer to another.
    pub fn cancel_pointers(&mut self) {
        for contact in self.tree.pressed_contacts() {
            self.pointer_cancel(contact);
        }
    }

    /// The mouse left the window.
    pub fn mouse_left(&mut self) {
        self.tree.mouse_left(self.root);
        self.after_event();
    }

    /// The wheel turned; see [`WheelEvent::delta`](crate::WheelEvent::delta). Returns whether a
    /// widget used it.
    pub fn wheel(&mut self, position: Point, delta: Vec2) -> bool {
        let used = position.is_finite()
            && delta.is_finite()
            && self.tree.wheel(self.root, position, delta);
        self.after_event();
        used
    }

    /// A key went down or up. Returns whether a widget, or focus traversal, used it.
    pub fn key(&mut self, event: &KeyEvent) -> bool {
        let used = self.tree.key(event);
        self.after_event();
        used
    }

    /// The input method composed or committed text.
    pub fn ime(&mut self, event: ImeEvent) {
        self.tree.ime(event);
        self.after_event();
    }

    /// How the mouse pointer should look.
    pub fn cursor(&self) -> Cursor {
        self.tree.pointers.cursor
    }

    /// Whether the input method should be on, and where its window belongs.
    pub fn text_input(&self) -> Option<TextInput> {
        let element = self.tree.ime_target()?;
        let caret = self.tree.focus.ime_area.and_then(|(painter, area)| {
            Some(self.get(painter)?.to_window().transform_rect_bbox(area))
        });
        Some(TextInput {
            element,
            area: caret.or_else(|| Some(self.get(element)?.bounds()))?,
        })
    }

    fn pointer_step(&mut self, contact: Contact, phase: PointerPhase, position: Option<Point>) {
        self.tree.pointer_step(self.root, contact, phase, position);
        self.after_event();
    }
}
