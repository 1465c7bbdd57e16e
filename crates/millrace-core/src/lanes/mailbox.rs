//! Where a source's events, cancellations and wake-ups wait for its driver.
//!
//! Under one lock it knows whether there is a driver and whether that is parked, so no mail is left
//! unread. Wakers are cloned, woken and dropped with the lock released.

use std::collections::VecDeque;
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};
use std::task::Waker;

use tokio::sync::Notify;
use tokio::time::Instant;

use super::control::Order;
use super::crew::{ANY_RUNNER, Caller, Crew};
use super::job::Arrival;
use super::load::Watches;
use super::rooms::Rooms;
use super::schedule::KEPT_CAPACITY;
use crate::cell::Unfinished;
use crate::handling::Handling;
use crate::id::SourceId;
use crate::sync::{AtomicBool, AtomicU32, AtomicUsize, Guard, Lock};

/// How many of a source's events may be waiting to start, unless it is given another capacity.
pub const QUEUE_CAPACITY: usize = 1_000_000;

/// This near to the capacity, the lanes of new events are counted.
pub(super) const NEARLY_FULL: usize = 1024;

// Posting stores to the front of the inbox and the driver to the atomics, so the fields between
// keep the two off one cache line.
#[repr(C)]
pub(crate) struct Mailbox<E> {
    pub(super) inbox: Lock<Inbox<E>>,
    source: SourceId,
    extras: OnceLock<Box<Extras>>,
    /// Set by mail that must be read before the driver starts or finishes anything else.
    is_urgent: AtomicBool,
    /// The number of the runner that is polling the driver.
    on_duty: AtomicU32,
    /// How many of the accepted events have started or ended. Only the driver stores to it.
    departed: AtomicUsize,
}

/// What only some sources use.
#[derive(Default)]
pub(super) struct Extras {
    pub(super) rooms: Arc<Rooms>,
    pub(super) watches: Arc<Watches>,
    /// The driver has had a turn, so the queue may have room.
    pub(super) turn_ended: Notify,
    /// What the close has cancelled.
    pub(super) cut_off: Lock<Option<Unfinished>>,
}

#[repr(C)]
pub(super) struct Inbox<E> {
    mail: VecDeque<Mail<E>>,
    accepted: usize,
    /// The last value read from `departed`, which is read again only when the queue looks full.
    known_departed: usize,
    pub(super) capacity: usize,
    pub(super) stage: Stage,
    pub(super) has_driver: bool,
    pub(super) crew: Crew,
    pub(super) woken_slots: Vec<u32>,
    pub(super) awaiting_end: Vec<Waker>,
}

pub(super) enum Mail<E> {
    Event(Arrival<E>),
    Order(Order),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    Open,
    /// With a deadline, it takes the events that its own handlers add.
    Draining(Option<Instant>),
    Closed {
        /// Whether what it cuts off is to be reported.
        is_loss: bool,
    },
}

impl Stage {
    pub(super) fn deadline(self) -> Option<Instant> {
        match self {
            Self::Draining(deadline) => deadline,
            _ => None,
        }
    }
}

/// How an event may get into a queue that is full, or nearly so.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// Its lane has not been looked at.
    Unchecked,
    Ordinary,
    /// It adds nothing to what is waiting, or not for long.
    Prompt,
}

/// A runner that the poster has to spawn.
#[derive(Clone, Copy)]
pub(crate) struct NewRunner {
    pub(super) number: u16,
    /// Whether the poster has to make the driver too.
    pub(crate) is_first: bool,
}

pub(super) enum Blocked {
    Closed,
    Full,
    NeedsCheck,
    NeedsRuntime,
}

/// What a driver with nothing to do right now should do.
pub(super) enum Rest {
    Continue,
    Park,
    CloseSource,
    Exit,
}

