//! Shared limits, priorities, the capacity of a lane, and watching the load.

use Outcome::{Cancelled, Done, Dropped, Refused};
use futures::future::{join_all, pending};
use futures::{FutureExt, StreamExt};
use millrace::prelude::*;
use millrace::{AddError, Admission, FailureKind, LaneLoad, Overflow, SharedLimit};

use crate::support::*;

fn numbers(load: &impl Source<State = LaneLoad>) -> (usize, usize) {
    load.with(|load| (load.running, load.queued))
}

#[tokio::test(start_paused = true)]
async fn lanes_that_share_a_limit_go_by_priority_and_then_by_arrival() {
    let limit = SharedLimit::new(2);
    let download = |id: u8, priority| restartable().lane(id).share(&limit).priority(priority);
    let jobs = [(0, 0), (1, 0), (2, 0), (3, -1), (4, 0), (5, 9)];
    let ends = endings(jobs.map(|(id, priority)| (id.into(), 30, download(id, priority)))).await;
    assert_eq!(
        Vec::from_iter(ends.iter().map(|it| it.0)),
        [30, 31, 61, 91, 90, 60]
    );
}

#[tokio::test(start_paused = true)]
async fn a_restart_keeps_its_lanes_turn_whether_it_runs_or_waits() {
    let limit = SharedLimit::new(1);
    let jobs = ['a', 'b', 'c', 'a', 'b'].into_iter().zip(0..);
    let jobs = jobs.map(|(id, at)| (at, 30, restartable().lane(id).share(&limit)));
    let expected = [
        (3, Cancelled),
        (4, Cancelled),
        (93, Done),
        (33, Done),
        (63, Done),
    ];
    assert_eq!(endings(jobs).await, expected);
}

#[tokio::test(start_paused = true)]
async fn one_limit_holds_over_all_five_primitives_and_a_stream() {
    fn run(source: impl Run, with: Transformer) -> impl Future<Output = Outcome> {
        let ticket = source.run(with, |_| wait(10).map(Ok));
        ticket.map(move |outcome| (outcome, source).0)
    }
    let (limit, bloc, clock) = (SharedLimit::new(2), Jobs.start(0), Clock::start());
    let (shared, load) = (|| concurrent().share(&limit), states(&limit.load()));
    let outcomes = tokio::join!(
        bloc.send(job(shared(), wait(10))),
        run(Cubit::new(0), shared()),
        run(ChangeNotifier::new(0), shared()),
        run(Store::new(0, |_, (): &()| ()), shared()),
        run(Observable::new(0), shared()),
        futures::stream::iter([10])
            .transform(shared(), |n| wait(n).map(Ok))
            .count(),
    );
    assert_eq!(
        (outcomes, clock.now()),
        ((Done, Done, Done, Done, Done, 1), 30)
    );
    let load = load.take();
    assert_eq!(
        load.iter().map(|it| (it.running, it.queued)).max(),
        Some((2, 4))
    );
    assert_eq!(load.last(), Some(&LaneLoad::default()));
}

#[tokio::test(start_paused = true)]
async fn however_a_job_ends_its_room_goes_to_the_next() {
    let (_quiet, limit) = (Failures::watch(), SharedLimit::new(1));
    let (shared, closing, bloc) = (|| concurrent().share(&limit), Jobs.start(0), Jobs.start(0));
    (0..2).for_each(|_| closing.add(job(shared(), pending())));
    wait(1).await;
    let [running, waiting] = [(); 2].map(|()| bloc.send(job(shared(), pending())));
    bloc.add(job(shared(), async { panic!("on purpose") }));
    bloc.add(job(shared().timeout(ms(5)), pending()));
    let last = bloc.send(job(shared(), async {}));
    wait(1).await;
    assert_eq!(numbers(&limit.load()), (1, 6));
    closing.close().await;
    waiting.cancel();
    running.cancel();
    assert_eq!((last.await, numbers(&limit.load())), (Done, (0, 0)));
}

