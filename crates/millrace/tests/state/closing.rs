//! Close, drain and dropping the last handle.

use std::sync::Arc;

use futures::StreamExt;
use futures::future::join_all;
use millrace::FailureKind;
use millrace::prelude::*;

use crate::support::*;

#[tokio::test(start_paused = true)]
async fn close_cancels_running_and_queued_work_under_every_transformer() {
    for transformer in each_transformer() {
        let (bloc, alive) = (Jobs.start(0), Arc::new(()));
        let hold = |alive: Arc<()>| async move {
            wait(30).await;
            drop(alive);
        };
        let running = bloc.send(job(transformer.clone(), hold(alive.clone())));
        wait(1).await;
        let later = bloc.send(job(transformer.clone(), hold(alive.clone())));
        let held = bloc.send(job(transformer.debounce(ms(5)), hold(alive.clone())));
        bloc.close().await;
        assert_eq!(
            Arc::strong_count(&alive),
            1,
            "the work is gone when close resolves"
        );
        assert_eq!(
            join_all([running, later, held]).await,
            vec![Outcome::Cancelled; 3]
        );
        wait(100).await;
        assert_eq!(bloc.get(), 0);
    }
}

#[tokio::test(start_paused = true)]
async fn drain_finishes_accepted_work_and_then_closes() {
    let _quiet = Failures::watch();
    let (bloc, clock) = (Jobs.start(0), Clock::start());
    let stream = bloc.stream();
    bloc.add(job(sequential(), wait(30)));
    bloc.add(job(sequential(), wait(30)));
    bloc.add(job(sequential().debounce(ms(100)), wait(30)));
    bloc.add(job(concurrent().lane(1).throttle(ms(9000)), wait(1)));
    let draining = bloc.drain();
    assert_eq!(bloc.send(job(sequential(), wait(1))).await, Outcome::Closed);
    assert!(!bloc.is_closed());
    draining.await;
    assert_eq!((clock.now(), bloc.is_closed()), (130, true));
    assert_eq!(stream.collect::<Vec<_>>().await, [1, 2, 3, 4]);
}

#[tokio::test]
async fn draining_an_idle_source_closes_it_at_once() {
    let (cubit, bloc) = (Cubit::new(0), Jobs.start(0));
    bloc.send(job(concurrent(), async {})).await;
    cubit.drain();
    bloc.drain().await;
    assert!(cubit.is_closed() && bloc.is_closed());
}

#[tokio::test]
async fn whatever_comes_after_close_changes_nothing_and_is_reported() {
    let failures = Failures::watch();
    let (cubit, notifier) = (Cubit::new(0), ChangeNotifier::new(0));
    let (store, bloc) = (Store::new(0, |n, _: &()| *n += 1), Jobs.start(0));
    join_all([cubit.close(), notifier.close(), store.close(), bloc.close()]).await;

    let line = line!() + 1;
    cubit.emit(1);
    assert_mentions(
        &failures.only(FailureKind::Closed),
        &[&format!("{}:{line}", file!())],
    );
    cubit.update(|_| unreachable!());
    cubit.send_effect(());
    notifier.update(|_| unreachable!());
    store.dispatch(());
    bloc.add(job(concurrent(), async { unreachable!() }));
    let ticket = cubit.run(concurrent(), |_| async { unreachable!() });
    assert_eq!(ticket.await, Outcome::Closed);
    assert_eq!(failures.kinds(), [FailureKind::Closed; 6]);
    assert_eq!(
        [cubit.get(), notifier.get(), store.get(), bloc.get()],
        [0; 4]
    );
}

#[tokio::test(start_paused = true)]
async fn work_in_flight_does_not_keep_a_source_alive() {
    let cubit = Cubit::new(0);
    let mut stream = cubit.stream();
    let ticket = cubit.run(concurrent(), |cubit| async move {
        let clone = cubit.clone();
        wait(1000).await;
        clone.emit(1);
        Ok(())
    });
    wait(1).await;
    let other_handle = cubit.clone();
    drop(cubit);
    assert!(!other_handle.is_closed());
    drop(other_handle);
    assert_eq!(
        (stream.next().await, ticket.await),
        (None, Outcome::Cancelled)
    );
}

#[test]
fn a_close_from_a_listener_lets_the_others_hear_the_last_state() {
    let cubit = Cubit::new(0);
    let closer = cubit.unowned();
    let _closing = cubit.listen(move |_| drop(closer.close()));
    let log = states(&cubit);
    cubit.emit(1);
    assert_eq!((log.take(), cubit.is_closed()), (vec![1], true));
}

#[test]
fn an_edit_in_place_that_drops_the_last_handle_is_still_published() {
    let notifier = ChangeNotifier::new(0);
    let (log, unowned) = (states(&notifier), notifier.unowned());
    unowned.update(|n| {
        drop(notifier);
        *n = 1;
    });
    assert_eq!((log.take(), unowned.is_closed()), (vec![1], true));
}

#[tokio::test(start_paused = true)]
async fn a_hundred_thousand_sources_dropped_with_work_in_flight_leave_nothing_behind() {
    let failures = Failures::watch();
    let alive = Arc::new(());
    for _ in 0..100 {
        let mut sources = Vec::new();
        for _ in 0..500 {
            let (cubit, bloc) = (Cubit::new(alive.clone()), Jobs.start(0));
            let captured = alive.clone();
            cubit.listen(move |_| drop(captured.clone())).detach();
            cubit.run(restartable().timeout(ms(60_000)), |cubit| async move {
                let _state = cubit.get();
                std::future::pending().await
            });
            for transformer in [sequential(), sequential(), droppable().debounce(ms(60_000))] {
                let captured = alive.clone();
                bloc.add(job(transformer, async move {
                    std::future::pending::<()>().await;
                    drop(captured);
                }));
            }
            sources.push((cubit.select(Arc::clone).listen(|_| ()), cubit, bloc));
        }
        wait(1).await;
        assert!(Arc::strong_count(&alive) > 2500);
    }
    wait(1).await;
    assert_eq!(Arc::strong_count(&alive), 1);
    assert_eq!(failures.kinds(), [FailureKind::Closed; 100_000]);
    assert_eq!(
        tokio::runtime::Handle::current()
            .metrics()
            .num_alive_tasks(),
        0
    );
}
