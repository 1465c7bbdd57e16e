//! Reordering and dismissing rows, by mouse, finger, keyboard and assistive technology.

use millrace_core::Source;
use millrace_state::Observable;
use millrace_widgets::*;

use crate::support::*;

const FINGER: Contact = Contact::touch(0);
const MOUSE: Contact = Contact::MOUSE;

type Items = Observable<Vec<u32>>;

fn move_item(items: &Items, from: usize, to: usize) {
    items.update(|items| {
        let item = items.remove(from);
        items.insert(to, item);
    });
}

/// Rows of 50 pixels, with a handle in the first 100. The app applies each move if it `obeys`.
fn reorderable(
    count: u32,
    obeys: bool,
    configure: fn(ReorderableList) -> ReorderableList,
) -> (Tester, Items) {
    let items = Observable::new((0..count).collect::<Vec<_>>());
    let shown = items.clone();
    let tester = mounted(builder(move |_| {
        let (ids, items) = (shown.get(), shown.clone());
        let count = ids.len();
        let line = move |index: usize, _: &mut BuildCx| {
            let label = text(ids[index]).height(50.0).on_tap(logs("tap"));
            row((drag_handle(block(100.0, 50.0)), label.expanded())).key(ids[index])
        };
        configure(reorderable_list(count, line, move |_, (from, to)| {
            log(format!("{from}>{to}"));
            if obeys {
                move_item(&items, from, to);
            }
        }))
    }));
    (tester, items)
}

fn four() -> (Tester, Items) {
    reorderable(4, true, |list| list)
}

fn tops(tester: &Tester) -> [f64; 4] {
    ["0", "1", "2", "3"].map(|label| tester.bounds(label).y0)
}

fn carry(tester: &mut Tester, contact: Contact, x: f64, from: f64, to: f64) {
    tester.press(contact, (x, from));
    tester.move_to(contact, (x, to));
}

fn perform(tester: &mut Tester, action: SemanticAction, nth: usize) {
    let nodes = tester.ui().semantics().nodes;
    let node = nodes
        .iter()
        .filter(|node| node.actions.contains(&action))
        .nth(nth)
        .unwrap();
    tester.ui().perform(node.id, action);
    tester.settle();
}

#[test]
fn a_mouse_drags_a_row_while_the_others_make_way() {
    let (mut tester, items) = four();
    carry(&mut tester, MOUSE, 400.0, 25.0, 135.0);
    assert_eq!(tops(&tester), [110.0, 50.0, 100.0, 150.0]);
    tester.settle();
    assert_eq!(
        (tops(&tester), tester.ui().cursor()),
        ([110.0, 0.0, 50.0, 150.0], Cursor::Grabbing)
    );
    tester.release(MOUSE);
    assert_eq!(
        (logged().as_str(), tops(&tester)),
        ("0>2", [110.0, 0.0, 50.0, 150.0])
    );
    tester.advance(ms(300));
    assert_eq!(
        (items.get(), tops(&tester), tester.settle()),
        (vec![1, 2, 0, 3], [100.0, 0.0, 50.0, 150.0], ms(0))
    );
}

#[test]
fn a_click_that_slips_is_still_a_click() {
    let (mut tester, _) = four();
    carry(&mut tester, MOUSE, 400.0, 25.0, 29.0);
    tester.release(MOUSE);
    assert_eq!(logged(), "tap");
}

#[test]
fn a_finger_scrolls_unless_it_holds_first_or_takes_the_handle() {
    let (mut tester, _) = reorderable(30, true, |list| list);
    tester.press(FINGER, (400.0, 175.0));
    tester.advance(ms(500));
    tester.move_to(FINGER, (400.0, 75.0));
    tester.release(FINGER);
    carry(&mut tester, FINGER, 50.0, 275.0, 325.0);
    tester.release(FINGER);
    tester.advance(ms(300));
    assert_eq!(logged(), "3>1 5>6");
    tester.drag("8", (0.0, -120.0));
    assert_eq!((logged().as_str(), tester.bounds("8").y0), ("", 300.0));
}

#[test]
fn a_list_can_be_reordered_by_its_handles_alone() {
    let (mut tester, _) = reorderable(4, true, ReorderableList::handles_only);
    for x in [400.0, 50.0] {
        carry(&mut tester, MOUSE, x, 25.0, 75.0);
        tester.release(MOUSE);
    }
    assert_eq!(logged(), "0>1");
}

#[test]
fn a_row_held_at_the_edge_scrolls_the_list_and_stays_alive() {
    let (mut tester, items) = reorderable(60, true, |list| list);
    carry(&mut tester, MOUSE, 400.0, 25.0, 640.0);
    tester.settle();
    assert_eq!(tester.bounds("0").y1, 600.0);
    tester.release(MOUSE);
    tester.advance(ms(300));
    assert_eq!(
        (logged().as_str(), items.get()[59], tester.bounds("0").y1),
        ("0>59", 0, 600.0)
    );
}

