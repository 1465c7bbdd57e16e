//! Sharing a runtime with other tasks, and working for several runtimes at once.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, mpsc};

use futures::future::{join_all, pending};
use millrace::prelude::*;
use tokio::runtime::{Builder, Handle, Runtime};
use tokio::sync::oneshot;

use crate::support::*;

const BURST: usize = 70_000;

fn current_thread() -> Runtime {
    let mut builder = Builder::new_current_thread();
    builder.enable_time().start_paused(true).build().unwrap()
}

/// Tokio wakes a task that has yielded only after it has looked at its timers and sockets.
async fn the_runtime_has_looked_at_its_timers() {
    tokio::spawn(tokio::task::yield_now()).await.unwrap();
}

#[tokio::test]
async fn a_burst_of_events_lets_the_runtime_look_at_its_timers() {
    let lanes: [fn(usize) -> Transformer; 3] = [
        |_| concurrent(),
        |_| sequential().lane(0),
        |n| restartable().lane(n),
    ];
    for transformer in lanes {
        let bloc = Jobs.start(0);
        (0..BURST).for_each(|n| bloc.add(job(transformer(n), async {})));
        while (bloc.get() as usize) < BURST {
            let before = bloc.get();
            the_runtime_has_looked_at_its_timers().await;
            assert!(
                bloc.get() - before <= 3 * 128,
                "{} ran",
                bloc.get() - before
            );
        }
    }
}

#[tokio::test]
async fn a_burst_does_not_hold_up_a_handler_of_the_same_source() {
    let (bloc, (wake, woken), handled_then) = (Jobs.start(0), oneshot::channel(), Log::new());
    let (handle, sink) = (bloc.clone(), handled_then.clone());
    bloc.add(job(concurrent(), async move {
        woken.await.unwrap();
        sink.push(handle.get());
    }));
    bloc.add(job(concurrent(), async move { wake.send(()).unwrap() }));
    (0..BURST).for_each(|_| bloc.add(job(concurrent(), async {})));
    bloc.drain().await;
    assert!(handled_then.take()[0] <= 2 * 128);
}

#[tokio::test]
async fn awaiting_tickets_that_are_ready_lets_other_tasks_run() {
    let (bloc, awaited) = (Jobs.start(0), Arc::new(AtomicUsize::new(0)));
    let tickets = Vec::from_iter((0..5000).map(|_| bloc.send(job(concurrent(), async {}))));
    bloc.drain().await;
    let count = awaited.clone();
    let other = tokio::spawn(async move { count.load(SeqCst) });
    for ticket in tickets {
        ticket.await;
        awaited.fetch_add(1, SeqCst);
    }
    assert!(other.await.unwrap() <= 128);
}

#[test]
fn work_from_a_live_runtime_does_not_wait_for_an_idle_one() {
    for lets_it_start in [false, true] {
        let (idle, live, bloc) = (current_thread(), current_thread(), Jobs.start(0));
        idle.block_on(async {
            bloc.add(job(concurrent(), wait(10)));
            if lets_it_start {
                wait(1).await;
            }
        });
        live.block_on(async {
            let mut states = bloc.stream();
            bloc.add(job(concurrent().debounce(ms(5)), wait(50)));
            assert_eq!(futures::StreamExt::next(&mut states).await, Some(1));
        });
        idle.block_on(bloc.drain());
        assert_eq!(bloc.get(), 2);
    }
}

#[test]
fn a_ticket_or_a_close_is_awaited_on_a_live_runtime_though_the_work_came_from_an_idle_one() {
    let (idle, live) = (current_thread(), current_thread());
    let (quick, endless) = (Jobs.start(0), Jobs.start(0));
    let entered = idle.enter();
    let ticket = quick.send(job(concurrent(), async {}));
    endless.add(job(concurrent(), pending()));
    drop(entered);
    assert_eq!(live.block_on(ticket), Outcome::Done);
    live.block_on(endless.close());
}

