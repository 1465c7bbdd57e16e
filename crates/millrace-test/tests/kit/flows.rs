use std::sync::Barrier;

use crate::support::*;

#[test]
fn a_bloc_gives_states_at_their_times_and_outcomes() {
    let flow = search(&api());
    let superseded = flow.send(Query("r"));
    flow.advance(ms(100));
    let restarted = flow.send(Query("ru"));
    flow.expect(Loading).at(ms(400));
    let last = flow.send(Query("rust"));
    flow.expect(Found(4)).at(ms(1200));
    flow.expect_outcome(superseded, Outcome::Dropped)
        .at(ms(100));
    flow.expect_outcome(restarted, Outcome::Cancelled)
        .at(ms(700));
    flow.expect_outcome(last, Outcome::Done).at(ms(1200));
}

/// Works for 30 ms and then writes, twice at once, so that the second is dropped.
fn check_run<T: Run<State = u32>>(build: impl FnOnce() -> T, write: fn(&T)) {
    let flow = Flow::new(build);
    let [first, second] = [(); 2].map(|()| {
        flow.source().run(droppable(), move |source| async move {
            sleep(ms(30)).await;
            write(&source);
            source.send_effect("written");
            Err("and then failed".into())
        });
        flow.last_event()
    });
    flow.expect_change(|number| *number += 1).at(ms(30));
    flow.expect_effect("written");
    flow.expect_failure(first, "then failed");
    flow.expect_outcome(second, Outcome::Dropped);
}

#[test]
fn the_same_flow_serves_the_other_four_primitives() {
    check_run(|| Cubit::new(1), |cubit| cubit.emit(2));
    check_run(|| Observable::new(1), |value| value.set(2));
    check_run(|| ChangeNotifier::new(1), |it| it.update(|n| *n += 1));
    let store = || Store::new(1, |sum: &mut u32, add: &u32| *sum += add);
    check_run(store, |store| store.dispatch(1));
}

#[test]
fn a_store_is_sent_actions_and_a_swallowed_one_is_dropped() {
    let flow = Flow::new(|| {
        Store::new(0, |sum: &mut i32, add: &i32| *sum += add).middleware(|_, add, next| {
            if add >= 0 {
                next.run(add);
            }
        })
    });
    flow.send(0);
    flow.expect(0);
    flow.expect_outcome(flow.send(-1), Outcome::Dropped);
}

#[test]
fn a_state_without_equality_is_checked_by_a_predicate() {
    #[derive(Clone, Debug)]
    struct Cart(Vec<u32>);
    let flow = Flow::new(|| ChangeNotifier::new(Cart(Vec::new())));
    flow.call(|cart| cart.update(|cart| cart.0.push(3)));
    flow.call(|cart| cart.update(|cart| cart.0.push(4)));
    assert_eq!(
        flow.expect_that(|cart| cart.0.len() == 1).into_value().0,
        [3]
    );
    flow.expect_that(|cart| cart.0 == [3, 4]);
}

#[test]
fn a_model_is_watched_through_a_computed_value_and_all_its_errors_count() {
    let flow = Flow::watching(
        || (Cubit::new(2).named("price"), Observable::new(1)),
        |model| {
            let (price, quantity) = model.clone();
            Computed::new(move || price.get() * quantity.get())
        },
    );
    flow.call(|model| {
        batch(|| {
            model.0.emit(3);
            model.1.set(4);
        });
        model
            .0
            .run(concurrent(), |_| async { Err("no quote".into()) });
    });
    flow.expect(12);
    flow.expect_error("no quote");
    assert_has(&flow.timeline().to_string(), "no quote (in price)");
}

#[test]
fn what_the_source_does_while_it_is_built_is_accounted_for() {
    let flow = Flow::new(|| {
        let search = Search(api()).start(Idle);
        search.add(Query("ab"));
        search.send_effect("started");
        search
    });
    flow.expect_effect("started");
    flow.expect(Loading);
    flow.expect(Found(2));
}

#[test]
fn states_can_be_skipped_by_count_by_predicate_or_all_at_once() {
    let flow = Flow::new(|| Cubit::new(0));
    tick(flow.source(), secs(1), 10);
    flow.skip(2);
    flow.expect(3);
    flow.skip_until(|count| count % 3 == 0).at(secs(6));
    assert_eq!(flow.run_until_idle(), secs(4));
    assert_eq!(flow.skip_all(), [7, 8, 9, 10]);
}

#[test]
fn skipping_states_does_not_skip_effects() {
    assert_fails("effect Saved(1)", || {
        let flow = search(&api());
        flow.send(Save(1));
        flow.send(Query("a"));
        flow.skip(2);
        flow.expect_now(Found(1));
    });
}

#[test]
fn effects_are_tested_by_type_whether_they_have_come_or_not() {
    let flow = search(&api());
    flow.send(Save(1));
    flow.send(Save(2));
    flow.run_until_idle();
    flow.expect_effect(Saved(1));
    flow.expect_effect_that(|saved: &Saved| saved.0 == 2);
    flow.send(Save(3));
    let saved = flow.expect_effect_that(|_: &Saved| true).at(ms(40));
    assert_eq!(saved.into_value(), Saved(3));
}

#[test]
fn expecting_an_effect_leaves_it_for_the_apps_own_listener() {
    let flow = search(&api());
    flow.send(Save(1));
    flow.expect_effect(Saved(1));
    let (tell, heard) = std::sync::mpsc::channel();
    let _listening = (flow.source()).on_effect(move |saved: &Saved| tell.send(saved.0).unwrap());
    assert_eq!(heard.try_recv(), Ok(1));
}

