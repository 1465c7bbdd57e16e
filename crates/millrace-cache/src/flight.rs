//! The wait for one key's value, which its callers share. It has one fetch, or more if that stalls.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use tokio::sync::{SetOnce, watch};

use crate::clock::Tick;

/// A fetch that all its callers have left gets this many times less patience.
const ABANDONED_DIVISOR: u32 = 10;

tokio::task_local! {
    /// The flight whose fetch is running, and those whose fetches started that one.
    static INSIDE: Vec<u64>;
}

pub(crate) struct Flight<V, E> {
    id: u64,
    /// The number of its latest fetch. It changes under the cache's lock.
    latest: AtomicU64,
    /// `None` if that fetch panicked or was dropped.
    pub(crate) answer: SetOnce<Option<Result<Arc<V>, E>>>,
}

/// An interest in a flight: each caller has one, and so has the cache while it would keep the
/// value. The fetches stop when the last is dropped.
pub(crate) struct Seat<V, E> {
    pub(crate) flight: Arc<Flight<V, E>>,
    /// Never sends.
    pub(crate) interest: watch::Sender<()>,
}

/// The cache's own seat.
pub(crate) struct Flying<V, E> {
    seat: Seat<V, E>,
    latest_began: Tick,
}

impl<V, E> Flying<V, E> {
    pub(crate) fn new(now: Tick) -> Self {
        static FLIGHTS: AtomicU64 = AtomicU64::new(0);
        let flight = Arc::new(Flight {
            id: FLIGHTS.fetch_add(1, Relaxed),
            latest: AtomicU64::new(0),
            answer: SetOnce::new(),
        });
        let interest = watch::Sender::new(());
        Self {
            seat: Seat { flight, interest },
            latest_began: now,
        }
    }

    pub(crate) fn is(&self, flight: &Arc<Flight<V, E>>) -> bool {
        Arc::ptr_eq(&self.seat.flight, flight)
    }

    pub(crate) fn seat(&self) -> Seat<V, E> {
        Seat {
            flight: self.seat.flight.clone(),
            interest: self.seat.interest.clone(),
        }
    }

    pub(crate) fn has_stalled(&self, now: Tick, patience: Duration) -> bool {
        let is_abandoned = self.seat.interest.sender_count() == 1;
        now.since(self.latest_began) >= patience / if is_abandoned { ABANDONED_DIVISOR } else { 1 }
    }

    /// Returns the new fetch's number.
    pub(crate) fn add_fetch(&mut self, now: Tick) -> u64 {
        self.latest_began = now;
        self.seat.flight.latest.fetch_add(1, Relaxed) + 1
    }
}

impl<V, E> Flight<V, E> {
    pub(crate) fn is_latest(&self, number: u64) -> bool {
        self.latest.load(Relaxed) == number
    }

    /// Marks `fetch` as this flight's, so that it cannot wait for it.
    pub(crate) fn enclose<F: Future>(
        &self,
        fetch: F,
    ) -> impl Future<Output = F::Output> + use<V, E, F> {
        let mut inside = INSIDE.try_with(Vec::clone).unwrap_or_default();
        inside.push(self.id);
        INSIDE.scope(inside, fetch)
    }

    pub(crate) fn assert_is_outside(&self) {
        assert!(
            !INSIDE
                .try_with(|inside| inside.contains(&self.id))
                .unwrap_or(false),
            "a cache's fetch asked the cache for the key that it is fetching, and would wait for \
             itself. Inside a fetch, call the service directly."
        );
    }
}
