use millrace::prelude::*;
use millrace::ui::prelude::*;
use todos::bloc::{SEARCH_DELAY, TodoList, Todos, TodosBloc};

fn ms(millis: u64) -> std::time::Duration {
    std::time::Duration::from_millis(millis)
}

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

fn titles(todos: &TodosBloc) -> Vec<String> {
    Vec::from_iter(todos.get().items.into_iter().map(|todo| todo.title))
}

#[test]
fn undo_puts_deleted_todos_back_where_they_were() {
    let (mut tester, todos) = app_with("Milk\nEggs\nBread\nJam\n");
    tester.click("Milk");
    tester.click("Bread");
    let before = todos.get();
    for (button, left) in [(by_label("Delete Eggs"), 3), ("Clear done".into(), 2)] {
        tester.click(button);
        tester.advance(ms(300));
        assert_eq!(todos.get().items.len(), left);
        tester.click("Undo");
        tester.advance(ms(300));
        assert_eq!(todos.get(), before);
    }
}

#[test]
fn todos_are_reordered_by_dragging_and_by_keyboard_even_under_a_filter() {
    let (mut tester, todos) = app_with("Milk\nEggs\nBread\n");
    tester.click("Eggs");
    tester.click("Active");
    let start = tester.target("Milk");
    tester.press(Contact::MOUSE, start);
    for step in 1..=7 {
        tester.move_to(
            Contact::MOUSE,
            start + Vec2::new(0.0, f64::from(step) * 10.0),
        );
    }
    tester.release(Contact::MOUSE);
    tester.advance(ms(500));
    assert_eq!(titles(&todos), ["Eggs", "Bread", "Milk"]);
    assert_eq!(todos.get().done(), 1, "a drag is not a tick");

    tester.click(by_label("Search"));
    tester.press_key(KeyName::Tab);
    tester.press_keys(Modifiers::ALT, KeyName::ArrowDown);
    tester.advance(ms(500));
    assert_eq!(titles(&todos), ["Eggs", "Milk", "Bread"]);
}

#[test]
fn the_dark_mode_button_changes_what_is_shown_and_what_is_kept() {
    let (todos, mode) = (
        Todos.start(TodoList::default()),
        Cubit::new(ThemeMode::System),
    );
    let mut tester = Tester::new(todos::view::app_in_mode(&todos, &mode));
    for (button, kept, dark) in [
        ("Dark mode", ThemeMode::Dark, true),
        ("Light mode", ThemeMode::Light, false),
    ] {
        tester.click(by_label(button));
        tester.advance(ms(300));
        assert_eq!(mode.get(), kept);
        assert_eq!(
            tester.screenshot().pixel(2, 300).unwrap().luminance() < 0.1,
            dark
        );
    }
}
