//! The interface that a window, or the tester, drives.

mod info;
mod input;
mod root;

use std::sync::Arc;
use std::time::Duration;

use millrace_render::{DisplayList, Fonts, Point, RenderStats, Size};
use tokio::time::Instant;
use tracing::debug_span;

pub use info::{Frame, FrameStats, TextInput, WindowInfo};
use root::{WRAPPERS, wrap};

use crate::engine::{NodeId, Tree};
use crate::{
    Clipboard, ElementId, ElementRef, EventCx, IntoWidget, SemanticAction, SemanticsTree, UiError,
    Widget,
};

const REMEMBERED_FRAMES: usize = 240;

/// A running widget tree. It lives on one thread, and knows nothing of windows.
///
/// A host passes input in, calls [`poll`](Self::poll) when woken and at
/// [`next_deadline`](Self::next_deadline), and draws a [`frame`](Self::frame) whenever
/// [`needs_frame`](Self::needs_frame) says so. Keep a tokio runtime entered meanwhile, so that
/// widgets can start blocs and use tokio's timers.
///
/// ```
/// # use millrace_tree::*;
/// let mut ui = Ui::new(ErrorWidget::new("Hello"), Fonts::embedded());
/// ui.set_waker(|| { /* ask the event loop to call `poll` */ });
/// while ui.needs_frame() {
///     assert!(!ui.frame().list.is_empty());
/// }
/// ```
pub struct Ui {
    pub(crate) tree: Tree,
    root: ElementId,
    root_scope: ElementId,
    app: Widget,
    window: WindowInfo,
    /// Whether the app or the window has changed since the latest frame.
    outdated: bool,
    list: DisplayList,
}

impl Ui {
    /// A tree that will show `app`. Nothing of it is built before the first frame.
    #[track_caller]
    pub fn new(app: impl IntoWidget, fonts: Fonts) -> Self {
        let (mut tree, window) = (Tree::new(fonts, WRAPPERS), WindowInfo::default());
        let root = tree.mount(None, &wrap(&Widget::empty(), &window));
        let root_scope = tree
            .subtree(root)
            .nth(WRAPPERS as usize - 1)
            .unwrap_or(root);
        tree.focus.highlights = true;
        let list = tree.blank.clone();
        Self {
            tree,
            root,
            root_scope,
            app: app.into_widget(),
            window,
            outdated: true,
            list,
        }
    }

    /// Replaces the app's widget, as a parent's rebuild would.
    #[track_caller]
    pub fn set_app(&mut self, app: impl IntoWidget) {
        self.app = app.into_widget();
        self.outdated = true;
    }

    /// Sets what is called, on any thread, when there is work for [`poll`](Self::poll). Any number
    /// of writes between two polls call it once.
    pub fn set_waker(&mut self, wake: impl Fn() + Send + Sync + 'static) {
        self.tree.inbox.set_waker(Arc::new(wake));
    }

    /// Replaces the private clipboard with the system's.
    pub fn set_clipboard(&mut self, clipboard: impl Clipboard + 'static) {
        self.tree.clipboard = Box::new(clipboard);
    }

    /// What widgets are told about the window.
    pub fn window(&self) -> &WindowInfo {
        &self.window
    }

    /// Changes what widgets are told about the window. A size that is negative, infinite or NaN
    /// counts as zero, and a window with no area draws nothing but keeps its state.
    pub fn update_window(&mut self, change: impl FnOnce(&mut WindowInfo)) {
        let before = self.window.clone();
        change(&mut self.window);
        let usable = |extent: f64| {
            if extent.is_finite() {
                extent.max(0.0)
            } else {
                0.0
            }
        };
        self.window.size = Size::new(
            usable(self.window.size.width),
            usable(self.window.size.height),
        );
        self.outdated |= self.window != before;
    }

    /// Runs due timers and woken tasks, delivers messages, and notes which sources have changed.
    pub fn poll(&mut self) {
        self.tree.run_ready_jobs();
        self.after_event();
    }

    /// When to call [`poll`](Self::poll) next, if nothing wakes the host sooner.
    pub fn next_deadline(&self) -> Option<Instant> {
        self.tree.next_deadline()
    }

    /// Whether a frame would do anything. An idle app needs none.
    pub fn needs_frame(&self) -> bool {
        !self.window.size.is_zero_area() && (self.outdated || self.tree.has_frame_work())
    }

