//! What the interface means, for assistive technology and for tests.

mod collect;
mod widget;

use std::ops::Range;

use millrace_render::Rect;

pub use widget::{Semantics, semantics};

use crate::ElementId;

/// What kind of thing a node is.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are those of ARIA and AccessKit")]
pub enum Role {
    /// Nothing in particular.
    #[default]
    Group,
    Window,
    Text,
    Heading,
    Image,
    Button,
    Link,
    CheckBox,
    RadioButton,
    Switch,
    Slider,
    ProgressIndicator,
    TextInput,
    MultilineTextInput,
    PasswordInput,
    Form,
    List,
    ListItem,
    ScrollView,
    ScrollBar,
    Tab,
    TabList,
    Menu,
    MenuItem,
    Navigation,
    Toolbar,
    Dialog,
    Alert,
    Status,
    Tooltip,
}

/// Something that assistive technology can ask of a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum SemanticAction {
    /// What a tap does.
    Click,
    /// What a long press does.
    LongPress,
    /// Takes the keyboard focus. The engine offers and performs it.
    Focus,
    /// Scrolls the node into view. The engine performs it for any node.
    ScrollIntoView,
    /// Replaces the value; see [`Semantics::on_set_value`].
    SetValue,
    /// Raises a value by a step.
    Increment,
    /// Lowers a value by a step.
    Decrement,
    /// Scrolls a page towards the end.
    ScrollForward,
    /// Scrolls a page towards the start.
    ScrollBackward,
    /// Closes or removes the node.
    Dismiss,
}

/// A number within limits, as of a slider, a progress bar or a scroll position.
#[derive(Clone, Copy, PartialEq, Debug)]
#[non_exhaustive]
pub struct SemanticNumber {
    /// The number.
    pub value: f64,
    /// The least it can be.
    pub min: f64,
    /// The most it can be.
    pub max: f64,
}

impl SemanticNumber {
    /// `value`, on a scale from `min` to `max`.
    pub const fn new(value: f64, min: f64, max: f64) -> Self {
        Self { value, min, max }
    }
}

/// What one widget says about itself.
#[derive(Clone, PartialEq, Debug, Default)]
#[non_exhaustive]
pub struct SemanticProperties {
    /// What kind of thing it is.
    pub role: Role,
    /// Its name, or for text its content.
    pub label: String,
    /// What it holds, as of a text field.
    pub value: Option<String>,
    /// What using it does, or what is wrong with its value.
    pub hint: Option<String>,
    /// The number it shows.
    pub number: Option<SemanticNumber>,
    /// The selected bytes of `value`, from the anchor to the caret.
    pub text_selection: Option<Range<usize>>,
    /// Whether it is ticked, if it can be.
    pub checked: Option<bool>,
    /// Whether it is chosen, if it can be.
    pub selected: Option<bool>,
    /// Whether it is open, if it can be.
    pub expanded: Option<bool>,
    /// Whether it is unusable for now.
    pub disabled: bool,
    /// Whether its value fails validation.
    pub invalid: bool,
    /// Whether changes to it are announced.
    pub live: bool,
}

impl SemanticProperties {
    /// A role and a label. Set the other fields as needed.
    pub fn new(role: Role, label: impl Into<String>) -> Self {
        Self {
            role,
            label: label.into(),
            ..Self::default()
        }
    }

    /// Adds what a descendant says, where this says nothing. Labels are joined.
    fn absorb(&mut self, other: Self) {
        if self.role == Role::Group || (self.role == Role::Text && other.role != Role::Group) {
            self.role = other.role;
        }
        if !self.label.is_empty() && !other.label.is_empty() {
            self.label.push(' ');
        }
        self.label.push_str(&other.label);
        self.value = self.value.take().or(other.value);
        self.hint = self.hint.take().or(other.hint);
        self.text_selection = self.text_selection.take().or(other.text_selection);
        self.number = self.number.or(other.number);
        self.checked = self.checked.or(other.checked);
        self.selected = self.selected.or(other.selected);
        self.expanded = self.expanded.or(other.expanded);
        self.disabled |= other.disabled;
        self.invalid |= other.invalid;
        self.live |= other.live;
    }
}

/// One node of a [`SemanticsTree`].
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct SemanticsNode {
    /// The element it stands for, which stays the same from frame to frame.
    pub id: ElementId,
    /// What it says.
    pub properties: SemanticProperties,
    /// Its box in the window, in logical pixels.
    pub bounds: Rect,
    /// What [`Ui::perform`](crate::Ui::perform) can ask of it.
    pub actions: Vec<SemanticAction>,
    /// Its children, in order.
    pub children: Vec<ElementId>,
}

/// The meaning of everything shown, from [`Ui::semantics`](crate::Ui::semantics).
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub struct SemanticsTree {
    /// Parents come before their children, and the first is the window.
    pub nodes: Vec<SemanticsNode>,
    /// The node with the keyboard focus, or else the window.
    pub focus: ElementId,
}
