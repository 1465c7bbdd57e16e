//! Builders, listeners and effects, with every kind of source.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use futures::channel::mpsc;
use millrace_core::{Computed, HandlerResult, Source, Writable};
use millrace_state::{Bloc, ChangeNotifier, Cubit, Emitter, Observable, Store};
use millrace_widgets::*;

use crate::support::*;

/// Takes a tenth of a second to set its state.
struct Slow;

impl Bloc for Slow {
    type Event = i32;
    type State = i32;

    async fn handle(&self, event: i32, out: &Emitter<i32>) -> HandlerResult {
        tokio::time::sleep(ms(100)).await;
        out.emit(event);
        Ok(())
    }
}

fn follows_in_every_way<S: Source<State = i32>>(
    tester: &mut Tester,
    source: S,
    write: impl Fn(&S),
) {
    let tracked = source.clone();
    let readers = column((
        builder(move |_| text(tracked.get())),
        builder(|cx| text(cx.watch::<S>())),
        builder(|cx| text(cx.select::<S, _>(|n| n * 10))),
        source_builder(provided::<S>(), |n, _| text(n)).build_when(|_, _| true),
        source_consumer(&source, |_, n| log(n), |n, _| text(n)),
        store_connector(&source, |n| -n, |n, _, _| text(n)),
    ));
    tester.set_app(providers().shared(&source).child(readers));
    assert_eq!(tester.texts(), ["0"; 6]);
    write(&source);
    tester.advance(ms(100));
    assert_eq!(tester.texts(), ["7", "7", "70", "7", "7", "-7"]);
    assert_eq!(logged(), "7");
}

#[test]
fn every_kind_of_source_drives_every_kind_of_binding() {
    let tester = &mut mounted(());
    follows_in_every_way(tester, Cubit::new(0), |cubit| cubit.emit(7));
    follows_in_every_way(tester, Slow.start(0), |bloc| bloc.add(7));
    follows_in_every_way(tester, ChangeNotifier::new(0), |notifier| {
        notifier.update(|n| *n = 7)
    });
    follows_in_every_way(
        tester,
        Store::new(0, |n: &mut i32, by: &i32| *n += by),
        |store| store.dispatch(7),
    );
    follows_in_every_way(tester, Observable::new(0), |observable| observable.set(7));
    let (input, read) = {
        let input = Observable::new(0);
        (input.clone(), input)
    };
    follows_in_every_way(tester, Computed::new(move || read.get()), |_| input.set(7));
}

#[tokio::test(start_paused = true)]
async fn the_tester_shares_the_paused_clock_of_an_async_test() {
    let bloc = Slow.start(0);
    let mut tester = Tester::new(source_builder(&bloc, |n, _| text(n)));
    bloc.add(1);
    tester.advance_async(ms(99)).await;
    assert_eq!(tester.texts(), ["0"]);
    tester.advance_async(ms(1)).await;
    assert_eq!(tester.texts(), ["1"]);

    bloc.send(2).await;
    tester.pump();
    assert_eq!(tester.texts(), ["2"]);
    let before = tokio::time::Instant::now();
    tester.advance(ms(50));
    assert_eq!(before.elapsed(), ms(50));
}

#[test]
fn writes_from_another_thread_wake_the_host_once_and_build_once_but_are_all_heard() {
    let count = Cubit::new(0);
    let mut tester = mounted(source_consumer(
        &count,
        |_, n| log(n),
        |n, _| log(format!("built({n})")),
    ));
    let wakes = Arc::new(AtomicUsize::new(0));
    let counted = wakes.clone();
    tester
        .ui()
        .set_waker(move || _ = counted.fetch_add(1, Ordering::Relaxed));
    for round in [1, 2] {
        std::thread::scope(|threads| _ = threads.spawn(|| (1..=3).for_each(|n| count.emit(n))));
        assert_eq!(wakes.load(Ordering::Relaxed), round);
        tester.pump();
        assert_eq!(logged(), "1 2 3 built(3)");
    }
}

#[test]
fn a_builder_starts_from_the_current_state_and_a_listener_does_not() {
    let count = Cubit::new(0);
    count.emit(5);
    let tester = Tester::new(
        source_consumer(&count, |_, n| log(n), |n, _| text(n)).build_when(|_, _| false),
    );
    assert_eq!(
        (tester.texts(), logged()),
        (vec!["5".into()], String::new())
    );
}

#[test]
fn a_condition_gets_the_last_state_received_whether_or_not_it_passed() {
    let count = Cubit::new(0);
    let is_odd = |name: &'static str| {
        move |previous: &i32, next: &i32| {
            log(format!("{name}({previous},{next})"));
            next % 2 == 1
        }
    };
    let app = || {
        source_consumer(&count, |_, n| log(n), |n, _| text(n))
            .build_when(is_odd("b"))
            .listen_when(is_odd("l"))
    };
    let mut tester = mounted(app());
    (1..=4).for_each(|n| count.emit(n));
    tester.pump();
    assert_eq!(
        logged(),
        "b(0,1) l(0,1) 1 b(1,2) l(1,2) b(2,3) l(2,3) 3 b(3,4) l(3,4)"
    );
    tester.set_app(app());
    assert_eq!(tester.texts(), ["3"]);
}

