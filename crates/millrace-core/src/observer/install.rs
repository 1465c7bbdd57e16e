//! Which observers are set.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use super::Observer;

static PROCESS: RwLock<Option<Arc<dyn Observer>>> = RwLock::new(None);
/// Read on every write, so that unobserved sources never touch the lock.
static PROCESS_IS_SET: AtomicBool = AtomicBool::new(false);

std::thread_local! {
    static THREAD: RefCell<Option<Arc<dyn Observer>>> = const { RefCell::new(None) };
}

/// Sets the observer of every source in the process, old and new, replacing any earlier one.
pub fn observe_process(observer: impl Observer) {
    let observer = Arc::new(observer);
    let _replaced = (PROCESS.write().unwrap_or_else(PoisonError::into_inner)).replace(observer);
    PROCESS_IS_SET.store(true, Ordering::Release);
}

/// Sets the observer of the sources that this thread creates while the guard lives.
///
/// Those sources keep it for life, on whichever thread they work. Tests that run in parallel
/// therefore each hear only their own. The process's observer hears them too.
pub fn observe_thread(observer: impl Observer) -> ObserverGuard {
    ObserverGuard {
        outer: THREAD.replace(Some(Arc::new(observer))),
        on_this_thread: PhantomData,
    }
}

/// Puts back the thread's previous observer when dropped. See [`observe_thread`].
#[must_use = "dropping the guard unsets the observer"]
pub struct ObserverGuard {
    outer: Option<Arc<dyn Observer>>,
    on_this_thread: PhantomData<*const ()>,
}

impl Drop for ObserverGuard {
    fn drop(&mut self) {
        let _replaced = THREAD.try_with(|observer| observer.replace(self.outer.take()));
    }
}

pub(crate) fn of_this_thread() -> Option<Arc<dyn Observer>> {
    THREAD.try_with(|observer| observer.borrow().clone()).ok()?
}

#[inline]
pub(crate) fn process_is_observed() -> bool {
    PROCESS_IS_SET.load(Ordering::Relaxed)
}

pub(super) fn of_process() -> Option<Arc<dyn Observer>> {
    let read = || {
        PROCESS
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    };
    process_is_observed().then(read)?
}
