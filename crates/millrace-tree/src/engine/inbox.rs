//! The one way in from other threads.

use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use millrace_core::Tracker;

use super::{ElementId, Job, NodeId, Tree};
use crate::error::Failure;

/// Work that read a source which may have changed since.
#[derive(Clone, Copy)]
pub(crate) enum Stale {
    Build(ElementId),
    Row(ElementId, usize),
    Layout(NodeId),
    Paint(NodeId),
}

pub(crate) type Message = Option<Box<dyn Any + Send>>;
type Waker = Arc<dyn Fn() + Send + Sync>;

#[derive(Default)]
pub(crate) struct Inbox(Mutex<Mail>);

#[derive(Default)]
struct Mail {
    stale: Vec<Stale>,
    signals: Vec<(Job, Message)>,
    waker: Option<Waker>,
    /// Whether the host has been woken and has not yet looked.
    woken: bool,
    closed: bool,
}

impl Inbox {
    fn lock(&self) -> MutexGuard<'_, Mail> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn post(&self, add: impl FnOnce(&mut Mail)) {
        let mut mail = self.lock();
        if mail.closed {
            // `add` may own a user's value, which must not be dropped under the lock.
            return drop(mail);
        }
        add(&mut mail);
        let first = !std::mem::replace(&mut mail.woken, true);
        let waker = first.then(|| mail.waker.clone()).flatten();
        drop(mail);
        if let Some(wake) = waker {
            wake();
        }
    }

    pub(crate) fn signal(&self, job: Job, message: Message) {
        self.post(|mail| mail.signals.push((job, message)));
    }

    pub(crate) fn tracker(self: &Arc<Self>, stale: Stale) -> Tracker {
        let inbox = self.clone();
        Tracker::new(move || inbox.post(|mail| mail.stale.push(stale)))
    }

    pub(crate) fn set_waker(&self, waker: Waker) {
        let mut mail = self.lock();
        mail.woken = false;
        let _old = mail.waker.replace(waker);
        drop(mail);
        if !self.is_empty() {
            self.post(|_| {});
        }
    }

    /// Whatever is posted after this call wakes the host again.
    pub(super) fn take_signals(&self) -> Vec<(Job, Message)> {
        let mut mail = self.lock();
        mail.woken = false;
        std::mem::take(&mut mail.signals)
    }

    pub(crate) fn is_empty(&self) -> bool {
        let mail = self.lock();
        mail.stale.is_empty() && mail.signals.is_empty()
    }

    pub(crate) fn close(&self) {
        let closed = Mail {
            closed: true,
            ..Mail::default()
        };
        let _undelivered = std::mem::replace(&mut *self.lock(), closed);
    }
}

impl Tree {
    /// Marks the work whose sources have really changed.
    pub(crate) fn collect_stale(&mut self) {
        let reported = std::mem::take(&mut self.inbox.lock().stale);
        for stale in reported {
            let Some(tracker) = self.tracker_of(stale) else {
                continue;
            };
            // If a computed value panics, the pass that reads it will meet the panic and report it.
            if Failure::catch(|| tracker.is_stale()).unwrap_or(true) {
                match stale {
                    Stale::Build(element) => self.mark_needs_build(element),
                    Stale::Row(element, index) => self.invalidate_row(element, index),
                    Stale::Layout(node) => self.mark_needs_layout(node),
                    Stale::Paint(node) => self.mark_needs_paint(node),
                }
            }
        }
    }

    fn tracker_of(&self, stale: Stale) -> Option<&Tracker> {
        match stale {
            Stale::Build(element) => self.elements.get(element)?.tracker.as_ref(),
            Stale::Row(element, index) => self.row_tracker(element, index),
            Stale::Layout(node) => Some(&self.nodes.get(node)?.trackers.as_ref()?.layout),
            Stale::Paint(node) => Some(&self.nodes.get(node)?.trackers.as_ref()?.paint),
        }
    }
}
