//! From winit's input to the tree's.

use millrace_tree::{
    Contact, Cursor, ImeEvent, KeyEvent, KeyName, Modifiers, Point, PointerButton, Ui, Vec2,
};
use winit::dpi::PhysicalPosition;
use winit::event::{Ime, MouseButton, MouseScrollDelta, TouchPhase, WindowEvent};
use winit::keyboard::{Key, KeyCode, ModifiersState, NamedKey, PhysicalKey};
use winit::window::CursorIcon;

/// Logical pixels for one notch of a wheel.
const WHEEL_NOTCH: f64 = 60.0;

#[derive(Default)]
pub(crate) struct Input {
    mouse: Point,
    modifiers: Modifiers,
}

impl Input {
    pub(crate) fn deliver(&mut self, event: WindowEvent, ui: &mut Ui) {
        let scale = ui.window().scale;
        let logical = |at: PhysicalPosition<f64>| Point::new(at.x / scale, at.y / scale);
        match event {
            WindowEvent::Focused(focused) => {
                ui.update_window(|window| window.focused = focused);
                if !focused {
                    ui.cancel_pointers();
                }
            }
            WindowEvent::CursorMoved { position, .. } => {
                self.mouse = logical(position);
                ui.pointer_move(Contact::MOUSE, self.mouse);
            }
            WindowEvent::CursorLeft { .. } => ui.mouse_left(),
            WindowEvent::MouseInput { state, button, .. } => match pointer_button(button) {
                Some(button) if state.is_pressed() => {
                    ui.pointer_down(Contact::MOUSE, self.mouse, button);
                }
                Some(button) => ui.pointer_up(Contact::MOUSE, button),
                None => {}
            },
            WindowEvent::MouseWheel { delta, .. } => {
                let content_moves = match delta {
                    MouseScrollDelta::LineDelta(x, y) => {
                        Vec2::new(x.into(), y.into()) * WHEEL_NOTCH
                    }
                    MouseScrollDelta::PixelDelta(pixels) => logical(pixels).to_vec2(),
                };
                ui.wheel(self.mouse, -content_moves);
            }
            WindowEvent::Touch(touch) => {
                let (finger, at) = (Contact::touch(touch.id), logical(touch.location));
                match touch.phase {
                    TouchPhase::Started => ui.pointer_down(finger, at, PointerButton::Primary),
                    TouchPhase::Moved => ui.pointer_move(finger, at),
                    TouchPhase::Ended => ui.pointer_up(finger, PointerButton::Primary),
                    TouchPhase::Cancelled => ui.pointer_cancel(finger),
                }
            }
            WindowEvent::ModifiersChanged(held) => {
                self.modifiers = modifiers(held.state());
                ui.set_modifiers(self.modifiers);
            }
            // A synthetic press is a key still held from another window, like the Tab of Alt+Tab.
            WindowEvent::KeyboardInput {
                event,
                is_synthetic,
                ..
            } if !(is_synthetic && event.state.is_pressed()) => {
                let name = key_name(&event.logical_key, event.physical_key, self.modifiers);
                let mut key = KeyEvent::press(self.modifiers, name);
                (key.pressed, key.repeat) = (event.state.is_pressed(), event.repeat);
                key.text = (event.text.as_deref())
                    .filter(|text| key.pressed && types(text, self.modifiers))
                    .map(Into::into);
                ui.key(&key);
            }
            WindowEvent::Ime(Ime::Commit(text)) => ui.ime(ImeEvent::Commit(text)),
            WindowEvent::Ime(Ime::Preedit(text, cursor)) => {
                let cursor = cursor.map(|(start, end)| start..end);
                ui.ime(ImeEvent::Preedit { text, cursor });
            }
            WindowEvent::Ime(Ime::Disabled) => ui.ime(ImeEvent::Preedit {
                text: String::new(),
                cursor: None,
            }),
            _ => {}
        }
    }
}

fn pointer_button(button: MouseButton) -> Option<PointerButton> {
    Some(match button {
        MouseButton::Left => PointerButton::Primary,
        MouseButton::Right => PointerButton::Secondary,
        MouseButton::Middle => PointerButton::Middle,
        MouseButton::Back => PointerButton::Back,
        MouseButton::Forward => PointerButton::Forward,
        MouseButton::Other(_) => return None,
    })
}

fn modifiers(state: ModifiersState) -> Modifiers {
    let keys = [
        (state.shift_key(), Modifiers::SHIFT),
        (state.control_key(), Modifiers::CONTROL),
        (state.alt_key(), Modifiers::ALT),
        (state.super_key(), Modifiers::META),
    ];
    let held = keys.into_iter().filter(|&(held, _)| held);
    held.fold(Modifiers::NONE, |all, (_, key)| all | key)
}

