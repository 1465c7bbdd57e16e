//! Emitting to listeners, and dispatching to a store.

use std::hint::black_box;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bench_harness::{Contender, Suite, measure};
use millrace::prelude::*;

use bench_state_app as app;

use crate::{ROUNDS, current_thread};

pub fn run(suite: &mut Suite) {
    suite.compare("emit to 1 listener", 0.8, ROUNDS, emits(1, 20_000));
    suite.compare(
        "emit to 1 listener, from an app's crate",
        0.8,
        ROUNDS,
        from_an_app(|n| n),
    );
    // No limit: a state of the app's own type is shared, so that its code never runs under a lock.
    let case = "emit to 1 listener, of a struct";
    if suite.wants(case) {
        measure(case, ROUNDS, from_an_app(app::Progress::at));
    }
    suite.compare("emit to 100 listeners", 0.6, ROUNDS, emits(100, 1000));
    suite.compare("store dispatch", 0.33, ROUNDS, dispatches());
}

/// A listener that keeps the last state, and the place where it does.
fn keeper() -> (Arc<AtomicU64>, impl Fn(&u64) + Clone + Send + Sync) {
    let last = Arc::new(AtomicU64::new(0));
    (last.clone(), move |state: &u64| last.store(*state, Relaxed))
}

pub fn our_emits(listeners: usize, emits: u64) -> impl FnMut() {
    let (cubit, (last, listener)) = (Cubit::new(0), keeper());
    (0..listeners).for_each(|_| cubit.listen(listener.clone()).detach());
    move || {
        (1..=emits).for_each(|n| cubit.emit(black_box(n)));
        assert_eq!(last.swap(0, Relaxed), emits);
    }
}

fn emits(listeners: usize, emits: u64) -> Vec<Contender<'static>> {
    let (emitter, (last, listener)) = (rok_ui_bloc::Emitter::new(0), keeper());
    let subscriptions: Vec<_> = (0..listeners)
        .map(|_| emitter.subscribe(listener.clone()))
        .collect();
    let theirs = move || {
        (1..=emits).for_each(|n| _ = emitter.emit(black_box(n)));
        assert_eq!(
            (last.swap(0, Relaxed), subscriptions.len()),
            (emits, listeners)
        );
    };
    vec![
        Contender::new("millrace", emits as usize, our_emits(listeners, emits)),
        Contender::new("rok-ui-bloc", emits as usize, theirs),
    ]
}

/// Each emit is a call into another crate, which has other sources too. So nothing is inlined into
/// the loop, and what the compiler inlines into the call is left to it.
fn from_an_app<S: app::Numbered>(state: fn(u64) -> S) -> Vec<Contender<'static>> {
    const EMITS: u64 = 20_000;
    let side = |name, (emit, last): app::Emitting<S>| {
        Contender::new(name, EMITS as usize, move || {
            (1..=EMITS).for_each(|n| emit(state(n)));
            assert_eq!(last.swap(0, Relaxed), EMITS);
        })
    };
    vec![
        side("millrace", S::ours()),
        side("rok-ui-bloc", S::theirs()),
    ]
}

/// Both stores have one subscriber. The peer's runs on a task, so it gets the faster runtime.
fn dispatches() -> Vec<Contender<'static>> {
    const ACTIONS: u64 = 5000;
    let (store, (last, listener)) = (
        Store::new(0, |n: &mut u64, more: &u64| *n += more),
        keeper(),
    );
    store.listen(listener).detach();
    let ours = move || {
        let before = last.load(Relaxed);
        (0..ACTIONS).for_each(|_| store.dispatch(black_box(1)));
        assert_eq!(last.load(Relaxed), before + ACTIONS);
    };

    let (runtime, (last, listener)) = (current_thread(), keeper());
    let store = runtime.block_on(async {
        let store = redux_rs::Store::new(|n: u64, more: u64| n + more);
        store.subscribe(listener).await;
        store
    });
    let theirs = move || {
        let before = last.load(Relaxed);
        runtime.block_on(async {
            for _ in 0..ACTIONS {
                store.dispatch(black_box(1)).await;
            }
        });
        assert_eq!(last.load(Relaxed), before + ACTIONS);
    };
    vec![
        Contender::new("millrace", ACTIONS as usize, ours),
        Contender::new("redux-rs", ACTIONS as usize, theirs),
    ]
}
