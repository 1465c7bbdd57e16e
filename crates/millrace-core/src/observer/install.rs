//! Which observers are set.

use std::cell::RefCell;
use std::fmt;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, PoisonError, RwLock};

use super::Observer;

type Observers = Arc<[Arc<dyn Observer>]>;

static PROCESS: RwLock<Option<Observers>> = RwLock::new(None);
/// Read on every write, so that unobserved sources never touch the lock.
static PROCESS_IS_SET: AtomicBool = AtomicBool::new(false);

std::thread_local! {
    static LOCAL: RefCell<LocalObservers> = const {
        RefCell::new(LocalObservers { of_thread: None, of_scope: None })
    };
}

/// Adds an observer of every source in the process, old and new, for as long as it runs.
pub fn observe_process(observer: impl Observer) {
    let observer: Arc<dyn Observer> = Arc::new(observer);
    let mut process = PROCESS.write().unwrap_or_else(PoisonError::into_inner);
    let earlier = process.iter().flat_map(|earlier| earlier.iter().cloned());
    *process = Some(earlier.chain([observer]).collect());
    PROCESS_IS_SET.store(true, Ordering::Release);
}

/// Sets the observer of the sources that this thread creates while the guard lives.
///
/// Those sources keep it for life, on whichever thread they work. Tests that run in parallel
/// therefore each hear only their own. The process's observers and their scope's hear them too.
pub fn observe_thread(observer: impl Observer) -> ObserverGuard {
    let of_thread = Some(Arc::new(observer) as _);
    let of_scope = None;
    LocalObservers {
        of_thread,
        of_scope,
    }
    .install()
}

/// Puts back the thread's previous observer when dropped. See [`observe_thread`].
#[must_use = "dropping the guard unsets the observer"]
pub struct ObserverGuard {
    outer: LocalObservers,
    on_this_thread: PhantomData<*const ()>,
}

impl Drop for ObserverGuard {
    fn drop(&mut self) {
        let _replaced = LOCAL.try_with(|local| local.replace(std::mem::take(&mut self.outer)));
    }
}

impl fmt::Debug for ObserverGuard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ObserverGuard").finish_non_exhaustive()
    }
}

/// The observers that a source takes from the place where it is created.
///
/// They are kept apart so that an app's own scope observer does not deafen the test around it.
#[derive(Clone, Default)]
pub(crate) struct LocalObservers {
    of_thread: Option<Arc<dyn Observer>>,
    of_scope: Option<Arc<dyn Observer>>,
}

impl LocalObservers {
    pub(crate) fn here() -> Self {
        (LOCAL.try_with(|local| local.borrow().clone())).unwrap_or_default()
    }

    pub(crate) fn of_scope(of_scope: Option<Arc<dyn Observer>>) -> Self {
        let of_thread = None;
        Self {
            of_thread,
            of_scope,
        }
    }

    /// Puts those that are set in place of this thread's, while the guard lives.
    pub(crate) fn install(self) -> ObserverGuard {
        let outer = Self::here();
        let inner = Self {
            of_thread: self.of_thread.or_else(|| outer.of_thread.clone()),
            of_scope: self.of_scope.or_else(|| outer.of_scope.clone()),
        };
        let _replaced = LOCAL.try_with(|local| local.replace(inner));
        ObserverGuard {
            outer,
            on_this_thread: PhantomData,
        }
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = &Arc<dyn Observer>> {
        self.of_thread.iter().chain(&self.of_scope)
    }
}

#[inline]
pub(crate) fn process_is_observed() -> bool {
    PROCESS_IS_SET.load(Ordering::Relaxed)
}

pub(super) fn of_process() -> Option<Observers> {
    let read = || {
        PROCESS
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    };
    process_is_observed().then(read)?
}
