//! Pinned places for handlers' futures. A handler that finishes at once reuses the last one's.

use std::future::Future;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};

use super::control::Control;
use super::job::{JobId, NONE};
use super::paged::Paged;
use crate::failure::catch;
use crate::handling::Handling;

/// How many empty slots are kept for later handlers.
const SPARES: usize = 64;

pub(super) struct Slots<F> {
    slots: Paged<Slot<F>>,
    free: Vec<u32>,
}

pub(super) struct Slot<F> {
    future: Pin<Box<Option<F>>>,
    pub(super) job: JobId,
    /// How many sections that must finish the handler is inside.
    open_sections: u32,
    /// Whether one of them has put off its source's end.
    pub(super) keeps_writes: bool,
    alarm: Arc<Alarm>,
    waker: Waker,
}

/// A slot's waker. One left behind by an earlier handler causes a harmless extra poll.
struct Alarm {
    slot: u32,
    is_ringing: AtomicBool,
    mailbox: Arc<dyn Control>,
}

impl Wake for Alarm {
    fn wake(self: Arc<Self>) {
        self.wake_by_ref();
    }

    fn wake_by_ref(self: &Arc<Self>) {
        if !self.is_ringing.swap(true, Ordering::AcqRel) {
            self.mailbox.wake_slot(self.slot);
        }
    }
}

impl<F: Future> Slots<F> {
    pub(super) fn new() -> Self {
        Self {
            slots: Paged::new(),
            free: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn reserve(
        &mut self,
        job: JobId,
        mailbox: impl FnOnce() -> Arc<dyn Control>,
    ) -> u32 {
        let id = self.free.pop().unwrap_or_else(|| self.add(mailbox()));
        self.slots[id].job = job;
        id
    }

    #[cold]
    fn add(&mut self, mailbox: Arc<dyn Control>) -> u32 {
        self.slots.insert_with(|slot| {
            let alarm = Arc::new(Alarm {
                slot,
                is_ringing: AtomicBool::new(false),
                mailbox,
            });
            Slot {
                future: Box::pin(None),
                job: NONE,
                open_sections: 0,
                keeps_writes: false,
                waker: Waker::from(alarm.clone()),
                alarm,
            }
        })
    }

    #[inline]
    pub(super) fn get(&mut self, id: u32) -> &mut Slot<F> {
        &mut self.slots[id]
    }

    pub(super) fn in_use(&self) -> usize {
        self.slots.len() - self.free.len()
    }

    /// Resets the slot's waker, and returns its job if it has one.
    #[inline]
    pub(super) fn answer(&mut self, id: u32) -> Option<JobId> {
        let slot = self.slots.get(id)?;
        slot.alarm.is_ringing.swap(false, Ordering::AcqRel);
        Some(slot.job).filter(|&job| job != NONE)
    }

    /// Drops the slot's future. Returns the panic of its destructors, if any, and whether the
    /// handler had put off its source's end.
    #[inline(always)]
    pub(super) fn vacate(&mut self, id: u32, driver: Handling) -> (std::thread::Result<()>, bool) {
        let slot = &mut self.slots[id];
        let handling = slot.handling(driver, true);
        let (dropped, _) = handling.during(|| catch(|| slot.future.set(None)));
        (slot.job, slot.open_sections) = (NONE, 0);
        let kept_writes = std::mem::take(&mut slot.keeps_writes);
        if self.free.len() < SPARES {
            self.free.push(id);
        } else {
            self.slots.remove(id);
        }
        (dropped, kept_writes)
    }
}

impl<F: Future> Slot<F> {
    #[inline]
    pub(super) fn must_finish(&self) -> bool {
        self.open_sections > 0
    }

    #[inline(always)]
    fn handling(&self, driver: Handling, is_stopping: bool) -> Handling {
        Handling {
            open_sections: Some(self.open_sections),
            is_stopping,
            keeps_writes: self.keeps_writes || driver.keeps_writes,
            ..driver
        }
    }

    /// Polls the handler, which `start` creates if this is its first poll.
    #[inline(always)]
    pub(super) fn poll(
        &mut self,
        start: Option<impl FnOnce() -> F>,
        driver: Handling,
        is_stopping: bool,
    ) -> std::thread::Result<Poll<F::Output>> {
        let (polled, handling) = self.handling(driver, is_stopping).during(|| {
            catch(|| {
                if let Some(start) = start {
                    self.future.set(Some(start()));
                }
                let future = self.future.as_mut().as_pin_mut();
                let future = future.expect("a slot with a job has a future");
                future.poll(&mut Context::from_waker(&self.waker))
            })
        });
        self.open_sections = handling.open_sections.unwrap_or(0);
        self.keeps_writes = handling.keeps_writes;
        polled
    }
}