#[tokio::test(start_paused = true)]
async fn a_full_lane_refuses_the_newest_at_once_and_leaves_other_lanes_alone() {
    let (failures, bloc) = (Failures::watch(), Jobs.start(0));
    let slow = |lane: u8| {
        job(
            sequential().lane(lane).capacity(2, Overflow::RefuseNewest),
            wait(10),
        )
    };
    (0..3).for_each(|_| bloc.add(slow(0)));
    assert!(matches!(bloc.try_add(slow(0)), Err(AddError::Full(_))));
    assert_eq!(bloc.send(slow(0)).outcome(), Some(Refused));
    assert_mentions(
        &failures.only(FailureKind::QueueFull),
        &["lane is full", "send_when_room", file!()],
    );
    assert!(bloc.try_add(slow(1)).is_ok());
    wait(11).await;
    assert!(bloc.try_add(slow(0)).is_ok() && bloc.try_add(slow(0)).is_err());
    bloc.drain().await;
    assert_eq!(bloc.get(), 5);
}

#[tokio::test(start_paused = true)]
async fn a_capacity_composes_with_limits_timing_and_shared_limits() {
    let (failures, limit) = (Failures::watch(), SharedLimit::new(1));
    let five = |with: Transformer| endings([0, 2, 4, 6, 8].map(|at| (at, 30, with.clone())));
    let oldest = sequential().capacity(2, Overflow::DropOldest);
    let expected = [
        (30, Done),
        (6, Dropped),
        (8, Dropped),
        (60, Done),
        (90, Done),
    ];
    assert_eq!(five(oldest).await, expected);
    let shared = concurrent().share(&limit).capacity(2, Overflow::DropOldest);
    assert_eq!(five(shared).await, expected);
    assert_eq!(failures.kinds(), []);

    let two_at_once = concurrent().limit(2).capacity(1, Overflow::RefuseNewest);
    assert_eq!(
        five(two_at_once).await,
        [
            (30, Done),
            (32, Done),
            (60, Done),
            (6, Refused),
            (8, Refused)
        ]
    );
    let debounced = sequential()
        .debounce(ms(1))
        .capacity(0, Overflow::RefuseNewest);
    assert_eq!(
        five(debounced).await,
        [
            (31, Done),
            (3, Refused),
            (5, Refused),
            (7, Refused),
            (9, Refused)
        ]
    );
    assert_eq!(failures.kinds(), [FailureKind::QueueFull; 6]);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn senders_that_await_room_lose_nothing_and_never_overfill_the_lane() {
    let failures = Failures::watch();
    let small_lane = |overflow| (Cubit::new(0), sequential().lane(0).capacity(3, overflow), 3);
    let small_queue = (Cubit::new(0).queue_capacity(3), sequential().lane(0), 3 + 8);
    for (cubit, with, most) in [
        small_lane(Overflow::RefuseNewest),
        small_lane(Overflow::DropOldest),
        small_queue,
    ] {
        let loads = states(&cubit.lane_load(0));
        let sender = |_| {
            let (cubit, with) = (cubit.clone(), with.clone());
            tokio::spawn(async move {
                for _ in 0..500 {
                    let work = |cubit: Cubit<u32>| async move {
                        tokio::task::yield_now().await;
                        cubit.update(|n| *n += 1);
                        Ok(())
                    };
                    cubit.run_when_room(with.clone(), work).await;
                }
            })
        };
        futures::future::try_join_all((0..8).map(sender))
            .await
            .unwrap();
        cubit.drain().await;
        assert_eq!((cubit.get(), failures.kinds()), (4000, vec![]));
        assert!(
            loads
                .take()
                .iter()
                .map(|it| it.queued)
                .max()
                .is_some_and(|it| it <= most)
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_sender_that_awaits_room_can_give_up_and_is_let_go_by_a_close() {
    let (_quiet, bloc) = (Failures::watch(), Jobs.start(0));
    let one = || job(sequential().capacity(0, Overflow::RefuseNewest), wait(10));
    bloc.add(one());
    assert!(
        tokio::time::timeout(ms(5), bloc.send_when_room(one()))
            .await
            .is_err()
    );
    let senders = join_all([(); 3].map(|()| bloc.send_when_room(one()).flatten()));
    let (outcomes, ()) = tokio::join!(senders, wait(18).then(|()| bloc.close()));
    assert_eq!(
        (outcomes, bloc.get()),
        (vec![Done, Cancelled, Outcome::Closed], 2)
    );
}

#[tokio::test(start_paused = true)]
async fn the_load_of_a_lane_and_of_a_source_can_be_watched_from_any_moment() {
    let bloc = Jobs.start(0);
    let early = bloc.lane_load("uploads".to_owned());
    let heard = states(&early);
    (0..3).for_each(|_| bloc.add(job(sequential().lane("uploads"), wait(10))));
    bloc.add(job(concurrent(), wait(100)));
    wait(1).await;
    let (late, all) = (bloc.lane_load("uploads"), bloc.work_load());
    assert_eq!(
        [numbers(&early), numbers(&late), numbers(&all)],
        [(1, 2), (1, 2), (2, 2)]
    );
    bloc.drain().await;
    assert_eq!(
        Vec::from_iter(heard.take().iter().map(|it| it.running + it.queued)),
        [3, 2, 1, 0]
    );
    assert_eq!(numbers(&all), (0, 0));
}

#[tokio::test(start_paused = true)]
async fn an_event_that_starts_at_once_or_empties_its_lane_gets_through_a_full_queue() {
    let _quiet = Failures::watch();
    let prompt = [
        concurrent(),
        concurrent().lane("download"),
        sequential().lane("pause"),
        droppable().lane("pause"),
        restartable().lane("download"),
        Transformer::custom(|_| Admission::ReplaceQueued).lane("download"),
    ];
    for (capacity, lets_them_start) in [(5, true), (5, false), (3000, true), (3000, false)] {
        for transformer in &prompt {
            let bloc = Jobs.start(0).queue_capacity(capacity);
            let download = || job(concurrent().limit(3).lane("download"), wait(10));
            for _ in 0..2 {
                while bloc.try_add(download()).is_ok() {}
                if lets_them_start {
                    wait(1).await;
                }
            }
            let ticket = bloc.send(job(transformer.clone(), async {}));
            assert_eq!(ticket.await, Done, "{transformer:?} at {capacity}");
            bloc.close();
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_full_queue_still_refuses_what_would_wait_and_is_bounded_for_the_rest() {
    let (_quiet, limit) = (Failures::watch(), SharedLimit::new(1));
    let bloc = Jobs.start(0).queue_capacity(2);
    let shared = |id: usize| job(restartable().lane(id).share(&limit), pending());
    for id in 0..3 {
        bloc.add(shared(id));
        wait(1).await;
    }
    assert!(bloc.try_add(shared(3)).is_err() && bloc.try_add(shared(2)).is_ok());
    let taken = (0..).take_while(|_| bloc.try_add(job(restartable(), pending())).is_ok());
    assert!((1..3000).contains(&taken.count()));
}

#[tokio::test(start_paused = true)]
async fn a_debounced_or_throttled_view_is_a_source_like_any_other() {
    let (typed, clock, log) = (Cubit::new(0), Clock::start(), Log::new());
    let (debounced, sink) = (typed.debounced(ms(15)), log.clone());
    let (read, throttled) = (
        debounced.clone(),
        typed.select(|n| *n).throttled(ms(25)).stream(),
    );
    let _reaction = autorun(move || sink.push((clock.now(), read.get())));
    for n in [1, 2, 3] {
        typed.emit(n);
        wait(10).await;
    }
    wait(100).await;
    [4, 3].into_iter().for_each(|n| typed.emit(n));
    wait(100).await;
    assert_eq!(log.take(), [(0, 0), (35, 3)]);

    [5, 6].into_iter().for_each(|n| typed.emit(n));
    wait(1).await;
    typed.drain().await;
    assert_eq!((debounced.get(), debounced.is_closed()), (6, true));
    assert_eq!(throttled.collect::<Vec<_>>().await, [1, 3, 4, 3, 5, 6]);
}

#[tokio::test(start_paused = true)]
async fn a_view_that_nobody_uses_leaves_nothing_behind() {
    let (failures, state) = (Failures::watch(), std::sync::Arc::new(1));
    let notifier = ChangeNotifier::new(state.clone());
    let listening = notifier.debounced(ms(1000)).listen(|_| ());
    notifier.update(|_| ());
    wait(1).await;
    drop(listening);
    notifier.update(|it| *it = 2.into());
    wait(1).await;
    assert_eq!(
        (std::sync::Arc::strong_count(&state), failures.kinds()),
        (1, vec![])
    );
    assert_eq!(
        tokio::runtime::Handle::current()
            .metrics()
            .num_alive_tasks(),
        0
    );
}

fn nap(millis: u64) -> impl Future<Output = HandlerResult> {
    wait(millis).map(Ok)
}

/// Three run in the lane "downloads", and the five behind them fill the queue.
async fn with_a_full_queue() -> Cubit<u8> {
    let cubit = Cubit::new(0).queue_capacity(5);
    for _ in 0..8 {
        cubit.run(concurrent().limit(3).lane("downloads"), |_| nap(9000));
        wait(1).await;
    }
    cubit
}

#[tokio::test(start_paused = true)]
async fn a_full_queue_takes_more_prompt_events_at_once_than_its_capacity() {
    let cubit = with_a_full_queue().await;
    let pauses = Vec::from_iter((0..8).map(|_| cubit.run(concurrent(), |_| nap(1))));
    assert_eq!(join_all(pauses).await, vec![Done; 8]);
    cubit.close().await;
}

#[tokio::test(start_paused = true)]
async fn an_event_that_empties_its_lane_does_not_wait_for_room() {
    let (cubit, clock) = (with_a_full_queue().await, Clock::start());
    let cancel = cubit.run_when_room(restartable().lane("downloads"), |_| nap(1));
    assert_eq!((cancel.await.await, clock.now()), (Done, 1));
}

#[tokio::test(start_paused = true)]
async fn a_full_queue_lets_a_debounced_event_replace_the_one_before() {
    let cubit = Cubit::new(0).queue_capacity(1);
    for n in 1..=3 {
        cubit.run(sequential().debounce(ms(100)), move |cubit| async move {
            cubit.emit(n);
            Ok(())
        });
        wait(10).await;
    }
    wait(100).await;
    assert_eq!(cubit.get(), 3);
}

#[tokio::test(start_paused = true)]
async fn a_lane_has_room_as_soon_as_an_event_that_empties_it_is_sent() {
    let of_two = || sequential().lane(0).capacity(1, Overflow::RefuseNewest);
    let emptying = restartable().lane(0);
    let jobs = [(0, of_two()), (0, of_two()), (1, emptying), (1, of_two())];
    let ends = endings(jobs.map(|(at, with)| (at, 10, with))).await;
    assert_eq!(ends[2..], [(11, Done), (21, Done)]);
}

#[tokio::test(start_paused = true)]
async fn an_event_that_waits_for_a_shared_limit_is_replaced_and_passes_its_turn_on() {
    let limit = SharedLimit::new(1);
    let other = || concurrent().lane("other").share(&limit);
    let latest = || Transformer::custom(|_| Admission::ReplaceQueued).share(&limit);
    let jobs = [other(), latest(), other(), latest()].into_iter().zip(0..);
    let ends = endings(jobs.map(|(with, at)| (at, 10, with))).await;
    assert_eq!(ends, [(10, Done), (3, Dropped), (30, Done), (20, Done)]);
}

#[tokio::test(start_paused = true)]
async fn a_reaction_that_asks_for_the_load_each_time_runs_once_for_each_change() {
    let cubit = Cubit::new(0);
    let watched = cubit.clone();
    let (running, _reaction) = runs(move || watched.work_load().get().running);
    cubit.run(sequential(), |_| nap(10));
    wait(20).await;
    assert_eq!(running.take(), [0, 1, 0]);
}

#[tokio::test(start_paused = true)]
async fn a_paced_view_ends_on_the_last_of_a_burst_and_can_be_closed_alone() {
    let (failures, cubit) = (Failures::watch(), Cubit::new(0));
    let (open, closed) = (cubit.throttled(ms(100)), cubit.debounced(ms(100)));
    closed.close().await;
    (1..=2 * millrace::QUEUE_CAPACITY).for_each(|n| cubit.emit(n));
    wait(200).await;
    assert_eq!((open.get(), closed.get()), (cubit.get(), 0));
    assert_eq!(failures.kinds(), []);
}
