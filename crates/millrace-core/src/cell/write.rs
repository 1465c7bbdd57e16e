//! Writing to a cell.
//!
//! An edit runs under the cell's claim, with the copying and comparing that belong to it. A state
//! that is handed in whole is compared with no claim, unless another write gets in first.

use std::fmt::Debug;
use std::panic::{Location, resume_unwind};
use std::sync::Arc;

use super::close::Stage;
use super::deliver::Replay;
use super::publish::Noted;
use super::stored::Incoming;
use super::{Inner, StateCell};
use crate::agenda::{self, Hold, Loop};
use crate::failure::{Failure, FailureKind, Outcome, catch};
use crate::held::{Held, State};
use crate::inspect::is_in_past;
use crate::observer::{self, EventInfo};
use crate::sync::Guard;
use crate::tracking::untracked;

/// What an edit in place did.
enum Edit<S> {
    Unchanged,
    Changed(Option<Noted<S>>),
}

#[doc(hidden)]
impl<S: State> StateCell<S> {
    /// Publishes `state`, unless the cell compares states and this one is equal to the current.
    /// Returns the revision afterwards, or `None` if the cell takes no writes.
    #[inline]
    #[track_caller]
    pub fn replace(&self, state: S) -> Option<u64> {
        let state = match self.shared.equal {
            Some(_) => Held::unshared(state),
            None => Held::Shared(Arc::new(state)),
        };
        self.replace_if(state, |_| true)
    }

    /// Like [`replace`](Self::replace), but returns `None` too if the cell is past `revision`.
    #[track_caller]
    pub fn replace_at(&self, revision: u64, state: Arc<S>) -> Option<u64> {
        self.replace_if(Held::Shared(state), |now| now == revision)
    }

