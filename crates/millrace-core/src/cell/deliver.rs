//! Handing a cell's states and effects to its listeners: in order, one thread at a time, unlocked.
//!
//! The first writer to find nobody delivering takes the roster, and delivers until the queue is
//! empty or it is [relieved](super::turns). So once every write has returned, every state
//! has been heard. Reactions and trackers go before each round.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use tokio::runtime::Handle;

use super::close::Stage;
use super::listeners::{Callback, Roster};
use super::turns::Turn;
use super::{Inner, Shared};
use crate::agenda::{self, Cause, Deliver};
use crate::failure::{Failure, catch};
use crate::held::{Held, State};
use crate::observer::{EventInfo, LocalObservers, Value};
use crate::sync::{Guard, Lock, NOBODY, ThreadToken, start_thread, thread_token};

/// The queue keeps room for this many after a burst.
const KEPT_CAPACITY: usize = 32;

/// The deliverer, while the thread that is to take over starts.
const STARTING: ThreadToken = ThreadToken::MAX;

pub(super) struct Notice<S> {
    pub(super) cause: Cause,
    pub(super) what: What<S>,
}

pub(super) enum What<S> {
    Change(Change<S>),
    Effect {
        effect: Box<dyn Any + Send>,
        /// How observers see it; absent once they have.
        show: Option<fn(&dyn Any) -> Value<'_>>,
    },
    /// Queued like the rest, so that observers hear of it after the last change.
    Closed,
}

pub(super) struct Change<S> {
    pub(super) state: Next<S>,
    pub(super) revision: u64,
    pub(super) extras: Option<Box<Extras<S>>>,
}

/// Makes an edit again, on a copy of the state as it was before.
pub type Replay<S> = Box<dyn FnOnce(&mut S) + Send>;

pub(super) enum Next<S> {
    Whole(Held<S>),
    /// While the queue held a whole collection, each edit in place would have to copy it.
    Replayed(Replay<S>),
}

/// What only observers and collections need.
pub(super) struct Extras<S> {
    pub(super) old: Option<Held<S>>,
    pub(super) cause: Option<EventInfo>,
    pub(super) note: Option<Box<dyn Any + Send>>,
}

impl<S: State> Deliver for Shared<S> {
    fn deliver(self: Arc<Self>) {
        let mut inner = self.inner.lock();
        inner.scheduled_by = NOBODY;
        if inner.deliverer != NOBODY && agenda::must_react() {
            drop(inner);
            agenda::react();
            inner = self.inner.lock();
        }
        if inner.deliverer != NOBODY {
            return self.await_turn(inner);
        }
        let roster = inner.begin_delivery();
        self.finish_delivery(inner, roster, false);
    }
}

impl<S: State> Inner<S> {
    #[inline(always)]
    fn begin_delivery(&mut self) -> Box<Roster<S>> {
        self.deliverer = thread_token();
        self.roster.take().unwrap_or_default()
    }

    pub(super) fn is_delivered_by_another(&self) -> bool {
        self.deliverer != NOBODY && self.deliverer != thread_token()
    }

    /// Queues what the write that the agenda has noted gave rise to.
    #[inline]
    pub(super) fn push_notice(&mut self, what: What<S>) {
        let cause = agenda::cause_of_write();
        self.circling += usize::from(cause.is_circling());
        self.notices.push_back(Notice { cause, what });
    }
}

impl<S: State> Shared<S> {
    /// Sees that the queue is delivered: by whoever is at it, or when this thread's hold ends.
    pub(super) fn schedule_delivery(self: &Arc<Self>, inner: &mut Inner<S>) {
        let me = thread_token();
        let is_seen_to = inner.deliverer == me || inner.scheduled_by == me;
        if !is_seen_to && (inner.deliverer == NOBODY || inner.is_crowded()) {
            inner.scheduled_by = me;
            agenda::defer_delivery(self.clone());
        }
    }

