//! One fetch for each key, however many ask. A caller that starts one leads it, and the rest join.

use std::hash::Hash;
use std::panic::resume_unwind;
use std::pin::{Pin, pin};
use std::sync::{Arc, Weak};

use futures::future::{Either, select};
use tokio::runtime::Handle;
use tokio::sync::{oneshot, watch};

use crate::clock::Tick;
use crate::flight::{Flight, Flying, Seat};
use crate::layers::Layers;
use crate::shared::Shared;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reason {
    Miss,
    Refresh,
}

enum Role<V, E> {
    Served(Arc<V>),
    Joins(Seat<V, E>),
    /// With the number of its fetch.
    Leads(Seat<V, E>, u64),
}

impl<K, V, E> Shared<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    pub(crate) async fn fetch<Fetch>(
        self: &Arc<Self>,
        key: K,
        reason: Reason,
        fetch: impl FnOnce() -> Fetch,
    ) -> Result<V, E>
    where
        Fetch: Future<Output = Result<V, E>> + Send + 'static,
    {
        let mut has_missed = false;
        let (seat, number) = loop {
            let role = self.change(|layers| layers.role(&key, reason, has_missed));
            has_missed = true;
            match role {
                Role::Served(value) => return Ok(V::clone(&value)),
                Role::Leads(seat, number) => break (seat, number),
                Role::Joins(seat) => {
                    seat.flight.assert_is_outside();
                    if let Some(answer) = seat.flight.answer.wait().await.clone() {
                        return answer.map(Arc::unwrap_or_clone);
                    }
                }
            }
        };
        let lead = Lead {
            shared: Arc::downgrade(self),
            key,
            flight: seat.flight.clone(),
            number,
            has_ended: false,
        };
        let fetch = Box::pin(seat.flight.enclose(fetch()));
        match Handle::try_current() {
            Ok(runtime) => lead.spawn(&runtime, fetch, seat.interest.subscribe()).await,
            Err(_) => lead.run(fetch).await,
        }
    }
}

impl<K, V, E> Layers<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Send + Sync + 'static,
    E: Send + Sync + 'static,
{
    fn role(&mut self, key: &K, reason: Reason, has_missed: bool) -> Role<V, E> {
        if reason == Reason::Miss {
            // Another's fetch may have ended since the caller looked.
            if let Some(value) = self.hit(key, Tick::now()) {
                self.counts.hits -= u64::from(has_missed);
                return Role::Served(value);
            }
            self.counts.misses += u64::from(!has_missed);
        }
        let now = Tick::now();
        let flying = match self.flights.get_mut(key) {
            Some(flying) if !flying.has_stalled(now, self.patience) => {
                return Role::Joins(flying.seat());
            }
            Some(flying) => flying,
            None => self.flights.entry(key.clone()).or_insert(Flying::new(now)),
        };
        self.counts.fetches += 1;
        Role::Leads(flying.seat(), flying.add_fetch(now))
    }
}

/// The duty to see a fetch through. If the latest is dropped instead, those who joined start again.
struct Lead<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    shared: Weak<Shared<K, V, E>>,
    key: K,
    flight: Arc<Flight<V, E>>,
    number: u64,
    has_ended: bool,
}

impl<K, V, E> Lead<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    async fn spawn<Fetch>(
        self,
        runtime: &Handle,
        fetch: Pin<Box<Fetch>>,
        mut interest: watch::Receiver<()>,
    ) -> Result<V, E>
    where
        Fetch: Future<Output = Result<V, E>> + Send + 'static,
    {
        let (lender, returned) = oneshot::channel();
        let mut loan = Loan(Some((fetch, lender)));
        let task = runtime.spawn(async move {
            let (fetch, _) = loan.0.as_mut()?;
            match select(pin!(self.run(fetch)), pin!(interest.changed())).await {
                Either::Left((answer, _)) => Some(answer),
                Either::Right(_) => None,
            }
        });
        match task.await {
            Ok(Some(answer)) => answer,
            Err(error) if error.is_panic() => resume_unwind(error.into_panic()),
            // The caller has outlived the runtime. The flight is over, so it goes on alone.
            _ => (returned.await.expect("a loan is always returned")).await,
        }
    }

    async fn run(mut self, fetch: impl Future<Output = Result<V, E>>) -> Result<V, E> {
        let flight = self.flight.clone();
        let answer = match select(pin!(flight.answer.wait()), pin!(fetch)).await {
            Either::Left((Some(answer), _)) => answer.clone(),
            Either::Left((None, fetch)) => fetch.await.map(Arc::new),
            Either::Right((answer, _)) => {
                let answer = answer.map(Arc::new);
                self.end(Some(&answer));
                answer
            }
        };
        drop((self, flight));
        answer.map(Arc::unwrap_or_clone)
    }

    /// Any fetch's value ends the flight, but only the latest one's failure does. The value is
    /// cached only if this is still the key's flight.
    fn end(&mut self, answer: Option<&Result<Arc<V>, E>>) {
        let Some(shared) = self.shared.upgrade() else {
            return;
        };
        let value = answer.and_then(|answer| answer.as_ref().ok());
        let arrival = value.map(|value| shared.prepare(self.key.clone(), value.clone()));
        let has_failed = answer.map_or(std::thread::panicking(), Result::is_err);
        let ends_flight = shared.change(|layers| {
            layers.counts.failures += u64::from(has_failed);
            let ends_flight = value.is_some() || self.flight.is_latest(self.number);
            if ends_flight && (layers.flights.get(&self.key)).is_some_and(|it| it.is(&self.flight))
            {
                layers.flights.remove(&self.key);
                arrival.iter().for_each(|arrival| layers.store(arrival));
            }
            ends_flight
        });
        if ends_flight {
            let _ = self.flight.answer.set(answer.cloned());
        }
        self.has_ended = true;
    }
}

impl<K, V, E> Drop for Lead<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    fn drop(&mut self) {
        if !self.has_ended && !self.flight.answer.initialized() {
            self.end(None);
        }
    }
}

/// Goes back to the lender when it is dropped, as a task is when its runtime shuts down.
struct Loan<T>(Option<(T, oneshot::Sender<T>)>);

impl<T> Drop for Loan<T> {
    fn drop(&mut self) {
        if let Some((lent, lender)) = self.0.take() {
            let _ = lender.send(lent);
        }
    }
}
