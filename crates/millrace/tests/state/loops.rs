//! Chains of writes: the wide and the long go through, and only a true loop is stopped.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use millrace::FailureKind;
use millrace::prelude::*;

use crate::support::*;

#[test]
fn listeners_that_never_settle_stop_with_an_error_that_names_the_source() {
    let failures = Failures::watch();
    let (ping, pong) = (Cubit::new(0).named("ping"), Cubit::new(0).named("pong"));
    let (to_ping, to_pong) = (ping.unowned(), pong.unowned());
    let looping = (
        ping.listen(move |n| to_pong.emit(n + 1)),
        pong.listen(move |n| to_ping.emit(n + 1)),
    );
    ping.emit(1);
    assert_mentions(
        &failures.only(FailureKind::Unsettled),
        &["ping never settled", file!()],
    );
    drop(looping);
    ping.emit(-1);
    assert_eq!(ping.get(), -1);
}

#[test]
fn a_loop_that_doubles_at_each_turn_stops_too() {
    let failures = Failures::watch();
    let notifier = ChangeNotifier::new(0);
    let _looping = [notifier.unowned(), notifier.unowned()]
        .map(|writer| notifier.listen(move |_| writer.update(|n| *n += 1)));
    notifier.update(|_| ());
    assert_eq!(failures.kinds(), [FailureKind::Unsettled]);
}

#[test]
fn a_long_cascade_that_settles_is_no_loop_and_takes_no_stack() {
    let failures = Failures::watch();
    let chain: Vec<_> = (0..20_000).map(|_| Cubit::new(0)).collect();
    for pair in chain.windows(2) {
        let next = pair[1].unowned();
        pair[0].listen(move |n| next.emit(n + 1)).detach();
    }
    chain[0].emit(1);
    assert_eq!(chain[19_999].get(), 20_000);

    let countdown = Cubit::new(0u32);
    let writer = countdown.unowned();
    let _counting = countdown.listen(move |n| writer.emit(n.saturating_sub(1)));
    countdown.emit(50_000);
    assert_eq!((countdown.get(), failures.kinds()), (0, vec![]));
}

#[test]
fn a_wide_cascade_loses_no_write() {
    let failures = Failures::watch();
    let (import, row, count) = (Cubit::new(false), Cubit::new(0), Cubit::new(0));
    let (rows, counter, copy, counted) = (row.clone(), count.clone(), Cubit::new(0), count.clone());
    let _counting = row.listen(move |_| counter.update(|n| *n += 1));
    let _importing = import.listen(move |_| (1..=150_000).for_each(|n| rows.emit(n)));
    let copier = copy.clone();
    let _copying = autorun(move || copier.emit(counted.get()));
    import.emit(true);
    assert_eq!(
        (count.get(), copy.get(), failures.kinds()),
        (150_000, 150_000, vec![])
    );
}

#[test]
fn many_short_loops_side_by_side_all_settle() {
    let failures = Failures::watch();
    let (start, steps, ended) = (Cubit::new(false), Cubit::new((0, 0)), Cubit::new(0));
    let (next, first, count) = (steps.unowned(), steps.clone(), ended.clone());
    let _stepping = steps.listen(move |&(row, left): &(u32, u32)| match left {
        0 => count.update(|n| *n += 1),
        left => next.emit((row, left - 1)),
    });
    let _starting = start.listen(move |_| (1..=120_000).for_each(|row| first.emit((row, 3))));
    start.emit(true);
    assert_eq!((ended.get(), failures.kinds()), (120_000, vec![]));
}

#[test]
fn a_recursion_that_branches_and_ends_loses_no_write() {
    let failures = Failures::watch();
    let (node, leaves) = (Cubit::new(0_u32), Cubit::new(0));
    let (child, count) = (node.unowned(), leaves.clone());
    let _expanding = node.listen(move |&n| match n >> 17 {
        0 => [2 * n, 2 * n + 1].into_iter().for_each(|n| child.emit(n)),
        _ => count.update(|leaves| *leaves += 1),
    });
    node.emit(1);
    assert_eq!((leaves.get(), failures.kinds()), (1 << 17, vec![]));
}

#[test]
fn a_chain_longer_than_any_loop_may_be_is_no_loop() {
    let failures = Failures::watch();
    let (chain, log) = (
        Vec::from_iter((0..120_000).map(|_| Cubit::new(0))),
        Cubit::new(0),
    );
    for pair in chain.windows(2) {
        let (next, log) = (pair[1].unowned(), log.clone());
        let pass_on = move |n: &i32| {
            next.emit(*n);
            log.update(|lines| *lines += 1);
        };
        pair[0].listen(pass_on).detach();
    }
    chain[0].emit(7);
    assert_eq!(
        (chain[119_999].get(), log.get(), failures.kinds()),
        (7, 119_999, vec![])
    );
}