/// winit gives shortcuts text too. Option types on a Mac, and AltGr may arrive as Control and Alt.
fn types(text: &str, held: Modifiers) -> bool {
    let held = held.without(Modifiers::SHIFT);
    let third_level = match cfg!(target_vendor = "apple") {
        true => held == Modifiers::ALT,
        false => cfg!(windows) && held == Modifiers::CONTROL | Modifiers::ALT,
    };
    (held == Modifiers::NONE || third_level) && !text.chars().any(char::is_control)
}

fn key_name(logical: &Key, physical: PhysicalKey, held: Modifiers) -> KeyName {
    match logical {
        Key::Named(named) => named_key(*named),
        Key::Character(text) => text.chars().next().map_or(KeyName::Other, |character| {
            // Control+C must copy on a Cyrillic or Arabic layout too.
            let beyond_latin = character > '\u{24F}' && held.contains(Modifiers::COMMAND);
            let latin = latin_letter(physical).filter(|_| beyond_latin);
            latin.unwrap_or(character).into()
        }),
        _ => KeyName::Other,
    }
}

fn latin_letter(key: PhysicalKey) -> Option<char> {
    use KeyCode::*;
    let letters = [
        KeyA, KeyB, KeyC, KeyD, KeyE, KeyF, KeyG, KeyH, KeyI, KeyJ, KeyK, KeyL, KeyM, KeyN, KeyO,
        KeyP, KeyQ, KeyR, KeyS, KeyT, KeyU, KeyV, KeyW, KeyX, KeyY, KeyZ,
    ];
    let mut pairs = letters.into_iter().zip('a'..='z');
    pairs.find_map(|(code, letter)| (key == code).then_some(letter))
}

fn named_key(key: NamedKey) -> KeyName {
    use NamedKey::*;
    match key {
        Enter => KeyName::Enter,
        Tab => KeyName::Tab,
        Space => KeyName::Space,
        Escape => KeyName::Escape,
        Backspace => KeyName::Backspace,
        Delete => KeyName::Delete,
        Insert => KeyName::Insert,
        ArrowLeft => KeyName::ArrowLeft,
        ArrowRight => KeyName::ArrowRight,
        ArrowUp => KeyName::ArrowUp,
        ArrowDown => KeyName::ArrowDown,
        Home => KeyName::Home,
        End => KeyName::End,
        PageUp => KeyName::PageUp,
        PageDown => KeyName::PageDown,
        ContextMenu => KeyName::ContextMenu,
        BrowserBack | GoBack => KeyName::Back,
        _ => {
            let row = [F1, F2, F3, F4, F5, F6, F7, F8, F9, F10, F11, F12];
            let found = row.into_iter().zip(1..).find(|&(other, _)| other == key);
            found.map_or(KeyName::Other, |(_, number)| KeyName::Function(number))
        }
    }
}

pub(crate) fn cursor_icon(cursor: Cursor) -> CursorIcon {
    match cursor {
        Cursor::Pointer => CursorIcon::Pointer,
        Cursor::Text => CursorIcon::Text,
        Cursor::Grab => CursorIcon::Grab,
        Cursor::Grabbing => CursorIcon::Grabbing,
        Cursor::Move => CursorIcon::Move,
        Cursor::NotAllowed => CursorIcon::NotAllowed,
        Cursor::Wait => CursorIcon::Wait,
        Cursor::Crosshair => CursorIcon::Crosshair,
        Cursor::Help => CursorIcon::Help,
        Cursor::ResizeHorizontal => CursorIcon::EwResize,
        Cursor::ResizeVertical => CursorIcon::NsResize,
        _ => CursorIcon::Default,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shortcuts_use_latin_letters_on_other_layouts() {
        let name =
            |text: &str, held| key_name(&Key::Character(text.into()), KeyCode::KeyC.into(), held);
        assert_eq!(name("\u{441}", Modifiers::COMMAND), 'c'.into());
        assert_eq!(name("\u{441}", Modifiers::NONE), '\u{441}'.into());
        // Dvorak has its J there.
        assert_eq!(name("j", Modifiers::COMMAND), 'j'.into());
    }

    #[test]
    fn shortcuts_and_control_keys_type_nothing() {
        assert!(types("É", Modifiers::SHIFT));
        assert!(!types("c", Modifiers::CONTROL));
        assert!(!types("c", Modifiers::META));
        assert!(!types("\r", Modifiers::NONE));
    }
}