    /// Delivers the state of an outermost write, which nothing is ahead of and only listeners need.
    #[inline(always)]
    pub(super) fn deliver_current(
        self: &Arc<Self>,
        mut inner: Guard<'_, Inner<S>>,
        copy: Option<Held<S>>,
    ) {
        let state = match copy {
            Some(copy) => copy,
            None => inner.state.get(),
        };
        let revision = inner.revision;
        let mut roster = inner.begin_delivery();
        drop(inner);
        agenda::begin_callbacks(match self.in_chains {
            Some(source) => Cause::first(source.short()),
            None => Cause::NONE,
        });
        self.state_round(&mut roster, &state, revision, None);
        self.discard(Some(state));

        let mut inner = self.inner.lock();
        let is_quiet = inner.notices.is_empty() && inner.removals.is_empty();
        if is_quiet && inner.stage == Stage::Open && inner.roster.is_none() && !roster.has_gaps() {
            inner.roster = Some(roster);
            inner.deliverer = NOBODY;
        } else {
            self.finish_delivery(inner, roster, false);
        }
    }

    #[inline(never)]
    fn finish_delivery<'a>(
        self: &'a Arc<Self>,
        mut inner: Guard<'a, Inner<S>>,
        mut roster: Box<Roster<S>>,
        is_stand_in: bool,
    ) {
        loop {
            if let Some(added) = inner.roster.take() {
                roster.append(*added);
            }
            if !inner.removals.is_empty() {
                drop(inner);
                self.apply_removals(&mut roster);
            } else if let Some(author) = inner.notices.front().map(|next| next.cause.thread) {
                let has_room = match inner.next_turn(author) {
                    Turn::Deliver(has_room) => has_room,
                    Turn::HandOver => {
                        drop(inner);
                        let Some(kept) = self.hand_over(roster) else {
                            return;
                        };
                        (roster, inner) = (kept, self.inner.lock());
                        continue;
                    }
                };
                let notice = inner.notices.pop_front().expect("it was just seen");
                inner.taken += 1;
                inner.circling -= usize::from(notice.cause.is_circling());
                drop(inner);
                has_room.inspect(|writer| writer.unpark());
                self.notice_round(&mut roster, notice);
            } else if is_stand_in && agenda::has_work() {
                // The writers wait for this delivery, and so for all that it has set off.
                drop(inner);
                agenda::work_off();
            } else {
                return self.end_delivery(inner, roster);
            }
            inner = self.inner.lock();
        }
    }

    /// Leaves the rest to a thread of its own, or hands the roster back if none can be had.
    #[cold]
    fn hand_over(self: &Arc<Self>, roster: Box<Roster<S>>) -> Option<Box<Roster<S>>> {
        let (shared, runtime) = (self.clone(), Handle::try_current().ok());
        let roster = Arc::new(Lock::new(Some(roster)));
        let (given, observers) = (roster.clone(), LocalObservers::here());
        self.inner.lock().deliverer = STARTING;
        let is_started = start_thread("millrace-delivery", move || {
            let _context = (runtime.as_ref().map(Handle::enter), observers.install());
            let (_hold, roster) = (agenda::hold(), given.lock().take());
            let mut inner = shared.inner.lock();
            inner.deliverer = thread_token();
            shared.finish_delivery(inner, roster.expect("it was given"), true);
        });
        (!is_started).then(|| {
            self.inner.lock().deliverer = thread_token();
            roster.lock().take()
        })?
    }

    fn end_delivery(&self, mut inner: Guard<'_, Inner<S>>, mut roster: Box<Roster<S>>) {
        (inner.deliverer, inner.can_replay) = (NOBODY, false);
        inner.notices.shrink_to(KEPT_CAPACITY);
        let (crowd, last, ending) = (inner.crowd.take(), roster.last.take(), inner.ending);
        let mut leaving = Vec::new();
        if inner.stage == Stage::Ended {
            leaving = roster.listeners;
        } else {
            roster.close_gaps();
            inner.roster = Some(roster);
        }
        drop(inner);
        crowd.into_iter().for_each(|crowd| crowd.disperse());
        self.discard(last);
        for callback in leaving.into_iter().filter_map(|listener| listener.callback) {
            match callback {
                Callback::AtEnd(ended) => self.info.contain("a listener", || ended(ending)),
                callback => self.info.discard("a listener's destructor", callback),
            }
        }
    }

    fn notice_round(&self, roster: &mut Roster<S>, Notice { cause, what }: Notice<S>) {
        let info = &self.info;
        agenda::begin_callbacks(cause);
        match what {
            What::Change(change) => self.change_round(roster, change, cause),
            What::Effect { effect, show } => {
                if let Some(value) = show.map(|show| show(&*effect)) {
                    info.tell(|observer| observer.on_effect(info, value.shown_to(observer)));
                }
                react_before_round(roster, cause);
                self.effect_round(roster, effect);
            }
            What::Closed => info.tell(|observer| observer.on_close(info)),
        }
    }

    fn change_round(&self, roster: &mut Roster<S>, change: Change<S>, cause: Cause) {
        let extras = change.extras;
        let mut note = extras.as_ref().and_then(|extras| extras.note.as_deref());
        let state = match change.state {
            Next::Whole(state) => {
                self.discard(roster.last.take());
                Some(state)
            }
            Next::Replayed(edit) => self.replay(roster.last.take(), edit),
        };
        let is_exact = state.is_some();
        let state = state.unwrap_or_else(|| {
            note = None;
            self.lock_to_read().state.get()
        });
        if let Some(extras) = &extras {
            let old = extras.old.as_ref().map_or(Value::HIDDEN, Value::of_state);
            (self.info).tell_change(extras.cause.as_ref(), old, Value::of_state(&state));
        }
        react_before_round(roster, cause);
        self.state_round(roster, &state, change.revision, note);
        self.info.discard("a state's destructor", extras);
        match is_exact {
            true => roster.last = Some(state),
            false => self.discard(Some(state)),
        }
    }

    /// `None` if an item's `Clone` or `Drop` has panicked, now or in an earlier replay.
    fn replay(&self, last: Option<Held<S>>, edit: Replay<S>) -> Option<Held<S>> {
        let replayed = catch(|| {
            let mut state = last?;
            edit(state.make_mut());
            Some(state)
        });
        let report = |payload: Box<dyn Any + Send>| {
            (self.info).report(&Failure::panicked("copying the state", &*payload));
        };
        replayed.map_err(report).ok()?
    }

    #[inline(always)]
    fn state_round(
        &self,
        roster: &mut Roster<S>,
        state: &Held<S>,
        revision: u64,
        note: Option<&(dyn Any + Send)>,
    ) {
        self.round(roster, |after, callback| {
            if let Callback::State(listener) = callback
                && after < revision
            {
                listener(state, revision, note);
            }
        });
    }

    fn effect_round(&self, roster: &mut Roster<S>, effect: Box<dyn Any + Send>) {
        let mut is_heard = false;
        self.round(roster, |_, callback| {
            if let Callback::Effect(listener) = callback
                && listener.0 == (*effect).type_id()
            {
                is_heard = true;
                (listener.1)(&*effect);
            }
        });
        if is_heard {
            self.info.discard("an effect's destructor", effect);
        } else {
            self.keep_unheard(effect);
        }
    }

    #[inline(always)]
    fn round(&self, roster: &mut Roster<S>, mut call: impl FnMut(u64, &mut Callback<S>)) {
        for index in 0..roster.listeners.len() {
            if self.has_removals.load(Ordering::Acquire) {
                self.apply_removals(roster);
            }
            let listener = &mut roster.listeners[index];
            if let Some(callback) = &mut listener.callback {
                self.info
                    .contain("a listener", || call(listener.after, callback));
            }
        }
    }

    #[cold]
    fn apply_removals(&self, roster: &mut Roster<S>) {
        // A dropped listener may own another's subscription.
        while self.has_removals.load(Ordering::Acquire) {
            let mut inner = self.inner.lock();
            self.has_removals.store(false, Ordering::Relaxed);
            let removals = std::mem::take(&mut inner.removals);
            drop(inner);
            for id in removals {
                (self.info).discard("a listener's destructor", roster.remove(id));
            }
        }
    }
}

fn react_before_round<S>(roster: &Roster<S>, cause: Cause) {
    if agenda::must_react() && !roster.is_empty() {
        agenda::react();
        agenda::begin_callbacks(cause);
    }
}
