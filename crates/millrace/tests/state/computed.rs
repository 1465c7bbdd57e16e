//! Derived values.

use std::sync::{Arc, OnceLock};

use millrace::prelude::*;

use crate::support::*;

/// A computed value that logs each of its results.
fn logged(mut compute: impl FnMut() -> i64 + Send + 'static) -> (Computed<i64>, Log<i64>) {
    let log = Log::new();
    let sink = log.clone();
    let computed = Computed::new(move || {
        let value = compute();
        sink.push(value);
        value
    });
    (computed, log)
}

#[test]
fn it_is_lazy_and_cached_whether_or_not_it_is_observed() {
    let input = Observable::new(1);
    let read = input.clone();
    let (computed, results) = logged(move || read.get());
    input.set(2);
    assert!(results.take().is_empty());
    assert_eq!((computed.get(), computed.get()), (2, 2));
    let listening = computed.listen(|_| ());
    input.set(3);
    drop(listening);
    input.set(4);
    input.set(5);
    assert_eq!(results.take(), [2, 3]);
    assert_eq!((computed.get(), results.take()), (5, vec![5]));
}

#[test]
fn it_depends_on_what_its_last_run_read_of_any_kind() {
    let (which, cubit, notifier) = (Observable::new(0), Cubit::new(10), ChangeNotifier::new(20));
    let store = Store::new(30, |n: &mut i64, (): &()| *n += 1);
    let inputs = (
        which.clone(),
        cubit.clone(),
        notifier.clone(),
        store.clone(),
    );
    let (computed, results) = logged(move || match inputs.0.get() {
        0 => inputs.1.get(),
        1 => inputs.2.with(|n| *n),
        _ => inputs.3.get(),
    });
    let _listening = computed.listen(|_| ());
    for next in 1..=3 {
        cubit.update(|n| *n += 1);
        notifier.update(|n| *n += 1);
        store.dispatch(());
        which.set(next);
    }
    assert_eq!(results.take(), [10, 11, 21, 22, 32, 33, 33]);
}

#[test]
fn an_equal_result_wakes_nobody() {
    let input = Observable::new(1);
    let parity = input.select(|n| n % 2);
    let (below, results) = logged(move || parity.get());
    let (seen, _reaction) = runs(move || below.get());
    input.set(3);
    input.set(4);
    assert_eq!((results.take(), seen.take()), (vec![1, 0], vec![1, 0]));
}

#[test]
fn dropping_it_frees_its_closure_and_value() {
    let (input, alive) = (Observable::new(1), Arc::new(()));
    let captured = alive.clone();
    let computed = input.select(move |n| (*n, captured.clone()));
    computed.get();
    assert_eq!(Arc::strong_count(&alive), 3);
    drop(computed);
    assert_eq!(Arc::strong_count(&alive), 1);
}

#[test]
fn one_made_and_dropped_inside_a_reaction_still_wakes_it_and_is_then_freed() {
    let (input, alive) = (Observable::new(1), Arc::new(()));
    let (read, weak) = (input.clone(), Arc::downgrade(&alive));
    let (seen, reaction) = runs(move || {
        let captured = weak.upgrade();
        read.select(move |n| (n / 10, captured.is_some())).get().0
    });
    for value in [2, 12, 22] {
        input.set(value);
    }
    assert_eq!((seen.take(), Arc::strong_count(&alive)), (vec![0, 1, 2], 2));
    drop(reaction);
    assert_eq!(Arc::strong_count(&alive), 1);
}

#[test]
fn each_node_of_a_diamond_runs_once_and_sees_no_half_change() {
    let top = Observable::new(1);
    let (left_input, right_input) = (top.clone(), top.clone());
    let (left, lefts) = logged(move || left_input.get());
    let (right, rights) = logged(move || right_input.get() * 10);
    let (sum, sums) = logged(move || left.get() + right.get());
    let (seen, _reaction) = runs(move || sum.get());
    top.set(2);
    assert_eq!(
        [lefts, rights, sums, seen].map(|log| log.take()),
        [[1, 2], [10, 20], [11, 22], [11, 22]]
    );
}

#[test]
fn a_listener_of_an_input_finds_it_up_to_date() {
    let (input, seen) = (Cubit::new(1), Log::new());
    let (doubled, sink) = (input.select(|n| n * 2), seen.clone());
    doubled.get();
    let _listening = input.listen(move |_| sink.push(doubled.get()));
    input.emit(2);
    assert_eq!(seen.take(), [4]);
}

#[test]
fn a_panic_reaches_the_reader_and_ends_with_its_cause() {
    let _quiet = Failures::watch();
    let divisor = Observable::new(1);
    let share = divisor.select(|n| 12 / n).select(|share| *share);
    let read = share.clone();
    let (seen, _reaction) = runs(move || read.get());
    divisor.set(0);
    assert_mentions(&panic_of(|| share.get()), &["divide by zero"]);
    divisor.set(1);
    divisor.set(4);
    assert_eq!(seen.take(), [12, 12, 3]);
}

#[test]
fn a_cycle_names_its_nodes_and_can_be_broken() {
    let (is_closed, last) = (
        Observable::new(false),
        Arc::new(OnceLock::<Computed<u8>>::new()),
    );
    let (flag, end) = (is_closed.clone(), last.clone());
    let a = Computed::new(move || {
        if flag.get() {
            end.get().unwrap().get()
        } else {
            0
        }
    })
    .named("a");
    let b = a.select(|n| n + 1).named("b");
    let c = last.get_or_init(|| b.select(|n| n + 1).named("c"));
    assert_eq!(c.get(), 2);
    is_closed.set(true);
    assert_mentions(
        &panic_of(|| c.get()),
        &["cycle", "c -> b -> a -> c", file!()],
    );
    assert_mentions(&panic_of(|| a.get()), &["a -> c -> b -> a"]);
    is_closed.set(false);
    assert_eq!(c.get(), 2);
}

#[test]
fn a_chain_a_hundred_thousand_deep_is_read_updated_and_dropped_on_a_small_stack() {
    let links: [fn(Computed<u32>) -> Computed<u32>; 2] = [
        |previous| Computed::new(move || previous.get() + 1),
        |previous| previous.select(|n| n + 1),
    ];
    for link in links {
        let chain = move || {
            let (head, alive) = (Observable::new(0), Arc::new(()));
            let captured = alive.clone();
            let first = head.select(move |n| n + Arc::weak_count(&captured) as u32);
            let tail = (0..100_000).fold(first, |previous, _| link(previous));
            assert_eq!(tail.get(), 100_000);
            let (seen, reaction) = runs(move || tail.get());
            head.set(1);
            drop(reaction);
            assert_eq!(
                (seen.take(), Arc::strong_count(&alive)),
                (vec![100_000, 100_001], 1)
            );
        };
        let thread = std::thread::Builder::new().stack_size(2 << 20).spawn(chain);
        thread.unwrap().join().unwrap();
    }
}

#[test]
fn a_long_chain_of_selections_is_listened_to_and_closes_with_its_source() {
    let head = Observable::new(0);
    let tail = (0..20_000).fold(head.select(|n| *n), |previous, _| {
        previous.select(|n| n + 1)
    });
    let stream = tail.stream();
    head.set(1);
    drop(head);
    assert!(tail.is_closed());
    assert_eq!(
        Vec::from_iter(futures::executor::block_on_stream(stream)),
        [20_001]
    );
}
