//! The background writer: one for each storage.
//!
//! Locks are taken in this order: `turn`, `disk`, `ledger`. A source's write takes only the last,
//! which is never held across a call to the back end or to the app.

mod aside;
mod batch;
mod capture;
mod commit;
pub(crate) mod disk;
mod driver;
pub(crate) mod expendable;
mod intake;
pub(crate) mod ledger;
mod link;
pub(crate) mod lookup;
pub(crate) mod originals;
mod plan;
mod reply;
mod request;

use std::cell::Cell;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::backend::{Backend, MemoryBackend};
use crate::{StorageOptions, lock};
use disk::Disk;
pub(crate) use driver::Owner;
use ledger::Ledger;
pub(crate) use request::Job;

pub(crate) enum Mode {
    /// A thread writes. Reads go through it, so that they can time out.
    Remote,
    /// A thread writes. Reads are quick, and run on the caller's thread.
    #[cfg_attr(not(feature = "sled"), expect(dead_code))]
    Local,
    /// A task writes, and every delay is on tokio's clock.
    Simulated(MemoryBackend),
}

pub(crate) struct Writer {
    pub(crate) options: StorageOptions,
    mode: Mode,
    /// Held for each half of a round: in a simulation, callers run rounds too.
    turn: Mutex<()>,
    disk: Mutex<Disk>,
    ledger: Mutex<Ledger>,
    wake_thread: Condvar,
    wake_task: tokio::sync::Notify,
    /// Signalled when a batch lets go of a wanted key, and when the writer no longer wants it.
    gate: Condvar,
}

thread_local! {
    /// The writer whose round this thread is running.
    static RUNNING: Cell<*const Writer> = const { Cell::new(std::ptr::null()) };
}

impl Writer {
    fn new(backend: Box<dyn Backend>, mode: Mode, options: StorageOptions) -> Arc<Self> {
        Arc::new(Self {
            options,
            mode,
            turn: Mutex::default(),
            disk: Mutex::new(Disk::new(backend)),
            ledger: Mutex::default(),
            wake_thread: Condvar::new(),
            wake_task: tokio::sync::Notify::new(),
            gate: Condvar::new(),
        })
    }

    fn ledger(&self) -> LedgerGuard<'_> {
        LedgerGuard(Some(lock(&self.ledger)))
    }

    fn wake(&self) {
        match self.mode {
            Mode::Simulated(_) => self.wake_task.notify_one(),
            _ => self.wake_thread.notify_one(),
        }
    }

    fn take_turn<T>(&self, work: impl FnOnce() -> T) -> T {
        struct Restore(*const Writer);
        impl Drop for Restore {
            fn drop(&mut self) {
                RUNNING.set(self.0);
            }
        }
        let _turn = lock(&self.turn);
        let _restore = Restore(RUNNING.replace(self));
        work()
    }

    /// Whether the caller is app code that a round has called, which must not wait for a round.
    fn is_in_round(&self) -> bool {
        std::ptr::eq(RUNNING.get(), self)
    }
}

/// Empties the ledger's trash after unlocking.
struct LedgerGuard<'a>(Option<MutexGuard<'a, Ledger>>);

impl LedgerGuard<'_> {
    fn wait_while(
        &mut self,
        condvar: &Condvar,
        timeout: Duration,
        condition: impl FnMut(&mut Ledger) -> bool,
    ) {
        self.0 = self.0.take().map(|guard| {
            let waited = condvar.wait_timeout_while(guard, timeout, condition);
            waited.unwrap_or_else(PoisonError::into_inner).0
        });
    }
}

impl Deref for LedgerGuard<'_> {
    type Target = Ledger;

    fn deref(&self) -> &Ledger {
        self.0.as_ref().expect("held until dropped")
    }
}

impl DerefMut for LedgerGuard<'_> {
    fn deref_mut(&mut self) -> &mut Ledger {
        self.0.as_mut().expect("held until dropped")
    }
}

impl Drop for LedgerGuard<'_> {
    fn drop(&mut self) {
        let trash = self
            .0
            .take()
            .map(|mut ledger| std::mem::take(&mut ledger.trash));
        for item in trash.into_iter().flatten() {
            // The panic hook has shown it; it must not end the writer.
            let _ = crate::error::contain(|| drop(item));
        }
    }
}
