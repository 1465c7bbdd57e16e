//! Many threads at once.

use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::SeqCst};
use std::sync::{Arc, Barrier};
use std::thread::scope;

use futures::executor::block_on_stream;
use millrace::prelude::*;

use crate::support::*;

const THREADS: usize = 4;
const WRITES: usize = 5000;

fn assert_counts_every_write(source: impl Source<State = usize>, increment: impl Fn() + Sync) {
    let logs = [states(&source), states(&source)];
    on_threads(THREADS, |_| {
        for _ in 0..WRITES {
            let before = source.get();
            increment();
            assert!(source.get() > before, "a write shows once it has returned");
        }
    });
    for log in logs {
        assert!(log.take().into_iter().eq(1..=THREADS * WRITES));
    }
}

#[test]
fn updates_lose_nothing_and_each_listener_sees_every_state_in_order() {
    let (cubit, notifier) = (Cubit::new(0), ChangeNotifier::new(0));
    let store = Store::new(0, |n, (): &()| *n += 1);
    assert_counts_every_write(cubit.clone(), || cubit.update(|n| *n += 1));
    assert_counts_every_write(notifier.clone(), || notifier.update(|n| *n += 1));
    assert_counts_every_write(store.clone(), || store.dispatch(()));
}

#[test]
fn the_current_state_and_the_later_ones_join_with_no_gap_or_repeat() {
    let (cubit, streams) = (Cubit::new(0), Log::new());
    on_threads(THREADS, |_| {
        for write in 0..500 {
            cubit.update(|n| *n += 1);
            if write % 50 == 0 {
                streams.push(cubit.stream_with_current());
            }
        }
    });
    cubit.close();
    for stream in streams.take() {
        let seen = Vec::from_iter(block_on_stream(stream));
        assert!(seen.iter().copied().eq(seen[0]..=THREADS * 500));
    }
}

#[test]
fn a_listener_holds_no_lock_that_another_thread_needs() {
    let notifier = ChangeNotifier::new(0);
    let handle = notifier.unowned();
    let _blocking = millrace::workers::once(&notifier, move |_| {
        let other = std::thread::spawn(move || {
            handle.update(|n| *n += 1);
            drop(handle.listen(|_| ()));
            handle.select(|n| *n).get()
        });
        assert_eq!(other.join().unwrap(), 2);
    });
    let log = states(&notifier);
    notifier.update(|n| *n += 1);
    assert_eq!(log.take(), [1, 2]);
}

#[test]
fn every_reaction_ends_on_the_final_values() {
    let failures = Failures::watch();
    let inputs: Vec<_> = (0..THREADS).map(|_| Observable::new(0)).collect();
    let parts: Vec<_> = inputs.iter().map(|input| input.select(|n| n * 2)).collect();
    let own_parts = parts.clone();
    let sum = Computed::new(move || parts.iter().map(Source::get).sum::<i64>());
    let (copy, last) = (Observable::new(0), Arc::new(AtomicI64::new(0)));
    let (read, write, sink) = (sum.clone(), copy.clone(), last.clone());
    let _copying = autorun(move || write.set(read.get()));
    let _storing = autorun(move || sink.store(copy.get(), SeqCst));
    for round in 1..=200 {
        on_threads(THREADS, |thread| {
            for _ in 0..20 {
                inputs[thread].update(|n| *n += 1);
                assert_eq!(own_parts[thread].get(), inputs[thread].get() * 2);
                assert!(sum.get() >= own_parts[thread].get());
            }
        });
        assert_eq!(last.load(SeqCst), round * 40 * THREADS as i64);
    }
    assert_eq!(failures.kinds(), []);
}

#[test]
fn two_updates_can_each_read_the_others_cubit() {
    let (a, b, both_inside) = (Cubit::new(1), Cubit::new(2), Barrier::new(2));
    let swap_in = |mine: &Cubit<i32>, theirs: &Cubit<i32>| {
        mine.update(|n| {
            both_inside.wait();
            *n = theirs.get();
            both_inside.wait();
        });
    };
    scope(|threads| {
        threads.spawn(|| swap_in(&a, &b));
        swap_in(&b, &a);
    });
    assert_eq!((a.get(), b.get()), (2, 1));
}

#[test]
fn updates_that_wait_for_each_other_fail_with_a_message_and_do_not_hang() {
    let (a, b, both_inside) = (Cubit::new(0), Cubit::new(0), Barrier::new(2));
    let cross = |mine: &Cubit<i32>, theirs: &Cubit<i32>| {
        mine.update(|_| {
            both_inside.wait();
            theirs.emit(1);
        });
    };
    let results = scope(|threads| {
        [
            threads.spawn(|| cross(&a, &b)),
            threads.spawn(|| cross(&b, &a)),
        ]
        .map(|it| it.join())
    });
    let payload = results.into_iter().find_map(Result::err).unwrap();
    assert_mentions(
        payload.downcast_ref::<String>().unwrap(),
        &["would deadlock", file!()],
    );
}

#[test]
fn a_writer_that_never_rests_does_not_starve_a_reader() {
    let (notifier, is_done) = (ChangeNotifier::new(0), AtomicBool::new(false));
    scope(|threads| {
        threads.spawn(|| {
            while !is_done.load(SeqCst) {
                notifier.update(|n| *n += (0..20_000u64).map(std::hint::black_box).max().unwrap());
            }
        });
        let mut distinct = std::collections::BTreeSet::new();
        while distinct.len() < 20 {
            distinct.insert(notifier.get());
        }
        is_done.store(true, SeqCst);
    });
    assert_eq!(notifier.get() % 19_999, 0);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn events_from_many_threads_keep_their_order_and_their_lanes() {
    let (bloc, order, tickets) = (Jobs.start(0), Log::new(), Log::new());
    let is_busy = Arc::new(AtomicBool::new(false));
    on_threads(THREADS, |thread| {
        for number in 0..2000 {
            let (order, is_busy) = (order.clone(), is_busy.clone());
            bloc.add(job(sequential().lane(thread), async move {
                tokio::task::yield_now().await;
                order.push((thread, number));
            }));
            let exclusive = [droppable(), restartable(), sequential()][number % 3].clone();
            let ticket = bloc.send(job(exclusive.lane("shared"), async move {
                assert!(!is_busy.swap(true, SeqCst), "two at once in one lane");
                let _leave = on_drop(move || is_busy.store(false, SeqCst));
                tokio::task::yield_now().await;
            }));
            if number % 7 == 0 {
                ticket.cancel();
            }
            tickets.push(ticket);
        }
    });
    bloc.drain().await;
    let outcomes: Vec<_> = tickets
        .take()
        .iter()
        .map(|it| it.outcome().unwrap())
        .collect();
    assert!(
        !outcomes
            .iter()
            .any(|outcome| matches!(outcome, Outcome::Failed(_)))
    );
    let done = outcomes.iter().filter(|outcome| outcome.is_done()).count();
    assert_eq!(bloc.get() as usize, THREADS * 2000 + done);
    let order = order.take();
    for thread in 0..THREADS {
        assert!(
            order
                .iter()
                .filter(|it| it.0 == thread)
                .map(|it| it.1)
                .eq(0..2000)
        );
    }
}