#[test]
fn a_ring_is_found_behind_a_lead_in_and_is_named_in_place_of_a_bystander() {
    let failures = Failures::watch();
    let name = |index| if index < 40 { "lead-in" } else { "ring" };
    let cubits = Vec::from_iter((0..45).map(|index| Cubit::new(0).named(name(index))));
    let bystander = Cubit::new(0).named("bystander");
    for (index, cubit) in cubits.iter().enumerate() {
        let next = cubits[if index == 44 { 40 } else { index + 1 }].unowned();
        let bystander = bystander.clone();
        let pass_on = move |n: &i32| {
            bystander.emit(*n);
            next.emit(n + 1);
        };
        cubit.listen(pass_on).detach();
    }
    cubits[0].emit(1);
    assert_mentions(
        &failures.only(FailureKind::Unsettled),
        &["ring never settled"],
    );
    assert_eq!(Some(bystander.get()), cubits.iter().map(Source::get).max());
}

#[test]
fn a_loop_that_multiplies_tenfold_between_two_sources_stops() {
    let failures = Failures::watch();
    let (ping, pong) = (ChangeNotifier::new(()), Cubit::new(0_u64));
    let (to_ping, to_pong) = (ping.unowned(), pong.unowned());
    let _looping = (
        ping.listen(move |()| (0..10).for_each(|_| to_pong.update(|n| *n += 1))),
        pong.listen(move |_| to_ping.update(|()| ())),
    );
    ping.update(|()| ());
    assert_eq!(failures.kinds(), [FailureKind::Unsettled]);
    assert!(pong.get() < 4_000_000, "{} writes were made", pong.get());
}

#[test]
fn loops_through_effects_selections_and_keys_stop_too() {
    let failures = Failures::watch();
    let cubit = Cubit::new(0);
    let (sender, writer) = (cubit.unowned(), cubit.unowned());
    let echoing = cubit.on_effect(move |n: &u32| sender.send_effect(n + 1));
    cubit.send_effect(0_u32);
    assert_eq!(failures.kinds(), [FailureKind::Unsettled]);
    drop(echoing);

    let _selecting = cubit.select(|n| *n).listen(move |n| writer.emit(n + 1));
    cubit.emit(1);
    assert_mentions(&failures.only(FailureKind::Unsettled), &["Cubit<i32>"]);

    let map = ObservableMap::new([('a', 0)]).named("map");
    let _growing = autorun(move || map.insert('a', map.value(&'a').unwrap() + 1));
    assert_mentions(
        &failures.only(FailureKind::Unsettled),
        &["map never settled"],
    );
}

#[test]
fn other_threads_writes_are_never_taken_for_a_loop() {
    let failures = Failures::watch();
    let (input, heard, copied) = (Cubit::new(0), Cubit::new(0), Cubit::new(0));
    let (count, read, copy) = (heard.clone(), heard.clone(), copied.clone());
    let _counting = input.listen(move |_| count.update(|n| *n += 1));
    let _copying = autorun(move || copy.emit(read.get()));
    on_threads(3, |_| (0..60_000).for_each(|_| input.update(|n| *n += 1)));
    assert_eq!(
        (heard.get(), copied.get(), failures.kinds()),
        (180_000, 180_000, vec![])
    );
}

#[test]
fn other_threads_writes_do_not_hide_a_loop() {
    let failures = Failures::watch();
    let (notifier, is_reported) = (ChangeNotifier::new(false), AtomicBool::new(false));
    let writer = notifier.unowned();
    let answer = move |&loops: &bool| loops.then(|| writer.update(|it| *it = true));
    let _looping = notifier.listen(move |loops| _ = answer(loops));
    let reports = failures.log();
    on_threads(2, |thread| {
        notifier.update(|loops| *loops = thread == 0);
        while !is_reported.load(SeqCst) {
            notifier.update(|loops| *loops = false);
            for failure in reports.take() {
                is_reported.store(true, SeqCst);
                assert_eq!(failure.kind(), FailureKind::Unsettled);
            }
        }
    });
}

#[test]
fn a_listener_that_answers_its_own_write_with_very_many_is_no_loop() {
    let (failures, notifier) = (Failures::watch(), ChangeNotifier::new(0));
    let writer = notifier.unowned();
    let _answering = notifier.listen(move |n| match n {
        1 => writer.update(|n| *n += 1),
        2 => (0..1_050_000).for_each(|_| writer.update(|n| *n += 1)),
        _ => {}
    });
    notifier.update(|n| *n += 1);
    assert_eq!((notifier.get(), failures.kinds()), (1_050_002, vec![]));
}
