//! Telling a source's observers.

use std::panic::Location;

use super::{EventInfo, Observer, SourceInfo, SourceKind, Value, install};
use crate::failure::{Failure, FailureKind, catch};
use crate::tracking::untracked;

impl SourceInfo {
    #[inline]
    pub(crate) fn tell(&self, mut tell: impl FnMut(&dyn Observer)) {
        if self.is_observed() {
            self.tell_each(&mut tell);
        }
    }

    #[cold]
    fn tell_each(&self, tell: &mut dyn FnMut(&dyn Observer)) {
        let of_process = install::of_process();
        let of_process = of_process.iter().flat_map(|observers| observers.iter());
        let observers = || self.own_observers().chain(of_process.clone());
        for (index, observer) in observers().enumerate() {
            let identity = observer.identity();
            if identity.is_some() && observers().take(index).any(|it| it.identity() == identity) {
                continue;
            }
            // The panic hook has shown an observer's own panic; there is nobody else to tell.
            let _ = catch(|| untracked(|| tell(&**observer)));
        }
    }

    #[inline]
    pub(crate) fn values_are_wanted(&self) -> bool {
        let mut wanted = false;
        self.tell(|observer| wanted |= observer.wants_values());
        wanted
    }

    /// Call it inside the tracked run, after its reads.
    #[doc(hidden)]
    #[inline]
    pub fn tell_derived(&self) {
        self.tell(|observer| observer.on_derive(self));
    }

    pub(crate) fn tell_change(&self, cause: Option<&EventInfo>, old: Value<'_>, new: Value<'_>) {
        self.tell(|observer| {
            let (old, new) = (old.shown_to(observer), new.shown_to(observer));
            if let Some(event) = cause {
                observer.on_transition(self, event, old, new);
            }
            observer.on_change(self, old, new);
        });
    }

    /// Tells the observers. If none deals with it, the failure is logged, so it is never silent.
    #[cold]
    pub(crate) fn report(&self, failure: &Failure) {
        let mut is_handled = false;
        self.tell_each(&mut |observer| {
            is_handled |= observer.handles_errors();
            observer.on_error(self, failure);
        });
        if !is_handled {
            self.log(failure);
        }
    }

    #[cold]
    pub(crate) fn report_after_close(&self, what: &str, place: &Location<'_>) {
        // Only its own runs write to a query, and a close on another thread may come at any time.
        if self.kind() == SourceKind::Query {
            return;
        }
        let message = format!(
            "{what} at {place} came after the source closed, and was ignored. Keep a handle for as long \
             as the source is used, or check `is_closed` first."
        );
        self.report(&Failure::new(FailureKind::Closed, message));
    }

    fn log(&self, failure: impl std::fmt::Display) {
        if tracing::dispatcher::has_been_set() {
            tracing::error!(target: "millrace", source = %self, "{failure}");
        } else {
            // Printing panics if stderr is gone, and this may be running in a destructor.
            let _ = catch(|| eprintln!("millrace: {self}: {failure}"));
        }
    }

    /// Runs user code, and reports its panic as `who`'s.
    #[inline]
    pub(crate) fn contain(&self, who: &str, code: impl FnOnce()) {
        if let Err(payload) = catch(code) {
            self.report(&Failure::panicked(who, &*payload));
        }
    }

    /// Drops a user's value, and reports a panic as `who`'s. Call it with no lock held.
    #[inline(always)]
    pub(crate) fn discard<T>(&self, who: &str, value: T) {
        self.contain(who, || drop(value));
    }
}