#[test]
fn each_handler_has_its_own_callers_runtime_and_ends_only_with_that() {
    let (first, second, bloc) = (current_thread(), current_thread(), Jobs.start(0));
    let send = |runtime: &Runtime| {
        let (id, _entered) = (runtime.handle().id(), runtime.enter());
        bloc.send(job(sequential().lane(id), async move {
            for _ in 0..2 {
                assert_eq!(Handle::current().id(), id);
                must_finish(wait(10)).await;
            }
        }))
    };
    let (lasting, lost) = (send(&first), send(&second));
    second.block_on(wait(1));
    drop(second);
    let outcomes = first.block_on(join_all([lasting, lost]));
    assert_eq!(outcomes, [Outcome::Done, Outcome::Cancelled]);
}

#[test]
fn runtimes_that_come_and_go_on_many_threads_each_get_their_work_done() {
    let bloc = Jobs.start(0);
    on_threads(4, |thread| {
        for _ in 0..100 {
            current_thread().block_on(async {
                let own = || job(sequential().lane(thread), tokio::task::yield_now());
                let tickets = Vec::from_iter((0..10).map(|_| bloc.send(own())));
                assert!(join_all(tickets).await.iter().all(Outcome::is_done));
            });
        }
    });
    assert_eq!(bloc.get(), 4000);
}

#[test]
fn a_runtime_with_no_timer_is_reported_and_its_tickets_resolve() {
    let (failures, bloc) = (Failures::watch(), Jobs.start(0));
    let runtime = Builder::new_current_thread().build().unwrap();
    let send = |with| runtime.block_on(async { bloc.send(job(with, async {})).await });
    assert_eq!(send(sequential().debounce(ms(1))), Outcome::Cancelled);
    assert_mentions(
        &failures.only(millrace::FailureKind::Panicked),
        &["enable_time"],
    );
    assert_eq!(send(sequential()), Outcome::Done);
}

type Typing = Store<&'static str, &'static str>;

/// A store whose effects note their actions, and which runs `picking` as it picks each.
fn typing(
    runtime: &Runtime,
    picking: impl Fn(&str) + Send + Sync + 'static,
) -> (Typing, Log<&'static str>) {
    let fetched = Log::new();
    let sink = fetched.clone();
    let store = Store::new("", |query: &mut &str, typed: &&'static str| *query = *typed);
    let pick = move |typed: &&'static str| Some((picking(typed), *typed).1);
    let store =
        store
            .on_runtime(runtime.handle())
            .on_action(sequential(), pick, move |_, query| {
                sink.push(query);
                async { Ok(()) }
            });
    (store, fetched)
}

#[test]
fn effects_keep_the_order_of_their_actions_when_the_first_thread_is_overtaken() {
    let (runtime, (reduced, has_reduced), (go_on, may_go_on)) =
        (current_thread(), mpsc::channel(), mpsc::channel());
    let may_go_on = std::sync::Mutex::new(may_go_on);
    let (store, fetched) = typing(&runtime, move |typed| {
        if typed == "old" {
            reduced.send(()).unwrap();
            may_go_on.lock().unwrap().recv().unwrap()
        }
    });
    std::thread::scope(|threads| {
        threads.spawn(|| store.dispatch("old"));
        has_reduced.recv().unwrap();
        store.dispatch("new");
        go_on.send(()).unwrap();
    });
    runtime.block_on(store.drain());
    assert_eq!(fetched.take(), ["old", "new"]);
}

#[test]
fn effects_keep_their_order_when_picking_one_dispatches_or_panics() {
    let (runtime, itself) = (current_thread(), Log::<Typing>::new());
    let once = itself.clone();
    let (store, fetched) = typing(&runtime, move |typed| {
        assert_ne!(typed, "bad");
        once.take().iter().for_each(|store| store.dispatch("inner"));
    });
    itself.push(store.clone());
    store.dispatch("outer");
    panic_of(|| store.dispatch("bad"));
    store.dispatch("last");
    runtime.block_on(store.drain());
    assert_eq!(fetched.take(), ["outer", "inner", "last"]);
}

#[test]
fn an_event_that_has_not_started_outlives_the_runtime_that_sent_it() {
    let (lasting, bloc) = (current_thread(), Jobs.start(0));
    lasting.block_on(async {
        bloc.add(job(sequential(), wait(50)));
        wait(5).await;
    });
    current_thread().block_on(async { bloc.add(job(sequential(), wait(50))) });
    lasting.block_on(bloc.drain());
    assert_eq!(bloc.get(), 2);
}
