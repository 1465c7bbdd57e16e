//! What a user does. Each action pumps afterwards.

use std::time::Duration;

use millrace_render::{Point, Vec2};

use super::{FRAME, Finder, Tester};
use crate::{Contact, ImeEvent, KeyEvent, KeyName, Modifiers, PointerButton};

const FINGER: Contact = Contact::touch(0);
const DRAG_STEP: f64 = 20.0;

impl Tester {
    /// Where a user would press the one match: the centre of the part of it that shows.
    ///
    /// # Panics
    ///
    /// If it is out of view, or a press there would land on another of the app's widgets or on nothing.
    #[track_caller]
    pub fn target(&mut self, finder: impl Into<Finder>) -> Point {
        let element = self.find(finder);
        let (id, path) = (element.id(), element.path());
        let view = element.clip().intersect(self.ui.window().size.to_rect());
        let centre = element.bounds().intersect(view).center();
        assert!(
            view.contains(centre) && element.bounds().overlaps(view),
            "cannot press {path}: it is out of view. Scroll it into view first"
        );
        let hit = self.ui.hit_test(centre).first().copied();
        let tree = &self.ui.tree;
        let is_above = |upper, lower| tree.lineage(lower).any(|above| above == upper);
        // A part of a catalogue widget, such as a field's label, may leave presses to another part.
        let whole = |part| {
            tree.lineage(part)
                .find(|&above| tree.elements[above].widget.is_apps())
        };
        let reaches = |hit| {
            is_above(id, hit)
                || is_above(hit, id)
                || whole(id).is_some_and(|own| whole(hit) == Some(own))
        };
        if !hit.is_some_and(reaches) {
            let other = hit.map_or("nothing".into(), |hit| tree.path(hit));
            panic!(
                "cannot press {path}: it is covered, or ignores the pointer.\nA press at {centre:.0} \
                 lands on {other}.\nClose what covers it and `settle`, or press there all the same \
                 with `tap_at`"
            );
        }
        centre
    }

    /// Taps with a finger.
    #[track_caller]
    pub fn tap(&mut self, finder: impl Into<Finder>) {
        let position = self.target(finder);
        self.tap_at(position);
    }

    /// Taps a position with a finger.
    pub fn tap_at(&mut self, position: impl Into<Point>) {
        self.press(FINGER, position);
        self.release(FINGER);
    }

    /// Moves the mouse there and clicks.
    #[track_caller]
    pub fn click(&mut self, finder: impl Into<Finder>) {
        let position = self.target(finder);
        self.click_at(position);
    }

    /// Moves the mouse to a position and clicks.
    pub fn click_at(&mut self, position: impl Into<Point>) {
        self.press(Contact::MOUSE, position);
        self.release(Contact::MOUSE);
    }

    /// Moves the mouse there.
    #[track_caller]
    pub fn hover(&mut self, finder: impl Into<Finder>) {
        let position = self.target(finder);
        self.move_to(Contact::MOUSE, position);
    }

    /// Taps twice, 100 ms apart.
    #[track_caller]
    pub fn double_tap(&mut self, finder: impl Into<Finder>) {
        let position = self.target(finder);
        self.tap_at(position);
        self.advance(Duration::from_millis(100));
        self.tap_at(position);
    }

    /// Holds a finger down for 600 ms.
    #[track_caller]
    pub fn long_press(&mut self, finder: impl Into<Finder>) {
        let position = self.target(finder);
        self.press(FINGER, position);
        self.advance(Duration::from_millis(600));
        self.release(FINGER);
    }

    /// Drags a finger by `offset`, in steps of at most 20 pixels, and lifts it with no fling. A
    /// drag that has a rival spends the first step on winning.
    #[track_caller]
    pub fn drag(&mut self, finder: impl Into<Finder>, offset: impl Into<Vec2>) {
        let (from, offset) = (self.target(finder), offset.into());
        self.press(FINGER, from);
        for step in 1..(offset.length() / DRAG_STEP).ceil() as usize {
            self.move_to(FINGER, from + offset.normalize() * DRAG_STEP * step as f64);
        }
        self.move_to(FINGER, from + offset);
        self.release(FINGER);
    }

    /// Drags a finger by `offset` at `speed` pixels per second, and lifts it while it moves.
    #[track_caller]
    pub fn fling(&mut self, finder: impl Into<Finder>, offset: impl Into<Vec2>, speed: f64) {
        assert!(speed > 0.0, "a fling needs a speed above zero, not {speed}");
        let (from, offset) = (self.target(finder), offset.into());
        let pause = FRAME / 4;
        let stride = speed * pause.as_secs_f64();
        self.press(FINGER, from);
        for step in 1..=(offset.length() / stride).ceil() as usize {
            self.advance(pause);
            self.move_to(FINGER, from + offset.normalize() * stride * step as f64);
        }
        self.release(FINGER);
    }

    /// Turns the wheel over the match. Positive values scroll towards the right and the bottom.
    #[track_caller]
    pub fn wheel(&mut self, finder: impl Into<Finder>, delta: impl Into<Vec2>) {
        let position = self.target(finder);
        self.ui.wheel(position, delta.into());
        self.pump();
    }

    /// Puts a finger, or the mouse's primary button, down.
    pub fn press(&mut self, contact: Contact, position: impl Into<Point>) {
        self.ui
            .pointer_down(contact, position.into(), PointerButton::Primary);
        self.pump();
    }

    /// Moves a finger or the mouse.
    pub fn move_to(&mut self, contact: Contact, position: impl Into<Point>) {
        self.ui.pointer_move(contact, position.into());
        self.pump();
    }

    /// Lifts a finger, or the mouse's primary button.
    pub fn release(&mut self, contact: Contact) {
        self.ui.pointer_up(contact, PointerButton::Primary);
        self.pump();
    }

    /// Presses and releases a key that types nothing. Returns whether the press was used.
    pub fn press_key(&mut self, key: impl Into<KeyName>) -> bool {
        self.press_keys(Modifiers::NONE, key)
    }

    /// Like [`press_key`](Self::press_key), with modifiers held.
    pub fn press_keys(&mut self, modifiers: Modifiers, key: impl Into<KeyName>) -> bool {
        self.stroke(KeyEvent::press(modifiers, key))
    }

    /// Types on the keyboard, a key for each character. A newline is Enter, and a tab is Tab.
    pub fn type_text(&mut self, text: &str) {
        for character in text.chars() {
            let mut event = KeyEvent::press(Modifiers::NONE, character);
            event.text = (!character.is_control()).then(|| character.into());
            self.stroke(event);
        }
    }

    /// Sends text from an input method.
    pub fn ime(&mut self, event: ImeEvent) {
        self.ui.ime(event);
        self.pump();
    }

    fn stroke(&mut self, press: KeyEvent) -> bool {
        let used = self.ui.key(&press);
        self.pump();
        self.ui.key(&KeyEvent {
            pressed: false,
            text: None,
            ..press
        });
        self.ui.set_modifiers(Modifiers::NONE);
        self.pump();
        used
    }
}
