use std::collections::HashMap;

use crate::support::*;

#[track_caller]
fn diff_of<S: State + PartialEq>(expected: S, actual: S) -> String {
    let report = failure_of(|| Flow::new(|| Cubit::new(actual)).expect_now(expected));
    let (_, rest) = report.split_once("\n\n").unwrap();
    rest.split_once("\ntimeline:").unwrap().0.to_owned()
}

#[derive(Clone, Debug, PartialEq)]
struct Task {
    id: u32,
    title: String,
    done: bool,
}

#[derive(Clone, Debug, PartialEq)]
struct Board {
    owner: &'static str,
    tasks: Vec<Task>,
}

fn board() -> Board {
    let task = |id| Task {
        id,
        title: format!("task {id}"),
        done: false,
    };
    Board {
        owner: "guest",
        tasks: (0..100).map(task).collect(),
    }
}

#[test]
fn one_field_deep_in_a_large_state_is_shown_with_the_way_to_it() {
    let mut actual = board();
    actual.tasks[50].done = true;
    assert_text(
        &diff_of(board(), actual),
        r#"
          (- expected, + actual)
            Board {
                owner: "guest",
                tasks: [
                    Task { id: 0, title: "task 0", done: false },
                    … 48 unchanged
                    Task { id: 49, title: "task 49", done: false },
                    Task {
                        id: 50,
                        title: "task 50",
          -             done: false,
          +             done: true,
                    },
                    Task { id: 51, title: "task 51", done: false },
                    … 47 unchanged
                    Task { id: 99, title: "task 99", done: false },
                ],
            }
        "#,
    );
}

fn changed_lines(diff: &str) -> Vec<String> {
    let changed = diff
        .lines()
        .filter(|line| line.starts_with("  -") || line.starts_with("  +"));
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    changed.map(words).collect()
}

#[test]
fn a_missing_item_does_not_shift_the_rest() {
    let mut actual = board();
    actual.tasks.remove(3);
    assert_eq!(
        changed_lines(&diff_of(board(), actual)),
        [r#"- Task { id: 3, title: "task 3", done: false },"#]
    );
}

#[test]
fn a_hash_maps_order_is_no_difference() {
    let squares = || HashMap::<u32, u32>::from_iter((10..60).map(|n| (n, n * n)));
    let mut actual = squares();
    actual.insert(20, 0);
    let diff = diff_of(Some(squares()), Some(actual));
    assert_eq!(changed_lines(&diff), ["- 20: 400,", "+ 20: 0,"]);

    let flow = Flow::new(|| Cubit::new(()));
    flow.source().send_effect(squares());
    flow.expect_effect(squares());
}

#[test]
fn a_list_that_was_empty_shows_what_it_gained() {
    let diff = diff_of(Vec::new(), vec![1, 2]);
    assert_eq!(changed_lines(&diff), ["- []", "+ [1, 2]"]);
}

#[test]
fn unequal_values_that_print_alike_are_explained() {
    assert_has(&diff_of(f64::NAN, f64::NAN), "The two print alike");
}

#[test]
fn effects_that_differ_only_in_a_lists_order_are_not_alike() {
    assert_fails("is not the one expected", || {
        let flow = Flow::new(|| Cubit::new(()));
        flow.source().send_effect([1, 2]);
        flow.expect_effect([2, 1]);
    });
}

#[test]
fn a_failures_timeline_shows_a_large_state_as_what_changed() {
    let report = failure_of(|| {
        let flow = Flow::new(|| ChangeNotifier::new(board()));
        let edits: [fn(&mut Board); 4] = [
            |board| (board.owner, board.tasks[70].done) = ("host", true),
            |board| _ = board.tasks.remove(3),
            |board| board.tasks.push(board.tasks[0].clone()),
            |_| (),
        ];
        edits
            .into_iter()
            .for_each(|edit| flow.source().update(edit));
    });
    let states = report
        .lines()
        .filter_map(|line| line.strip_prefix("  0ms  state   "));
    assert_eq!(
        Vec::from_iter(states),
        [
            r#"owner: "guest" -> "host"; tasks[70].done: false -> true"#,
            r#"tasks[3]: lost Task { id: 3, title: "task 3", done: false }"#,
            r#"tasks[99]: new Task { id: 0, title: "task 0", done: false }"#,
            "as before",
        ]
    );
}
