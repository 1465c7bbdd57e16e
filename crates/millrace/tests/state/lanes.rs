//! The four transformers, and what shares a lane.

use Outcome::{Cancelled, Done, Dropped};
use futures::StreamExt;
use millrace::prelude::*;
use millrace::{Admission, FailureKind};

use crate::support::*;

/// When the work of events at 0, 10 and 20 ms finishes, under each of the four transformers.
const FINISHES: [&[u64]; 4] = [&[30, 40, 50], &[30, 60, 90], &[30], &[50]];

async fn assert_finishes(submit: impl Fn(Transformer, Log<u64>, Clock)) {
    for (transformer, expected) in each_transformer().into_iter().zip(FINISHES) {
        let (finishes, clock) = (Log::new(), Clock::start());
        for arrival in [0, 10, 20] {
            clock.until(arrival).await;
            submit(transformer.clone(), finishes.clone(), clock);
        }
        wait(500).await;
        assert_eq!(finishes.take(), expected, "under {transformer:?}");
    }
}

async fn work(finishes: Log<u64>, clock: Clock) {
    wait(30).await;
    finishes.push(clock.now());
}

async fn assert_run_finishes(source: impl Run) {
    assert_finishes(|transformer, finishes, clock| {
        source.run(transformer, move |_| async move {
            work(finishes, clock).await;
            Ok(())
        });
    })
    .await;
}

#[tokio::test(start_paused = true)]
async fn the_transformers_give_the_same_times_on_all_five_primitives() {
    let bloc = Jobs.start(0);
    assert_finishes(|with, finishes, clock| bloc.add(job(with, work(finishes, clock)))).await;
    assert_run_finishes(Cubit::new(0)).await;
    assert_run_finishes(ChangeNotifier::new(0)).await;
    assert_run_finishes(Store::new(0, |_, _: &()| ())).await;
    assert_run_finishes(Observable::new(0)).await;
}

