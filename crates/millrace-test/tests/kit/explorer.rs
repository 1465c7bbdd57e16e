use std::cell::Cell;

use crate::support::*;

/// Reads the count, asks a server, and writes the count plus one.
fn increment(count: &Cubit<u32>, transformer: Transformer, server: &Fake<u32, ()>) {
    let server = server.clone();
    count.run(transformer.lane("count"), |count| async move {
        let read = count.get();
        server.call(read).await;
        count.emit(read + 1);
        Ok(())
    });
}

fn three_increments(transformer: Transformer) {
    let server = Fake::new("save").always(Reply::value(()).after(ms(50)));
    let flow = Flow::new(|| Cubit::new(0));
    for _ in 0..3 {
        increment(flow.source(), transformer.clone(), &server);
        flow.advance(ms(100));
    }
    flow.run_until_idle();
    flow.expect_now(3);
}

#[test]
fn a_lost_update_that_a_plain_run_misses_is_shrunk_to_its_threshold() {
    three_increments(concurrent());
    let race = Explorer::new()
        .search(|| three_increments(concurrent()))
        .unwrap_err();
    let report = race.to_string().replace(&race.seed().to_string(), "N");
    assert_text(
        &without_place(&report, file!()),
        "
        the state at 300ms is not the one expected

          (- expected, + actual)
          - 3
          + 2

        seed N
        The schedule differs from a plain run in 1 way:
          at 0ms, save(0) takes 101ms rather than 50ms
        Run it again with `Explorer::new().replay(N)`.

        timeline:
          event   lane   sent   started  ended  outcome
          #1 Run  count  0ms    0ms      101ms  done
          #2 Run  count  100ms  100ms    150ms  done
          #3 Run  count  200ms  200ms    250ms  done

            0ms      start   0
            0ms  #1  call    save(0)
          100ms  #2  call    save(0)
          101ms  #1  reply   save(0) -> ()
          101ms  #1  state   1
          150ms  #2  reply   save(0) -> ()
          200ms  #3  call    save(1)
          250ms  #3  reply   save(1) -> ()
          250ms  #3  state   2
        ",
    );
}

#[test]
fn the_fixed_code_passes_under_many_different_schedules() {
    let explorer = Explorer::new().schedules(300);
    let explored = explorer.check(|| three_increments(sequential()));
    assert_eq!(explored.schedules, 300);
    assert!(explored.distinct > 200, "{explored}");
}

#[test]
fn a_seed_replays_its_report_in_one_run_whichever_sample_found_it() {
    for sample in 0..8 {
        let explorer = Explorer::new().sample(sample);
        let race = explorer
            .search(|| three_increments(concurrent()))
            .unwrap_err();
        assert_eq!(race.differences().len(), 1, "{race}");
        let mut runs = 0;
        let again = Explorer::new().replay(race.seed()).search(|| {
            runs += 1;
            three_increments(concurrent());
        });
        assert_eq!(
            (again.unwrap_err().to_string(), runs),
            (race.to_string(), 1)
        );
        Explorer::new()
            .replay(race.seed())
            .check(|| three_increments(sequential()));
    }
}

#[test]
fn a_schedule_too_long_for_its_seed_is_replayed_all_the_same() {
    let all_six_are_slow = || {
        let server = Fake::new("get").always(Reply::value(()).varying(ms(0)..=secs(9)));
        let flow = Flow::new(|| Cubit::new(()));
        let is_slow = |_| {
            let start = flow.now();
            flow.block_on(server.call(()));
            flow.now() - start >= secs(1)
        };
        assert!(!(0..6).all(is_slow), "all were slow");
    };
    let race = Explorer::new().search(all_six_are_slow).unwrap_err();
    assert_eq!((race.seed() % 2, race.differences().len()), (1, 6));
    assert!(race.differences().iter().all(|it| it.contains("takes 1s ")));
    let again = Explorer::new().replay(race.seed()).search(all_six_are_slow);
    assert_eq!(again.unwrap_err().to_string(), race.to_string());
}

fn append_after_a_nap(from: &Cubit<String>, log: &Cubit<String>, letter: char) {
    let log = log.clone();
    from.run(concurrent(), move |_| async move {
        sleep(ms(10)).await;
        log.update(|log| log.push(letter));
        Ok(())
    });
}

