//! Writing to a cell.

use std::any::Any;
use std::fmt::Debug;
use std::panic::{Location, resume_unwind};
use std::sync::Arc;

use super::deliver::{Change, Extras, Notice};
use super::{Inner, StateCell};
use crate::agenda::{self, Hold, LOOP_LIMIT};
use crate::failure::{Failure, FailureKind, catch};
use crate::graph::untracked;
use crate::held::Held;
use crate::inspect::is_in_past;
use crate::lanes::Outcome;
use crate::observer::{self, EventInfo};
use crate::source::State;
use crate::sync::Guard;

/// What an edit in place did.
enum Edit {
    Unchanged,
    Changed(Option<Box<dyn Any + Send>>),
}

#[doc(hidden)]
impl<S: State> StateCell<S> {
    /// Publishes `state`, unless the cell compares states and this one is equal to the current.
    /// Returns the revision afterwards, or `None` if the cell takes no writes.
    #[inline]
    #[track_caller]
    pub fn replace(&self, state: S) -> Option<u64> {
        self.replace_held(match self.shared.equal {
            Some(_) => Held::new(state),
            None => Held::Shared(Arc::new(state)),
        })
    }

    #[inline]
    #[track_caller]
    pub(crate) fn replace_held(&self, state: Held<S>) -> Option<u64> {
        let hold = agenda::hold();
        let inner = self.lock_to_write(Location::caller())?;
        Some(self.commit(inner, state, &hold))
    }

    /// Like [`replace`](Self::replace), but returns `None` too if the cell is past `revision`.
    #[track_caller]
    pub fn replace_at(&self, revision: u64, state: Arc<S>) -> Option<u64> {
        let hold = agenda::hold();
        let inner = self.lock_to_write(Location::caller())?;
        (inner.revision == revision).then(|| self.commit(inner, Held::Shared(state), &hold))
    }

    /// Changes the state atomically.
    ///
    /// A comparing cell lends `edit` a copy, so a panic changes nothing. Any other is changed in
    /// place, and publishes even a half-made change, so that listeners agree with readers.
    #[inline]
    #[track_caller]
    pub fn update(&self, edit: impl FnOnce(&mut S)) {
        if self.shared.equal.is_some() {
            return self.update_copy(edit);
        }
        let edited = self.edit_in_place(Location::caller(), |state| {
            edit(state);
            Edit::Changed(None)
        });
        if let Some(Err(payload)) = edited {
            resume_unwind(payload);
        }
    }