#[tokio::test(start_paused = true)]
async fn the_transformers_give_the_same_times_on_any_stream() {
    for (transformer, expected) in each_transformer().into_iter().zip(FINISHES) {
        let clock = Clock::start();
        let finishes = futures::stream::iter([0, 10, 20])
            .then(move |arrival| clock.until(arrival))
            .transform(transformer, move |()| async move {
                wait(30).await;
                Ok(clock.now())
            });
        assert_eq!(
            finishes.map(Result::unwrap).collect::<Vec<_>>().await,
            expected
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_stream_yields_failures_and_goes_on() {
    let results = futures::stream::iter(0..4).transform_by(
        |n| sequential().timeout(ms(10)).lane(*n),
        |n| async move {
            match n {
                0 => return Err("refused".into()),
                1 => panic!("broken"),
                2 => wait(99).await,
                _ => wait(5).await,
            }
            Ok(n)
        },
    );
    let results = results.map(|result| result.map_err(|failure| failure.kind()));
    use FailureKind::{Handler, Panicked, TimedOut};
    let expected = [Err(Handler), Err(Panicked), Ok(3), Err(TimedOut)];
    assert_eq!(results.collect::<Vec<_>>().await, expected);
}

#[tokio::test(start_paused = true)]
async fn an_endless_stream_is_read_only_a_little_ahead() {
    let read = Log::new();
    let sink = read.clone();
    let results = futures::stream::iter(0..)
        .inspect(move |_| sink.push(()))
        .transform(sequential(), |n| async move {
            wait(1).await;
            Ok(n)
        });
    let results: Vec<u32> = results.take(3000).map(Result::unwrap).collect().await;
    assert_eq!(results, Vec::from_iter(0..3000));
    assert!(read.take().len() <= 3000 + 1025);
}

#[derive(Debug)]
enum Edit {
    Rename(u8),
    Delete(u8),
}

struct Editor(fn(&Edit) -> Transformer);

impl Bloc for Editor {
    type Event = Edit;
    type State = ();

    fn transformer(&self, edit: &Edit) -> Transformer {
        self.0(edit)
    }

    async fn handle(&self, _: Edit, _: &Emitter<()>) -> HandlerResult {
        wait(30).await;
        Ok(())
    }
}

async fn outcomes_of_edits(transformer: fn(&Edit) -> Transformer) -> Vec<Outcome> {
    let editor = Editor(transformer).start(());
    let edits = [
        Edit::Rename(1),
        Edit::Rename(2),
        Edit::Delete(1),
        Edit::Delete(3),
    ];
    futures::future::join_all(edits.map(|edit| editor.send(edit))).await
}

#[tokio::test(start_paused = true)]
async fn a_lane_is_a_variant_unless_a_key_shares_or_splits_it() {
    assert_eq!(
        outcomes_of_edits(|_| droppable()).await,
        [Done, Dropped, Done, Dropped]
    );
    let shared = outcomes_of_edits(|edit| match edit {
        Edit::Rename(_) => droppable().lane("edits"),
        Edit::Delete(_) => droppable().lane(String::from("edits")),
    });
    assert_eq!(shared.await, [Done, Dropped, Dropped, Dropped]);
    let by_id = outcomes_of_edits(|(Edit::Rename(id) | Edit::Delete(id))| droppable().lane(*id));
    assert_eq!(by_id.await, [Done, Done, Dropped, Done]);
}

#[tokio::test(start_paused = true)]
async fn a_lane_of_run_is_one_call_site_of_one_source() {
    let (cubit, other) = (Cubit::new(0), Cubit::new(0));
    let save = |cubit: &Cubit<u8>| cubit.run(droppable(), |_| async { Ok(()) });
    let load = |cubit: &Cubit<u8>| cubit.run(droppable(), |_| async { Ok(()) });
    let tickets = [save(&cubit), load(&cubit), save(&other), save(&cubit)];
    assert_eq!(
        futures::future::join_all(tickets).await,
        [Done, Done, Done, Dropped]
    );
}

#[tokio::test(start_paused = true)]
async fn an_idle_lane_keeps_nothing_even_while_others_are_busy() {
    let (bloc, key) = (Jobs.start(0), std::sync::Arc::new(7));
    bloc.add(job(concurrent(), wait(9000)));
    bloc.send(job(sequential().lane(key.clone()), wait(5)))
        .await;
    assert_eq!(std::sync::Arc::strong_count(&key), 1);
}

#[tokio::test]
async fn handlers_start_in_arrival_order_across_lanes() {
    let (bloc, starts) = (Jobs.start(0), Log::new());
    for (number, lane) in "aabacbba".chars().enumerate() {
        let starts = starts.clone();
        bloc.add(job(
            sequential().lane(lane),
            async move { starts.push(number) },
        ));
    }
    bloc.drain().await;
    assert_eq!(starts.take(), Vec::from_iter(0..8));
}

#[tokio::test]
async fn droppable_judges_by_arrival_even_if_the_handler_never_waits() {
    let bloc = Jobs.start(0);
    let instant = || job(droppable(), async {});
    let (first, second) = (bloc.send(instant()), bloc.send(instant()));
    assert_eq!((first.await, second.await), (Done, Dropped));
    assert_eq!(bloc.send(instant()).await, Done);

    // This one arrives during the last poll of the one before.
    let (handle, during) = (bloc.clone(), Log::new());
    let sink = during.clone();
    bloc.send(job(droppable(), async move {
        sink.push(handle.send(instant()))
    }))
    .await;
    assert_eq!(during.take().remove(0).await, Dropped);
}

#[tokio::test(start_paused = true)]
async fn a_cancelled_handler_is_destroyed_before_its_successor_starts() {
    let (cubit, log) = (Cubit::new(""), Log::new());
    let published = states(&cubit);
    for name in ["old", "new"] {
        let log = log.clone();
        cubit.run(restartable(), move |cubit| async move {
            log.push(format!("{name} starts"));
            let _guard = on_drop(move || log.push(format!("{name} is dropped")));
            wait(30).await;
            cubit.emit(name);
            Ok(())
        });
        wait(10).await;
    }
    wait(100).await;
    assert_eq!(
        log.take(),
        [
            "old starts",
            "old is dropped",
            "new starts",
            "new is dropped"
        ]
    );
    assert_eq!(published.take(), ["new"]);
}

#[tokio::test(start_paused = true)]
async fn a_section_that_must_finish_delays_the_cancel_and_the_successor() {
    let (bloc, log, clock) = (Jobs.start(0), Log::new(), Clock::start());
    let saving = |name: &'static str| {
        let log = log.clone();
        job(restartable(), async move {
            log.push((name, "starts", clock.now()));
            for _ in 0..2 {
                must_finish(wait(30)).await;
                log.push((name, "saved", clock.now()));
            }
        })
    };
    let first = bloc.send(saving("a"));
    wait(10).await;
    let (second, third) = (bloc.send(saving("b")), bloc.send(saving("c")));
    assert_eq!((first.await, second.await), (Cancelled, Cancelled));
    wait(10).await;
    bloc.close().await;
    assert_eq!((clock.now(), third.await), (60, Cancelled));
    let expected = [
        ("a", "starts", 0),
        ("a", "saved", 30),
        ("c", "starts", 30),
        ("c", "saved", 60),
    ];
    assert_eq!(log.take(), expected);
}

#[tokio::test(start_paused = true)]
async fn in_a_shared_lane_the_arriving_transformer_decides() {
    let (load_more, filter) = (droppable(), restartable());
    let jobs = [
        (0, 30, load_more.clone()),
        (10, 30, filter),
        (20, 30, load_more),
    ];
    assert_eq!(
        endings(jobs).await,
        [(10, Cancelled), (40, Done), (20, Dropped)]
    );

    let jobs = [
        (0, 30, sequential()),
        (1, 30, sequential()),
        (2, 5, concurrent()),
        (9, 5, restartable()),
    ];
    assert_eq!(
        endings(jobs).await,
        [(9, Cancelled), (9, Cancelled), (7, Done), (14, Done)]
    );

    let (query, clear) = (restartable().debounce(ms(300)), restartable());
    assert_eq!(
        endings([(0, 30, query), (10, 5, clear)]).await,
        [(10, Cancelled), (15, Done)]
    );
}

#[tokio::test(start_paused = true)]
async fn a_limit_gives_each_transformer_room_for_more() {
    let expected = [
        [(30, Done), (40, Done), (60, Done)],
        [(30, Done), (40, Done), (60, Done)],
        [(30, Done), (40, Done), (20, Dropped)],
        [(20, Cancelled), (40, Done), (50, Done)],
    ];
    for (transformer, expected) in each_transformer().into_iter().zip(expected) {
        let jobs = [0, 10, 20].map(|arrival| (arrival, 30, transformer.clone().limit(2)));
        assert_eq!(endings(jobs).await, expected);
    }
    assert_mentions(&panic_of(|| concurrent().limit(0)), &["use 1 or more"]);
}

#[tokio::test(start_paused = true)]
async fn users_can_write_a_transformer() {
    let conflating = Transformer::custom(|_| Admission::ReplaceQueued);
    let jobs = [0, 10, 20].map(|arrival| (arrival, 30, conflating.clone()));
    assert_eq!(endings(jobs).await, [(30, Done), (20, Dropped), (60, Done)]);

    let one_waiting = Transformer::custom(|lane| match lane.queued {
        0 => Admission::Queue,
        _ => Admission::Drop,
    });
    let jobs = [0, 10, 20].map(|arrival| (arrival, 30, one_waiting.clone()));
    assert_eq!(endings(jobs).await, [(30, Done), (60, Done), (20, Dropped)]);

    let ended = endings([
        (0, 1, Transformer::custom(|_| panic!("no"))),
        (0, 1, sequential()),
    ])
    .await;
    assert!(
        matches!(ended[..], [(0, Outcome::Failed(_)), (1, Done)]),
        "{ended:?}"
    );
}

#[tokio::test(start_paused = true)]
async fn a_handler_follows_a_stream_until_it_ends_or_is_cancelled() {
    struct Ticker;
    impl Bloc for Ticker {
        type Event = u32;
        type State = u32;

        fn transformer(&self, _: &u32) -> Transformer {
            restartable()
        }

        async fn handle(&self, first: u32, out: &Emitter<u32>) -> HandlerResult {
            let ticks = futures::stream::iter(first..first + 3).then(|n| async move {
                wait(10).await;
                n
            });
            out.follow(ticks, |state, tick| *state = tick).await;
            Ok(())
        }
    }
    let ticker = Ticker.start(0);
    let log = states(&ticker);
    ticker.add(1);
    wait(25).await;
    assert_eq!(ticker.send(10).await, Done);
    assert_eq!(log.take(), [1, 2, 10, 11, 12]);
}

#[tokio::test]
async fn work_that_never_waits_leaves_the_runtime_its_turn() {
    struct Endless(millrace::WeakBloc<Self>);
    impl Bloc for Endless {
        type Event = ();
        type State = u32;

        async fn handle(&self, (): (), out: &Emitter<u32>) -> HandlerResult {
            out.update(|turns| *turns += 1);
            self.0.add(());
            Ok(())
        }
    }
    let (bloc, cubit) = (BlocHandle::cyclic(0, Endless), Cubit::new(0));
    bloc.add(());
    cubit.run(concurrent(), |cubit| async move {
        cubit
            .follow(futures::stream::repeat(1), |total, n| *total += n)
            .await;
        Ok(())
    });
    while bloc.get() < 2000 || cubit.get() < 2000 {
        tokio::task::yield_now().await;
    }
    assert_eq!(cubit.run(concurrent(), |_| async { Ok(()) }).await, Done);
    bloc.close().await;
    cubit.close().await;
}

#[tokio::test]
async fn offloaded_work_holds_up_no_other_handler() {
    let (bloc, (release, released)) = (Jobs.start(0), std::sync::mpsc::channel());
    let heavy = bloc.send(job(concurrent(), offload(move || released.recv().unwrap())));
    bloc.add(job(concurrent(), async move { release.send(()).unwrap() }));
    assert_eq!(heavy.await, Done);
    let Outcome::Failed(failure) = bloc
        .send(job(concurrent(), offload(|| panic!("heavy"))))
        .await
    else {
        panic!("the panic was lost");
    };
    assert_eq!(failure.to_string(), "the handler panicked: heavy");
}

#[test]
fn a_transformer_prints_as_the_code_that_builds_it() {
    let transformer = restartable().limit(2).debounce(ms(300)).lane("search");
    assert_eq!(
        format!("{transformer:?}"),
        "restartable().limit(2).debounce(300ms).lane(search)"
    );
}

/// A batch of plain events starts outside the schedule, and joins it at the first wait or urgent mail.
#[tokio::test(start_paused = true)]
async fn a_burst_whose_first_handlers_never_wait_is_judged_like_any_other() {
    let (bloc, started, late) = (Jobs.start(0), Log::new(), Log::new());
    let noting = |number: u8, millis: u64| {
        let started = started.clone();
        job(sequential(), async move {
            started.push(number);
            if millis > 0 {
                wait(millis).await;
            }
        })
    };
    let clock = Clock::start();
    let tickets = [noting(1, 0), noting(2, 30), noting(3, 0)].map(|job| bloc.send(job));
    assert!(
        futures::future::join_all(tickets)
            .await
            .iter()
            .all(Outcome::is_done)
    );
    assert_eq!((started.take(), clock.now()), (vec![1, 2, 3], 30));

    for (with, fates) in [
        (droppable(), [Outcome::Done, Outcome::Dropped]),
        (restartable(), [Outcome::Cancelled, Outcome::Done]),
    ] {
        let (sender, sent) = (bloc.clone(), late.clone());
        bloc.add(job(sequential(), async move {
            sent.push(sender.send(job(with, async {})))
        }));
        let behind = bloc.send(noting(4, 0)).await;
        assert_eq!([behind, late.take().remove(0).await], fates);
    }

    let waiting = Log::<Ticket>::new();
    let cancelling = waiting.clone();
    bloc.add(job(
        sequential(),
        async move { cancelling.take()[0].cancel() },
    ));
    waiting.push(bloc.send(noting(5, 0)));
    let closer = bloc.clone();
    bloc.add(job(sequential(), async move { _ = closer.close() }));
    assert_eq!(bloc.send(noting(6, 0)).await, Outcome::Cancelled);
    assert_eq!(started.take(), [4]);
}