    /// `is_wanted` is given the revision, under the lock.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn replace_if(
        &self,
        state: Held<S>,
        is_wanted: impl Fn(u64) -> bool,
    ) -> Option<u64> {
        let (hold, place, new) = (agenda::hold(), Location::caller(), Incoming::new(state));
        let mut inner = self.lock_to_write(place)?;
        let revision = inner.revision;
        if !is_wanted(revision) {
            return None;
        }
        match self.shared.equal {
            Some(equal) if !Held::<S>::is_plain() => {
                let current = inner.state.get_to_replace();
                drop(inner);
                if equal(&current, &new.state) {
                    return Some(revision);
                }
                self.shared.discard(Some(current));
                inner = self.lock_with_no_edit(place)?;
                if !is_wanted(inner.revision) {
                    return None;
                } else if inner.revision != revision {
                    let if_different = |current: &S| (!equal(current, &new.state)).then_some(new);
                    return self.replace_claimed(inner, hold, place, if_different);
                }
            }
            // Copies, so that the state itself can stay in registers.
            Some(equal) if equal(&inner.state.get(), &new.state.clone()) => return Some(revision),
            _ => {}
        }
        Some(self.commit(inner, new, &hold))
    }

    /// Changes the state atomically.
    ///
    /// A comparing cell lends `edit` a copy, so a panic changes nothing. Any other is changed in
    /// place, and publishes even a half-made change, so that listeners agree with readers.
    #[inline]
    #[track_caller]
    pub fn update(&self, edit: impl FnOnce(&mut S)) {
        let place = Location::caller();
        let Some(equal) = self.shared.equal else {
            let edited = self.edit_in_place(place, |state, _| {
                edit(state);
                Edit::Changed(None)
            });
            return edited.map_or((), |it| it.unwrap_or_else(|panic| resume_unwind(panic)));
        };
        let hold = agenda::hold();
        if let Some(inner) = self.lock_to_write(place) {
            self.replace_claimed(inner, hold, place, |current| {
                let mut state = current.clone();
                edit(&mut state);
                (!equal(current, &state)).then(|| Incoming::new(Held::unshared(state)))
            });
        }
    }

    /// Changes the state in place. `edit` says what it changed, for
    /// [`listen_to_notes`](Self::listen_to_notes), or returns `None` to publish nothing. If it
    /// panics it must have changed nothing.
    ///
    /// While earlier states are undelivered, `replay` is asked how to make the change again.
    #[track_caller]
    pub fn update_noting<Note: Send + 'static>(
        &self,
        edit: impl FnOnce(&mut S) -> Option<Note>,
        replay: impl FnOnce(&S, &Note) -> Option<Replay<S>>,
    ) {
        let mut panic = None;
        let edited = self.edit_in_place(Location::caller(), |state, can_replay| {
            let note = catch(|| edit(state)).map_err(|payload| panic = Some(payload));
            let Ok(Some(note)) = note else {
                return Edit::Unchanged;
            };
            // The panic hook has shown a panic, and the whole state does as well.
            let replay = can_replay.then(|| catch(|| replay(state, &note)).ok()?);
            let (note, replay) = (Box::new(note), replay.flatten());
            Edit::Changed(Some(Noted { note, replay }))
        });
        if let Some(payload) = panic.or(edited.and_then(Result::err)) {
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
        let edited = self.edit_in_place(place, |state, _| {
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
        if !self.is_in_present() {
            return;
        }
        let info = &self.shared.info;
        let Some(observed) = EventInfo::announce(info, &event, false, || None) else {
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

    /// Whether the caller may change anything: write, send, subscribe or close. It may not while
    /// the inspector shows it the past.
    #[inline(always)]
    pub fn is_in_present(&self) -> bool {
        !is_in_past()
    }

    /// Publishes what `next` makes of the current state, with no other write in between.
    #[inline]
    fn replace_claimed(
        &self,
        mut inner: Guard<'_, Inner<S>>,
        hold: Hold,
        place: &Location<'_>,
        next: impl FnOnce(&S) -> Option<Incoming<S>>,
    ) -> Option<u64> {
        let (current, revision) = (inner.state.get_to_replace(), inner.revision);
        inner.editor.take();
        drop(inner);

        let state = catch(|| next(&current));
        // It is plain data, or the cell has it too, so this runs no destructor.
        drop(current);

        let mut inner = self.shared.inner.lock();
        inner.editor.release();
        if !self.shared.takes_writes(&inner) && state.is_ok() {
            drop(inner);
            self.shared.info.report_after_close("a write", place);
            return None;
        }
        match state {
            Ok(Some(state)) => Some(self.commit(inner, state, &hold)),
            Ok(None) => Some(revision),
            Err(payload) => {
                drop(inner);
                drop(hold);
                resume_unwind(payload);
            }
        }
    }

    /// Returns `None` if the cell takes no writes, and otherwise the edit's panic, if any. `edit`
    /// is told whether a [`Replay`] may be of use.
    #[inline]
    fn edit_in_place(
        &self,
        place: &Location<'_>,
        edit: impl FnOnce(&mut S, bool) -> Edit<S>,
    ) -> Option<std::thread::Result<()>> {
        let hold = agenda::hold();
        let keeps_old = self.shared.info.values_are_wanted();
        let mut inner = self.lock_to_write(place)?;
        let mut state = inner.state.take_away();
        let may_be_put_back = agenda::in_batch() && inner.changes.is_read() && !inner.awaits_batch;
        let keeps_old = keeps_old || (may_be_put_back && (self.shared.is_worth_copying)(&state));
        let can_replay = inner.can_replay && !keeps_old;
        inner.editor.take();
        inner.misused = false;
        drop(inner);

        let (old, mut has_begun) = (keeps_old.then(|| state.clone()), false);
        let edited = catch(|| {
            let state = state.make_mut();
            has_begun = true;
            edit(state, can_replay)
        });

        let mut inner = self.shared.inner.lock();
        inner.editor.release();
        inner.state.put_back(state);
        // A close that came during the edit has left its ending to us, so that this state counts.
        let must_end = inner.stage == Stage::Closed;
        let (edit, result) = match edited {
            Ok(edit) => (edit, Ok(())),
            Err(payload) if has_begun => (Edit::Changed(None), Err(payload)),
            Err(payload) => (Edit::Unchanged, Err(payload)),
        };
        if let Edit::Changed(noted) = edit {
            let old = self.notify_readers(&mut inner, old, result.is_err());
            self.publish(inner, old, None, noted, &hold);
        } else {
            drop(inner);
        }
        if must_end {
            self.shared.end_if_due();
        }
        Some(result)
    }

    /// Locks the cell with no edit in progress, or reports why it takes no write.
    #[inline(always)]
    fn lock_to_write(&self, place: &Location<'_>) -> Option<Guard<'_, Inner<S>>> {
        if !self.admit_write(place) {
            return None;
        }
        if agenda::in_batch() {
            self.join_batch();
        }
        self.lock_with_no_edit(place)
    }

    #[inline(always)]
    fn lock_with_no_edit(&self, place: &Location<'_>) -> Option<Guard<'_, Inner<S>>> {
        let shared = &*self.shared;
        let mut inner = shared.inner.lock();
        if !inner.editor.is_free() {
            inner = shared.wait_for_editor(inner, place);
        }
        if !shared.takes_writes(&inner) {
            drop(inner);
            shared.info.report_after_close("a write", place);
            return None;
        }
        Some(inner)
    }

    /// Every write and effect passes here.
    #[inline(always)]
    pub(super) fn admit_write(&self, place: &Location<'_>) -> bool {
        agenda::note_write(self.shared.in_chains);
        self.is_in_present() && (agenda::generation() == 0 || !self.is_looping(place))
    }

    #[inline(never)]
    fn is_looping(&self, place: &Location<'_>) -> bool {
        let (info, waiting) = (&self.shared.info, || self.shared.inner.lock().circling);
        let found = (self.shared.in_chains).and_then(|_| agenda::find_loop(waiting));
        if let Some(did @ (Loop::Deep | Loop::Multiplying)) = found {
            let message = format!(
                "{info} never settled: listeners or reactions {did}, so the write at {place} was \
                 dropped. Write only when the value must change, or derive it with Computed."
            );
            info.report(&Failure::new(FailureKind::Unsettled, message));
        }
        found.is_some()
    }

    #[inline(never)]
    fn join_batch(&self) {
        let hooks = self.shared.inner.lock().hooks.clone();
        for (hook, _) in hooks.iter().flat_map(|hooks| hooks.iter()) {
            self.shared.info.contain("a hook", || hook.joining_batch());
        }
    }
}
