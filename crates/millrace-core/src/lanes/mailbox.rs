//! Where a source's events, cancellations and wake-ups wait for its driver.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::task::{Context, Poll, Waker};

use super::job::Arrival;
use super::ticket::{Outcome, Stub};
use crate::sync::{AtomicBool, AtomicUsize, Guard, Lock};

/// How many of a source's events may be waiting to start, unless it is given another capacity.
pub const QUEUE_CAPACITY: usize = 1_000_000;

// Posting stores to the front of the inbox and the driver to the atomics, so the fields between
// keep the two off one cache line.
#[repr(C)]
pub(crate) struct Mailbox<E> {
    inbox: Lock<Inbox<E>>,
    /// Set by mail that must be read before the driver starts or finishes anything else.
    is_urgent: AtomicBool,
    /// How many of the accepted events have started or ended. Only the driver stores to it.
    departed: AtomicUsize,
}

#[repr(C)]
struct Inbox<E> {
    mail: Vec<Mail<E>>,
    accepted: usize,
    /// The last value read from `departed`, which is read again only when the queue looks full.
    known_departed: usize,
    capacity: usize,
    stage: Stage,
    has_driver: bool,
    parked_driver: Option<Waker>,
    woken_slots: Vec<u32>,
    awaiting_end: Vec<Waker>,
}

pub(super) enum Mail<E> {
    Event(Arrival<E>),
    Cancel(Arc<Stub>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Open,
    Draining,
    Closed,
}

pub(crate) enum Posted<E> {
    Queued,
    /// Queued, and the poster must start a driver.
    NeedsDriver,
    TurnedAway(Arrival<E>, Outcome),
}

/// What a driver with nothing to do right now should do.
pub(super) enum Rest {
    Continue,
    Park,
    CloseSource,
    Exit,
}

/// A mailbox, whatever its events.
pub(crate) trait Control: Any + Send + Sync {
    fn close(&self);
    /// Takes no more events, and says whether there is a driver to close the source later.
    fn drain(&self) -> bool;
    /// While there is work, how many events are waiting to start.
    fn backlog(&self) -> Option<usize>;
    fn cancel(&self, stub: Arc<Stub>);
    fn wake_slot(&self, slot: u32);
    fn poll_ended(&self, cx: &mut Context<'_>) -> Poll<()>;
}

impl<E> Mailbox<E> {
    pub(crate) fn new() -> Self {
        let inbox = Inbox {
            mail: Vec::new(),
            accepted: 0,
            known_departed: 0,
            capacity: QUEUE_CAPACITY,
            stage: Stage::Open,
            has_driver: false,
            parked_driver: None,
            woken_slots: Vec::new(),
            awaiting_end: Vec::new(),
        };
        Self {
            inbox: Lock::new(inbox),
            is_urgent: AtomicBool::new(false),
            departed: AtomicUsize::new(0),
        }
    }

    pub(super) fn set_capacity(&self, capacity: usize) {
        self.inbox.lock().capacity = capacity;
    }

    pub(super) fn capacity(&self) -> usize {
        self.inbox.lock().capacity
    }

    /// How many events are waiting to start.
    pub(super) fn waiting(&self) -> usize {
        let inbox = self.inbox.lock();
        (inbox.accepted).wrapping_sub(self.departed.load(Ordering::Relaxed))
    }

    /// Queues an event. If a driver may be needed, `prepare` runs first, unlocked, and may panic.
    #[inline(always)]
    pub(crate) fn post(&self, arrival: Arrival<E>, prepare: impl FnOnce()) -> Posted<E> {
        let mut inbox = self.inbox.lock();
        if !inbox.has_driver && inbox.stage == Stage::Open {
            drop(inbox);
            prepare();
            inbox = self.inbox.lock();
        }
        if inbox.stage != Stage::Open {
            return Posted::TurnedAway(arrival, Outcome::Closed);
        }
        if inbox.is_full() {
            inbox.known_departed = self.departed.load(Ordering::Relaxed);
            if inbox.is_full() {
                return Posted::TurnedAway(arrival, Outcome::Refused);
            }
        }
        inbox.accepted = inbox.accepted.wrapping_add(1);
        if let Some(event) = &arrival.receipt.observed {
            event.take_place_in_queue();
        }
        if arrival.transformer.judges_by_arrival() {
            self.is_urgent.store(true, Ordering::Release);
        }
        inbox.mail.push(Mail::Event(arrival));
        if !inbox.has_driver {
            inbox.has_driver = true;
            return Posted::NeedsDriver;
        }
        unpark_driver(inbox);
        Posted::Queued
    }

    #[inline]
    pub(super) fn is_urgent(&self) -> bool {
        self.is_urgent.load(Ordering::Acquire)
    }

