//! The life of one key's source: its creation, its users, its grace and its close.
//!
//! A place is claimed while its source is created or closed, so two sources of one key are never
//! open at once. They might share a storage key.

use std::panic::resume_unwind;
use std::sync::{Arc, Weak};
use std::time::Duration;

use tokio::runtime::Handle;
use tokio::task::AbortHandle;
use tokio::time::{Instant, sleep_until};

use super::{FamilyKey, Register};
use crate::agenda::{self, LOOP_LIMIT};
use crate::claim::{self, Claim};
use crate::failure::{Failure, FailureKind, catch};
use crate::graph::Trigger;
use crate::inspect::in_present;
use crate::source::Source;
use crate::sync::{Guard, Lock};

std::thread_local! {
    /// Each grace timer that this thread started holds a clone.
    static TIMERS: Arc<()> = Arc::new(());
}

/// How many of the tasks that this thread spawned are grace timers. They are no work of the app's,
/// so a flow test neither waits for them nor takes them for a leak.
pub fn grace_timers() -> usize {
    TIMERS.try_with(Arc::strong_count).unwrap_or(1) - 1
}

/// Holds one source in its life. The key's next source gets a new place.
pub(super) struct Place<K, T> {
    key: Arc<K>,
    tenancy: Lock<Tenancy<T>>,
    vacated: Trigger,
}

pub(super) struct Tenancy<T> {
    source: Option<Arc<T>>,
    /// As a selection from a closed source is. Another would be no better, and each replacement
    /// would wake the readers to replace it again.
    was_made_closed: bool,
    keeper: Claim,
    is_over: bool,
    users: usize,
    /// Counts the users that have come, so that an earlier one's grace cannot end a later one's.
    arrivals: u64,
    timer: Option<AbortHandle>,
}

impl<K, T> Place<K, T> {
    fn new(key: K) -> Self {
        let tenancy = Lock::new(Tenancy {
            source: None,
            was_made_closed: false,
            keeper: Claim::default(),
            is_over: false,
            users: 0,
            arrivals: 0,
            timer: None,
        });
        Self {
            key: Arc::new(key),
            tenancy,
            vacated: Trigger::default(),
        }
    }

    pub(super) fn source(&self) -> Option<Arc<T>> {
        self.tenancy.lock().source.clone()
    }

    /// Waits until nobody is creating or closing the source, unless that would be for ever.
    fn settled(&self) -> Option<Guard<'_, Tenancy<T>>> {
        let (tenancy, verdict) =
            claim::wait(&self.tenancy, self.tenancy.lock(), |it| &mut it.keeper);
        verdict.ok().map(|()| tenancy)
    }
}

impl<K: FamilyKey, T: Source> Register<K, T> {
    /// Closes the place's source and gives the place up, if `is_due`.
    pub(super) fn vacate(&self, place: &Place<K, T>, is_due: impl Fn(&Tenancy<T>) -> bool) {
        let _hold = agenda::hold();
        if let Some(mut tenancy) = place.settled().filter(|it| !it.is_over && is_due(it)) {
            tenancy.keeper.take();
            let (source, timer) = (tenancy.source.take(), tenancy.timer.take());
            let is_in_use = tenancy.users > 0;
            drop(tenancy);
            timer.inspect(AbortHandle::abort);
            // The panic hook has shown a panic in a source's own `close`; the key must come free.
            drop(catch(|| {
                in_present(|| source.as_deref().map(Source::close))
            }));
            self.give_up(place);
            if is_in_use && source.is_some_and(|source| !self.is_looping(place, &source)) {
                place.vacated.notify();
            }
        }
    }

    /// Whether readers keep closing or removing the sources that they are woken to ask for.
    fn is_looping(&self, place: &Place<K, T>, source: &T) -> bool {
        if agenda::generation() <= 1 {
            return false;
        }
        let echoes = agenda::count_echo(self.id);
        if echoes == LOOP_LIMIT + 1 {
            let message = format!(
                "its family never settled: reactions closed or removed sources {LOOP_LIMIT} times in \
                 answer to their own doing so, and the readers of {:?} were not woken again. Remove a \
                 key where it is not also asked for.",
                place.key
            );
            source
                .info()
                .report(&Failure::new(FailureKind::Unsettled, message));
        }
        echoes > LOOP_LIMIT
    }

