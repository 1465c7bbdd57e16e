use millrace::Recording;
use millrace::prelude::*;
use millrace_test::{Flow, Reply, Watched, ms};
use weather::http::ApiError;
use weather::repository::FIRST_WAIT;
use weather::search::SearchEvent::{Submitted, Typed};
use weather::search::SearchState::{Failed, Found, Idle, Loading};
use weather::search::{SearchBloc, SearchFailed, TYPING_PAUSE};

use crate::support::*;

fn search_flow(server: &Server) -> Flow<Watched<Scope, SearchBloc>> {
    Flow::watching(|| wired(server), |scope| scope.get().unwrap())
}

#[test]
fn a_burst_of_typing_makes_one_request() {
    let server = server();
    let flow = search_flow(&server);
    flow.play([(0, "O"), (100, "Os"), (200, "Osl")].map(|(at, it)| (ms(at), Typed(it.into()))));
    flow.expect(Loading(vec![])).at(ms(200) + TYPING_PAUSE);
    flow.expect(Found(places("oslo")));
    assert_eq!(server.calls(), ["/places?q=osl"]);
}

#[test]
fn a_slow_answer_never_replaces_a_newer_one_but_is_cached() {
    let server = server().then(truth().after(ms(3_000)));
    let flow = search_flow(&server);
    let slow = flow.send(Submitted("Rome".into()));
    flow.expect(Loading(vec![]));
    flow.send(Submitted("Lima".into()));
    flow.expect_outcome(slow, Outcome::Cancelled);
    flow.expect(Found(places("lima"))).at(LATENCY);
    flow.expect_quiet(ms(5_000));

    flow.send(Submitted(" ROME ".into()));
    flow.expect(Loading(places("lima")));
    flow.expect(Found(places("rome"))).at(LATENCY + ms(5_000));
    assert_eq!(server.call_count(), 2);
}

#[test]
fn two_failures_are_retried_unseen() {
    let server = server()
        .then(down())
        .then(Reply::err(ApiError::Status(503)));
    let flow = search_flow(&server);
    flow.send(Submitted("Oslo".into()));
    flow.expect(Loading(vec![]));
    (flow.expect(Found(places("oslo")))).at(FIRST_WAIT * 3 + LATENCY);
}

#[test]
fn a_third_failure_is_announced_and_is_not_cached() {
    let server = server().then(down()).then(down()).then(down());
    let flow = search_flow(&server);
    flow.send(Submitted("Oslo".into()));
    flow.expect(Loading(vec![]));
    flow.expect(Failed).at(FIRST_WAIT * 3);
    flow.expect_effect(SearchFailed(ApiError::Unreachable));

    flow.send(Submitted("Oslo".into()));
    flow.expect(Loading(vec![]));
    flow.expect(Found(places("oslo")));
}

#[test]
fn what_a_retry_cannot_mend_fails_at_once() {
    let cases = [
        (Reply::err(ApiError::Status(400)), ApiError::Status(400)),
        (Reply::ok("<html>".to_owned()), ApiError::Malformed),
    ];
    for (reply, error) in cases {
        let flow = search_flow(&server().then(reply)).relaxed();
        flow.send(Submitted("Oslo".into()));
        flow.expect_effect(SearchFailed(error)).at(ms(0));
    }
}

// ANCHOR: replay
/// Recorded with `--record`: "san" is typed, and deleted again before the service has answered.
#[test]
fn results_that_come_after_the_box_was_emptied_are_not_shown() {
    let recording = Recording::from_json_lines(include_str!("emptied-too-soon.jsonl")).unwrap();
    let server = server();
    let flow = search_flow(&server);
    flow.replay(&recording);
    assert_eq!(server.in_flight(), 1);
    flow.expect(Loading(vec![]));
    flow.expect(Idle);
    flow.expect_quiet(ms(5_000));
    assert_eq!(server.calls(), ["/places?q=san"]);
}
// ANCHOR_END: replay
