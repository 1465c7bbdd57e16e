//! The widget that receives the keyboard.

use super::{ImeEvent, KeyEvent};
use crate::callback::callback_setters;
use crate::engine::Tree;
use crate::widget::{Proxy, proxy_view};
use crate::{Callback, ElementId, IntoWidget, Widget};

/// Names a [`Focus`], so that it can be asked for and asked about. Create it once, in `init`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct FocusId(u64);

impl FocusId {
    /// An id equal only to its own copies.
    pub fn new() -> Self {
        Self(crate::key::next_serial())
    }
}

impl Default for FocusId {
    fn default() -> Self {
        Self::new()
    }
}

/// Lets `child` hold the keyboard focus. Tab and Shift+Tab move it in reading order.
///
/// ```
/// # use millrace_tree::*;
/// let dialog = focus(()).autofocus(true).on_key(|_, event| {
///     event.is_press(Modifiers::NONE, KeyName::Escape)
/// });
/// ```
#[track_caller]
#[must_use]
pub fn focus(child: impl IntoWidget) -> Focus {
    Focus {
        child: child.into_widget(),
        id: None,
        can_focus: true,
        autofocus: false,
        skip_traversal: false,
        blocks_descendants: false,
        is_scope: false,
        is_group: false,
        on_key: Callback::default(),
        on_focus_change: Callback::default(),
        on_ime: Callback::default(),
    }
}

/// The widget that [`focus`] makes.
#[derive(Clone)]
pub struct Focus {
    child: Widget,
    pub(super) id: Option<FocusId>,
    pub(super) can_focus: bool,
    autofocus: bool,
    pub(super) skip_traversal: bool,
    pub(super) blocks_descendants: bool,
    pub(super) is_scope: bool,
    pub(super) is_group: bool,
    pub(super) on_key: Callback<KeyEvent, bool>,
    pub(super) on_focus_change: Callback<bool>,
    pub(super) on_ime: Callback<ImeEvent>,
}

impl Focus {
    /// Names this node.
    #[must_use]
    pub fn id(mut self, id: FocusId) -> Self {
        self.id = Some(id);
        self
    }

    /// With `false` the node cannot hold the focus, but still sees its descendants' keys.
    #[must_use]
    pub fn can_focus(mut self, can_focus: bool) -> Self {
        self.can_focus = can_focus;
        self
    }

    /// Takes the focus on first appearing, unless something in its scope has it.
    #[must_use]
    pub fn autofocus(mut self, autofocus: bool) -> Self {
        self.autofocus = autofocus;
        self
    }

    /// With `true` Tab passes this node by, though it can still be asked for.
    #[must_use]
    pub fn skip_traversal(mut self, skip: bool) -> Self {
        self.skip_traversal = skip;
        self
    }

    /// With `true` nothing below this node can hold the focus, as for a page under a dialog.
    #[must_use]
    pub fn block_descendants(mut self, block: bool) -> Self {
        self.blocks_descendants = block;
        self
    }

    /// Makes this a scope. Tab stays inside it, and it remembers which descendant had the focus.
    #[must_use]
    pub fn scope(mut self) -> Self {
        self.is_scope = true;
        self
    }

    /// Makes this a group, whose descendants Tab visits as one block. It takes no focus itself.
    #[must_use]
    pub fn group(mut self) -> Self {
        (self.is_group, self.can_focus) = (true, false);
        self
    }

    callback_setters! {
        /// Gets the keys that this node's focused descendants left. Return `true` to stop one.
        on_key(KeyEvent) -> bool;
        /// Told when this node or a descendant gains the focus, and when none has it any more.
        on_focus_change(bool);
        /// Gets composed text. The input method is on while a node with this callback is focused.
        on_ime(ImeEvent);
    }

    pub(crate) fn is_stop(&self) -> bool {
        self.can_focus && !self.is_scope
    }
}

impl IntoWidget for Focus {
    fn into_widget(self) -> Widget {
        Widget::from_view(self)
    }
}

proxy_view!(Focus);

impl Proxy for Focus {
    fn child(&self) -> &Widget {
        &self.child
    }

    fn configure(&self, old: Option<&Widget>, tree: &mut Tree, element: ElementId) {
        if tree.is_past(element) {
            return;
        }
        let old = old.and_then(Widget::downcast_ref::<Self>);
        if let Some(old) = old.filter(|old| old.id != self.id) {
            tree.focus.unregister(old.id, element);
        }
        if let Some(id) = self.id {
            tree.focus.named.insert(id, element);
        }
        let is_first_build = tree.elements[element].builds == 1;
        if self.autofocus && old.map_or(is_first_build, |old| !old.autofocus) {
            tree.focus.autofocus.push(element);
        }
    }

    fn dispose(&self, tree: &mut Tree, element: ElementId) {
        tree.focus.unregister(self.id, element);
        tree.focus.history.remove(&element);
    }
}
