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
use crate::agenda;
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
pub(super) struct Place<T> {
    tenancy: Lock<Tenancy<T>>,
    vacated: Trigger,
}

pub(super) struct Tenancy<T> {
    source: Option<T>,
    keeper: Claim,
    is_over: bool,
    users: usize,
    /// Counts the users that have come, so that an earlier one's grace cannot end a later one's.
    arrivals: u64,
    timer: Option<AbortHandle>,
}

impl<T: Source> Place<T> {
    fn new() -> Self {
        let tenancy = Lock::new(Tenancy {
            source: None,
            keeper: Claim::default(),
            is_over: false,
            users: 0,
            arrivals: 0,
            timer: None,
        });
        let vacated = Trigger::default();
        Self { tenancy, vacated }
    }

    pub(super) fn source(&self) -> Option<T> {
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
    pub(super) fn vacate(&self, key: &K, place: &Place<T>, is_due: impl Fn(&Tenancy<T>) -> bool) {
        let _hold = agenda::hold();
        if let Some(mut tenancy) = place.settled().filter(|it| !it.is_over && is_due(it)) {
            tenancy.keeper.take();
            let (source, timer) = (tenancy.source.take(), tenancy.timer.take());
            drop(tenancy);
            timer.inspect(AbortHandle::abort);
            // The panic hook has shown a panic in a source's own `close`; the key must come free.
            drop(catch(|| in_present(|| source.as_ref().map(Source::close))));
            self.give_up(key, place);
        }
    }

    /// Ends a claimed place.
    fn give_up(&self, key: &K, place: &Place<T>) {
        let _removed = self.places.lock().remove(key);
        let mut tenancy = place.tenancy.lock();
        tenancy.is_over = true;
        tenancy.keeper.release();
        drop(tenancy);
        place.vacated.notify();
    }
}

/// One user's hold on a source.
pub(super) struct Lease<K: FamilyKey, T: Source> {
    register: Arc<Register<K, T>>,
    key: K,
    place: Arc<Place<T>>,
    grace: Duration,
}

impl<K: FamilyKey, T: Source> Lease<K, T> {
    #[track_caller]
    pub(super) fn take<E>(
        register: &Arc<Register<K, T>>,
        key: &K,
        grace: Duration,
        create: impl Fn() -> Result<T, E>,
    ) -> Result<(T, Self), E> {
        loop {
            let place = register.place(key).unwrap_or_else(|| {
                let (key, new) = (key.clone(), Arc::new(Place::new()));
                register.places.lock().entry(key).or_insert(new).clone()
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
            let existing = tenancy.source.clone();
            if existing.is_none() {
                tenancy.keeper.take();
            }
            tenancy.users += 1;
            tenancy.arrivals += 1;
            let timer = tenancy.timer.take();
            drop(tenancy);
            timer.inspect(AbortHandle::abort);

            let source = match existing {
                Some(source) if source.is_closed() => {
                    register.vacate(key, &place, |_| true);
                    continue;
                }
                Some(source) => source,
                None => Self::fill(register, key, &place, &create)?,
            };
            place.vacated.track();
            // A removal that came before the tracking has woken nobody.
            if place.tenancy.lock().is_over {
                continue;
            }
            let (register, key) = (register.clone(), key.clone());
            let lease = Self {
                register,
                key,
                place,
                grace,
            };
            return Ok((source, lease));
        }
    }

    /// Creates the source of a claimed place.
    fn fill<E>(
        register: &Register<K, T>,
        key: &K,
        place: &Place<T>,
        create: impl Fn() -> Result<T, E>,
    ) -> Result<T, E> {
        let created = catch(create);
        if let Ok(Ok(source)) = &created {
            let source = source.clone();
            let mut tenancy = place.tenancy.lock();
            tenancy.source = Some(source);
            tenancy.keeper.release();
        } else {
            register.give_up(key, place);
        }
        created.unwrap_or_else(|payload| resume_unwind(payload))
    }

    fn wait_out_grace(&self, expiry: Expiry<K, T>, runtime: &Handle) {
        let arrivals = expiry.arrivals;
        let _entered = runtime.enter();
        let deadline = Instant::now().checked_add(self.grace);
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
        let mut tenancy = self.place.tenancy.lock();
        tenancy.users -= 1;
        if tenancy.users > 0 || tenancy.is_over || self.grace == Duration::MAX {
            return;
        }
        let arrivals = tenancy.arrivals;
        drop(tenancy);
        let expiry = Expiry {
            register: Arc::downgrade(&self.register),
            key: self.key.clone(),
            place: self.place.clone(),
            arrivals,
        };
        if self.grace.is_zero() {
            return;
        }
        let runtime = Handle::try_current().ok();
        if let Some(runtime) = runtime.as_ref().or(self.register.runtime.as_ref()) {
            self.wait_out_grace(expiry, runtime);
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
    key: K,
    place: Arc<Place<T>>,
    arrivals: u64,
}

impl<K: FamilyKey, T: Source> Drop for Expiry<K, T> {
    fn drop(&mut self) {
        if let Some(register) = self.register.upgrade() {
            register.vacate(&self.key, &self.place, |it| it.arrivals == self.arrivals);
        }
    }
}
