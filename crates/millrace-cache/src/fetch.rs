//! One fetch for each key, however many ask. Its first caller leads it, and the rest join.

use std::hash::Hash;
use std::panic::resume_unwind;
use std::pin::{Pin, pin};
use std::sync::{Arc, OnceLock, Weak};

use futures::future::{Either, select};
use tokio::runtime::Handle;
use tokio::sync::{SetOnce, oneshot, watch};
use tokio::task;

use crate::clock::Tick;
use crate::layers::Layers;
use crate::shared::Shared;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reason {
    Miss,
    Refresh,
}

/// A fetch in flight. Its value is cached only if it is still the key's flight when it ends.
pub(crate) struct Flight<V, E> {
    /// `None` if the fetch panicked or was dropped.
    answer: SetOnce<Option<Result<Arc<V>, E>>>,
    task: OnceLock<task::Id>,
}

enum Role<V, E> {
    Served(Arc<V>),
    Joins(Arc<Flight<V, E>>),
    Leads(Arc<Flight<V, E>>),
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
        let flight = loop {
            let role = self.change(|layers| layers.role(&key, reason, has_missed));
            has_missed = true;
            match role {
                Role::Served(value) => return Ok(V::clone(&value)),
                Role::Leads(flight) => break flight,
                Role::Joins(flight) => {
                    if let Some(answer) = flight.join().await {
                        return answer;
                    }
                }
            }
        };
        let lead = Lead {
            shared: Arc::downgrade(self),
            key,
            flight,
        };
        let fetch = Box::pin(fetch());
        match Handle::try_current() {
            Ok(runtime) => lead.spawn(&runtime, fetch, self.alive.subscribe()).await,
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
        if let Some(flight) = self.flights.get(key) {
            return Role::Joins(flight.clone());
        }
        let flight = Arc::new(Flight {
            answer: SetOnce::new(),
            task: OnceLock::new(),
        });
        self.flights.insert(key.clone(), flight.clone());
        self.counts.fetches += 1;
        Role::Leads(flight)
    }

    fn is_flying(&self, key: &K, flight: &Arc<Flight<V, E>>) -> bool {
        (self.flights.get(key)).is_some_and(|current| Arc::ptr_eq(current, flight))
    }
}

impl<V: Clone, E: Clone> Flight<V, E> {
    async fn join(&self) -> Option<Result<V, E>> {
        assert!(
            task::try_id().is_none_or(|this| self.task.get() != Some(&this)),
            "a cache's fetch asked the cache for the key that it is fetching, and would wait for \
             itself. Inside a fetch, call the service directly."
        );
        let answer = self.answer.wait().await.clone()?;
        Some(answer.map(Arc::unwrap_or_clone))
    }
}

/// The duty to end a flight. If it is dropped instead, those who joined start again.
struct Lead<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    shared: Weak<Shared<K, V, E>>,
    key: K,
    flight: Arc<Flight<V, E>>,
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
        mut cache: watch::Receiver<()>,
    ) -> Result<V, E>
    where
        Fetch: Future<Output = Result<V, E>> + Send + 'static,
    {
        let (lender, returned) = oneshot::channel();
        let mut loan = Loan(Some((fetch, lender)));
        let task = runtime.spawn(async move {
            self.flight.task.get_or_init(task::id);
            let (fetch, _) = loan.0.as_mut()?;
            match select(pin!(self.run(fetch)), pin!(cache.changed())).await {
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

    async fn run(self, fetch: impl Future<Output = Result<V, E>>) -> Result<V, E> {
        let answer = fetch.await.map(Arc::new);
        self.end(answer.as_ref().ok(), answer.is_err());
        let _ = self.flight.answer.set(Some(answer.clone()));
        drop(self);
        answer.map(Arc::unwrap_or_clone)
    }

    fn end(&self, value: Option<&Arc<V>>, has_failed: bool) {
        let Some(shared) = self.shared.upgrade() else {
            return;
        };
        let arrival = value.map(|value| shared.prepare(self.key.clone(), value.clone()));
        shared.change(|layers| {
            layers.counts.failures += u64::from(has_failed);
            if layers.is_flying(&self.key, &self.flight) {
                layers.flights.remove(&self.key);
                arrival.iter().for_each(|arrival| layers.store(arrival));
            }
        });
    }
}

impl<K, V, E> Drop for Lead<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    fn drop(&mut self) {
        if !self.flight.answer.initialized() {
            self.end(None, std::thread::panicking());
            let _ = self.flight.answer.set(None);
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
