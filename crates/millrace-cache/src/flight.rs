//! Who waits for which fetch. All of this changes under the cache's lock.
//!
//! Equal [calls](Call) share a flight. It has one fetch, or more if that stalls, and each caller
//! relies on one of them. Any fetch's value answers the whole flight. A failure reaches only those
//! who relied on that fetch, and have no later one to turn to.

use std::collections::{BTreeMap, HashMap};
use std::hash::Hash;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::oneshot;

use crate::circle::Label;
use crate::clock::Moment;
use crate::key::Call;
use crate::trash::Trash;

/// A fetch that all its callers have left gets this many times less patience.
const ABANDONED_DIVISOR: u32 = 10;
pub(crate) const MOST_FETCHES: usize = 6;

pub(crate) type Answer<V, E> = Result<Arc<V>, Arc<E>>;

pub(crate) struct Flights<K, V, E> {
    by_call: HashMap<Call<K>, Flight<V, E>>,
    patience: Duration,
    seats: u64,
}

struct Flight<V, E> {
    label: Label,
    /// Oldest first.
    fetches: Vec<Fetch<V, E>>,
    begun: u64,
}

struct Fetch<V, E> {
    /// The seat of the caller that supplied it.
    lead: u64,
    /// How many of its flight's fetches began before it.
    ordinal: u64,
    began: Moment,
    waiters: BTreeMap<u64, Waiter<V, E>>,
    _stops_when_dropped: oneshot::Sender<()>,
}

struct Waiter<V, E> {
    /// Dropping it tells the caller to start again.
    reply: oneshot::Sender<Answer<V, E>>,
    /// False once the caller has given its fetch.
    can_start_again: bool,
}

/// A caller's place in a flight.
pub(crate) struct Seat<V, E> {
    pub(crate) number: u64,
    pub(crate) label: Label,
    pub(crate) reply: oneshot::Receiver<Answer<V, E>>,
    /// For a caller that must supply a fetch: closes when that is no longer wanted.
    pub(crate) stop: Option<oneshot::Receiver<()>>,
}

impl<K, V, E> Flights<K, V, E>
where
    K: Hash + Send + Sync + 'static,
    V: Send + Sync + 'static,
    E: Send + Sync + 'static,
{
    pub(crate) fn new(patience: Duration) -> Self {
        Self {
            by_call: HashMap::new(),
            patience,
            seats: 0,
        }
    }

    pub(crate) fn board(&mut self, call: &Call<K>, now: Moment, trash: &mut Trash) -> Seat<V, E> {
        self.seats += 1;
        let (number, (reply, replied)) = (self.seats, oneshot::channel());
        let flight = self.by_call.entry(call.clone()).or_insert_with(|| Flight {
            label: Label::new(call.key.clone()),
            fetches: Vec::new(),
            begun: 0,
        });
        let leads = (flight.fetches.last()).is_none_or(|it| it.has_stalled(now, self.patience));
        let stop = leads.then(|| flight.add_fetch(number, now, trash));
        let waiter = Waiter {
            reply,
            can_start_again: !leads,
        };
        flight.pass_to_latest([(number, waiter)]);
        Seat {
            number,
            label: flight.label.clone(),
            reply: replied,
            stop,
        }
    }

    pub(crate) fn leave(&mut self, call: &Call<K>, seat: u64, trash: &mut Trash) {
        if let Some(flight) = self.by_call.get_mut(call) {
            trash.add((flight.fetches.iter_mut()).find_map(|fetch| fetch.waiters.remove(&seat)));
            self.end_if_useless(call, trash);
        }
    }

    /// Ends the fetch that `lead` supplied, with no answer if it panicked or was dropped. Returns
    /// whether it was still wanted.
    pub(crate) fn end(
        &mut self,
        call: &Call<K>,
        lead: u64,
        answer: Option<Answer<V, E>>,
        trash: &mut Trash,
    ) -> bool {
        let Some(flight) = self.by_call.get_mut(call) else {
            return false;
        };
        let Some(index) = flight.fetches.iter().position(|it| it.lead == lead) else {
            return false;
        };
        let mut fetch = flight.fetches.remove(index);
        // The lead has the answer from the fetch itself.
        trash.add(fetch.waiters.remove(&lead));
        match answer {
            Some(Ok(value)) => {
                let fetches = flight.fetches.drain(..).chain([fetch]).collect();
                trash.add(Answered(fetches, Ok(value)));
            }
            _ if index < flight.fetches.len() => {
                flight.pass_to_latest(std::mem::take(&mut fetch.waiters));
                trash.add((fetch, answer));
            }
            Some(error) => trash.add(Answered(vec![fetch], error)),
            None => {
                if !flight.fetches.is_empty() {
                    let stranded = (fetch.waiters).extract_if(.., |_, it| !it.can_start_again);
                    flight.pass_to_latest(stranded);
                }
                trash.add(fetch);
            }
        }
        self.end_if_useless(call, trash);
        true
    }

    pub(crate) fn end_if_useless(&mut self, call: &Call<K>, trash: &mut Trash) {
        if (self.by_call.get(call)).is_some_and(|flight| flight.is_useless(call)) {
            trash.add(self.by_call.remove_entry(call));
        }
    }

    pub(crate) fn end_all_useless(&mut self, trash: &mut Trash) {
        let useless = (self.by_call).extract_if(|call, flight| flight.is_useless(call));
        trash.add(useless.collect::<Vec<_>>());
    }
}