#[test]
fn every_order_of_ready_handlers_is_reached_with_no_fake_at_all() {
    let mut orders = std::collections::BTreeSet::new();
    Explorer::new().schedules(200).check(|| {
        let flow = Flow::new(|| Cubit::new(String::new())).relaxed();
        for letter in ['a', 'b', 'c'] {
            append_after_a_nap(flow.source(), flow.source(), letter);
        }
        flow.run_until_idle();
        orders.insert(flow.state());
    });
    assert_eq!(
        Vec::from_iter(orders),
        ["abc", "acb", "bac", "bca", "cab", "cba"]
    );
}

#[test]
fn two_sources_are_run_in_either_order() {
    let two_sources = || {
        let flow = Flow::new(|| Cubit::new(String::new())).relaxed();
        let other = Cubit::new(String::new());
        append_after_a_nap(flow.source(), flow.source(), 'a');
        append_after_a_nap(&other, flow.source(), 'b');
        flow.run_until_idle();
        flow.state()
    };
    let plain = two_sources();
    let race = Explorer::new()
        .search(|| assert_eq!(two_sources(), plain))
        .unwrap_err();
    assert_eq!(race.differences().len(), 1);
    assert_has(
        &race.differences()[0],
        "a source lets the other ready tasks go first",
    );
    assert_has(&without_place(&race.to_string(), file!()), "\ntimeline:\n");
}

#[test]
fn work_may_or_may_not_run_between_two_steps() {
    let race = Explorer::new().search(|| {
        let flow = Flow::new(|| Cubit::new(0)).relaxed();
        let flow = flow.invariant("the first never shows", |shown| *shown != 1);
        for page in [1, 2] {
            let show = move |shown: Cubit<i32>| async move {
                shown.emit(page);
                Ok(())
            };
            flow.call(|shown| shown.run(restartable(), show));
        }
    });
    let race = race.unwrap_err();
    assert_has(
        race.problem(),
        "the invariant \"the first never shows\" was broken",
    );
    assert_eq!(
        race.differences(),
        ["at 0ms, ready work runs before the test's next step"]
    );
}

#[test]
fn delays_stay_within_the_range_that_a_reply_allows() {
    let mut delays = std::collections::BTreeSet::new();
    Explorer::new().schedules(200).check(|| {
        let fake = Fake::new("get")
            .then(Reply::value(()).after(ms(5)).varying(ms(5)..=ms(5)))
            .then(Reply::value(()).after(ms(21)).varying(ms(20)..=ms(23)));
        let flow = Flow::new(|| Cubit::new(()));
        flow.block_on(async { (fake.call(()).await, fake.call(()).await) });
        delays.insert(flow.now().as_millis());
    });
    assert_eq!(Vec::from_iter(delays), [25, 26, 27, 28]);
}

#[test]
fn a_test_that_fails_plainly_or_has_no_choices_says_so() {
    let race = Explorer::new()
        .search(|| _ = search(&api()).expect(Idle))
        .unwrap_err();
    assert_eq!(race.seed(), 0);
    assert_has(&race.to_string(), "It fails in a plain run");
    assert_eq!(Explorer::new().check(|| ()).schedules, 1);
    assert_fails("seed 0", || _ = Explorer::new().check(|| panic!("always")));
}

#[test]
fn a_failure_that_does_not_repeat_is_still_reported() {
    let runs = Cell::new(0);
    let race = Explorer::new().search(|| {
        three_increments(sequential());
        assert_ne!(runs.replace(runs.get() + 1), 3);
    });
    let race = race.unwrap_err();
    assert!(!race.is_repeatable());
    assert_has(&race.to_string(), "state kept between runs");
}

#[test]
fn an_exploration_leaves_later_runs_plain() {
    Explorer::new()
        .search(|| three_increments(concurrent()))
        .unwrap_err();
    three_increments(concurrent());
    let nested = Explorer::new().search(|| _ = Explorer::new().check(|| ()));
    assert_has(nested.unwrap_err().problem(), "cannot be nested");
}
