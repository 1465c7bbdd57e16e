//! A user's coming, which may create the source, and its leaving.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::time::Duration;

use super::grace::Grace;
use super::key::FamilyKey;
use super::place::{Leaving, Place, Register};
use crate::failure::catch;
use crate::source::Source;

/// One user's hold on a source.
pub(super) struct Lease<K: FamilyKey, T: Source> {
    register: Arc<Register<K, T>>,
    place: Arc<Place<K, T>>,
}

impl<K: FamilyKey, T: Source> Lease<K, T> {
    #[track_caller]
    pub(super) fn take<E>(
        register: &Arc<Register<K, T>>,
        key: &K,
        create: impl Fn() -> Result<T, E>,
    ) -> Result<(Arc<T>, Self), E> {
        loop {
            let place = register.place_or_new(key);
            let Some(mut state) = place.settled() else {
                panic!(
                    "creating a family's source for {key:?} needs that same source. Ask for it \
                     later: inside a computed value, a query or a handler."
                );
            };
            if state.is_over {
                continue;
            }
            let (existing, was_made_closed) = (state.source.clone(), state.was_made_closed);
            if existing.is_none() {
                state.keeper.take();
            }
            state.users += 1;
            state.arrivals += 1;
            drop(state);
            let register = register.clone();
            let lease = Self { register, place };

            let source = match existing {
                Some(source) if !was_made_closed && source.is_closed() => {
                    lease
                        .register
                        .vacate(&lease.place, Leaving::Removed, |_| true);
                    continue;
                }
                Some(source) => source,
                None => lease.fill(&create)?,
            };
            lease.place.vacated.track();
            // A removal that came before the tracking has woken nobody.
            let is_over = lease.place.state.lock().is_over;
            if !is_over {
                return Ok((source, lease));
            }
        }
    }

    /// Creates the source of a claimed place.
    fn fill<E>(&self, create: impl Fn() -> Result<T, E>) -> Result<Arc<T>, E> {
        let created = catch(|| create().map(|source| (source.is_closed(), Arc::new(source))));
        if let Ok(Ok((is_closed, source))) = &created {
            let mut state = self.place.state.lock();
            (state.source, state.was_made_closed) = (Some(source.clone()), *is_closed);
            state.keeper.release();
        } else {
            self.register.give_up(&self.place);
        }
        Ok(created.unwrap_or_else(|payload| resume_unwind(payload))?.1)
    }
}

impl<K: FamilyKey, T: Source> Drop for Lease<K, T> {
    fn drop(&mut self) {
        let length = *self.register.grace.lock();
        let mut state = self.place.state.lock();
        state.users -= 1;
        if state.users > 0 || state.is_over || length == Duration::MAX {
            return;
        }
        let arrivals = state.arrivals;
        drop(state);
        let (register, place) = (Arc::downgrade(&self.register), self.place.clone());
        Grace { register, place }.begin(arrivals, length, self.register.runtime.as_ref());
    }
}
