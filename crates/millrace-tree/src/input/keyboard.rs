//! Keys, composed text and the clipboard.

use std::ops::{BitOr, Range};

/// A set of modifier keys. Combine them with `|`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
pub struct Modifiers(u8);

impl Modifiers {
    /// No modifier.
    pub const NONE: Self = Self(0);
    /// Shift.
    pub const SHIFT: Self = Self(1);
    /// Control.
    pub const CONTROL: Self = Self(2);
    /// Alt, or Option.
    pub const ALT: Self = Self(4);
    /// The Windows, Super or Command key.
    pub const META: Self = Self(8);
    /// The key that shortcuts use: Command on Apple's platforms, and Control elsewhere.
    pub const COMMAND: Self = if cfg!(target_vendor = "apple") {
        Self::META
    } else {
        Self::CONTROL
    };

    /// Whether all of `other` are held.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// This set, less `other`.
    #[must_use]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitOr for Modifiers {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// What a key means in the user's layout. A `char` converts into it.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are those on the keys")]
pub enum KeyName {
    /// A key that types, in lower case. The space bar is [`Space`](Self::Space).
    Character(char),
    /// F1 is `Function(1)`.
    Function(u8),
    Enter,
    Tab,
    Space,
    Escape,
    Backspace,
    Delete,
    Insert,
    ArrowLeft,
    ArrowRight,
    ArrowUp,
    ArrowDown,
    Home,
    End,
    PageUp,
    PageDown,
    ContextMenu,
    /// The back key of a phone or a multimedia keyboard.
    Back,
    /// Any other key, including a modifier on its own.
    Other,
}

impl From<char> for KeyName {
    fn from(character: char) -> Self {
        match character {
            ' ' => Self::Space,
            '\n' | '\r' => Self::Enter,
            '\t' => Self::Tab,
            _ => Self::Character(character.to_lowercase().next().unwrap_or(character)),
        }
    }
}

/// A key going down or up.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct KeyEvent {
    /// Which key.
    pub key: KeyName,
    /// False when the key is released.
    pub pressed: bool,
    /// Whether this press comes from holding the key.
    pub repeat: bool,
    /// The modifier keys held.
    pub modifiers: Modifiers,
    /// What the press types, if anything.
    pub text: Option<String>,
}

impl KeyEvent {
    /// A first press that types nothing. Set the other fields as needed.
    pub fn press(modifiers: Modifiers, key: impl Into<KeyName>) -> Self {
        Self {
            key: key.into(),
            pressed: true,
            repeat: false,
            modifiers,
            text: None,
        }
    }

    /// Whether this is a press of `key` with exactly these modifiers.
    pub fn is_press(&self, modifiers: Modifiers, key: impl Into<KeyName>) -> bool {
        self.pressed && self.key == key.into() && self.modifiers == modifiers
    }
}

/// Text from an input method.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub enum ImeEvent {
    /// Replaces the text being composed. Empty text ends the composition.
    Preedit {
        /// The unfinished text.
        text: String,
        /// The bytes of `text` that are selected, or `None` to hide the caret.
        cursor: Option<Range<usize>>,
    },
    /// Inserts finished text in place of any composition.
    Commit(String),
}

/// Where copied text goes. A host supplies the system's.
pub trait Clipboard {
    /// The text on the clipboard, if it holds any.
    fn text(&mut self) -> Option<String>;

    /// Replaces what is on the clipboard.
    fn set_text(&mut self, text: &str);
}

/// A clipboard private to one tree, which is the default.
#[derive(Default, Debug)]
pub struct MemoryClipboard(Option<String>);

impl Clipboard for MemoryClipboard {
    fn text(&mut self) -> Option<String> {
        self.0.clone()
    }

    fn set_text(&mut self, text: &str) {
        self.0 = Some(text.to_owned());
    }
}
