//! Middleware, slices, selectors and effects.

use std::sync::{Arc, OnceLock};

use millrace::FailureKind;
use millrace::prelude::*;

use crate::support::*;

fn logging_store(log: &Log<String>) -> Store<(), &'static str> {
    let (reduced, heard) = (log.clone(), log.clone());
    let store = Store::new((), move |(), action| {
        reduced.push(format!("reduce {action}"))
    });
    store
        .listen(move |()| heard.push("listener".into()))
        .detach();
    ["a", "b"].into_iter().fold(store, |store, name| {
        let log = log.clone();
        store.middleware(move |store, action, next| {
            log.push(format!("{name} {action}"));
            match (name, action) {
                ("a", "swallowed") => {}
                ("b", "redirected") => store.dispatch("x"),
                _ => next.run(action),
            }
            log.push(format!("{name} tail"));
        })
    })
}

#[test]
fn middleware_wraps_the_reducer_and_the_listeners_in_order() {
    let log = Log::new();
    logging_store(&log).dispatch("x");
    assert_eq!(
        log.take(),
        ["a x", "b x", "reduce x", "listener", "b tail", "a tail"]
    );
}

#[test]
fn middleware_can_swallow_an_action_or_start_another_from_the_top() {
    let log = Log::new();
    let store = logging_store(&log);
    store.dispatch("swallowed");
    assert_eq!(log.take(), ["a swallowed", "a tail"]);
    store.dispatch("redirected");
    assert_eq!(
        log.take()[..5],
        ["a redirected", "b redirected", "a x", "b x", "reduce x"]
    );
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Shop {
    prices: Vec<u32>,
    actions: u32,
}

#[derive(Debug)]
enum Action {
    Add(u32),
    Look,
}

fn shop() -> Store<Shop, Action> {
    let prices = |prices: &mut Vec<u32>, action: &Action| {
        if let Action::Add(price) = action {
            prices.push(*price);
        }
    };
    Store::sliced(Shop::default())
        .slice(|shop| &mut shop.prices, prices)
        .slice(|shop| &mut shop.actions, |count, _| *count += 1)
}

#[test]
fn slices_all_see_an_action_and_publish_once() {
    let store = shop();
    let log = states(&store);
    store.dispatch(Action::Add(3));
    assert_eq!(
        log.take(),
        [Shop {
            prices: vec![3],
            actions: 1
        }]
    );
}

#[test]
fn a_selector_runs_again_only_when_its_input_changes() {
    let (store, sums) = (shop(), Log::new());
    let sink = sums.clone();
    let total = store
        .select(|shop| shop.prices.clone())
        .select(move |prices| {
            sink.push(());
            prices.iter().sum::<u32>()
        });
    for (action, expected) in [(Action::Add(3), 3), (Action::Look, 3), (Action::Add(4), 7)] {
        store.dispatch(action);
        assert_eq!((total.get(), total.get()), (expected, expected));
    }
    assert_eq!(sums.take().len(), 2);
}

#[tokio::test(start_paused = true)]
async fn effects_follow_the_reducer_each_under_its_own_transformer() {
    let log = Log::new();
    let added = |action: &Action| match action {
        Action::Add(price) => Some(*price),
        Action::Look => None,
    };
    let effect = |name: &'static str| {
        let log = log.clone();
        move |store: Store<Shop, Action>, price| {
            let log = log.clone();
            async move {
                assert!(store.get().prices.contains(&price));
                wait(10).await;
                log.push((name, price));
                store.dispatch(Action::Look);
                Ok(())
            }
        }
    };
    let store = shop()
        .on_action(restartable(), added, effect("newest"))
        .on_action(droppable(), added, effect("first"));
    // An action that a listener dispatches is the later one for effects too.
    let handle = store.unowned();
    let _second = millrace::workers::once(&store, move |_| handle.dispatch(Action::Add(2)));
    store.dispatch(Action::Add(1));
    store.drain().await;
    assert_eq!(log.take(), [("first", 1), ("newest", 2)]);
    assert_eq!(store.get().actions, 4);
}

#[test]
fn a_panicking_reducer_is_reported_and_the_store_goes_on() {
    let failures = Failures::watch();
    let store = Store::new(12, |n: &mut u32, divisor: &u32| *n /= divisor);
    store.dispatch(0);
    store.dispatch(4);
    assert_eq!(store.get(), 3);
    assert_mentions(
        &failures.only(FailureKind::Panicked),
        &["the reducer panicked", "zero"],
    );
}

#[test]
fn dispatching_inside_a_reducer_panics_with_the_place_and_the_remedy() {
    let _quiet = Failures::watch();
    let own = Arc::new(OnceLock::<Store<u32, bool>>::new());
    let handle = own.clone();
    let line = line!() + 2;
    let store = Store::new(0, move |n: &mut u32, nests: &bool| match nests {
        true => handle.get().unwrap().dispatch(false),
        false => *n += 1,
    });
    own.set(store.unowned()).unwrap();
    let message = panic_of(|| store.dispatch(true));
    assert_mentions(
        &message,
        &[&format!("{}:{line}", file!()), "its own update or reducer"],
    );
    store.dispatch(false);
    assert_eq!(store.get(), 1);
}

#[test]
fn what_middleware_reads_is_no_dependency_of_a_reaction_that_dispatches() {
    let store = shop().middleware(|store, action, next| {
        store.get();
        next.run(action);
    });
    let handle = store.clone();
    let _reaction = autorun(move || handle.dispatch(Action::Look));
    assert_eq!(store.get().actions, 1);
}

#[tokio::test(start_paused = true)]
async fn an_action_whose_reducer_panics_has_no_effects() {
    let (failures, ran) = (Failures::watch(), Log::new());
    let log = ran.clone();
    let store = Store::new(12, |share: &mut u32, people: &u32| *share /= people).on_action(
        concurrent(),
        |people| Some(*people),
        move |_, people| {
            log.push(people);
            async { Ok(()) }
        },
    );
    store.dispatch(0);
    store.dispatch(3);
    store.drain().await;
    assert_eq!((ran.take(), failures.kinds().len()), (vec![3], 1));
}
