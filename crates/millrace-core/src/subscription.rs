//! The handle that keeps a listener or a reaction going.

use std::fmt;
use std::sync::Weak;

pub(crate) trait Unsubscribe: Send + Sync {
    fn unsubscribe(&self, listener: u64);
}

/// Keeps a listener or a reaction going. Dropping it stops them.
///
/// A call that another thread has already begun may still finish after the drop.
///
/// ```
/// # use millrace_core::*;
/// # use millrace_state::*;
/// let count = Cubit::new(0);
/// let printing = count.listen(|count| println!("{count}"));
/// count.emit(1); // prints
/// drop(printing);
/// count.emit(2); // does not
/// ```
#[must_use = "dropping a Subscription stops it: keep it, or call `.detach()`"]
pub struct Subscription {
    listener: Option<(Weak<dyn Unsubscribe>, u64)>,
    kept: Option<Box<dyn Send + Sync>>,
}

impl Subscription {
    pub(crate) fn listening(source: Weak<dyn Unsubscribe>, listener: u64) -> Self {
        Self {
            listener: Some((source, listener)),
            kept: None,
        }
    }

    /// A subscription that ends by dropping `parts`, such as a tuple of other subscriptions.
    pub fn holding(parts: impl Send + Sync + 'static) -> Self {
        Self {
            listener: None,
            kept: Some(Box::new(parts)),
        }
    }

    /// Lets a listener run until its source closes, or a reaction until the process ends.
    pub fn detach(mut self) {
        self.listener = None;
        std::mem::forget(self.kept.take());
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        if let Some((source, listener)) = self.listener.take()
            && let Some(source) = source.upgrade()
        {
            source.unsubscribe(listener);
        }
    }
}

impl fmt::Debug for Subscription {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Subscription").finish_non_exhaustive()
    }
}
