//! Writing to each primitive and reading it back.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use futures::{FutureExt, StreamExt};
use millrace::FailureKind;
use millrace::prelude::*;

use crate::support::*;

struct Setter;

impl Bloc for Setter {
    type Event = i64;
    type State = i64;

    async fn handle(&self, value: i64, out: &Emitter<i64>) -> HandlerResult {
        out.emit(value);
        Ok(())
    }
}

fn setting_store() -> Store<i64, i64> {
    Store::new(0, |state: &mut i64, value: &i64| *state = *value)
}

#[tokio::test]
async fn equal_states_are_dropped_even_the_first() {
    let (cubit, observable, bloc) = (Cubit::new(0), Observable::new(0), Setter.start(0));
    let input = ChangeNotifier::new(0);
    let computed = input.select(|value| *value);
    let logs = [
        states(&cubit),
        states(&observable),
        states(&bloc),
        states(&computed),
    ];
    for value in [0, 1, 2, 1, 1] {
        cubit.emit(value);
        observable.set(value);
        bloc.send(value).await;
        input.update(|state| *state = value);
    }
    for log in logs {
        assert_eq!(log.take(), [1, 2, 1]);
    }
}

#[test]
fn notifiers_and_stores_always_notify() {
    let (notifier, store) = (ChangeNotifier::new(0), setting_store());
    let logs = [states(&notifier), states(&store)];
    for value in [0, 1, 1] {
        notifier.update(|state| *state = value);
        store.dispatch(value);
    }
    for log in logs {
        assert_eq!(log.take(), [0, 1, 1]);
    }
}

#[test]
fn one_function_serves_every_source_and_every_handle_crosses_threads() {
    fn read(source: &impl Source<State = i64>) -> i64 {
        let source = source.clone();
        std::thread::spawn(move || source.get() + source.with(|n| *n))
            .join()
            .unwrap()
    }
    assert_eq!(read(&Cubit::new(1)), 2);
    assert_eq!(read(&Setter.start(2)), 4);
    assert_eq!(read(&ChangeNotifier::new(3)), 6);
    assert_eq!(read(&setting_store()), 0);
    assert_eq!(read(&Observable::new(4)), 8);
    assert_eq!(read(&Computed::new(|| 5)), 10);
}

#[test]
fn a_panicking_update_changes_nothing_and_leaves_the_source_usable() {
    let (cubit, observable) = (Cubit::new(vec![1]), Observable::new(vec![1]));
    let logs = [states(&cubit), states(&observable)];
    let half_done = |items: &mut Vec<i32>| {
        items.push(9);
        panic!("half done")
    };
    assert_eq!(panic_of(|| cubit.update(half_done)), "half done");
    assert_eq!(panic_of(|| observable.update(half_done)), "half done");
    cubit.update(|items| items.push(2));
    observable.update(|items| items.push(2));
    for log in logs {
        assert_eq!(log.take(), [[1, 2]]);
    }
}

#[tokio::test]
async fn a_panicking_update_in_a_handler_changes_nothing_and_spares_later_events() {
    struct Fragile;
    impl Bloc for Fragile {
        type Event = bool;
        type State = u8;

        async fn handle(&self, breaks: bool, out: &Emitter<u8>) -> HandlerResult {
            out.update(|count| {
                *count += 1;
                assert!(!breaks, "broken");
            });
            Ok(())
        }
    }
    let failures = Failures::watch();
    let bloc = Fragile.start(0);
    let (broken, sound) = (bloc.send(true), bloc.send(false));
    assert!(matches!(broken.await, Outcome::Failed(_)));
    assert_eq!((sound.await, bloc.get()), (Outcome::Done, 1));
    assert_eq!(
        failures.only(FailureKind::Panicked),
        "the handler panicked: broken"
    );
}

#[test]
fn listeners_agree_with_readers_after_a_panic_in_place() {
    let notifier = ChangeNotifier::new(vec![1]);
    let log = states(&notifier);
    panic_of(|| {
        notifier.update(|items| {
            items.push(2);
            panic!("half done")
        })
    });
    assert_eq!(log.take(), [notifier.get()]);
}

#[test]
fn touching_a_source_inside_its_own_update_names_the_place_and_the_remedy() {
    let (cubit, notifier) = (
        Cubit::new(0).named("count"),
        ChangeNotifier::new(0).named("count"),
    );
    let attempts: [(u32, &dyn Fn()); 4] = [
        (line!(), &|| cubit.update(|n| *n = cubit.get())),
        (line!(), &|| cubit.update(|_| cubit.emit(5))),
        (line!(), &|| notifier.update(|n| *n = notifier.get())),
        (line!(), &|| notifier.update(|_| notifier.update(|_| ()))),
    ];
    for (line, attempt) in attempts {
        let place = format!("count was used at {}:{line}", file!());
        assert_mentions(&panic_of(attempt), &[&place, "Use the `&mut` state"]);
    }
    cubit.emit(1);
    notifier.update(|n| *n += 1);
    assert_eq!((cubit.get(), notifier.get()), (1, 1));
}