#[test]
fn a_timeout_is_an_error_of_its_own_kind() {
    let flow = Flow::new(|| Cubit::new(()));
    let limited = concurrent().timeout(secs(30));
    flow.source().run(limited, |_| std::future::pending());
    let timed_out = |failure: &Failure| failure.kind() == FailureKind::TimedOut;
    flow.expect_error_that(timed_out).at(secs(30));
}

#[test]
fn a_relaxed_flow_passes_over_what_it_does_not_mention() {
    let flow = search(&api().then(Reply::err("offline"))).relaxed();
    flow.send(Save(1));
    flow.send(Save(2));
    flow.send(Query("a"));
    flow.run_until_idle();
    flow.expect_quiet(secs(1));
    flow.send(Query("abc"));
    flow.expect(Found(3));
    flow.expect_effect(Saved(2));
    flow.send(Query("left running"));
}

#[test]
fn a_relaxed_flow_still_fails_on_a_panic() {
    let panicking = || {
        let flow = search(&Fake::new("search")).relaxed();
        flow.send(Query("a"));
        flow.run_until_idle();
        flow
    };
    assert_fails("must expect a panic", || drop(panicking()));
    assert_fails("no reply", || _ = panicking().expect_error("offline"));
    panicking().expect_error("no reply");
}

#[test]
fn work_may_be_left_running_only_if_the_flow_says_so() {
    let flow = Flow::new(|| Cubit::new(0)).may_leave_work();
    tick(flow.source(), secs(1), u64::MAX);
    flow.expect(1);
}

#[test]
fn a_source_whose_only_work_is_cancelled_before_it_starts_comes_to_rest() {
    let flow = Flow::new(|| Cubit::new(0));
    tick(flow.source(), secs(1), u64::MAX).cancel();
    flow.expect_outcome(flow.last_event(), Outcome::Cancelled);
}

#[test]
fn a_spawned_task_that_outlives_the_source_is_a_leak() {
    assert_fails("1 spawned task still alive", || {
        let flow = Flow::new(|| Cubit::new(0));
        tokio::spawn(sleep(secs(1)));
        flow.finish();
    });
    let ends_with_its_source = Flow::new(|| {
        let count = Cubit::new(0);
        tokio::spawn(futures::StreamExt::count(count.stream()));
        count
    });
    assert_eq!(ends_with_its_source.run_until_idle(), ms(0));
}

#[test]
fn an_invariant_sees_a_state_that_is_gone_within_the_same_instant() {
    assert_fails("the invariant \"even\" was broken at 0ms", || {
        let flow = Flow::new(|| Cubit::new(0)).relaxed();
        let flow = flow.invariant("even", |number| number % 2 == 0);
        flow.call(|number| [1, 2].map(|next| number.emit(next)));
    });
    assert_fails("by the first state, 1", || {
        let _ = Flow::new(|| Cubit::new(1)).invariant("even", |number| number % 2 == 0);
    });
}

#[test]
fn recorded_events_are_played_at_their_times() {
    let flow = search(&api()).relaxed();
    flow.advance(secs(1));
    let recording = [(0, Save(1)), (0, Save(1)), (20, Save(1)), (25, Query("a"))];
    let sent = flow.play(recording.map(|(time, event)| (ms(time), event)));
    assert_eq!(flow.now(), ms(1025));
    flow.expect_outcome(sent[1], Outcome::Dropped);
    flow.expect_outcome(sent[2], Outcome::Done).at(ms(1040));
    drop(flow);

    assert_fails("event 2 of those to play is due at 5ms", || {
        search(&api()).play([(ms(10), Save(1)), (ms(5), Save(2))]);
    });
}

#[test]
fn flows_on_other_threads_share_no_observer_clock_or_storage() {
    use millrace_hydrate::Hydrate;
    let in_step = Barrier::new(4);
    let test = |own: u64| {
        let mut flow = Flow::with_storage(|storage| Cubit::new(0).hydrate(storage, "count"));
        in_step.wait();
        tick(flow.source(), secs(own), own);
        flow.run_until_idle();
        in_step.wait();
        flow.restart();
        flow.expect_now(own);
        (flow.now(), flow.timeline().events().len())
    };
    std::thread::scope(|scope| {
        let threads = [1, 2, 3, 4].map(|own| (own, scope.spawn(move || test(own))));
        for (own, thread) in threads {
            assert_eq!(thread.join().unwrap(), (secs(own * own), 1));
        }
    });
}

#[test]
fn two_flows_in_one_test_share_the_clock_and_nothing_else() {
    let (early, late) = (search(&api()), Flow::new(|| Cubit::new(0)));
    early.send(Save(1));
    tick(late.source(), ms(50), 1);
    late.expect(1).at(ms(50));
    early.expect_effect(Saved(1)).at(ms(20));
    drop(early);
    assert_eq!(late.timeline().events().len(), 1);
}

#[test]
fn a_familys_grace_period_is_neither_work_nor_a_leak() {
    let family = Family::new(|&key: &u8| Cubit::new(key)).grace(secs(60));
    let flow = Flow::new(|| family.get(1));
    flow.call(|_| drop(family.get(2)));
    assert_eq!(flow.run_until_idle(), secs(0));
    flow.advance(secs(60));
    assert!(!family.contains(&2));
}
