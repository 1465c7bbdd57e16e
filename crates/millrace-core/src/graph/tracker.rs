//! Tracking for code that its owner runs when it chooses, such as a widget's `build`.

use std::fmt;
use std::panic::resume_unwind;
use std::sync::Arc;

use super::frame::{self, Frame};
use super::node::{Details, Node, Status};
use super::refresh::{check, wait_for};
use super::shards::{Locked, lock};
use super::sweep::{NodeHandle, unlock};
use crate::agenda;
use crate::inspect::{in_present, is_in_past};

/// Remembers what a piece of code read, and calls back when any of it may have changed.
///
/// This is how a GUI follows sources: draw inside [`track`](Self::track), and ask for a redraw in
/// the callback. Dropping the tracker unsubscribes.
///
/// ```
/// # use millrace_core::{Computed, Source, Tracker};
/// let title = Computed::new(|| "Todos");
/// let tracker = Tracker::new(|| println!("please redraw"));
/// assert!(tracker.is_stale());
/// tracker.track(|| println!("{}", title.get()));
/// assert!(!tracker.is_stale());
/// ```
pub struct Tracker(NodeHandle);

impl Tracker {
    /// `wake` is called on the writing thread with no lock held, and then not again until
    /// [`track`](Self::track) has run or [`is_stale`](Self::is_stale) has answered `false`.
    pub fn new(wake: impl Fn() + Send + Sync + 'static) -> Self {
        let details = Details {
            wake: Some(Arc::new(wake)),
            ..Details::default()
        };
        Self(NodeHandle::new(Node::eager(None), details))
    }

    /// Runs `code`, and depends on what it reads in place of what the last run read.
    ///
    /// # Panics
    ///
    /// If called inside this tracker's own `track`.
    #[track_caller]
    pub fn track<R>(&self, code: impl FnOnce() -> R) -> R {
        if is_in_past() {
            return code();
        }
        let _hold = agenda::hold();
        let mut graph = self.claim();
        let frame = Frame::enter(&mut graph, self.0.id());
        self.record(graph, frame, code)
    }

    /// Like [`track`](Self::track), but depends on what the earlier runs read as well.
    #[doc(hidden)]
    #[track_caller]
    pub fn track_more<R>(&self, code: impl FnOnce() -> R) -> R {
        let _hold = agenda::hold();
        let id = self.0.id();
        let mut graph = check(self.claim(), id);
        if graph[id].must_run {
            // The claim may have taken away a wake-up; the release gives it back.
            graph[id].status = Status::Stale;
        }
        let frame = Frame::resume(&mut graph, id);
        self.record(graph, frame, code)
    }

    fn record<R>(&self, graph: Locked, frame: Frame, code: impl FnOnce() -> R) -> R {
        let id = self.0.id();
        unlock(graph);

        let (result, last_read) = frame.record(code);

        let mut graph = lock(id);
        graph.keep_inputs(id, last_read);
        graph.release(id);
        unlock(graph);
        result.unwrap_or_else(|payload| resume_unwind(payload))
    }

    /// Whether anything that was read has really changed, or nothing has been tracked yet.
    ///
    /// This brings computed values up to date; one that comes out equal is no change.
    ///
    /// # Panics
    ///
    /// If called inside this tracker's own `track`.
    #[track_caller]
    pub fn is_stale(&self) -> bool {
        let _hold = agenda::hold();
        let id = self.0.id();
        let graph = self.claim();
        let mut graph = in_present(|| check(graph, id));
        let is_stale = graph[id].must_run;
        if is_stale {
            // The caller knows, so it needs no wake-up.
            graph[id].status = Status::Stale;
            graph[id].claim.release();
        } else {
            graph.release(id);
        }
        unlock(graph);
        is_stale
    }

    #[track_caller]
    fn claim(&self) -> Locked {
        let id = self.0.id();
        let mut graph = lock(id);
        if !graph[id].claim.is_free() {
            let verdict;
            (graph, verdict) = wait_for(graph, id);
            if verdict.is_err() {
                unlock(graph);
                panic!("a Tracker was used inside its own `track`. Give the inner code its own.");
            }
        }
        graph[id].claim(frame::running_node());
        graph
    }
}

impl fmt::Debug for Tracker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tracker").finish_non_exhaustive()
    }
}
