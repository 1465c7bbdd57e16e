//! Reactions that keep what they watch apart from what they do.

use millrace_core::extend::in_batch;
use millrace_core::{Computed, Source, State, Subscription, autorun, untracked};

/// Calls `effect` each time the result of `watch` changes, but not for its first result.
///
/// Only what `watch` reads is tracked.
///
/// ```
/// # use millrace_core::Source;
/// # use millrace_state::{Observable, reaction};
/// let temperature = Observable::new(18);
/// let reading = temperature.clone();
/// let _fan = reaction(move || reading.get() > 25, |is_hot| println!("fan on: {is_hot}"));
/// temperature.set(30);
/// ```
#[track_caller]
pub fn reaction<T: State + PartialEq>(
    watch: impl FnMut() -> T + Send + 'static,
    mut effect: impl FnMut(&T) + Send + 'static,
) -> Subscription {
    // Not a listener of the value, which would have to wait for the listeners of its inputs.
    let watched = Computed::new(watch);
    let mut last = untracked(|| watched.get());
    // In a batch the first run comes later, and so may find a change.
    let mut may_differ = in_batch();
    autorun(move || {
        let now = watched.get();
        if std::mem::replace(&mut may_differ, true) && now != last {
            last = now;
            untracked(|| effect(&last));
        }
    })
}

/// Calls `effect` once, as soon as `condition` holds, which may be now.
#[track_caller]
pub fn when(
    condition: impl FnMut() -> bool + Send + 'static,
    effect: impl FnOnce() + Send + 'static,
) -> Subscription {
    let mut waiting = Some((condition, effect));
    autorun(move || {
        if let Some((_, effect)) = waiting.take_if(|(condition, _)| condition()) {
            untracked(effect);
        }
    })
}