    /// Changes the state in place. `edit` says what it changed, for
    /// [`listen_to_notes`](Self::listen_to_notes), or returns `None` to publish nothing.
    #[track_caller]
    pub fn update_noting<Note: Send + 'static>(&self, edit: impl FnOnce(&mut S) -> Option<Note>) {
        let edited = self.edit_in_place(Location::caller(), |state| match edit(state) {
            Some(note) => Edit::Changed(Some(Box::new(note))),
            None => Edit::Unchanged,
        });
        if let Some(Err(payload)) = edited {
            resume_unwind(payload);
        }
    }

    /// Changes the state in place as a reducer does: a panic is reported, not passed on. `place`
    /// is where the user asked for it.
    ///
    /// # Panics
    ///
    /// If the reducer touches this cell, which is a mistake in the program and not in the data.
    #[inline]
    pub fn reduce(&self, place: &Location<'_>, reducer: impl FnOnce(&mut S)) -> Outcome {
        let edited = self.edit_in_place(place, |state| {
            reducer(state);
            Edit::Changed(None)
        });
        match edited {
            None => Outcome::Closed,
            Some(Ok(())) => Outcome::Done,
            Some(Err(payload)) => {
                let failure = Failure::panicked("the reducer", &*payload);
                self.shared.info.report(&failure);
                if std::mem::take(&mut self.shared.inner.lock().misused) {
                    resume_unwind(payload);
                }
                Outcome::Failed(failure)
            }
        }
    }

    /// Runs `handle` at once and untracked as the work of `event`, with the observers told of the
    /// event, the transitions it makes and its outcome.
    #[inline]
    pub fn handle_now<E: Debug + 'static>(&self, event: E, handle: impl FnOnce(E) -> Outcome) {
        if is_in_past() {
            return;
        }
        let info = &self.shared.info;
        let Some(observed) = EventInfo::announce(info, &event, || None) else {
            untracked(|| handle(event));
            return;
        };
        observed.tell_start(info);
        match catch(|| observer::caused_by(Some(&observed), || untracked(|| handle(event)))) {
            Ok(outcome) => observed.tell_outcome(info, &outcome),
            Err(payload) => {
                let failure = Failure::panicked(observed.name(), &*payload);
                observed.tell_outcome(info, &Outcome::Failed(failure));
                resume_unwind(payload);
            }
        }
    }

    #[inline]
    #[track_caller]
    fn update_copy(&self, edit: impl FnOnce(&mut S)) {
        let hold = agenda::hold();
        let Some(mut inner) = self.lock_to_write(Location::caller()) else {
            return;
        };
        let current = inner.current().clone();
        inner.editor.take();
        drop(inner);

        let edited = catch(|| {
            let mut state = current.into_state();
            edit(&mut state);
            Held::new(state)
        });

        let mut inner = self.shared.inner.lock();
        inner.editor.release();
        match edited {
            Ok(state) if !inner.closed => _ = self.commit(inner, state, &hold),
            Ok(_) => {
                drop(inner);
                self.shared.report_closed("a write", Location::caller());
            }
            Err(payload) => {
                drop(inner);
                drop(hold);
                resume_unwind(payload);
            }
        }
    }

    /// Returns `None` if the cell takes no writes, and otherwise the edit's panic, if any.
    #[inline]
    fn edit_in_place(
        &self,
        place: &Location<'_>,
        edit: impl FnOnce(&mut S) -> Edit,
    ) -> Option<std::thread::Result<()>> {
        let hold = agenda::hold();
        let keeps_old = self.shared.info.values_are_wanted();
        let mut inner = self.lock_to_write(place)?;
        let mut state = inner.value.take().expect("no edit has the state");
        inner.editor.take();
        inner.misused = false;
        drop(inner);

        let old = keeps_old.then(|| state.clone());
        let edited = catch(|| edit(state.make_mut()));

        let mut inner = self.shared.inner.lock();
        inner.editor.release();
        inner.value = Some(state);
        // A close that came during the edit has left its ending to us, so that this state counts.
        let must_end = inner.closed;
        let result = match edited {
            Ok(Edit::Unchanged) => {
                drop(inner);
                Ok(())
            }
            Ok(Edit::Changed(note)) => {
                self.publish(inner, old, note, &hold);
                Ok(())
            }
            Err(payload) => {
                inner.replacements.notify();
                self.publish(inner, old, None, &hold);
                Err(payload)
            }
        };
        if must_end {
            self.shared.end();
        }
        Some(result)
    }

    /// Locks the cell with no edit in progress, or reports why it takes no write.
    #[inline(always)]
    fn lock_to_write(&self, place: &Location<'_>) -> Option<Guard<'_, Inner<S>>> {
        let shared = &*self.shared;
        if is_in_past() || (agenda::generation() > 1 && self.is_looping(place)) {
            return None;
        }
        if agenda::in_batch() {
            self.join_batch();
        }
        let mut inner = shared.inner.lock();
        if !inner.editor.is_free() {
            inner = shared.wait_for_editor(inner, place);
        }
        if inner.closed {
            drop(inner);
            shared.report_closed("a write", place);
            return None;
        }
        Some(inner)
    }

    #[cold]
    pub(super) fn is_looping(&self, place: &Location<'_>) -> bool {
        let info = &self.shared.info;
        let echoes = agenda::count_echo(info.id());
        if echoes == LOOP_LIMIT + 1 {
            let message = format!(
                "{info} never settled: listeners or reactions wrote to it {LOOP_LIMIT} times in \
                 answer to their own writes, so the write at {place} was dropped. Write only when the \
                 value must change, or derive it with Computed."
            );
            info.report(&Failure::new(FailureKind::Unsettled, message));
        }
        echoes > LOOP_LIMIT
    }

    #[inline(never)]
    fn join_batch(&self) {
        let hooks = self.shared.inner.lock().hooks.clone();
        for (hook, _) in hooks.iter().flat_map(|hooks| hooks.iter()) {
            self.shared.info.contain("a hook", || hook.joining_batch());
        }
    }

    /// Puts `state` in the cell, and returns the revision afterwards.
    #[inline(always)]
    fn commit(&self, mut inner: Guard<'_, Inner<S>>, state: Held<S>, hold: &Hold) -> u64 {
        let revision = inner.revision;
        if (self.shared.equal).is_some_and(|equal| equal(inner.current(), &state)) {
            drop(inner);
            return revision;
        }
        let old = inner.value.replace(state);
        inner.replacements.notify();
        self.publish(inner, old, None, hold);
        revision + 1
    }

    /// Tells dependents, hooks, observers and listeners of the state that is now in the cell.
    #[inline(always)]
    fn publish(
        &self,
        mut inner: Guard<'_, Inner<S>>,
        old: Option<Held<S>>,
        note: Option<Box<dyn Any + Send>>,
        _hold: &Hold,
    ) {
        inner.revision += 1;
        // Under the cell's lock, so that no thread finishes a later write while these look fresh.
        inner.changes.notify();

        let is_observed = self.shared.info.is_observed();
        if is_observed || inner.delivering || inner.hooks.is_some() || note.is_some() {
            self.queue_change(inner, old, note);
        } else if !inner.has_listeners() {
            drop(inner);
        } else if agenda::depth() == 1 && inner.notices.is_empty() {
            self.shared.deliver_current(inner);
        } else {
            self.queue_change(inner, old, note);
        }
    }

    #[inline(never)]
    fn queue_change(
        &self,
        mut inner: Guard<'_, Inner<S>>,
        old: Option<Held<S>>,
        note: Option<Box<dyn Any + Send>>,
    ) {
        let is_observed = self.shared.info.is_observed();
        if !(is_observed || inner.delivering || inner.has_listeners()) {
            return self.call_hooks(inner);
        }
        let mut change = Change {
            state: inner.current().clone(),
            revision: inner.revision,
            generation: agenda::generation(),
            extras: None,
        };
        if is_observed || note.is_some() {
            let cause = observer::cause_of_write(self.shared.info.id());
            let old = old.clone();
            change.extras = Some(Box::new(Extras { old, cause, note }));
        }
        inner.notices.push_back(Notice::Change(change));
        self.shared.schedule_delivery(&inner);
        self.call_hooks(inner);
    }

    fn call_hooks(&self, inner: Guard<'_, Inner<S>>) {
        let Some(hooks) = inner.hooks.clone() else {
            return;
        };
        let revision = inner.revision;
        let is_recorded = hooks.iter().any(|(_, records)| *records);
        let state = is_recorded.then(|| inner.current().clone().into_arc());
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
