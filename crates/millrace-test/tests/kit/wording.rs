//! What failures say, word for word.

use crate::support::*;

#[track_caller]
fn assert_report(test: impl FnOnce(), expected: &str) {
    assert_text(&without_place(&failure_of(test), file!()), expected);
}

/// The report up to its timeline.
#[track_caller]
fn assert_problem(test: impl FnOnce(), expected: &str) {
    let report = without_place(&failure_of(test), file!());
    assert_text(report.split_once("\ntimeline:\n").unwrap().0, expected);
}

#[test]
fn a_wrong_state_shows_a_diff_and_every_events_fate() {
    let test = || {
        let flow = search(&api());
        flow.play([(0, "r"), (100, "ru"), (500, "rust")].map(|(at, text)| (ms(at), Query(text))));
        flow.expect(Loading);
        flow.expect(Found(2));
    };
    assert_report(
        test,
        r#"
        the state sent at 1.3s by #3 Query("rust") is not the one expected

          (- expected, + actual)
          - Found(2)
          + Found(4)

        timeline:
          event             lane   sent   started  ended  outcome
          #1 Query("r")     Query  0ms    -        100ms  dropped
          #2 Query("ru")    Query  100ms  400ms    800ms  cancelled
          #3 Query("rust")  Query  500ms  800ms    1.3s   done

            0ms      start   Idle
          400ms  #2  state   Loading
          400ms  #2  call    search("ru")
          800ms      cancel  search("ru")
          800ms  #3  call    search("rust")
           1.3s  #3  reply   search("rust") -> Ok(4)
           1.3s  #3  state   Found(4)
        "#,
    );
}

#[test]
fn a_failure_names_the_line_of_the_expectation_or_else_of_the_flow() {
    let at = |line: u32| format!(" --> {}:{line}:", file!());
    let (report, line) = (failure_of(|| _ = search(&api()).expect(Idle)), line!());
    assert_has(&report, &at(line));
    let (report, line) = (failure_of(|| _ = search(&api()).send(Save(1))), line!());
    assert_has(&report, &at(line));

    let flow = search(&api());
    flow.send(Save(1));
    let (report, line) = (failure_of(|| flow.finish()), line!());
    assert_has(&report, &at(line));
}

#[test]
fn whatever_nobody_expected_is_listed_at_the_end() {
    let test = || {
        let flow = search(&api().then(Reply::err("offline")));
        flow.send(Save(7));
        flow.send(Query("a"));
        flow.run_until_idle();
    };
    assert_problem(
        test,
        r#"
        the flow ended with 3 things that nobody expected

          effect Saved(7), at 20ms by #1 Save(7)
          state Loading, at 300ms by #2 Query("a")
          error offline, at 300ms by #2 Query("a")

        Expect each, `skip` the states, or make the flow `relaxed`.
        "#,
    );
}

#[test]
fn work_still_running_at_the_end_is_named() {
    let test = || {
        let flow = search(&api());
        flow.send(Query("a"));
        flow.advance(ms(5));
        flow.send(Save(7));
    };
    assert_report(
        test,
        r#"
        the flow ended with work still running

        2 events have not ended:
          #1 Query("a"), still waiting since 0ms
          #2 Save(7), still running since 5ms

        Let it end with `run_until_idle`, or say that the flow `may_leave_work`.

        timeline:
          event          lane   sent  started  ended  outcome
          #1 Query("a")  Query  0ms   -        -      still waiting
          #2 Save(7)     7      5ms   5ms      -      still running

          0ms  start   Idle
        "#,
    );
}

#[test]
fn an_error_in_place_of_a_state_is_shown_at_once() {
    let test = || {
        let flow = search(&api().then(Reply::err("offline")));
        flow.send(Query("a"));
        flow.expect(Loading);
        flow.expect(Found(1));
    };
    assert_problem(
        test,
        r#"
        expected the state Found(1), but an error came first

          error offline, at 300ms by #1 Query("a")

        If that is right, account for it with `expect_error` before this line.
        "#,
    );
}

#[test]
fn a_state_that_never_comes_shows_what_is_stuck_or_that_nothing_is() {
    let test = || {
        let flow = search(&api().then(Reply::hang())).relaxed();
        flow.send(Query("a"));
        flow.expect(Found(1));
    };
    assert_problem(
        test,
        r#"
        expected the state Found(1), but it did not come in 24h of fake time

        The last state was sent at 300ms by #1 Query("a"):

          (- expected, + actual)
          - Found(1)
          + Loading

        1 event has not ended:
          #1 Query("a"), still running since 300ms
        "#,
    );
    assert_fails("a state equal to the current one is not sent", || {
        let flow = Flow::new(|| Cubit::new(1));
        flow.source().emit(1);
        flow.expect(1);
    });
}

