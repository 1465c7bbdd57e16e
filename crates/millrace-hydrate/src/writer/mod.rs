//! The background writer: one for each storage.
//!
//! App threads note their changes in the ledger. The machine stores them in rounds. It has
//! no clock and calls no back end: a driver gives it the time, and answers its requests.
//!
//! The ledger's lock is the only one here that a source's write takes. It is never held across a
//! request or a call to the app, and no other lock is taken under it but a driver's wake-up.

mod aside;
mod batch;
mod capture;
pub(crate) mod disk;
pub(crate) mod entry;
mod expendable;
mod intake;
mod ledger;
mod link;
pub(crate) mod lookup;
pub(crate) mod machine;
mod originals;
mod plan;
pub(crate) mod queue;
pub(crate) mod reply;
mod report;
mod round;
mod sharing;
pub(crate) mod task;

use std::ops::{Deref, DerefMut};
use std::panic::RefUnwindSafe;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::{StorageOptions, lock};
use ledger::Ledger;

/// What app threads and the machine share.
pub(crate) struct Writer {
    pub(crate) options: StorageOptions,
    ledger: Mutex<Ledger>,
    /// Has the driver step the machine soon.
    wake: Box<dyn Fn() + Send + Sync + RefUnwindSafe>,
    /// Signalled when a batch lets go of a wanted key, and when the writer no longer wants it.
    gate: Condvar,
}

impl Writer {
    pub(crate) fn new(
        options: StorageOptions,
        wake: impl Fn() + Send + Sync + RefUnwindSafe + 'static,
    ) -> Arc<Self> {
        Arc::new(Self {
            options,
            ledger: Mutex::default(),
            wake: Box::new(wake),
            gate: Condvar::new(),
        })
    }

    fn ledger(&self) -> LedgerGuard<'_> {
        LedgerGuard(Some(lock(&self.ledger)))
    }

    fn wake(&self) {
        (self.wake)();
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
