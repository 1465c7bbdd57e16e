//! One fetch for each key, however many ask. A caller that starts one leads it, and the rest join.

use std::hash::Hash;
use std::panic::resume_unwind;
use std::pin::{Pin, pin};
use std::sync::{Arc, Weak};

use futures::future::{Either, select};
use tokio::runtime::Handle;
use tokio::sync::oneshot;

use crate::clock::Moment;
use crate::flight::{Answer, MOST_FETCHES, Seat};
use crate::key::Call;
use crate::layers::Layers;
use crate::shared::Shared;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reason {
    Miss,
    Refresh,
}

enum Role<V, E> {
    Served(Arc<V>),
    Seated(Seat<V, E>),
}

impl<K, V, E> Shared<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    pub(crate) async fn fetch<Fetch>(
        self: &Arc<Self>,
        call: &Call<K>,
        reason: Reason,
        fetch: impl FnOnce() -> Fetch,
    ) -> Result<V, E>
    where
        Fetch: Future<Output = Result<V, E>> + Send + 'static,
    {
        let mut has_missed = false;
        let answer = loop {
            let seat = match self.change(|layers| layers.role(call, reason, has_missed)) {
                Role::Served(value) => break Ok(value),
                Role::Seated(seat) => seat,
            };
            has_missed = true;
            let _leaves = OnDrop(|| self.change(|layers| layers.leave(call, seat.number)));
            let lead = seat.stop.map(|stop| Lead {
                shared: Arc::downgrade(self),
                call: call.clone(),
                seat: seat.number,
                stop,
                has_ended: false,
            });
            let _waits = seat.label.wait();
            let Some(lead) = lead else {
                match seat.reply.await {
                    Ok(answer) => break answer,
                    Err(_fetch_was_lost) => continue,
                }
            };
            let fetch = Box::pin(call.enclose(seat.label.enclose(fetch())));
            let own = match Handle::try_current() {
                Ok(runtime) => lead.spawn(&runtime, fetch).await,
                Err(_) => lead.run(fetch).await,
            };
            break match own {
                Some(answer) => answer,
                None => seat.reply.await.unwrap_or_else(|_| stranded()),
            };
        };
        (answer.map(Arc::unwrap_or_clone)).map_err(Arc::unwrap_or_clone)
    }
}

fn stranded() -> ! {
    panic!(
        "this call's fetch hung and gave way to {MOST_FETCHES} others of the same key, which have \
         all panicked or lost their runtime. Put a time limit inside the fetch."
    )
}

impl<K, V, E> Layers<K, V, E>
where
    K: Hash + Send + Sync + 'static,
    V: Send + Sync + 'static,
    E: Send + Sync + 'static,
{
    fn role(&mut self, call: &Call<K>, reason: Reason, has_missed: bool) -> Role<V, E> {
        let now = Moment::now();
        if reason == Reason::Miss {
            // Another's fetch may have ended since the caller looked.
            if let Some(entry) = self.hit(&call.key, now) {
                self.counts.hits -= u64::from(has_missed);
                return Role::Served(entry.value.clone());
            }
            self.counts.misses += u64::from(!has_missed);
        }
        let seat = self.flights.board(call, now, &mut self.trash);
        self.counts.fetches += u64::from(seat.stop.is_some());
        Role::Seated(seat)
    }

    fn leave(&mut self, call: &Call<K>, seat: u64) {
        self.flights.leave(call, seat, &mut self.trash);
    }
}

/// The duty to see a fetch through. If it is dropped instead, those who joined start again.
struct Lead<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    shared: Weak<Shared<K, V, E>>,
    call: Call<K>,
    seat: u64,
    stop: oneshot::Receiver<()>,
    has_ended: bool,
}

impl<K, V, E> Lead<K, V, E>
where
    K: Clone + Eq + Hash + Send + Sync + 'static,
    V: Clone + Send + Sync + 'static,
    E: Clone + Send + Sync + 'static,
{
    async fn spawn<Fetch>(self, runtime: &Handle, fetch: Pin<Box<Fetch>>) -> Option<Answer<V, E>>
    where
        Fetch: Future<Output = Result<V, E>> + Send + 'static,
    {
        let (lender, returned) = oneshot::channel();
        let mut loan = Loan(Some((fetch, lender)));
        let task = runtime.spawn(async move {
            let answer = self.run(&mut loan.0.as_mut()?.0).await;
            loan.0.take();
            answer
        });
        match task.await {
            Ok(answer) => answer,
            Err(error) if error.is_panic() => resume_unwind(error.into_panic()),
            // The caller has outlived the runtime. It has lost its seat, so it goes on alone.
            Err(_) => Some(shareable(returned.await.ok()?.await)),
        }
    }

    /// `None` if the fetch was stopped.
    async fn run(mut self, fetch: impl Future<Output = Result<V, E>>) -> Option<Answer<V, E>> {
        let answer = match select(&mut self.stop, pin!(fetch)).await {
            Either::Left(_) => None,
            Either::Right((result, _)) => Some(shareable(result)),
        };
        self.end(answer.clone());
        answer
    }

    fn end(&mut self, answer: Option<Answer<V, E>>) {
        let Some(shared) = self.shared.upgrade() else {
            return;
        };
        let value = answer.as_ref().and_then(|answer| answer.as_ref().ok());
        let arrival = value.map(|value| shared.prepare(&self.call.key, value.clone()));
        let has_failed = (answer.as_ref()).map_or(std::thread::panicking(), Result::is_err);
        self.has_ended = true;
        shared.change(|layers| {
            layers.counts.failures += u64::from(has_failed);
            let (call, trash) = (&self.call, &mut layers.trash);
            if layers.flights.end(call, self.seat, answer.clone(), trash) && call.is_current() {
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
        if !self.has_ended {
            self.end(None);
        }
    }
}

fn shareable<V, E>(result: Result<V, E>) -> Answer<V, E> {
    result.map(Arc::new).map_err(Arc::new)
}

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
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