#[test]
fn an_endless_timer_is_named_and_its_timeline_is_cut_short() {
    let report = failure_of(|| {
        let flow = Flow::new(|| Cubit::new(0));
        tick(flow.source(), secs(60), u64::MAX);
        flow.run_until_idle();
    });
    assert_has(&report, "the flow is still not idle after 24h of fake time");
    assert_has(&report, "For an endless timer or stream, use `advance`");
    assert_has(&report, "#1 Run, still running since 0ms");
    assert_has(&report, "… 1409 more");
    assert_has(&report, "23h59m  #1  state   1439");
    assert!(report.lines().count() < 50, "{report}");
}

#[test]
fn each_kind_of_expectation_can_fail_and_says_how() {
    type Step = fn(&Flow<BlocHandle<Search>>, Sent);
    let after_saving: [(Step, &str); 9] = [
        (
            |flow, _| _ = flow.expect_effect(Saved(2)),
            "- Saved(2)\n  + Saved(1)",
        ),
        (
            |flow, _| _ = flow.expect_effect(Saved(1)).at(ms(25)),
            "the effect came 5ms early: at 20ms, not 25ms",
        ),
        (
            |flow, _| _ = flow.expect_effect_that(|saved: &Saved| saved.0 > 1),
            "Saved(1)\n  The test returned false for it.",
        ),
        (
            |flow, _| _ = flow.expect_effect_that(|_: &u8| true),
            "It is not a `u8`",
        ),
        (
            |flow, save| _ = flow.expect_outcome(save, Outcome::Dropped),
            "expected #1 Save(1) to be Dropped, but it was Done",
        ),
        (
            |flow, save| _ = flow.expect_failure(save, "full"),
            "expected #1 Save(1) to fail with an error that contains \"full\", but it was Done",
        ),
        (
            |flow, _| flow.expect_quiet(secs(1)),
            "expected 1s of quiet, but got",
        ),
        (
            |flow, _| flow.expect_now(Loading),
            "the state at 0ms is not the one expected",
        ),
        (
            |flow, _| flow.skip(1),
            "expected state 1 of the 1 to skip, but it did not come",
        ),
    ];
    for (step, message) in after_saving {
        let flow = search(&api());
        let report = failure_of(|| step(&flow, flow.send(Save(1))));
        assert_has(&without_place(&report, file!()), message);
    }

    let after_a_failed_query: [(Step, &str); 4] = [
        (
            |flow, _| _ = flow.expect_that(|state| *state == Idle),
            "(- the state before, + this state)\n  - Idle\n  + Loading",
        ),
        (
            |flow, _| _ = flow.expect_change(|_| ()),
            "(- expected, + actual)\n  - Idle\n  + Loading",
        ),
        (
            |flow, _| _ = (flow.skip(1), flow.expect_error("denied")),
            "expected  an error that contains \"denied\"\n  actual    offline",
        ),
        (
            |flow, query| _ = flow.expect_outcome(query, Outcome::Done),
            "to be Done, but it failed: offline",
        ),
    ];
    for (step, message) in after_a_failed_query {
        let flow = search(&api().then(Reply::err("offline")));
        let report = failure_of(|| step(&flow, flow.send(Query("a"))));
        assert_has(&without_place(&report, file!()), message);
    }
}

#[test]
fn a_source_made_outside_the_flow_is_refused() {
    let outside = Cubit::new(0).named("volume");
    assert_problem(
        || drop(Flow::new(|| outside)),
        "
        the flow cannot hear the events and errors of volume
        A source is heard only if it is created inside the flow's closure, and not under another `observe_thread`. Create it there.
        ",
    );
}

#[test]
fn a_snapshot_that_differs_shows_the_lines_that_do() {
    let test = || {
        let flow = Flow::new(|| Cubit::new(0));
        flow.source().emit(1);
        flow.expect_timeline("0ms  start   0\n0ms  state   2");
    };
    assert_problem(
        test,
        "
        the timeline is not the one expected

          (- expected, + actual)
          - 0ms  state   2
          + 0ms  state   1
        ",
    );
}

#[test]
fn users_text_cannot_break_a_timelines_rows() {
    let flow = Flow::new(|| Cubit::new(()));
    let odd = concurrent().lane("two\nlines");
    flow.source()
        .run(odd, |_| async { Err("é\n\u{1b}[2J".into()) });
    flow.expect_timeline(
        r"
        event   lane        sent  started  ended  outcome
        #1 Run  two\nlines  0ms   0ms      0ms    failed

        0ms      start   ()
        0ms  #1  error   é\n\u{1b}[2J
        ",
    );
}
