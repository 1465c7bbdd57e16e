//! Pinned places for handlers' futures. A handler that finishes at once reuses the last one's.

use std::future::Future;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll, Wake, Waker};

use super::job::{JobId, NONE};
use super::mailbox::Control;
use super::section::{self, Sections};
use crate::failure::catch;

pub(super) struct Slots<F> {
    slots: Vec<Slot<F>>,
    free: Vec<u32>,
}

pub(super) struct Slot<F> {
    future: Pin<Box<Option<F>>>,
    pub(super) job: JobId,
    /// How many sections that must finish the handler is inside.
    open_sections: u32,
    alarm: Arc<Alarm>,
    waker: Waker,
}

/// A slot's waker. One left behind by an earlier tenant causes a harmless extra poll.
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
            slots: Vec::new(),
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
        self.slots[id as usize].job = job;
        id
    }

    #[cold]
    fn add(&mut self, mailbox: Arc<dyn Control>) -> u32 {
        let slot = self.slots.len() as u32;
        let alarm = Arc::new(Alarm {
            slot,
            is_ringing: AtomicBool::new(false),
            mailbox,
        });
        self.slots.push(Slot {
            future: Box::pin(None),
            job: NONE,
            open_sections: 0,
            waker: Waker::from(alarm.clone()),
            alarm,
        });
        slot
    }

    #[inline]
    pub(super) fn get(&mut self, id: u32) -> &mut Slot<F> {
        &mut self.slots[id as usize]
    }

    /// Resets the slot's waker, and returns its job if it has one.
    #[inline]
    pub(super) fn answer(&mut self, id: u32) -> Option<JobId> {
        let slot = self.slots.get(id as usize)?;
        slot.alarm.is_ringing.swap(false, Ordering::AcqRel);
        Some(slot.job).filter(|&job| job != NONE)
    }

    /// Drops the slot's future, and returns the panic of its destructors, if any.
    #[inline]
    pub(super) fn vacate(&mut self, id: u32) -> std::thread::Result<()> {
        self.free.push(id);
        let slot = &mut self.slots[id as usize];
        slot.job = NONE;
        let open = std::mem::take(&mut slot.open_sections);
        let sections = Sections {
            open,
            is_stopping: true,
        };
        section::within(sections, || catch(|| slot.future.set(None))).0
    }
}

impl<F: Future> Slot<F> {
    #[inline]
    pub(super) fn must_finish(&self) -> bool {
        self.open_sections > 0
    }

    /// Polls the handler, which `start` creates if this is its first poll.
    #[inline]
    pub(super) fn poll(
        &mut self,
        start: Option<impl FnOnce() -> F>,
        is_stopping: bool,
    ) -> std::thread::Result<Poll<F::Output>> {
        let open = self.open_sections;
        let (polled, sections) = section::within(Sections { open, is_stopping }, || {
            catch(|| {
                if let Some(start) = start {
                    self.future.set(Some(start()));
                }
                let future = self.future.as_mut().as_pin_mut();
                let future = future.expect("a slot with a job has a future");
                future.poll(&mut Context::from_waker(&self.waker))
            })
        });
        self.open_sections = sections.open;
        polled
    }
}
