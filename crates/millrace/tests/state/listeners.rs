//! Who hears what, and in which order.

use std::sync::{Arc, Mutex};

use millrace::FailureKind;
use millrace::prelude::*;

use crate::support::*;

fn labelled(
    source: &impl Source<State = i32>,
    label: char,
    log: &Log<(char, i32)>,
) -> Subscription {
    let log = log.clone();
    source.listen(move |state| log.push((label, *state)))
}

#[test]
fn listeners_run_in_the_order_they_were_added_until_dropped() {
    let (cubit, log) = (Cubit::new(0), Log::new());
    let [a, b, _c] = ['a', 'b', 'c'].map(|label| labelled(&cubit, label, &log));
    cubit.emit(1);
    drop(b);
    cubit.emit(2);
    drop(a);
    let _d = labelled(&cubit, 'd', &log);
    cubit.emit(3);
    let expected = [
        ('a', 1),
        ('b', 1),
        ('c', 1),
        ('a', 2),
        ('c', 2),
        ('c', 3),
        ('d', 3),
    ];
    assert_eq!(log.take(), expected);
}

#[test]
fn a_write_from_a_listener_shows_at_once_and_is_delivered_after_the_round() {
    let (cubit, other, log) = (Cubit::new(0), Cubit::new(0), Log::new());
    let (writer, other_writer, sink) = (cubit.unowned(), other.clone(), log.clone());
    let _writing = cubit.listen(move |state| {
        if *state == 1 {
            writer.emit(2);
            other_writer.emit(9);
        }
        sink.push(('w', writer.get()));
    });
    let _rest = (labelled(&cubit, 'b', &log), labelled(&other, 'o', &log));
    cubit.emit(1);
    assert_eq!(
        log.take(),
        [('w', 2), ('b', 1), ('w', 2), ('b', 2), ('o', 9)]
    );
}

#[test]
fn listeners_of_a_computed_value_each_see_a_state_that_the_first_overwrites() {
    let (input, log) = (Cubit::new(0), Log::new());
    let (doubled, writer) = (input.select(|n| n * 2), input.unowned());
    let _writing = doubled.listen(move |_| writer.emit(2));
    let _second = labelled(&doubled, 'b', &log);
    input.emit(1);
    assert_eq!(log.take(), [('b', 2), ('b', 4)]);
}

#[test]
fn a_listener_added_in_a_round_hears_only_states_after_the_one_it_found() {
    let (cubit, log) = (Cubit::new(0), Log::new());
    let (handle, sink) = (cubit.unowned(), log.clone());
    let _adding = cubit.listen(move |state| {
        if *state == 1 {
            handle.emit(2);
            labelled(&handle, 'n', &sink).detach();
            handle.emit(3);
        }
    });
    cubit.emit(1);
    assert_eq!(log.take(), [('n', 3)]);
}

#[test]
fn a_listener_removed_in_a_round_is_not_called_again() {
    let (cubit, log) = (Cubit::new(0), Log::new());
    let subscriptions = Arc::new(Mutex::new(Vec::new()));
    let (all, sink) = (subscriptions.clone(), log.clone());
    let removing = cubit.listen(move |state| {
        sink.push(('r', *state));
        all.lock().unwrap().clear();
    });
    *subscriptions.lock().unwrap() = vec![removing, labelled(&cubit, 'b', &log)];
    let _kept = labelled(&cubit, 'c', &log);
    cubit.emit(1);
    cubit.emit(2);
    assert_eq!(log.take(), [('r', 1), ('c', 1), ('c', 2)]);
    assert_eq!(Arc::strong_count(&subscriptions), 1, "the closure is freed");
}

#[test]
fn a_panicking_listener_is_reported_and_spares_the_others() {
    let failures = Failures::watch();
    let cubit = Cubit::new(0);
    let _fragile = cubit.listen(|state| assert_ne!(*state, 1, "not one"));
    let log = states(&cubit);
    cubit.emit(1);
    cubit.emit(2);
    assert_eq!(log.take(), [1, 2]);
    assert_mentions(
        &failures.only(FailureKind::Panicked),
        &["a listener panicked", "not one"],
    );
}

#[test]
fn a_listener_can_ask_for_the_previous_state() {
    let (notifier, log) = (ChangeNotifier::new(vec![1]), Log::new());
    let sink = log.clone();
    let _listening =
        notifier.listen_with_previous(move |old, new| sink.push((old.len(), new.len())));
    notifier.update(|items| items.push(2));
    notifier.update(Vec::clear);
    assert_eq!(log.take(), [(1, 2), (2, 0)]);
}
