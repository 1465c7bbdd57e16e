//! What a scope holds, and the order in which it lets go.
//!
//! A closed scope gives nothing out. Its entries are torn down once it has no child left and no
//! constructor running, by whichever thread ends the last of those, so the order holds on any
//! threads. Closing waits for a child that another thread is closing, unless that would be for ever.
//! No lock is held around a user's code, and never two at once.

use std::any::{Any, TypeId};
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use crate::failure::catch;
use crate::graph::with_stack_room;
use crate::inspect::in_present;
use crate::observer::Observer;
use crate::sync::Lock;
use crate::sync::{Claim, claim};

pub(super) type Key = (TypeId, Option<String>);
pub(super) type Teardown = Box<dyn FnOnce() + Send>;

#[derive(Default)]
pub(super) struct Node {
    /// The parent, and this scope's number among its children.
    parent: Option<(Arc<Node>, u64)>,
    pub(super) inner: Lock<Inner>,
}

#[derive(Default)]
pub(super) struct Inner {
    pub(super) closed: bool,
    pub(super) entries: HashMap<Key, Registered>,
    /// What to do at close, in the order of creation. Each holds its own instance, so it cannot
    /// reach a newer one of the same type.
    pub(super) teardowns: Vec<Teardown>,
    pub(super) observer: Option<Arc<dyn Observer>>,
    /// Those that are not yet torn down.
    children: BTreeMap<u64, Arc<Node>>,
    children_made: u64,
    delays: usize,
    closer: Claim,
}

#[derive(Clone)]
pub(super) struct Registered {
    pub(super) slot: Arc<dyn Any + Send + Sync>,
    pub(super) is_override: bool,
}

/// Puts a scope's teardown off for as long as it lives.
pub(super) struct Delay<'a>(&'a Node);

impl Node {
    pub(super) fn child(self: &Arc<Self>) -> Arc<Self> {
        let mut inner = self.inner.lock();
        inner.children_made += 1;
        let number = inner.children_made;
        let child = Arc::new(Self {
            parent: Some((self.clone(), number)),
            inner: Lock::new(Inner {
                closed: inner.closed,
                ..Inner::default()
            }),
        });
        if !inner.closed {
            inner.children.insert(number, child.clone());
        }
        child
    }

    /// `None` if the scope has closed.
    pub(super) fn delay(&self) -> Option<Delay<'_>> {
        let mut inner = self.inner.lock();
        (!inner.closed).then(|| {
            inner.delays += 1;
            Delay(self)
        })
    }

    pub(super) fn close(&self) {
        let mut inner = self.inner.lock();
        if std::mem::replace(&mut inner.closed, true) {
            return;
        }
        inner.closer.take();
        inner.delays += 1;
        let children: Vec<_> = inner.children.values().rev().cloned().collect();
        drop(inner);
        let delay = Delay(self);
        for child in children {
            with_stack_room(|| child.close());
            drop(claim::wait(&child.inner, child.inner.lock(), |it| {
                &mut it.closer
            }));
        }
        drop(delay);
        self.inner.lock().closer.release();
    }

    /// Tears the scope down if it is time, and then returns the parent, whose time it may be.
    fn tear_down_if_due(&self) -> Option<&Self> {
        let mut inner = self.inner.lock();
        if !inner.closed || inner.delays > 0 || !inner.children.is_empty() {
            return None;
        }
        // This delay never ends, so no second thread gets here.
        inner.delays = 1;
        let teardowns = std::mem::take(&mut inner.teardowns);
        let entries = std::mem::take(&mut inner.entries);
        drop(inner);
        // The panic hook has shown a panic; the rest must still close.
        for teardown in teardowns.into_iter().rev() {
            drop(catch(|| in_present(teardown)));
        }
        for entry in entries.into_values() {
            drop(catch(|| drop(entry)));
        }
        let (parent, number) = self.parent.as_ref()?;
        let _this = parent.inner.lock().children.remove(number);
        Some(parent)
    }
}

impl Drop for Delay<'_> {
    fn drop(&mut self) {
        self.0.inner.lock().delays -= 1;
        let mut next = Some(self.0);
        while let Some(node) = next {
            next = node.tear_down_if_due();
        }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if let Some(parent) = self.parent.take() {
            with_stack_room(|| drop(parent));
        }
    }
}