#[test]
fn swapping_the_source_resubscribes() {
    let (first, second) = (Cubit::new(1), Cubit::new(100));
    let consumer = || {
        source_consumer(provided::<Cubit<i32>>(), |_, n| log(n), |n, _| text(n))
            .build_when(|_, _| true)
    };
    let by_provider = consumer().into_widget();
    let app = |source| {
        column((
            providers().shared(source).child(&by_provider),
            source_listener(source, |_, n: &i32| log(-*n), ()),
        ))
    };
    let mut tester = mounted(app(&first));
    assert_eq!(change(&mut tester, app(&second)), "");
    assert_eq!(tester.texts(), ["100"]);
    first.emit(2);
    second.emit(101);
    tester.pump();
    assert_eq!(
        (tester.texts(), logged()),
        (vec!["101".into()], "-101 101".into())
    );
}

#[test]
fn a_listener_rebuilds_nothing_and_stops_with_its_widget() {
    let count = Cubit::new(0);
    let mut tester = mounted(source_listener(&count, |_, n| log(n), probe("child")));
    count.emit(1);
    tester.pump();
    assert_eq!((logged().as_str(), tester.frames()), ("1", 1));
    change(&mut tester, ());
    count.emit(2);
    tester.pump();
    assert_eq!(logged(), "");
}

#[test]
fn a_selection_rebuilds_only_when_it_changes() {
    let pair = Cubit::new((0, 0));
    let readers = column((
        builder(|cx| {
            log(format!(
                "select({})",
                cx.select::<Cubit<(i32, i32)>, _>(|pair| pair.0)
            ))
        }),
        store_connector(
            &pair,
            |pair| pair.1,
            |second, _, _| log(format!("connect({second})")),
        ),
    ));
    let mut tester = mounted(providers().shared(&pair).child(readers));
    for (next, expected) in [
        ((1, 0), "select(1)"),
        ((1, 5), "connect(5)"),
        ((2, 5), "select(2)"),
    ] {
        pair.emit(next);
        tester.pump();
        assert_eq!(logged(), expected);
    }
}

#[test]
fn effects_arrive_once_and_in_order_with_states() {
    let count = Cubit::new(0);
    count.send_effect("early");
    let app = || {
        effect_listener(
            &count,
            |_, effect: &str| log(effect),
            source_listener(&count, |_, n| log(n), ()),
        )
    };
    let mut tester = Tester::new(app());
    count.send_effect("again");
    count.emit(1);
    count.send_effect("again");
    count.send_effect(3.5);
    assert_eq!(change(&mut tester, app()), "early again 1 again");
    tester.set_app(());
    assert_eq!(change(&mut tester, app()), "");
}

fn shown<T: std::fmt::Debug>(snapshot: &AsyncSnapshot<T>, _: &mut BuildCx) -> Text {
    text(format!("{:?} {:?}", snapshot.phase, snapshot.latest))
}

#[test]
fn a_future_restarts_only_for_a_new_input_and_a_stale_one_never_lands() {
    let app = |delay: u64| {
        let fetch = |&delay: &u64, _: &mut Cx| async move {
            log("start");
            tokio::time::sleep(ms(delay)).await;
            delay
        };
        future_builder(delay, fetch, shown)
    };
    let mut tester = mounted(app(100));
    assert_eq!(change(&mut tester, app(100)), "");
    assert_eq!(tester.texts(), ["Waiting None"]);
    tester.advance(ms(100));
    assert_eq!(tester.texts(), ["Done Some(100)"]);

    assert_eq!(change(&mut tester, app(500)), "start");
    assert_eq!(tester.texts(), ["Waiting Some(100)"]);
    tester.set_app(app(10));
    tester.advance(ms(1000));
    assert_eq!(tester.texts(), ["Done Some(10)"]);
}

#[test]
fn a_stream_shows_its_latest_item_and_its_end() {
    let (sender, receiver) = mpsc::unbounded();
    let receiver = std::cell::Cell::new(Some(receiver));
    let mut tester = Tester::new(stream_builder(
        (),
        move |(), _| receiver.take().unwrap(),
        shown,
    ));
    assert_eq!(tester.texts(), ["Waiting None"]);
    (1..=3000).for_each(|n| sender.unbounded_send(n).unwrap());
    tester.pump();
    assert_eq!(tester.texts(), ["Active Some(3000)"]);
    drop(sender);
    tester.pump();
    assert_eq!(tester.texts(), ["Done Some(3000)"]);
}