#[test]
fn a_source_can_be_written_while_it_is_lent() {
    let notifier = ChangeNotifier::new(vec![1]);
    notifier.with(|before| {
        notifier.update(|items| items.push(2));
        assert_eq!(*before, [1]);
    });
    assert_eq!(notifier.get(), [1, 2]);
}

#[test]
fn a_write_to_another_source_inside_an_update_is_delivered_after_it() {
    let (outer, inner) = (Cubit::new(0), Cubit::new(0));
    let (seen, reader) = (Log::new(), outer.clone());
    let sink = seen.clone();
    let _listening = inner.listen(move |_| sink.push(reader.get()));
    outer.update(|n| {
        inner.emit(1);
        *n = 7;
    });
    assert_eq!(seen.take(), [7]);
}

#[derive(Debug, Default)]
struct CountsClones(Arc<AtomicUsize>);

impl Clone for CountsClones {
    fn clone(&self) -> Self {
        self.0.fetch_add(1, Relaxed);
        Self(self.0.clone())
    }
}

#[test]
fn a_state_changed_in_place_is_cloned_only_while_a_snapshot_is_held() {
    let clones = Arc::new(AtomicUsize::new(0));
    let notifier = ChangeNotifier::new(CountsClones(clones.clone()));
    let store = Store::new(CountsClones(clones.clone()), |_, _: &()| ());
    let _audience = (
        notifier.listen(|_| ()),
        store.listen(|_| ()),
        notifier.latest(),
    );
    let _selecting = store.select(|_| 0).listen(|_| ());
    batch(|| (0..50).for_each(|_| notifier.update(|_| ())));
    (0..50).for_each(|_| store.dispatch(()));
    assert_eq!(clones.load(Relaxed), 0);

    notifier.with(|_held| (0..50).for_each(|_| notifier.update(|_| ())));
    assert_eq!(clones.load(Relaxed), 1);
}

#[tokio::test]
async fn a_stream_loses_nothing_and_ends_at_close() {
    let cubit = Cubit::new(0);
    let stream = cubit.stream();
    (1..=5000).for_each(|n| cubit.emit(n));
    cubit.close();
    assert_eq!(stream.collect::<Vec<_>>().await, Vec::from_iter(1..=5000));
    assert_eq!(cubit.stream().next().await, None);
    assert_eq!(
        cubit.stream_with_current().collect::<Vec<_>>().await,
        [5000]
    );
}

#[test]
fn a_slow_reader_of_latest_gets_the_newest_state_once() {
    let cubit = Cubit::new(0);
    let mut latest = cubit.latest();
    assert_eq!(latest.next().now_or_never(), None);
    (1..=3).for_each(|n| cubit.emit(n));
    assert_eq!(latest.next().now_or_never(), Some(Some(3)));
    assert_eq!(latest.next().now_or_never(), None);
    cubit.emit(4);
    drop(cubit);
    assert_eq!(latest.collect::<Vec<_>>().now_or_never().unwrap(), [4]);
}

#[test]
fn a_selection_notifies_only_when_its_value_changes_and_ends_with_its_source() {
    let user = Cubit::new(("Ada", 36));
    let names = user.select(|user| user.0).stream();
    let name = user.select(|user| user.0);
    user.emit(("Ada", 37));
    batch(|| {
        user.emit(("Grace", 37));
        drop(user);
    });
    assert_eq!(names.collect::<Vec<_>>().now_or_never().unwrap(), ["Grace"]);
    assert!(name.is_closed());
    assert_eq!(name.get(), "Grace");
}

#[test]
fn merged_sources_notify_for_any_of_them_and_once_for_a_batch() {
    let (cart, user) = (ChangeNotifier::new(0), Cubit::new("guest"));
    let log = states(&merge(&[&cart, &user]));
    cart.update(|_| ());
    user.emit("Ada");
    user.emit("Ada");
    assert_eq!(log.take().len(), 2);
    batch(|| {
        cart.update(|_| ());
        user.emit("Grace");
    });
    assert_eq!(log.take().len(), 1);
}

#[test]
fn a_handle_prints_its_state_even_inside_its_own_update() {
    let cubit = Cubit::new(vec![1]);
    assert_eq!(format!("{cubit:?}"), "Cubit<Vec<i32>>([1])");
    let notifier = ChangeNotifier::new(1).named("cart");
    notifier.update(|_| assert_eq!(format!("{notifier:?}"), "cart(..)"));
}
