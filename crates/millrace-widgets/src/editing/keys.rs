//! What each key does in a field.

use millrace_tree::{KeyEvent, KeyName, Modifiers};

use super::editor::Motion;

const APPLE: bool = cfg!(target_vendor = "apple");
const WORD: Modifiers = if APPLE {
    Modifiers::ALT
} else {
    Modifiers::CONTROL
};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Command<'a> {
    Insert(&'a str),
    Move { motion: Motion, extend: bool },
    Delete(Motion),
    SelectAll,
    Copy,
    Cut,
    Paste,
    Undo,
    Redo,
    Submit,
}

impl<'a> Command<'a> {
    /// `None` leaves the key to the widgets around the field.
    pub(super) fn for_key(event: &'a KeyEvent, multiline: bool) -> Option<Self> {
        use KeyName::*;
        let shift = event.modifiers.contains(Modifiers::SHIFT);
        let held = event.modifiers.without(Modifiers::SHIFT);
        let (plain, word, command) = (
            held == Modifiers::NONE,
            held == WORD,
            held == Modifiers::COMMAND,
        );
        let go = |motion| Self::Move {
            motion,
            extend: shift,
        };
        Some(match event.key {
            ArrowLeft if plain => go(Motion::Left),
            ArrowRight if plain => go(Motion::Right),
            ArrowLeft if word => go(Motion::WordLeft),
            ArrowRight if word => go(Motion::WordRight),
            ArrowLeft if APPLE && command => go(Motion::LineStart),
            ArrowRight if APPLE && command => go(Motion::LineEnd),
            ArrowUp if APPLE && command => go(Motion::TextStart),
            ArrowDown if APPLE && command => go(Motion::TextEnd),
            ArrowUp if plain && multiline => go(Motion::Up),
            ArrowDown if plain && multiline => go(Motion::Down),
            PageUp if plain && multiline => go(Motion::PageUp),
            PageDown if plain && multiline => go(Motion::PageDown),
            Home if plain => go(Motion::LineStart),
            End if plain => go(Motion::LineEnd),
            Home if command => go(Motion::TextStart),
            End if command => go(Motion::TextEnd),

            Delete if plain && shift => Self::Cut,
            Insert if plain && shift => Self::Paste,
            Insert if command => Self::Copy,
            Backspace if plain => Self::Delete(Motion::PreviousGrapheme),
            Delete if plain => Self::Delete(Motion::NextGrapheme),
            Backspace if word => Self::Delete(Motion::PreviousWord),
            Delete if word => Self::Delete(Motion::NextWord),
            Backspace if APPLE && command => Self::Delete(Motion::LineStart),

            Character('z') if command && shift => Self::Redo,
            Character('z') if command => Self::Undo,
            Character('y') if command && !shift => Self::Redo,
            Character('a') if command && !shift => Self::SelectAll,
            Character('c') if command && !shift => Self::Copy,
            Character('x') if command && !shift => Self::Cut,
            Character('v') if command => Self::Paste,

            Enter if plain && multiline => Self::Insert("\n"),
            Enter if plain || command => Self::Submit,
            _ if command => return None,
            _ => Self::Insert(event.text.as_deref()?),
        })
    }

    pub(super) fn changes_text(self) -> bool {
        !matches!(
            self,
            Self::Move { .. } | Self::SelectAll | Self::Copy | Self::Submit
        )
    }
}
