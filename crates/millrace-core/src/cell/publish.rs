//! Telling dependents, hooks, observers and listeners of the state that has just been put in a cell.

use std::any::Any;

use super::deliver::{Change, Extras, Next, Replay, What};
use super::stored::Incoming;
use super::{Inner, StateCell};
use crate::agenda::{self, Hold};
use crate::held::{Held, State};
use crate::observer;
use crate::sync::{Guard, NOBODY, spin};
use crate::tracking::untracked;

/// What a collection says of an edit.
pub(super) struct Noted<S> {
    pub(super) note: Box<dyn Any + Send>,
    pub(super) replay: Option<Replay<S>>,
}

impl<S: State> StateCell<S> {
    /// Puts `state` in the cell, and returns the revision afterwards.
    #[inline(always)]
    pub(super) fn commit(
        &self,
        mut inner: Guard<'_, Inner<S>>,
        state: Incoming<S>,
        hold: &Hold,
    ) -> u64 {
        let revision = inner.revision + 1;
        let (old, copy) = inner.state.replace(state);
        let old = self.notify_readers(&mut inner, old, true);
        self.publish(inner, old, copy, None, hold);
        revision
    }

    /// Under the cell's lock, so that no thread finishes a later write while they look fresh. Hands
    /// the old state back.
    #[inline(always)]
    pub(super) fn notify_readers(
        &self,
        inner: &mut Inner<S>,
        old: Option<Held<S>>,
        is_replaced: bool,
    ) -> Option<Held<S>> {
        agenda::note_write(self.shared.in_chains);
        if is_replaced {
            inner.replacements.notify();
        }
        if agenda::in_batch() && self.shared.equal_after_batch.is_some() {
            return self.notify_until_batch_ends(inner, old);
        }
        inner.changes.notify();
        old
    }

    /// Marks the readers in a way that is taken back if the batch leaves the state as it found it.
    #[inline(never)]
    fn notify_until_batch_ends(
        &self,
        inner: &mut Inner<S>,
        old: Option<Held<S>>,
    ) -> Option<Held<S>> {
        let seen = inner.changes.notify_for_now();
        let Some(version) = seen.filter(|_| !inner.awaits_batch) else {
            return old;
        };
        let old = Held::Shared(old?.into_arc());
        let before = old.clone();
        inner.awaits_batch = true;
        let (shared, before, first) = (self.shared.clone(), before, inner.revision + 1);
        agenda::after_batch(move || {
            let mut inner = shared.inner.lock();
            inner.awaits_batch = false;
            let (now, revision) = (inner.state.get_unless_away(), inner.revision);
            drop(inner);
            shared.info.contain("comparing the state", || {
                let both = now
                    .zip(shared.equal_after_batch)
                    .filter(|_| revision != first);
                if both.is_some_and(|(now, equal)| untracked(|| equal(&before, &now))) {
                    let mut inner = shared.inner.lock();
                    if inner.revision == revision {
                        inner.changes.take_back(version);
                    }
                }
                drop(before);
            });
        });
        Some(old)
    }

    /// The readers have been marked. `copy` is of the new state.
    #[inline(always)]
    pub(super) fn publish(
        &self,
        mut inner: Guard<'_, Inner<S>>,
        old: Option<Held<S>>,
        copy: Option<Held<S>>,
        noted: Option<Noted<S>>,
        _hold: &Hold,
    ) {
        inner.revision += 1;
        let is_busy = inner.deliverer != NOBODY || !inner.notices.is_empty();
        let is_simple = !(is_busy
            || self.shared.info.is_observed()
            || inner.hooks.is_some()
            || noted.is_some());
        if is_simple && !inner.has_listeners() {
            drop(inner);
        } else if is_simple && agenda::depth() == 1 && !agenda::must_react() {
            self.shared.deliver_current(inner, copy);
        } else {
            return self.queue_change(inner, old, copy, noted);
        }
        self.shared.discard(old);
    }

    #[inline(never)]
    fn queue_change(
        &self,
        mut inner: Guard<'_, Inner<S>>,
        mut old: Option<Held<S>>,
        copy: Option<Held<S>>,
        noted: Option<Noted<S>>,
    ) {
        let info = &self.shared.info;
        let (mut note, mut replay) = noted.map_or((None, None), |it| (Some(it.note), it.replay));
        let is_observed = info.is_observed();
        let is_heard = is_observed || inner.deliverer != NOBODY || inner.has_listeners();
        if is_heard {
            let state = match replay.take_if(|_| inner.can_replay) {
                Some(replay) => Next::Replayed(replay),
                None => Next::Whole(copy.unwrap_or_else(|| inner.state.get())),
            };
            let extras = (is_observed || note.is_some()).then(|| {
                let cause = observer::cause_of_write(info.id());
                let (old, note) = (old.take(), note.take());
                Box::new(Extras { old, cause, note })
            });
            let revision = inner.revision;
            inner.push_notice(What::Change(Change {
                state,
                revision,
                extras,
            }));
            self.shared.schedule_delivery(&mut inner);
        }
        inner.can_replay = is_heard;
        let has_collided = inner.notices.len() == 1 && inner.is_delivered_by_another();
        self.call_hooks(inner);
        if has_collided {
            // The listeners are keeping up, and do so far faster with the cell left to one core.
            spin().next();
        }
        info.discard("a state's destructor", (old, note, replay));
    }

    fn call_hooks(&self, mut inner: Guard<'_, Inner<S>>) {
        let Some(hooks) = inner.hooks.clone() else {
            return;
        };
        let revision = inner.revision;
        let is_recorded = hooks.iter().any(|(_, records)| *records);
        let state = is_recorded.then(|| inner.state.get().into_arc());
        drop(inner);
        for (hook, records) in hooks.iter() {
            self.shared.info.contain("a hook", || {
                hook.written();
                if let Some(state) = state.as_ref().filter(|_| *records) {
                    untracked(|| hook.record(revision, state));
                }
            });
        }
    }
}
