use millrace::prelude::*;
use millrace::ui::prelude::*;
use todos::bloc::{SEARCH_DELAY, TodoList, Todos, TodosBloc};

pub(crate) fn app_with(typed: &str) -> (Tester, TodosBloc) {
    let todos = Todos.start(TodoList::default());
    let mut tester = Tester::new(todos::view::app(&todos));
    tester.resize((560.0, 720.0));
    tester.type_text(typed);
    (tester, todos)
}

#[test]
fn todos_are_added_ticked_filtered_and_deleted() {
    let (mut tester, todos) = app_with("Milk\n  \nEggs\nBread\n");
    tester.click("Milk");
    assert!(tester.has("2 of 3 left"));
    tester.click("Done");
    assert!(tester.has("Milk") && !tester.has("Eggs"));
    tester.click("Active");
    assert!(!tester.has("Milk") && tester.has("Eggs"));
    tester.click(by_label("Delete Eggs"));
    tester.click("Clear done");
    assert_eq!(
        Vec::from_iter(todos.get().items.iter().map(|todo| &todo.title)),
        ["Bread"]
    );
}

#[test]
fn the_search_waits_for_a_pause_and_escape_ends_it() {
    let (mut tester, _) = app_with("Milk\nEggs\n");
    tester.click(by_label("Search"));
    tester.type_text("EG");
    assert!(tester.has("Milk"));
    tester.advance(SEARCH_DELAY);
    assert!(!tester.has("Milk") && tester.has("Eggs"));
    tester.press_key(KeyName::Escape);
    tester.advance(SEARCH_DELAY);
    assert!(tester.has("Milk"));
}

#[test]
fn a_new_todo_is_shown_whatever_would_have_hidden_it() {
    let (mut tester, _) = app_with(&"Filler\n".repeat(30));
    tester.click("Done");
    tester.click(by_label("Search"));
    tester.type_text("nothing");
    tester.click(by_label("What needs doing?"));
    tester.type_text("Newest\n");
    tester.advance(SEARCH_DELAY * 2);
    assert!(tester.bounds("Newest").y1 < 720.0 && !tester.has("nothing"));
}

#[test]
fn everything_works_by_keyboard() {
    // Past Add, the three filters and the search, to the checkbox and then its delete button.
    let (mut tester, todos) = app_with("Milk\n\t\t\t\t\t\t ");
    assert!(todos.get().items[0].done);
    tester.type_text("\t\n");
    assert_eq!(todos.get().items, []);
}