#[test]
fn escape_calls_a_drag_off_and_a_refused_move_goes_back() {
    let (mut tester, _) = reorderable(4, false, |list| list.rows_can_focus(false));
    carry(&mut tester, MOUSE, 400.0, 25.0, 135.0);
    tester.press_key(KeyName::Escape);
    tester.release(MOUSE);
    tester.advance(ms(300));
    assert_eq!(
        (logged().as_str(), tops(&tester)),
        ("", [0.0, 50.0, 100.0, 150.0])
    );
    carry(&mut tester, MOUSE, 400.0, 25.0, 135.0);
    tester.release(MOUSE);
    tester.advance(ms(300));
    assert_eq!(
        (logged().as_str(), tops(&tester)),
        ("0>2", [0.0, 50.0, 100.0, 150.0])
    );
}

#[test]
fn a_drag_follows_its_row_through_changes_to_the_list() {
    let (mut tester, items) = four();
    carry(&mut tester, MOUSE, 400.0, 75.0, 135.0);
    items.update(|items| items.insert(0, 9));
    tester.pump();
    tester.move_to(MOUSE, (400.0, 225.0));
    tester.release(MOUSE);
    tester.advance(ms(300));
    assert_eq!(
        (logged().as_str(), items.get()),
        ("2>4", vec![9, 0, 2, 3, 1])
    );

    carry(&mut tester, MOUSE, 400.0, 25.0, 135.0);
    items.set(vec![0, 1, 2, 3]);
    tester.pump();
    tester.release(MOUSE);
    tester.settle();
    assert_eq!(
        (logged().as_str(), tops(&tester)),
        ("", [0.0, 50.0, 100.0, 150.0])
    );
}

#[test]
fn alt_and_an_arrow_move_the_focused_row_and_keep_it_in_view() {
    let (mut tester, items) = reorderable(30, true, |list| list);
    tester.press_key(KeyName::Tab);
    tester.press_keys(Modifiers::ALT, KeyName::ArrowUp);
    assert_eq!(logged(), "");
    for _ in 0..20 {
        tester.press_keys(Modifiers::ALT, KeyName::ArrowDown);
    }
    assert_eq!((items.get()[20], tester.bounds("0").y1), (0, 600.0));
}

#[test]
fn a_key_moves_no_row_while_the_last_move_is_unanswered() {
    let (mut tester, items) = reorderable(4, false, |list| list);
    tester.press_key(KeyName::Tab);
    tester.press_keys(Modifiers::ALT, KeyName::ArrowDown);
    tester.press_keys(Modifiers::ALT, KeyName::ArrowDown);
    move_item(&items, 0, 1);
    tester.pump();
    tester.press_keys(Modifiers::ALT, KeyName::ArrowDown);
    assert_eq!(logged(), "0>1 1>2");
}

#[test]
fn assistive_technology_can_move_a_row() {
    let (mut tester, _) = four();
    perform(&mut tester, SemanticAction::Increment, 0);
    perform(&mut tester, SemanticAction::Decrement, 3);
    assert_eq!(logged(), "0>1 3>2");
}

#[test]
fn a_row_with_no_key_and_a_handle_with_no_row_are_reported() {
    let mut tester = Tester::new(reorderable_list(1, |row, _| text(row), |_, _| {}));
    assert!(tester.take_error().to_string().contains("has no key"));
    tester.set_app(drag_handle(text("Grip")));
    assert!(tester.take_error().message.contains("no row to drag") && tester.has("Grip"));
}

fn dismissibles(
    direction: TextDirection,
    configure: fn(Dismissible) -> Dismissible,
) -> (Tester, Items) {
    let items = Observable::new((0..40).collect::<Vec<_>>());
    let shown = items.clone();
    let list = builder(move |_| {
        let (ids, items) = (shown.get(), shown.clone());
        lazy_list(ids.len(), move |index, _| {
            let (id, items) = (ids[index], items.clone());
            let remove = move |_: &mut EventCx, direction| {
                log(format!("{id} {direction:?}"));
                items.update(|items| items.retain(|&other| other != id));
            };
            configure(dismissible(
                focus(text(id).height(50.0).on_tap(logs("tap"))),
                remove,
            ))
            .key(id)
        })
    });
    (mounted(directionality(direction, list)), items)
}

fn plain() -> Tester {
    dismissibles(TextDirection::Ltr, |row| row).0
}

/// What a slow drag of row 1 logs.
fn swipe(tester: &mut Tester, contact: Contact, distance: f64) -> String {
    tester.press(contact, (400.0, 75.0));
    tester.move_to(contact, (400.0 + distance, 75.0));
    tester.release(contact);
    tester.settle();
    logged()
}