impl<E> Mailbox<E> {
    pub(crate) fn new(source: SourceId) -> Self {
        let inbox = Inbox {
            mail: VecDeque::new(),
            accepted: 0,
            known_departed: 0,
            capacity: QUEUE_CAPACITY,
            stage: Stage::Open,
            has_driver: false,
            crew: Crew::default(),
            woken_slots: Vec::new(),
            awaiting_end: Vec::new(),
        };
        Self {
            inbox: Lock::new(inbox),
            source,
            extras: OnceLock::new(),
            is_urgent: AtomicBool::new(false),
            on_duty: AtomicU32::new(0),
            departed: AtomicUsize::new(0),
        }
    }

    pub(super) fn extras(&self) -> &Extras {
        self.extras.get_or_init(Box::default)
    }

    #[inline]
    pub(super) fn extras_in_use(&self) -> Option<&Extras> {
        self.extras.get().map(Box::as_ref)
    }

    pub(super) fn capacity(&self) -> usize {
        self.inbox.lock().capacity
    }

    /// How many events are waiting to start.
    pub(super) fn waiting(&self) -> usize {
        self.count_waiting(&mut self.inbox.lock())
    }

    fn count_waiting(&self, inbox: &mut Inbox<E>) -> usize {
        inbox.known_departed = self.departed.load(Ordering::Relaxed);
        inbox.accepted.wrapping_sub(inbox.known_departed)
    }

    /// Whether a sender that waits would do better than one that does not.
    pub(super) fn is_full_for_now(&self, pass: Pass) -> bool {
        let mut inbox = self.inbox.lock();
        matches!(self.check_entry(&mut inbox, pass), Err(Blocked::Full)) && inbox.has_driver
    }

    pub(super) fn is_open_now(&self) -> bool {
        let stage = self.inbox.lock().stage;
        self.is_open(stage)
    }

    fn is_open(&self, stage: Stage) -> bool {
        match stage {
            Stage::Open => true,
            Stage::Draining(Some(_)) => Handling::now().source == Some(self.source),
            _ => false,
        }
    }

    /// Queues the event, unless it says why not. Then `arrival` still has it.
    #[inline(always)]
    pub(super) fn post(
        &self,
        arrival: &mut Option<Arrival<E>>,
        caller: Caller<'_>,
        pass: Pass,
    ) -> Result<Option<NewRunner>, Blocked> {
        let mut inbox = self.inbox.lock();
        let seems_waiting = inbox.accepted.wrapping_sub(inbox.known_departed);
        if inbox.stage != Stage::Open || seems_waiting + NEARLY_FULL >= inbox.capacity {
            self.check_entry(&mut inbox, pass)?;
        }
        let (runner, new) = match (inbox.crew.find(caller), caller) {
            (Some(_), Caller::Anywhere) => (ANY_RUNNER, None),
            (Some(runner), _) => (runner, None),
            (None, Caller::Anywhere) => return Err(Blocked::NeedsRuntime),
            (None, _) => {
                let new = self.add_runner(&mut inbox, caller);
                (new.number, Some(new))
            }
        };
        let mut arrival = arrival.take().expect("an event is queued once");
        arrival.transformer.runner = runner;
        inbox.accepted = inbox.accepted.wrapping_add(1);
        if let Some(event) = &arrival.receipt.observed {
            event.take_place_in_queue();
        }
        if arrival.transformer.judges_by_arrival() {
            self.is_urgent.store(true, Ordering::Release);
        }
        inbox.mail.push_back(Mail::Event(arrival));
        unpark_driver(inbox);
        Ok(new)
    }

