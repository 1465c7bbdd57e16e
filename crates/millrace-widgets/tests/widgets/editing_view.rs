//! What a text field shows, and selecting with a pointer.

use millrace_core::Source;
use millrace_widgets::*;

use crate::editing::{field, marked};
use crate::support::{block, ms};

/// The default style's.
const LINE: f64 = 14.0 * 1.4;

fn caret(tester: &mut Tester) -> Rect {
    tester.pump();
    tester.ui().text_input().unwrap().area
}

/// Where the caret would be at each offset.
fn places<const N: usize>(
    tester: &mut Tester,
    text: &TextController,
    offsets: [usize; N],
) -> [Point; N] {
    offsets.map(|offset| {
        text.select(offset);
        caret(tester).center()
    })
}

fn caret_is_lit(tester: &mut Tester) -> bool {
    let at = caret(tester).center();
    tester.screenshot().pixel(at.x as u32, at.y as u32) == Some(ControlColors::default().accent)
}

#[test]
fn one_two_and_three_clicks_select_a_place_a_word_and_a_paragraph() {
    let (mut tester, text) = field("one two three\nfour", |it| it.lines(2, 2).inset(10.0));
    let [in_two] = places(&mut tester, &text, [5]);
    text.select(0);
    for expected in [
        "one t|wo three\nfour",
        "one ^two| three\nfour",
        "^one two three|\nfour",
    ] {
        tester.click_at(in_two);
        assert_eq!(marked(&text), expected);
    }
    tester.advance(ms(500));
    tester.click_at(in_two);
    assert_eq!(marked(&text), "one t|wo three\nfour");
}

#[test]
fn dragging_and_shift_clicking_extend_the_selection() {
    let (mut tester, text) = field("one two three", |it| it);
    let [early, middle, late] = places(&mut tester, &text, [1, 5, 10]);
    tester.press(Contact::MOUSE, middle);
    tester.move_to(Contact::MOUSE, early);
    tester.release(Contact::MOUSE);
    assert_eq!(marked(&text), "o|ne t^wo three");
    tester.ui().set_modifiers(Modifiers::SHIFT);
    tester.click_at(late);
    assert_eq!(marked(&text), "one t^wo th|ree");

    tester.ui().set_modifiers(Modifiers::NONE);
    tester.click_at(middle);
    tester.press(Contact::MOUSE, middle);
    tester.move_to(Contact::MOUSE, early);
    assert_eq!(marked(&text), "|one two^ three");
}

#[test]
fn a_finger_places_the_caret_by_a_tap_and_selects_by_a_long_press() {
    let (mut tester, text) = field("one two three", |it| it);
    let (finger, [early, middle]) = (Contact::touch(0), places(&mut tester, &text, [1, 5]));
    tester.tap_at(early);
    tester.press(finger, middle);
    tester.move_to(finger, middle + Vec2::new(0.0, 50.0));
    tester.release(finger);
    assert_eq!(marked(&text), "o|ne two three");
    tester.press(finger, middle);
    tester.advance(ms(600));
    tester.release(finger);
    assert_eq!(marked(&text), "one ^two| three");
}

#[test]
fn a_long_line_scrolls_to_keep_the_caret_in_view() {
    for long in ["word ".repeat(40), "שלום ".repeat(40), " ".repeat(200)] {
        let (mut tester, text) = field(&long, |it| it);
        for key in [KeyName::End, KeyName::Home] {
            tester.press_key(key);
            let (before, at) = (text.get().selection(), caret(&mut tester));
            assert!(at.x0 >= 0.0 && at.x1 <= 200.0, "{at:?}");
            // The text under the caret is the caret's, so the text has scrolled with it.
            tester.click_at(at.center());
            assert_eq!(text.get().selection(), before, "{key:?} in {long:?}");
        }
    }
}

#[test]
fn a_drag_held_outside_the_field_keeps_scrolling_it() {
    let (mut tester, text) = field(&"word ".repeat(40), |it| it);
    let [start] = places(&mut tester, &text, [0]);
    tester.press(Contact::MOUSE, start);
    tester.move_to(Contact::MOUSE, (260.0, 10.0));
    assert!(text.get().selection().caret < 60);
    tester.advance(ms(2000));
    assert_eq!(text.get().selection(), (0..200).into());
}

#[test]
fn several_lines_grow_to_their_limit_and_then_scroll() {
    let (mut tester, text) = field("", |it| it.lines(2, 3));
    for (typed, lines) in [("a", 2.0), ("\nb\nc", 3.0), ("\nd\ne", 3.0)] {
        tester.type_text(typed);
        let height = tester.size(by_type::<EditableText>()).height;
        assert!((height - lines * LINE).abs() < 0.01, "{height}");
        assert!(caret(&mut tester).y1 <= height + 1.0);
    }
    tester.click_at((100.0, 5.0));
    assert_eq!(marked(&text), "a\nb\nc|\nd\ne");
    tester.wheel(by_type::<EditableText>(), (0.0, -500.0));
    tester.advance(ms(500));
    tester.click_at((100.0, 5.0));
    assert_eq!(marked(&text), "a|\nb\nc\nd\ne");
}

#[test]
fn typing_scrolls_the_view_around_the_field_to_the_caret() {
    let scroll = ScrollController::new();
    let page = column((block(10.0, 2000.0), editable_text().autofocus(true))).shrink();
    let mut tester = Tester::new(scroll_view(page).controller(&scroll));
    scroll.jump_to(0.0);
    assert!(caret(&mut tester).y0 > 600.0);
    tester.type_text("a");
    assert!(caret(&mut tester).y1 <= 601.0);
}

#[test]
fn a_blink_paints_the_caret_alone_and_blinking_ends() {
    let (mut tester, _) = field("abc", |it| it);
    assert!(caret_is_lit(&mut tester));
    let frames = tester.frames();
    tester.advance(ms(500));
    assert_eq!(tester.frames(), frames + 1);
    let stats = tester.call(by_type::<EditableText>(), |cx| {
        *cx.frame_history().last().unwrap()
    });
    assert_eq!((stats.built, stats.laid_out, stats.painted), (0, 0, 1));
    assert!(!caret_is_lit(&mut tester));

    tester.type_text("d");
    assert!(caret_is_lit(&mut tester));
    tester.advance(ms(10_000));
    assert!(caret_is_lit(&mut tester));
    assert_eq!(tester.ui().next_deadline(), None);
}

#[test]
fn the_caret_rests_while_the_window_is_in_the_background() {
    let (mut tester, _) = field("abc", |it| it);
    tester.ui().update_window(|window| window.focused = false);
    assert!(!caret_is_lit(&mut tester));
    assert_eq!(tester.ui().next_deadline(), None);
}

#[test]
fn a_right_to_left_field_starts_at_the_right() {
    let mut tester = Tester::new(directionality(
        TextDirection::Rtl,
        editable_text().autofocus(true),
    ));
    assert!(caret(&mut tester).x0 > 790.0);
}

#[test]
fn a_field_with_no_limit_on_its_width_fits_its_text() {
    let mut tester = Tester::new(row([editable_text().autofocus(true)]));
    tester.type_text("some words");
    let width = tester.size(by_type::<EditableText>()).width;
    assert!(
        (60.0..100.0).contains(&width) && caret(&mut tester).x1 > width - 2.0,
        "{width}"
    );
}