    /// Polls, ticks, builds, lays out and paints.
    pub fn frame(&mut self) -> Frame {
        self.poll();
        if self.window.size.is_zero_area() {
            let stats = FrameStats {
                number: self.tree.stats.number,
                ..FrameStats::default()
            };
            return Frame {
                list: self.tree.blank.clone(),
                stats,
            };
        }
        let number = self.tree.stats.number + 1;
        let _span = debug_span!("frame", number).entered();
        self.tree.stats = FrameStats {
            number,
            ..FrameStats::default()
        };

        self.tree.stats.build = self.timed(debug_span!("build"), |ui| {
            ui.tree.run_tickers();
            ui.tree.collect_stale();
            if std::mem::take(&mut ui.outdated) {
                ui.tree.update_root(ui.root, &wrap(&ui.app, &ui.window));
            }
            ui.tree.flush_builds();
        });
        self.tree.stats.layout = self.timed(debug_span!("layout"), |ui| {
            ui.tree.flush_layout(ui.root_node(), ui.window.size);
            for reveal in std::mem::take(&mut ui.tree.reveals) {
                ui.tree.carry_out(reveal);
                ui.tree.flush_layout(ui.root_node(), ui.window.size);
            }
        });
        self.tree.stats.paint = self.timed(debug_span!("paint"), |ui| {
            // Layout may have written a source that a painter reads, such as a scroll extent.
            ui.tree.collect_stale();
            ui.list = ui.tree.flush_paint(ui.root_node());
        });
        if self.tree.note_frame() {
            if self.tree.history.len() == REMEMBERED_FRAMES {
                self.tree.history.pop_front();
            }
            self.tree.history.push_back(self.tree.stats);
        }

        self.tree.dispose_removed();
        self.tree.prune_gestures();
        self.tree.apply_focus(self.root_scope, true);
        self.tree.update_hover(self.root);
        self.tree.run_after_frame();
        self.after_event();
        Frame {
            list: self.list.clone(),
            stats: self.tree.stats,
        }
    }

    /// Adds the renderer's share to the latest frame's record, for inspectors.
    pub fn record_render(&mut self, stats: RenderStats) {
        let (number, latest) = (self.tree.stats.number, self.tree.history.back_mut());
        if let Some(latest) = latest.filter(|latest| latest.number == number) {
            latest.render = Some(stats);
        }
    }

    /// The meaning of the latest frame. This walks the whole tree, so ask only while assistive
    /// technology is listening.
    pub fn semantics(&self) -> SemanticsTree {
        self.tree.collect_semantics(self.root).0
    }

    /// Performs an action on a semantics node. Returns whether the node offers it.
    pub fn perform(&mut self, node: ElementId, action: SemanticAction) -> bool {
        action != SemanticAction::SetValue && self.act(node, action, String::new())
    }

    /// Performs [`SemanticAction::SetValue`]. Returns whether the node offers it.
    pub fn set_value(&mut self, node: ElementId, value: impl Into<String>) -> bool {
        self.act(node, SemanticAction::SetValue, value.into())
    }

    /// Runs `callback` as if it were one of an element's. Returns `None` if the element is gone or
    /// the callback panicked.
    pub fn call<R>(
        &mut self,
        element: ElementId,
        callback: impl FnOnce(&mut EventCx) -> R,
    ) -> Option<R> {
        let result = self.tree.call(element, callback);
        self.after_event();
        result
    }

    /// The app's outermost element.
    pub fn root(&self) -> ElementRef<'_> {
        ElementRef::new(&self.tree, self.tree.elements[self.root_scope].children[0])
    }

    /// Any element that still exists.
    pub fn get(&self, element: ElementId) -> Option<ElementRef<'_>> {
        self.tree.element_ref(element)
    }

    /// The owners of the render objects at a position, innermost first.
    pub fn hit_test(&mut self, position: Point) -> Vec<ElementId> {
        self.tree.hit_test(self.root, position)
    }

    /// The faults reported since the last call, up to the latest hundred.
    pub fn take_errors(&mut self) -> Vec<UiError> {
        std::mem::take(&mut self.tree.errors)
    }

    #[cfg(feature = "tester")]
    pub(crate) fn has_changes(&self) -> bool {
        self.outdated || self.tree.has_changes()
    }

    fn act(&mut self, node: ElementId, action: SemanticAction, value: String) -> bool {
        let offered = self.tree.perform(self.root, node, action, value);
        self.after_event();
        offered
    }

    fn after_event(&mut self) {
        self.tree.collect_stale();
        self.tree.apply_focus(self.root_scope, false);
    }

    fn root_node(&self) -> NodeId {
        self.tree
            .top_node(self.root)
            .expect("the root owns a render object")
    }

    fn timed(&mut self, span: tracing::Span, pass: impl FnOnce(&mut Self)) -> Duration {
        self.tree.take_time_aside();
        let start = std::time::Instant::now();
        span.in_scope(|| pass(self));
        start.elapsed().saturating_sub(self.tree.take_time_aside())
    }
}

impl Drop for Ui {
    fn drop(&mut self) {
        self.tree.inbox.close();
        self.tree.deactivate(self.root);
        self.tree.dispose_removed();
    }
}
