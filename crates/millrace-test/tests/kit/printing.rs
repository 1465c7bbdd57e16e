//! What reaches the terminal. Each failing test is run again, in a process of its own.

use std::process::Command;

use crate::support::*;

fn stderr_of(test: &str) -> String {
    let output = Command::new(std::env::current_exe().unwrap())
        .args(["--exact", "--nocapture", &format!("printing::{test}")])
        .env("RUST_BACKTRACE", "0")
        .output()
        .unwrap();
    String::from_utf8(output.stderr).unwrap()
}

#[test]
#[should_panic(expected = "the test's own")]
fn an_assertion_fails_beside_a_flow() {
    let flow = search(&api());
    flow.send(Save(1));
    assert_eq!(flow.state(), Loading, "the test's own");
}

#[test]
#[should_panic(expected = "work still running")]
fn a_flow_fails_as_it_is_dropped() {
    search(&api()).send(Save(1));
}

#[test]
#[should_panic(expected = "seed")]
fn an_exploration_fails() {
    Explorer::new().check(|| {
        let (api, flow) = (api(), Flow::new(|| Cubit::new(())));
        flow.block_on(api.call("a")).unwrap();
        assert!(flow.now() < ms(900), "too slow");
    });
}

#[test]
fn each_failure_prints_one_timeline_and_names_no_line_of_the_kit() {
    for (test, panics) in [
        ("an_assertion_fails_beside_a_flow", 1),
        ("a_flow_fails_as_it_is_dropped", 0),
        ("an_exploration_fails", 1),
    ] {
        let printed = stderr_of(test);
        assert_eq!(printed.matches("timeline:").count(), 1, "{printed}");
        assert_eq!(printed.matches("panicked at").count(), panics, "{printed}");
        assert_has(&printed, file!());
        assert!(!printed.contains("millrace-test/src"), "{printed}");
    }
}