impl<V: Send + Sync + 'static, E: Send + Sync + 'static> Flight<V, E> {
    fn add_fetch(&mut self, lead: u64, began: Moment, trash: &mut Trash) -> oneshot::Receiver<()> {
        let displaced = (self.fetches.len() == MOST_FETCHES).then(|| self.take_least_useful());
        let (stopper, stop) = oneshot::channel();
        self.fetches.push(Fetch {
            lead,
            ordinal: self.begun,
            began,
            waiters: BTreeMap::new(),
            _stops_when_dropped: stopper,
        });
        self.begun += 1;
        if let Some(mut displaced) = displaced {
            self.pass_to_latest(std::mem::take(&mut displaced.waiters));
            trash.add(displaced);
        }
        stop
    }

    /// Always taking the oldest would let none finish on a server that is only slow. Those with
    /// rounder ordinals are spared instead, which leaves fetches of widely different ages.
    fn take_least_useful(&mut self) -> Fetch<V, E> {
        let worth = |it: &Fetch<V, E>| (!it.waiters.is_empty(), it.ordinal.trailing_zeros());
        let least = (0..self.fetches.len()).min_by_key(|index| worth(&self.fetches[*index]));
        self.fetches.remove(least.expect("the flight is full"))
    }

    fn pass_to_latest(&mut self, waiters: impl IntoIterator<Item = (u64, Waiter<V, E>)>) {
        let latest = self.fetches.last_mut().expect("the flight has a fetch");
        latest.waiters.extend(waiters);
    }

    fn is_useless<K>(&self, call: &Call<K>) -> bool {
        let is_abandoned = self.fetches.iter().all(|fetch| fetch.waiters.is_empty());
        self.fetches.is_empty() || (is_abandoned && !call.is_current())
    }
}

impl<V, E> Fetch<V, E> {
    fn has_stalled(&self, now: Moment, patience: Duration) -> bool {
        let is_abandoned = self.waiters.is_empty();
        now.since(self.began) >= patience / if is_abandoned { ABANDONED_DIVISOR } else { 1 }
    }
}

/// Answers the fetches' waiters when it is dropped.
struct Answered<V, E>(Vec<Fetch<V, E>>, Answer<V, E>);

impl<V, E> Drop for Answered<V, E> {
    fn drop(&mut self) {
        for fetch in &mut self.0 {
            for waiter in std::mem::take(&mut fetch.waiters).into_values() {
                let _ = waiter.reply.send(self.1.clone());
            }
        }
    }
}
