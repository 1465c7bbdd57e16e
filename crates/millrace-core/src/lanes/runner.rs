//! The tasks that poll a driver, and what others can ask of its mailbox.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, Waker, ready};

use futures::FutureExt;
use tokio::runtime::Handle;
use tokio::time::Instant;

use super::control::{Control, Order};
use super::crew::{Caller, DriverFuture, LOOKING, WINDING_UP};
use super::mailbox::{Mailbox, Stage, unpark_driver};
use crate::cell::{Unfinished, Work};

/// Dropped before its driver has ended, it has lost its runtime.
struct Runner<E> {
    mailbox: Arc<Mailbox<E>>,
    number: Option<u16>,
}

impl<E> Future for Runner<E> {
    type Output = ();

    fn poll(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<()> {
        let (mailbox, number) = (&self.mailbox, self.number.expect("it has not ended"));
        let mut inbox = mailbox.inbox.lock();
        if inbox.crew.has(number) {
            let Some(mut driver) = inbox.crew.driver.take() else {
                drop(inbox);
                mailbox.await_driver(number, cx.waker());
                return Poll::Pending;
            };
            let _woken = inbox.crew.begin_turn(number);
            mailbox.set_on_duty(number);
            drop(inbox);
            if driver.as_mut().poll(cx).is_pending() {
                mailbox.put_driver_back(driver);
                return Poll::Pending;
            }
        } else {
            drop(inbox);
        }
        self.number = None;
        Poll::Ready(())
    }
}

impl<E> Drop for Runner<E> {
    fn drop(&mut self) {
        let Some(number) = self.number else {
            return;
        };
        let mut inbox = self.mailbox.inbox.lock();
        let Some(_runner) = inbox.crew.remove(number) else {
            return;
        };
        let driver = inbox.crew.driver.take();
        self.mailbox.give_order(inbox, Order::Retire(number));
        if let Some(driver) = driver {
            self.mailbox.put_driver_back(driver);
        }
    }
}

impl<E> Mailbox<E> {
    /// Has the runner woken when the driver, which another is polling, is back or has ended.
    #[cold]
    fn await_driver(&self, number: u16, waker: &Waker) {
        let mut left_over = Some(waker.clone());
        let mut inbox = self.inbox.lock();
        let is_away = inbox.crew.has(number) && inbox.crew.driver.is_none();
        if is_away {
            inbox.crew.is_wanted = true;
            left_over = inbox.crew.register(number, left_over);
        }
        drop(inbox);
        left_over
            .filter(|_| !is_away)
            .into_iter()
            .for_each(Waker::wake);
    }

    /// Leaves the driver to its runners. With none left, it has it cancel its work here.
    pub(super) fn put_driver_back(&self, mut driver: DriverFuture) {
        loop {
            let mut inbox = self.inbox.lock();
            if !inbox.crew.is_empty() {
                let runners = inbox.crew.end_turn(driver);
                drop(inbox);
                return runners.wake();
            }
            self.set_on_duty(WINDING_UP);
            drop(inbox);
            if (&mut driver).now_or_never().is_some() {
                return;
            }
        }
    }

    /// Has the driver, if there is one, tell its watchers how busy it is.
    pub(super) fn ask_for_loads(&self) {
        let mut inbox = self.inbox.lock();
        let Some(mut driver) = inbox.crew.driver.take() else {
            inbox.crew.is_wanted = inbox.has_driver;
            return;
        };
        self.set_on_duty(LOOKING);
        drop(inbox);
        let _still_pending = (&mut driver).now_or_never();
        self.put_driver_back(driver);
    }
}

impl<E: Send + 'static> Mailbox<E> {
    /// Says whether the runtime has taken it: one that has shut down does not.
    pub(super) fn spawn_runner(self: Arc<Self>, number: u16, runtime: &Handle) -> bool {
        let (mailbox, number) = (self, Some(number));
        let task = runtime.spawn(Runner { mailbox, number });
        let is_refused = |result: Result<(), tokio::task::JoinError>| {
            result.is_err_and(|error| error.is_cancelled())
        };
        !(task.is_finished() && task.now_or_never().is_some_and(is_refused))
    }
}

impl<E: Send + 'static> Control for Mailbox<E> {
    fn order(&self, order: Order) {
        self.give_order(self.inbox.lock(), order);
    }

    fn wake_slot(&self, slot: u32) {
        let mut inbox = self.inbox.lock();
        if inbox.has_driver {
            inbox.woken_slots.push(slot);
            unpark_driver(inbox);
        }
    }

    fn lend_runtime(self: Arc<Self>) {
        let Ok(runtime) = Handle::try_current() else {
            return;
        };
        let (mut inbox, caller) = (self.inbox.lock(), Caller::On(&runtime));
        if inbox.has_driver && !inbox.crew.is_pinned && inbox.crew.find(caller).is_none() {
            let runner = self.add_runner(&mut inbox, caller);
            drop(inbox);
            self.spawn_runner(runner.number, &runtime);
        }
    }
}

impl<E: Send + 'static> Work for Mailbox<E> {
    fn close(&self, is_loss: bool) {
        let mut inbox = self.inbox.lock();
        inbox.stage = Stage::Closed { is_loss };
        self.interrupt_driver(inbox);
    }

    fn drain(&self, deadline: Option<Instant>) -> bool {
        let mut inbox = self.inbox.lock();
        inbox.stage = match inbox.stage {
            Stage::Open => Stage::Draining(deadline),
            Stage::Draining(earlier) => Stage::Draining(earlier.into_iter().chain(deadline).min()),
            closed @ Stage::Closed { .. } => closed,
        };
        let has_driver = inbox.has_driver;
        self.interrupt_driver(inbox);
        has_driver
    }

    fn backlog(&self) -> Option<usize> {
        let has_driver = self.inbox.lock().has_driver;
        has_driver.then(|| self.waiting())
    }

    fn poll_ended(self: Arc<Self>, cx: &mut Context<'_>) -> Poll<()> {
        let budget = ready!(tokio::task::coop::poll_proceed(cx));
        let waker = cx.waker().clone();
        let mut inbox = self.inbox.lock();
        if !inbox.has_driver {
            budget.made_progress();
            return Poll::Ready(());
        }
        if !inbox.awaiting_end.iter().any(|it| it.will_wake(&waker)) {
            inbox.awaiting_end.push(waker);
            drop(inbox);
            self.lend_runtime();
        }
        Poll::Pending
    }

    fn cut_off(&self) -> Option<Unfinished> {
        self.extras_in_use()?.cut_off.lock().clone()
    }
}
