//! A family's places, and the close of their sources.
//!
//! A place is claimed while its source is created or closed, so two sources of one key are never
//! open at once. They might share a storage key. Keys and sources are shared and compared outside
//! the locks, so no code of a user's runs under one.

use std::sync::Arc;
use std::time::Duration;

use tokio::runtime::Handle;

use super::key::FamilyKey;
use super::timer::Timer;
use crate::agenda::{self, Loop};
use crate::failure::{Failure, FailureKind, catch};
use crate::graph::Trigger;
use crate::id::SourceId;
use crate::inspect::in_present;
use crate::key_table::{KeptKey, KeyTable};
use crate::observer::LocalObservers;
use crate::source::{Source, close_unless_draining};
use crate::sync::{Claim, claim};
use crate::sync::{Guard, Lock};

pub(super) struct Register<K: FamilyKey, T: Source> {
    pub(super) places: KeyTable<Arc<Place<K, T>>>,
    pub(super) grace: Lock<Duration>,
    /// What a loop of removals is counted under, as each is of another source.
    id: SourceId,
    /// Members are created on any thread, but belong where the family does.
    pub(super) observers: LocalObservers,
    pub(super) runtime: Option<Handle>,
}

#[derive(Clone, Copy)]
pub(super) enum Leaving {
    Removed,
    Unused,
}

/// Holds one source in its life. The key's next source gets a new place.
pub(super) struct Place<K, T> {
    key: KeptKey<K>,
    hash: u64,
    pub(super) state: Lock<PlaceState<T>>,
    pub(super) vacated: Trigger,
}

pub(super) struct PlaceState<T> {
    pub(super) source: Option<Arc<T>>,
    /// As a selection from a closed source is. Another would be no better, and each replacement
    /// would wake the readers to replace it again.
    pub(super) was_made_closed: bool,
    pub(super) keeper: Claim,
    pub(super) is_over: bool,
    pub(super) users: usize,
    /// Counts the users that have come, so that an earlier one's grace cannot end a later one's.
    pub(super) arrivals: u64,
    pub(super) timers: Vec<Timer>,
}

impl<K: Eq, T> Place<K, T> {
    fn new(key: K, hash: u64) -> Arc<Self> {
        let state = Lock::new(PlaceState {
            source: None,
            was_made_closed: false,
            keeper: Claim::default(),
            is_over: false,
            users: 0,
            arrivals: 0,
            timers: Vec::new(),
        });
        Arc::new(Self {
            key: KeptKey::new(key),
            hash,
            state,
            vacated: Trigger::default(),
        })
    }

    fn if_for(self: Arc<Self>, key: &K) -> Option<Arc<Self>> {
        (self.key.get() == key).then_some(self)
    }

    pub(super) fn source(&self) -> Option<Arc<T>> {
        self.state.lock().source.clone()
    }

    /// Waits until nobody is creating or closing the source, unless that would be for ever.
    pub(super) fn settled(&self) -> Option<Guard<'_, PlaceState<T>>> {
        let (state, verdict) = claim::wait(&self.state, self.state.lock(), |it| &mut it.keeper);
        verdict.ok().map(|()| state)
    }
}

impl<K: FamilyKey, T: Source> Register<K, T> {
    pub(super) fn new() -> Self {
        Self {
            places: KeyTable::default(),
            grace: Lock::default(),
            id: SourceId::unique(),
            observers: LocalObservers::here(),
            runtime: Handle::try_current().ok(),
        }
    }

    pub(super) fn place(&self, key: &K) -> Option<Arc<Place<K, T>>> {
        (self.places).find(self.places.hash(key), |place| place.if_for(key))
    }

    pub(super) fn place_or_new(&self, key: &K) -> Arc<Place<K, T>> {
        let (hash, pick) = (self.places.hash(key), |place| Place::if_for(place, key));
        self.places.find(hash, pick).unwrap_or_else(|| {
            let new = Place::new(key.clone(), hash);
            self.places.find_or_add(hash, &new, pick).unwrap_or(new)
        })
    }

    pub(super) fn source(&self, key: &K) -> Option<Arc<T>> {
        self.place(key)?.source()
    }

    pub(super) fn vacate_all(&self, why: Leaving) {
        let _hold = agenda::hold();
        for place in self.places.all() {
            self.vacate(&place, why, |_| true);
        }
    }

    /// Closes the place's source and gives the place up, if `is_due`.
    pub(super) fn vacate(
        &self,
        place: &Place<K, T>,
        why: Leaving,
        is_due: impl Fn(&PlaceState<T>) -> bool,
    ) {
        let _hold = agenda::hold();
        if let Some(mut state) = place.settled().filter(|it| !it.is_over && is_due(it)) {
            state.keeper.take();
            let (source, _timers) = (state.source.take(), std::mem::take(&mut state.timers));
            let is_in_use = state.users > 0;
            drop(state);
            let close = |source: &T| match why {
                // Another family's member is only let go.
                _ if source.origin().is_leased() => {}
                Leaving::Removed => drop(source.close()),
                Leaving::Unused => close_unless_draining(source, true),
            };
            // The panic hook has shown a panic in a source's own `close`; the key must come free.
            drop(catch(|| in_present(|| source.as_deref().map(close))));
            self.give_up(place);
            if is_in_use && source.is_some_and(|source| !self.is_looping(place, &source)) {
                place.vacated.notify();
            }
        }
    }

    /// Whether readers keep closing or removing the sources that they are woken to ask for.
    fn is_looping(&self, place: &Place<K, T>, source: &T) -> bool {
        agenda::note_write(Some(self.id));
        let found = (agenda::generation() > 0).then(|| agenda::find_loop(|| 0));
        if let Some(Some(Loop::Deep | Loop::Multiplying)) = found {
            let message = format!(
                "its family never settled: reactions kept closing or removing sources in answer to \
                 their own doing so, and the readers of {:?} were not woken again. Remove a key where \
                 it is not also asked for.",
                place.key
            );
            source
                .info()
                .report(&Failure::new(FailureKind::Unsettled, message));
        }
        found.flatten().is_some()
    }

    /// Ends a claimed place.
    pub(super) fn give_up(&self, place: &Place<K, T>) {
        let _removed = (self.places).remove(place.hash, |it| std::ptr::eq(&**it, place));
        let mut state = place.state.lock();
        state.is_over = true;
        state.keeper.release();
    }
}

/// Each lease keeps the register, so only sources that are waiting out their grace are left.
impl<K: FamilyKey, T: Source> Drop for Register<K, T> {
    fn drop(&mut self) {
        self.vacate_all(Leaving::Unused);
    }
}
