//! The bloc's rules, on the fake clock. The book's testing chapter shows these tests.

use millrace::prelude::*;
// ANCHOR: first
use millrace::test::*;
use todos::bloc::TodoEvent::*;
use todos::bloc::{Filter, SEARCH_DELAY, Todo, TodoList, Todos, TodosBloc};

fn list_of(titles: &[&str]) -> TodoList {
    let todo = |(id, title): (u64, &&str)| Todo {
        id,
        title: title.to_string(),
        done: false,
    };
    TodoList {
        items: (0..).zip(titles).map(todo).collect(),
        next_id: titles.len() as u64,
        ..TodoList::default()
    }
}

#[test]
fn a_todo_is_added_ticked_and_cleared() {
    let flow = Flow::new(|| Todos.start(list_of(&["Milk"])));

    flow.send(Add("  Eggs ".into()));
    flow.expect(list_of(&["Milk", "Eggs"]));

    flow.send(Toggle(0));
    flow.expect_change(|list| list.items[0].done = true);

    flow.send(ClearDone);
    flow.expect_that(|list| list.items.len() == 1 && list.items[0].title == "Eggs");
}
// ANCHOR_END: first

#[test]
fn edits_that_change_nothing_send_no_state() {
    let flow = Flow::new(|| Todos.start(list_of(&["Milk"])));
    for edit in [Add(" \t".into()), Toggle(9), Delete(9), ClearDone] {
        flow.expect_outcome(flow.send(edit), Outcome::Done);
    }
}

#[test]
fn a_deleted_todos_id_is_not_used_again() {
    let flow = Flow::new(|| Todos.start(list_of(&["Milk"])));
    flow.send(Delete(0));
    flow.send(Add("Eggs".into()));
    flow.expect_change(|list| list.items.clear());
    flow.expect_that(|list| list.items[0].id == 1);
}

#[test]
fn a_new_todo_ends_a_search_and_a_filter_that_would_hide_it() {
    let hiding = TodoList {
        filter: Filter::Done,
        search: "eggs".into(),
        ..TodoList::default()
    };
    let flow = Flow::new(|| Todos.start(hiding));
    flow.send(Add("Milk".into()));
    flow.expect(list_of(&["Milk"]));
}

// ANCHOR: time
#[test]
fn the_search_waits_for_a_pause_in_the_typing() {
    let flow = Flow::new(|| Todos.start(list_of(&["Milk", "Eggs"])));

    let first = flow.send(Search("e".into()));
    flow.advance(ms(100));
    flow.send(Search("eg".into()));

    flow.expect_outcome(first, Outcome::Dropped);
    flow.expect_change(|list| list.search = "eg".into())
        .at(ms(100) + SEARCH_DELAY);
}
// ANCHOR_END: time

#[test]
fn a_wrong_expectation_reads_as_the_book_shows_it() {
    let failure = std::panic::catch_unwind(|| {
        let flow = Flow::new(|| Todos.start(list_of(&["Milk", "Eggs"])));
        flow.play([(ms(0), Search("e".into())), (ms(40), Search("eg".into()))]);
        flow.advance(ms(60));
        flow.send(Toggle(1));
        flow.expect_change(|list| list.items[1].title = "Ham".into());
    });
    let report = failure.unwrap_err().downcast::<String>().unwrap();
    let but_the_place = |text: &str| {
        let lines = text.lines().filter(|line| !line.starts_with(" --> "));
        Vec::from_iter(lines).join("\n")
    };
    let shown = include_str!("flows-failure.txt");
    assert!(but_the_place(&report) == but_the_place(shown), "{report}");
}

// ANCHOR: play
#[test]
fn each_pause_in_the_typing_is_one_search() {
    let flow = Flow::new(|| Todos.start(TodoList::default()));
    let keys = marbles("ab---c", ms(100)).into_iter();
    flow.play(keys.map(|(time, key)| (time, Search(key.into()))));
    flow.run_until_idle();
    flow.expect_timeline(
        r#"
        event           lane    sent   started  ended  outcome
        #1 Search("a")  Search  0ms    -        100ms  dropped
        #2 Search("b")  Search  100ms  350ms    350ms  done
        #3 Search("c")  Search  500ms  750ms    750ms  done

          0ms      start   TodoList { items: [], next_id: 0, filter: All, search: "" }
        350ms  #2  state   TodoList { items: [], next_id: 0, filter: All, search: "b" }
        750ms  #3  state   TodoList { items: [], next_id: 0, filter: All, search: "c" }
        "#,
    );
}
// ANCHOR_END: play

// ANCHOR: restart
fn stored_todos() -> Flow<TodosBloc> {
    Flow::with_storage(|storage| Todos.start(TodoList::default()).hydrate(storage, "todos"))
}

#[test]
fn quitting_loses_nothing_and_a_crash_only_what_is_still_being_written() {
    let mut flow = stored_todos();
    flow.send(Add("Milk".into()));
    flow.restart();
    flow.expect_now(list_of(&["Milk"]));

    flow.disk().delay_writes(ms(200));
    flow.send(Add("Eggs".into()));
    flow.advance(ms(300));
    flow.send(Add("Bread".into()));
    flow.advance(ms(100));
    flow.crash();
    flow.expect_now(list_of(&["Milk", "Eggs"]));
}
// ANCHOR_END: restart

#[test]
fn a_full_disk_is_reported_and_the_todo_is_stored_once_there_is_room() {
    let mut flow = stored_todos();
    flow.disk().fail_writes(true);
    flow.send(Add("Milk".into()));
    flow.expect(list_of(&["Milk"]));
    flow.expect_error("injected write fault");

    flow.disk().fail_writes(false);
    flow.advance(secs(1));
    flow.crash();
    flow.expect_now(list_of(&["Milk"]));
}

#[test]
fn edits_keep_their_order_under_any_schedule() {
    let explored = Explorer::new().schedules(200).check(|| {
        let flow = Flow::new(|| Todos.start(TodoList::default()))
            .invariant("ids only grow", |list| {
                list.items.is_sorted_by(|a, b| a.id < b.id)
            });
        let [milk, eggs] = ["Milk", "Eggs"].map(|title| Add(title.into()));
        for edit in [milk, Toggle(0), eggs, ClearDone, Toggle(1)] {
            flow.send(edit);
        }
        let mut expected = list_of(&["Milk", "Eggs"]);
        expected.items.remove(0);
        expected.items[0].done = true;
        flow.expect_now(expected);
    });
    assert!(explored.distinct > 20, "{explored}");
}

// ANCHOR: widgets
#[test]
fn a_flow_and_the_widget_tester_share_one_clock() {
    let flow = Flow::new(|| Todos.start(list_of(&["Milk", "Eggs"])));
    let mut tester = Tester::new(todos::view::app(flow.source()));

    tester.click(by_label("Search"));
    tester.type_text("eg");
    let typed = flow.now();

    // Each lets a part of the debounce pass.
    tester.advance(ms(200));
    assert_eq!(flow.now(), typed + ms(200));
    assert!(tester.has("Milk"));
    flow.expect_change(|list| list.search = "eg".into())
        .at(typed + SEARCH_DELAY);

    tester.pump();
    assert!(tester.has("Eggs") && !tester.has("Milk"));
}
// ANCHOR_END: widgets
