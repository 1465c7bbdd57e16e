//! Showing a thread the sources as they were.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use millrace_core::extend::{Past, live_sources};
use millrace_core::*;
use millrace_state::*;

/// The moment before the first change that `recorder` has of each source.
fn beginning(recorder: &Recorder) -> Past {
    let steps = recorder.steps_from(0).into_iter().rev();
    Past::new(steps.filter_map(|step| match step.kind {
        StepKind::Changed { old, .. } if step.source.kind() != SourceKind::Computed => {
            Some((step.source.id(), old.snapshot()?.clone()))
        }
        _ => None,
    }))
}

fn record() -> (Recorder, ObserverGuard) {
    let recorder = Recorder::new().for_inspector(|| ());
    (recorder.clone(), observe_thread(recorder))
}

fn counter() -> (Arc<AtomicU32>, impl Fn() + Clone + Send + Sync + 'static) {
    let count = Arc::new(AtomicU32::new(0));
    (count.clone(), move || _ = count.fetch_add(1, Relaxed))
}

#[test]
fn reads_give_the_past_on_this_thread_only_and_caches_keep_the_present() {
    let (recorder, _guard) = record();
    let (price, stock) = (Cubit::new(2), ObservableMap::new([("flour", 3)]));
    let ((runs, ran), each, bags) = (counter(), price.clone(), stock.clone());
    let worth = Computed::new(move || {
        ran();
        each.get() * bags.value(&"flour").unwrap()
    });
    price.emit(5);
    stock.insert("flour", 10);
    assert_eq!(worth.get(), 50);

    let (past, untouched) = (beginning(&recorder), Cubit::new("new"));
    past.show(|| {
        assert_eq!((price.get(), worth.get(), worth.get()), (2, 6, 6));
        assert_eq!(stock.select_key("flour").get(), Some(3));
        assert_eq!(untouched.get(), "new");
        let elsewhere = std::thread::scope(|threads| threads.spawn(|| worth.get()).join());
        assert_eq!(elsewhere.unwrap(), 50);
    });
    assert_eq!((worth.get(), runs.load(Relaxed)), (50, 2));
}

#[test]
fn the_moment_holds_still_while_the_present_goes_on() {
    let count = ChangeNotifier::new(1);
    let past = Past::new([]);
    count.update(|count| *count = 2);
    assert_eq!((past.show(|| count.get()), count.get()), (1, 2));
}

#[tokio::test]
async fn nothing_done_in_the_past_reaches_the_present() {
    let (recorder, _guard) = record();
    let (calls, call) = counter();
    let store = Store::new(0, |total: &mut i32, add: &i32| *total += add).middleware({
        let call = call.clone();
        move |_, _, _| call()
    });
    let (cubit, scope) = (Cubit::new(0), Scope::new());
    cubit.send_effect("waiting");
    let create = call.clone();
    let lazy = Entry::service(move |_| {
        create();
        Ok(1_u8)
    });
    scope.add(lazy).unwrap();
    let logged = recorder.logged();

    let (ticket, _subscriptions) = Past::new([]).show(|| {
        store.dispatch(1);
        cubit.emit(1);
        cubit.update(|count| *count = 2);
        cubit.send_effect("from the past");
        cubit.close();
        assert!(scope.get::<u8>().is_err());
        drop(Cubit::new("a copy's own"));
        let (hear, listen, follow) = (call.clone(), call.clone(), call.clone());
        let subscriptions = [
            cubit.on_effect(move |_: &&str| hear()),
            cubit.listen(move |_| listen()),
            cubit.select(|count| *count).listen(move |_| follow()),
            autorun(call),
        ];
        let work = cubit.run(concurrent(), |_| async { Err("it ran".into()) });
        (work, subscriptions)
    });
    assert_eq!(ticket.await, Outcome::Dropped);
    assert_eq!((cubit.get(), cubit.is_closed()), (0, false));
    assert_eq!(recorder.logged(), logged);

    cubit.emit(3);
    let effects = Arc::new(Mutex::new(Vec::new()));
    let sink = effects.clone();
    let _hearing = cubit.on_effect(move |effect: &&str| sink.lock().unwrap().push(*effect));
    assert_eq!(*effects.lock().unwrap(), ["waiting"]);
    assert_eq!(calls.load(Relaxed), 0);
}

#[test]
fn a_tracker_keeps_what_it_read_in_the_present() {
    let ((wakes, wake), now, then) = (counter(), Cubit::new(0), Cubit::new(0));
    let tracker = Tracker::new(wake);
    tracker.track(|| now.get());
    Past::new([]).show(|| tracker.track(|| then.get()));
    then.emit(1);
    assert_eq!(wakes.load(Relaxed), 0);
    now.emit(1);
    assert_eq!(wakes.load(Relaxed), 1);
}

#[test]
fn a_family_gains_no_source_and_loses_none() {
    let family = Family::new(|&key: &u8| Cubit::new(key));
    let present = family.get(1);
    Past::new([]).show(|| {
        assert_eq!((family.get(1).id(), family.get(2).get()), (present.id(), 2));
        family.clear();
    });
    assert!(family.contains(&1) && !family.contains(&2));
}

#[test]
fn a_source_is_listed_from_its_creation_to_its_close() {
    let cubit = Cubit::new(7);
    let listed = || {
        let found = live_sources()
            .into_iter()
            .find(|it| it.info.id() == cubit.id());
        found.map(|source| format!("{:?}", source.state.unwrap()))
    };
    assert_eq!(listed().as_deref(), Some("7"));
    cubit.close();
    assert_eq!(listed(), None);
}