    #[cold]
    fn check_entry(&self, inbox: &mut Inbox<E>, pass: Pass) -> Result<(), Blocked> {
        let (waiting, capacity) = (self.count_waiting(inbox), inbox.capacity);
        match pass {
            _ if !self.is_open(inbox.stage) => Err(Blocked::Closed),
            Pass::Unchecked if waiting + NEARLY_FULL >= capacity => Err(Blocked::NeedsCheck),
            Pass::Ordinary if waiting >= capacity => Err(Blocked::Full),
            // Even these pile up while the driver gets no turn.
            Pass::Prompt if waiting / 2 >= capacity.saturating_add(NEARLY_FULL) => {
                Err(Blocked::Full)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn add_runner(&self, inbox: &mut Inbox<E>, caller: Caller<'_>) -> NewRunner {
        let number = inbox.crew.add(caller);
        let is_first = !std::mem::replace(&mut inbox.has_driver, true);
        if is_first {
            self.set_on_duty(number);
        }
        NewRunner { number, is_first }
    }

    #[inline]
    pub(super) fn on_duty(&self) -> u16 {
        self.on_duty.load(Ordering::Relaxed) as u16
    }

    pub(super) fn set_on_duty(&self, runner: u16) {
        self.on_duty.store(runner.into(), Ordering::Relaxed);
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

    /// Adds the waiting mail to `mail`, and swaps the woken slots with an empty buffer if asked.
    pub(super) fn collect(
        &self,
        mail: &mut VecDeque<Mail<E>>,
        woken: Option<&mut Vec<u32>>,
    ) -> Stage {
        let mut inbox = self.inbox.lock();
        self.is_urgent.store(false, Ordering::Relaxed);
        match mail.is_empty() {
            true => std::mem::swap(&mut inbox.mail, mail),
            false => mail.append(&mut inbox.mail),
        }
        if let Some(woken) = woken {
            std::mem::swap(&mut inbox.woken_slots, woken);
        }
        inbox.stage
    }

    pub(super) fn collect_woken(&self, woken: &mut Vec<u32>) {
        std::mem::swap(&mut self.inbox.lock().woken_slots, woken);
    }

    /// Decides under the lock, so that no mail can slip in between the look and the leaving.
    pub(super) fn rest(&self, waker: &Waker, has_jobs: bool, deadline: Option<Instant>) -> Rest {
        let waker = (has_jobs || deadline.is_some()).then(|| waker.clone());
        let mut inbox = self.inbox.lock();
        if !inbox.mail.is_empty() || !inbox.woken_slots.is_empty() || self.is_urgent() {
            Rest::Continue
        } else if matches!(inbox.stage, Stage::Draining(_)) && !has_jobs {
            Rest::CloseSource
        } else if waker.is_some() {
            inbox.mail.shrink_to(KEPT_CAPACITY);
            inbox.woken_slots.shrink_to(KEPT_CAPACITY);
            inbox.crew.park(self.on_duty(), deadline);
            let _earlier = inbox.crew.register(self.on_duty(), waker);
            drop(inbox);
            Rest::Park
        } else {
            self.dismiss_driver(inbox);
            Rest::Exit
        }
    }

    /// An idle source keeps no buffers.
    fn dismiss_driver(&self, mut inbox: Guard<'_, Inbox<E>>) {
        inbox.has_driver = false;
        (inbox.accepted, inbox.known_departed) = (0, 0);
        self.departed.store(0, Ordering::Relaxed);
        let own_waker = inbox.crew.register(self.on_duty(), None);
        let (runners, crew) = inbox.crew.dismiss();
        let buffers = (
            std::mem::take(&mut inbox.mail),
            std::mem::take(&mut inbox.woken_slots),
        );
        let awaiting_end = std::mem::take(&mut inbox.awaiting_end);
        drop(inbox);
        drop((buffers, crew, own_waker));
        runners.wake();
        awaiting_end.into_iter().for_each(Waker::wake);
    }

    /// Has the driver, if there is one, read the mailbox before it does anything else.
    pub(super) fn interrupt_driver(&self, inbox: Guard<'_, Inbox<E>>) {
        self.is_urgent.store(true, Ordering::Release);
        unpark_driver(inbox);
    }

    /// With no driver, there is nothing that an order could be about.
    pub(super) fn give_order(&self, mut inbox: Guard<'_, Inbox<E>>, order: Order) {
        if inbox.has_driver {
            inbox.mail.push_back(Mail::Order(order));
            self.interrupt_driver(inbox);
        } else {
            drop(inbox);
        }
    }
}

#[inline(always)]
pub(super) fn unpark_driver<E>(mut inbox: Guard<'_, Inbox<E>>) {
    if let Some(runners) = inbox.crew.unpark() {
        drop(inbox);
        runners.wake();
    }
}