    #[inline]
    pub(super) fn note_departure(&self) {
        let departed = self.departed.load(Ordering::Relaxed);
        (self.departed).store(departed.wrapping_add(1), Ordering::Relaxed);
    }

    /// Swaps the waiting mail, and the woken slots if asked for, with the caller's empty buffers.
    pub(super) fn collect(&self, mail: &mut Vec<Mail<E>>, woken: Option<&mut Vec<u32>>) -> Stage {
        let mut inbox = self.inbox.lock();
        self.is_urgent.store(false, Ordering::Relaxed);
        std::mem::swap(&mut inbox.mail, mail);
        if let Some(woken) = woken {
            std::mem::swap(&mut inbox.woken_slots, woken);
        }
        inbox.stage
    }

    /// Decides under the lock, so that no mail can slip in between the look and the leaving.
    pub(super) fn rest(&self, waker: &Waker, has_jobs: bool, has_timers: bool) -> Rest {
        let mut waker = (has_jobs || has_timers).then(|| waker.clone());
        let mut inbox = self.inbox.lock();
        if !inbox.mail.is_empty() || !inbox.woken_slots.is_empty() || self.is_urgent() {
            Rest::Continue
        } else if inbox.stage == Stage::Draining && !has_jobs {
            Rest::CloseSource
        } else if waker.is_some() {
            std::mem::swap(&mut inbox.parked_driver, &mut waker);
            Rest::Park
        } else {
            self.dismiss_driver(inbox);
            Rest::Exit
        }
    }

    /// For a driver that is dropped before its work is done. Returns the mail that it leaves.
    pub(super) fn abandon(&self, close_source: impl FnOnce()) -> Vec<Mail<E>> {
        let mut inbox = self.inbox.lock();
        if inbox.stage == Stage::Draining {
            drop(inbox);
            close_source();
            inbox = self.inbox.lock();
        }
        let mail = std::mem::take(&mut inbox.mail);
        self.dismiss_driver(inbox);
        mail
    }

    /// An idle source keeps no buffers.
    fn dismiss_driver(&self, mut inbox: Guard<'_, Inbox<E>>) {
        inbox.has_driver = false;
        (inbox.accepted, inbox.known_departed) = (0, 0);
        self.departed.store(0, Ordering::Relaxed);
        let buffers = (
            std::mem::take(&mut inbox.mail),
            std::mem::take(&mut inbox.woken_slots),
            inbox.parked_driver.take(),
        );
        let awaiting_end = std::mem::take(&mut inbox.awaiting_end);
        drop(inbox);
        drop(buffers);
        awaiting_end.into_iter().for_each(Waker::wake);
    }

    /// Has the driver, if there is one, read the mailbox before it does anything else.
    fn interrupt_driver(&self, inbox: Guard<'_, Inbox<E>>) {
        self.is_urgent.store(true, Ordering::Release);
        unpark_driver(inbox);
    }
}

impl<E> Inbox<E> {
    #[inline]
    fn is_full(&self) -> bool {
        self.accepted.wrapping_sub(self.known_departed) >= self.capacity
    }
}

#[inline]
fn unpark_driver<E>(mut inbox: Guard<'_, Inbox<E>>) {
    if inbox.parked_driver.is_some() {
        let driver = inbox.parked_driver.take();
        drop(inbox);
        driver.into_iter().for_each(Waker::wake);
    }
}

impl<E: Send + 'static> Control for Mailbox<E> {
    fn close(&self) {
        let mut inbox = self.inbox.lock();
        inbox.stage = Stage::Closed;
        self.interrupt_driver(inbox);
    }

    fn drain(&self) -> bool {
        let mut inbox = self.inbox.lock();
        if inbox.stage == Stage::Open {
            inbox.stage = Stage::Draining;
        }
        let has_driver = inbox.has_driver;
        unpark_driver(inbox);
        has_driver
    }

    fn backlog(&self) -> Option<usize> {
        let has_driver = self.inbox.lock().has_driver;
        has_driver.then(|| self.waiting())
    }

    fn cancel(&self, stub: Arc<Stub>) {
        let mut inbox = self.inbox.lock();
        if inbox.has_driver {
            inbox.mail.push(Mail::Cancel(stub));
            self.interrupt_driver(inbox);
        }
    }

    fn wake_slot(&self, slot: u32) {
        let mut inbox = self.inbox.lock();
        if inbox.has_driver {
            inbox.woken_slots.push(slot);
            unpark_driver(inbox);
        }
    }

    fn poll_ended(&self, cx: &mut Context<'_>) -> Poll<()> {
        let waker = cx.waker().clone();
        let mut inbox = self.inbox.lock();
        if !inbox.has_driver {
            return Poll::Ready(());
        }
        if !inbox
            .awaiting_end
            .iter()
            .any(|other| other.will_wake(&waker))
        {
            inbox.awaiting_end.push(waker);
        }
        Poll::Pending
    }
}