    /// Ends a claimed place.
    fn give_up(&self, place: &Place<K, T>) {
        let _removed = self.places.lock().remove(&place.key);
        let mut tenancy = place.tenancy.lock();
        tenancy.is_over = true;
        tenancy.keeper.release();
    }
}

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
            let place = register.place(key).unwrap_or_else(|| {
                let new = Arc::new(Place::new(key.clone()));
                let mut places = register.places.lock();
                places.entry(new.key.clone()).or_insert(new.clone()).clone()
            });
            let Some(mut tenancy) = place.settled() else {
                panic!(
                    "creating a family's source for {key:?} needs that same source. Ask for it \
                     later: inside a computed value, a query or a handler."
                );
            };
            if tenancy.is_over {
                continue;
            }
            let (existing, was_made_closed) = (tenancy.source.clone(), tenancy.was_made_closed);
            if existing.is_none() {
                tenancy.keeper.take();
            }
            tenancy.users += 1;
            tenancy.arrivals += 1;
            let timer = tenancy.timer.take();
            drop(tenancy);
            timer.inspect(AbortHandle::abort);

            let source = match existing {
                Some(source) if !was_made_closed && source.is_closed() => {
                    register.vacate(&place, |_| true);
                    continue;
                }
                Some(source) => source,
                None => Self::fill(register, &place, &create)?,
            };
            place.vacated.track();
            // A removal that came before the tracking has woken nobody.
            if place.tenancy.lock().is_over {
                continue;
            }
            let register = register.clone();
            return Ok((source, Self { register, place }));
        }
    }

    /// Creates the source of a claimed place.
    fn fill<E>(
        register: &Register<K, T>,
        place: &Place<K, T>,
        create: impl Fn() -> Result<T, E>,
    ) -> Result<Arc<T>, E> {
        let created = catch(|| create().map(Arc::new));
        if let Ok(Ok(source)) = &created {
            let is_closed = source.is_closed();
            let mut tenancy = place.tenancy.lock();
            (tenancy.source, tenancy.was_made_closed) = (Some(source.clone()), is_closed);
            tenancy.keeper.release();
        } else {
            register.give_up(place);
        }
        created.unwrap_or_else(|payload| resume_unwind(payload))
    }

    fn wait_out_grace(&self, grace: Duration, expiry: Expiry<K, T>, runtime: &Handle) {
        let arrivals = expiry.arrivals;
        let _entered = runtime.enter();
        let deadline = Instant::now().checked_add(grace);
        let counted = TIMERS.try_with(Arc::clone);
        let timer = runtime.spawn(async move {
            let _expires_when_dropped = (expiry, counted);
            match deadline {
                Some(deadline) => sleep_until(deadline).await,
                None => std::future::pending().await,
            }
        });
        let mut tenancy = self.place.tenancy.lock();
        if tenancy.arrivals == arrivals && tenancy.source.is_some() {
            tenancy.timer = Some(timer.abort_handle());
        } else {
            drop(tenancy);
            timer.abort();
        }
    }
}

impl<K: FamilyKey, T: Source> Drop for Lease<K, T> {
    fn drop(&mut self) {
        let grace = *self.register.grace.lock();
        let mut tenancy = self.place.tenancy.lock();
        tenancy.users -= 1;
        if tenancy.users > 0 || tenancy.is_over || grace == Duration::MAX {
            return;
        }
        let arrivals = tenancy.arrivals;
        drop(tenancy);
        let expiry = Expiry {
            register: Arc::downgrade(&self.register),
            place: self.place.clone(),
            arrivals,
        };
        if grace.is_zero() {
            return;
        }
        let runtime = Handle::try_current().ok();
        if let Some(runtime) = runtime.as_ref().or(self.register.runtime.as_ref()) {
            self.wait_out_grace(grace, expiry, runtime);
        } else if let Some(source) = self.place.source() {
            let message = "its family's grace period needs a tokio runtime, so it closes at once. \
                           Create the family inside one.";
            let failure = Failure::new(FailureKind::Closed, message);
            source.info().report(&failure);
        }
    }
}

/// Closes a source when dropped, unless a user has come since. So a timer that is lost with its
/// runtime leaks nothing.
struct Expiry<K: FamilyKey, T: Source> {
    register: Weak<Register<K, T>>,
    place: Arc<Place<K, T>>,
    arrivals: u64,
}

impl<K: FamilyKey, T: Source> Drop for Expiry<K, T> {
    fn drop(&mut self) {
        if let Some(register) = self.register.upgrade() {
            register.vacate(&self.place, |it| it.arrivals == self.arrivals);
        }
    }
}
