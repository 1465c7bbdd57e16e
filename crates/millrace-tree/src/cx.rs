//! The contexts that widgets and callbacks are lent.

use std::borrow::{Borrow, BorrowMut};
use std::ops::{Deref, DerefMut};
use std::panic::Location;
use std::rc::Rc;

use millrace_render::{Fonts, Point, Rect, Size, TextDirection};

use crate::engine::{Phase, Tree};
use crate::error::Failure;
use crate::{
    Clipboard, Dirty, ElementId, ElementRef, FrameStats, GlobalKey, Modifiers, RenderObject,
    WindowInfo,
};

/// What any of a widget's code may do: look around the tree, start jobs and ask for the focus.
pub struct Cx<'a> {
    pub(crate) tree: &'a mut Tree,
    pub(crate) element: ElementId,
}

impl<'a> Cx<'a> {
    pub(crate) fn new(tree: &'a mut Tree, element: ElementId) -> Self {
        Self { tree, element }
    }

    /// The element on whose behalf this code runs.
    pub fn id(&self) -> ElementId {
        self.element
    }

    /// Whether this is the inspector's copy of a widget, which shows an earlier step and must
    /// change nothing. Its jobs never start, and its writes to sources are ignored; ask this before
    /// any other side effect in `init` or `build`. Always false without the `inspect` feature.
    #[inline]
    pub fn is_past(&self) -> bool {
        self.tree.is_past(self.element)
    }

    /// The past may not change the present.
    fn may_change(&self, element: ElementId) -> bool {
        !self.is_past() || self.tree.is_past(element)
    }

    /// This element, for its ancestors, descendants and geometry.
    pub fn element(&self) -> ElementRef<'_> {
        ElementRef::new(self.tree, self.element)
    }

    /// Any element that still exists.
    pub fn get(&self, element: ElementId) -> Option<ElementRef<'_>> {
        self.tree.element_ref(element)
    }

    /// The element that carries a global key.
    pub fn global(&self, key: GlobalKey) -> Option<ElementRef<'_>> {
        let &(holder, _) = self.tree.globals.get(&key)?;
        self.get(holder).filter(|_| self.tree.is_active(holder))
    }

    /// Rebuilds an element in the next frame. During a build, it must be below the one building.
    #[track_caller]
    pub fn rebuild(&mut self, element: ElementId) {
        if self.may_change(element) {
            self.tree.request_build(element, Location::caller());
        }
    }

    /// Changes the outermost render object of `element` with no rebuild. Returns whether it is an
    /// `R` and was changed.
    pub fn update_object<R: RenderObject>(
        &mut self,
        element: ElementId,
        change: impl FnOnce(&mut R) -> Dirty,
    ) -> bool {
        let node = self
            .tree
            .top_node(element)
            .filter(|_| self.may_change(element));
        node.and_then(|node| self.tree.change_object(node, change))
            .is_some()
    }

    /// Asks the lazy lists above this element to keep it when it is scrolled away.
    pub fn keep_alive(&mut self, keep: bool) {
        if keep {
            self.tree.kept_alive.insert(self.element);
        } else {
            self.tree.kept_alive.remove(&self.element);
        }
    }

    /// The fonts of this tree, for shaping text or registering a family.
    pub fn fonts(&self) -> &Fonts {
        &self.tree.fonts
    }

    /// The latest frames, oldest first.
    pub fn frame_history(&self) -> impl DoubleEndedIterator<Item = &FrameStats> {
        self.tree.history.iter()
    }

    /// Reports a fault, with the widget's path and the caller's location, and carries on. Say the
    /// cause and the remedy.
    #[track_caller]
    pub fn report(&mut self, message: impl Into<String>) {
        self.tree
            .report_at(self.element, message.into(), Some(Location::caller()));
    }

    /// Reports a fault and abandons the build or callback, as a panic would but with no backtrace.
    #[track_caller]
    pub fn fail(&self, message: impl Into<String>) -> ! {
        let failure = Failure {
            message: message.into(),
            location: Some(Location::caller()),
        };
        if cfg!(panic = "abort") {
            panic!("{}\n  in {}", failure.message, self.tree.path(self.element));
        }
        std::panic::resume_unwind(Box::new(failure))
    }
}

/// What a widget may do while it builds: all of [`Cx`], and subscribe to inherited values.
pub struct BuildCx<'a> {
    cx: Cx<'a>,
    pub(crate) phase: Phase,
}

impl<'a> BuildCx<'a> {
    pub(crate) fn new(tree: &'a mut Tree, element: ElementId, phase: Phase) -> Self {
        Self {
            cx: Cx::new(tree, element),
            phase,
        }
    }

    /// The window's size, scale and preferences. This element rebuilds when any of them changes;
    /// [`inherited_part`](Self::inherited_part) can follow just one.
    #[track_caller]
    pub fn window(&mut self) -> Rc<WindowInfo> {
        self.inherited().unwrap_or_default()
    }

    /// The inherited [`TextDirection`], which is left to right if no ancestor sets one.
    #[track_caller]
    pub fn direction(&mut self) -> TextDirection {
        self.inherited()
            .map_or_else(TextDirection::default, |direction| *direction)
    }
}

/// What a callback may do: all of [`Cx`], change state, and use the clipboard.
pub struct EventCx<'a> {
    cx: Cx<'a>,
}

impl<'a> EventCx<'a> {
    pub(crate) fn new(tree: &'a mut Tree, element: ElementId) -> Self {
        Self {
            cx: Cx::new(tree, element),
        }
    }

    /// This element's size in the latest frame.
    pub fn size(&self) -> Size {
        self.element().size()
    }

    /// A position in the window, in this element's coordinates.
    pub fn to_local(&self, position: Point) -> Point {
        self.element().to_window().inverse() * position
    }

    /// The modifier keys that are held.
    pub fn modifiers(&self) -> Modifiers {
        self.tree.pointers.modifiers
    }

    /// The system's clipboard, or the tester's.
    pub fn clipboard(&mut self) -> &mut dyn Clipboard {
        &mut *self.tree.clipboard
    }

    /// Scrolls the scroll views above `element` until `area` of it, or all of it, shows. That
    /// happens in the next frame, once it is laid out.
    pub fn reveal(&mut self, element: ElementId, area: Option<Rect>) {
        self.tree.reveal(element, area);
    }
}

macro_rules! extends_cx {
    ($($context:ident)*) => {$(
        impl<'a> Deref for $context<'a> {
            type Target = Cx<'a>;

            fn deref(&self) -> &Cx<'a> {
                &self.cx
            }
        }

        impl DerefMut for $context<'_> {
            fn deref_mut(&mut self) -> &mut Self::Target {
                &mut self.cx
            }
        }

        impl<'a> Borrow<Cx<'a>> for $context<'a> {
            fn borrow(&self) -> &Cx<'a> {
                &self.cx
            }
        }

        impl<'a> BorrowMut<Cx<'a>> for $context<'a> {
            fn borrow_mut(&mut self) -> &mut Cx<'a> {
                &mut self.cx
            }
        }
    )*};
}

extends_cx!(BuildCx EventCx);