#[test]
fn a_row_dragged_past_the_threshold_leaves_and_any_other_slides_back() {
    for contact in [FINGER, MOUSE] {
        let mut tester = plain();
        assert_eq!(swipe(&mut tester, contact, 4.0), "tap");
        assert_eq!(
            (
                swipe(&mut tester, contact, 320.0).as_str(),
                tester.bounds("1").x0
            ),
            ("", 0.0)
        );
        assert_eq!(swipe(&mut tester, contact, 321.0), "1 ToEnd");
        assert_eq!(swipe(&mut tester, contact, -321.0), "2 ToStart");
    }
}

#[test]
fn a_flung_row_slides_out_and_collapses_before_the_app_is_told() {
    let mut tester = plain();
    tester.fling("1", (-100.0, 0.0), 1000.0);
    tester.advance(ms(300));
    assert_eq!(
        (
            tester.bounds("1").x1,
            tester.bounds("2").y0.round(),
            logged()
        ),
        (0.0, 75.0, String::new())
    );
    tester.advance(ms(100));
    assert_eq!(
        (tester.bounds("2").y0, logged().as_str(), tester.settle()),
        (50.0, "1 ToStart", ms(0))
    );
}

#[test]
fn the_background_shows_only_where_the_row_has_uncovered_it() {
    let (mut tester, _) = dismissibles(TextDirection::Ltr, |row| {
        row.behind(DismissDirection::ToStart, container(()).color(Color::BLACK))
    });
    tester.press(FINGER, (400.0, 75.0));
    tester.move_to(FINGER, (300.0, 75.0));
    let picture = tester.screenshot();
    assert_eq!(
        [690, 710].map(|x| picture.pixel(x, 75).unwrap()),
        [Color::WHITE, Color::BLACK]
    );
}

#[test]
fn a_row_can_be_limited_to_one_direction_of_the_text_or_refuse() {
    let (mut tester, _) = dismissibles(TextDirection::Rtl, |row| {
        row.only(DismissDirection::ToEnd).threshold(0.1)
    });
    assert_eq!(
        [100.0, -100.0].map(|distance| swipe(&mut tester, FINGER, distance)),
        ["", "1 ToEnd"]
    );
    let (mut tester, _) = dismissibles(TextDirection::Ltr, |row| row.confirm(|_, _| false));
    assert_eq!(
        (
            swipe(&mut tester, FINGER, 390.0).as_str(),
            tester.bounds("1").x0
        ),
        ("", 0.0)
    );
}

#[test]
fn delete_dismisses_the_focused_row_and_passes_the_focus_on() {
    let mut tester = plain();
    tester.press_key(KeyName::Tab);
    for id in 0..2 {
        tester.press_key(KeyName::Delete);
        tester.settle();
        assert_eq!(logged(), format!("{id} ToStart"));
    }
    let mut held = KeyEvent::press(Modifiers::NONE, KeyName::Delete);
    held.repeat = true;
    tester.ui().key(&held);
    perform(&mut tester, SemanticAction::Dismiss, 3);
    assert_eq!(logged(), "5 ToStart");
}

#[test]
fn a_leaving_row_that_is_scrolled_away_is_still_dismissed() {
    let mut tester = plain();
    tester.fling("1", (100.0, 0.0), 1000.0);
    tester.wheel("5", (0.0, 1200.0));
    let place = tester.bounds("30");
    tester.settle();
    assert_eq!((logged().as_str(), tester.bounds("30")), ("1 ToEnd", place));
}

#[test]
fn a_row_that_the_app_keeps_comes_back() {
    let mut tester = mounted(column([dismissible(
        text("Kept").size(20.0).width(800.0).height(100.0),
        logs_with("gone"),
    )]));
    assert_eq!(
        (
            swipe(&mut tester, FINGER, 390.0).as_str(),
            tester.size(by_type::<Dismissible>()).height
        ),
        ("gone", 0.0)
    );
    tester.advance(ms(1300));
    assert_eq!(
        (
            tester.bounds("Kept").x0,
            swipe(&mut tester, FINGER, 390.0).as_str()
        ),
        (0.0, "gone")
    );
}

#[test]
fn a_row_can_be_both_reordered_and_dismissed() {
    let line = |index: usize, _: &mut BuildCx| {
        dismissible(text(index).height(50.0), logs_with("dismissed")).key(index)
    };
    let mut tester = mounted(reorderable_list(4, line, logs_with("moved")).rows_can_focus(false));
    carry(&mut tester, MOUSE, 400.0, 25.0, 75.0);
    tester.release(MOUSE);
    tester.advance(ms(300));
    tester.press_key(KeyName::Tab);
    tester.press_keys(Modifiers::ALT, KeyName::ArrowDown);
    assert_eq!(swipe(&mut tester, MOUSE, 390.0), "moved moved dismissed");
}
