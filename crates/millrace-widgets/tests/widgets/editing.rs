//! Text editing by keyboard: typing, moving, deleting, the clipboard, undo and input methods.

use millrace_core::Source;
use millrace_widgets::KeyName::*;
use millrace_widgets::*;

use crate::support::{log, logged};

const COMMAND: Modifiers = Modifiers::COMMAND;
const SHIFT: Modifiers = Modifiers::SHIFT;
const WORD: Modifiers = if cfg!(target_vendor = "apple") {
    Modifiers::ALT
} else {
    Modifiers::CONTROL
};
const FAMILY: &str = "👨\u{200D}👩\u{200D}👧";

/// A focused field, 200 wide, at the window's top left.
pub(crate) fn field(
    text: &str,
    configure: fn(EditableText) -> EditableText,
) -> (Tester, TextController) {
    let controller = TextController::new(text);
    let field = configure(editable_text().controller(&controller).autofocus(true));
    (
        Tester::new(field.width(200.0).align(Alignment::TOP_LEFT)),
        controller,
    )
}

/// The text, with `|` at the caret and `^` at the other end of a selection.
pub(crate) fn marked(controller: &TextController) -> String {
    let (mut text, TextSelection { anchor, caret, .. }) =
        (controller.text(), controller.get().selection());
    text.insert(caret, '|');
    if anchor != caret {
        text.insert(anchor + usize::from(anchor > caret), '^');
    }
    text
}

fn clipboard(tester: &mut Tester) -> Option<String> {
    tester.call(by_type::<EditableText>(), |cx| cx.clipboard().text())
}

fn paste(tester: &mut Tester, text: &str) {
    tester.call(by_type::<EditableText>(), |cx| {
        cx.clipboard().set_text(text)
    });
    tester.press_keys(COMMAND, 'v');
}

fn compose(tester: &mut Tester, text: &str) {
    tester.ime(ImeEvent::Preedit {
        text: text.into(),
        cursor: Some(text.len()..text.len()),
    });
}

#[test]
fn typing_replaces_the_selection_and_reports_each_change() {
    let (mut tester, text) = field("one two", |it| {
        it.on_change(|_, text| log(text))
            .on_submit(|_, text| log(format!("<{text}>")))
    });
    text.select(0..3);
    tester.type_text("é1\n");
    assert_eq!(marked(&text), "é1| two");
    assert_eq!(logged(), "é two é1 two <é1 two>");
    text.set_text("from code");
    tester.pump();
    assert!(tester.has("from code"));
    assert_eq!(logged(), "");
}

#[test]
fn arrows_and_deleting_take_whole_graphemes() {
    for grapheme in [
        FAMILY,
        "e\u{301}",
        "🇯🇵",
        "👍🏽",
        "각",
        "\u{1100}\u{1161}\u{11A8}",
    ] {
        let (mut tester, text) = field(&format!("a{grapheme}{grapheme}b"), |it| it);
        tester.press_key(ArrowLeft);
        tester.press_key(ArrowLeft);
        assert_eq!(marked(&text), format!("a{grapheme}|{grapheme}b"));
        tester.press_key(Backspace);
        tester.press_key(Delete);
        assert_eq!(marked(&text), "a|b");
    }
}

#[test]
fn a_selection_from_code_lands_between_graphemes() {
    let text = TextController::new(&format!("a{FAMILY}b"));
    text.select(2..999);
    assert_eq!(marked(&text), format!("a{FAMILY}^b|"));
}

#[test]
fn keys_move_and_select_by_word_and_line() {
    let (mut tester, text) = field("one two three", |it| it);
    let steps = [
        (WORD, ArrowLeft, "one two |three"),
        (WORD | SHIFT, ArrowLeft, "one |two ^three"),
        (Modifiers::NONE, ArrowRight, "one two |three"),
        (SHIFT, End, "one two ^three|"),
        (Modifiers::NONE, ArrowLeft, "one two |three"),
        (WORD, Backspace, "one |three"),
        (Modifiers::NONE, Home, "|one three"),
        (WORD, ArrowRight, "one| three"),
        (WORD, Delete, "one|"),
        (COMMAND, Character('a'), "^one|"),
    ];
    for (modifiers, key, expected) in steps {
        tester.press_keys(modifiers, key);
        assert_eq!(marked(&text), expected, "after {modifiers:?} {key:?}");
    }
}

#[test]
fn arrows_follow_the_screen_in_right_to_left_text() {
    let (mut tester, text) = field("אבג", |it| it);
    tester.press_key(ArrowRight);
    assert_eq!(marked(&text), "אב|ג");
    tester.press_key(Backspace);
    tester.press_keys(COMMAND, 'a');
    tester.press_key(ArrowLeft);
    assert_eq!(marked(&text), "אג|");
}

#[test]
fn keys_that_arrive_between_two_frames_all_count() {
    let (mut tester, text) = field("", |it| it);
    let mut typed = KeyEvent::press(Modifiers::NONE, 'a');
    typed.text = Some("ab".into());
    for event in [&typed, &KeyEvent::press(Modifiers::NONE, ArrowLeft), &typed] {
        tester.ui().key(event);
    }
    assert_eq!(marked(&text), "aab|b");
}

#[test]
fn vertical_moves_keep_their_column_across_a_short_line() {
    let (mut tester, text) = field("abcdef\nx\nabcdef", |it| {
        it.lines(1, 5).on_submit(|_, _| log("sent"))
    });
    text.select(4);
    tester.press_key(ArrowDown);
    assert_eq!(marked(&text), "abcdef\nx|\nabcdef");
    tester.press_key(ArrowDown);
    tester.press_key(Enter);
    assert_eq!((&*marked(&text), &*logged()), ("abcdef\nx\nabcd\n|ef", ""));
    tester.press_key(PageUp);
    assert_eq!(text.get().selection(), 0.into());
    tester.press_keys(COMMAND, Enter);
    assert_eq!(logged(), "sent");
}

#[test]
fn cut_copy_and_paste_use_the_clipboard() {
    let (mut tester, text) = field("one two", |it| it);
    text.select(0..4);
    tester.press_keys(COMMAND, 'x');
    tester.press_key(End);
    // With nothing selected, the clipboard is left alone.
    tester.press_keys(COMMAND, 'c');
    tester.press_keys(COMMAND, 'v');
    assert_eq!(marked(&text), "twoone |");
    tester.press_keys(COMMAND, 'a');
    tester.press_keys(COMMAND, 'c');
    assert_eq!(clipboard(&mut tester).unwrap(), "twoone ");
}

#[test]
fn pasted_line_breaks_suit_the_field() {
    let (mut tester, text) = field("", |it| it);
    paste(&mut tester, "a\r\nb\0\u{1b}\n");
    assert_eq!(text.text(), "a b");
    drop(tester);
    let (mut tester, text) = field("", |it| it.lines(1, 3));
    paste(&mut tester, "a\r\nb\rc\n");
    assert_eq!(text.text(), "a\nb\nc\n");
}

#[test]
fn undo_takes_back_a_word_a_paste_or_a_run_of_deletes() {
    let (mut tester, text) = field("", |it| it);
    tester.type_text("one two");
    paste(&mut tester, "!!");
    for _ in 0..3 {
        tester.press_key(Backspace);
    }
    for expected in ["one two!!|", "one two|", "one |", "|", "|"] {
        tester.press_keys(COMMAND, 'z');
        assert_eq!(marked(&text), expected);
    }
    tester.press_keys(COMMAND | SHIFT, 'z');
    tester.type_text("x");
    tester.press_keys(COMMAND, 'y');
    assert_eq!(marked(&text), "one x|");

    text.set_text("another document");
    tester.press_keys(COMMAND, 'z');
    assert_eq!(text.text(), "another document");
}

#[test]
fn random_edits_undo_to_the_start_and_redo_to_the_end() {
    let pieces = [
        "a",
        " ",
        "\n",
        "\u{301}",
        FAMILY,
        "\u{200D}",
        "🇯",
        "אב",
        "مرحبا",
        "日本",
        "12",
        "\t",
    ];
    let keys = [
        ArrowLeft,
        ArrowRight,
        ArrowUp,
        ArrowDown,
        Home,
        End,
        PageDown,
        Backspace,
        Delete,
        'x'.into(),
        'v'.into(),
        'z'.into(),
    ];
    let kinds: [fn(EditableText) -> EditableText; 3] =
        [|it| it, |it| it.lines(1, 3), |it| it.obscured(true)];
    for seed in 0..30 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut tester, text) = field("start", kinds[seed as usize % 3]);
        for _ in 0..60 {
            match random.u8(..8) {
                0..3 => tester.type_text(random.choice(pieces).unwrap()),
                3 => tester.click_at((random.f64() * 200.0, random.f64() * 19.0)),
                _ => {
                    let held = random
                        .choice([Modifiers::NONE, SHIFT, WORD, COMMAND | SHIFT])
                        .unwrap();
                    tester.press_keys(held, random.choice(keys).unwrap());
                }
            }
        }
        tester.type_text(".");
        let end = text.text();
        for (modifiers, expected) in [(COMMAND, "start"), (COMMAND | SHIFT, &end)] {
            for _ in 0..200 {
                tester.ui().key(&KeyEvent::press(modifiers, 'z'));
            }
            assert_eq!(text.text(), expected, "seed {seed}");
        }
        assert_eq!(tester.take_errors(), [], "seed {seed}");
    }
}

#[test]
fn while_composing_editing_keys_leave_the_text_alone() {
    let (mut tester, text) = field("ab", |it| it.on_submit(|_, _| log("sent")));
    compose(&mut tester, "にほ");
    assert!(tester.has("abにほ"));
    for key in [Backspace, ArrowLeft, Home, Delete, Enter] {
        assert!(tester.press_key(key));
    }
    for _ in 0..3 {
        tester.click_at((150.0, 5.0));
    }
    compose(&mut tester, "に");
    assert!(tester.has("abに"));
    assert_eq!((&*marked(&text), &*logged()), ("ab|", ""));

    tester.ime(ImeEvent::Commit("日本".into()));
    tester.press_key(Backspace);
    assert_eq!(marked(&text), "ab日|");
}

#[test]
fn an_abandoned_composition_gives_back_the_selection_and_the_keys() {
    let (mut tester, text) = field("abc", |it| it);
    text.select(1..3);
    compose(&mut tester, "に");
    assert!(tester.has("aに"));
    compose(&mut tester, "");
    assert_eq!(marked(&text), "a^bc|");
    tester.press_key(Backspace);
    assert_eq!(marked(&text), "a|");
}

#[test]
fn a_composition_is_kept_when_the_focus_leaves() {
    let (mut tester, text) = field("a", |it| it);
    tester.ime(ImeEvent::Preedit {
        text: "に".into(),
        cursor: Some(1..99),
    });
    tester.call(by_type::<EditableText>(), |cx| cx.unfocus());
    assert_eq!(text.text(), "aに");
}

#[test]
fn obscured_text_is_never_shown_copied_or_composed() {
    let (mut tester, text) = field(&format!("my {FAMILY}!"), |it| it.obscured(true));
    tester.press_key(ArrowLeft);
    tester.press_key(ArrowLeft);
    assert_eq!(marked(&text), format!("my |{FAMILY}!"));
    tester.press_keys(WORD | SHIFT, ArrowRight);
    tester.press_keys(COMMAND, 'x');
    assert_eq!(marked(&text), format!("my ^{FAMILY}!|"));
    assert_eq!(clipboard(&mut tester), None);
    assert_eq!(tester.ui().text_input(), None);

    let node = tester.ui().semantics().nodes.remove(1).properties;
    assert_eq!(
        (node.role, node.value.as_deref()),
        (Role::PasswordInput, Some("•••••"))
    );
    text.set_text("abcde");
    tester.pump();
    let before = tester.screenshot().to_rgba();
    text.set_text("WWWWW");
    tester.pump();
    assert!(tester.screenshot().to_rgba() == before);
}

#[test]
fn limits_apply_to_typing_and_pasting() {
    let (mut tester, text) = field("", |it| {
        it.max_length(3).filter(|input| input.replace('-', ""))
    });
    paste(&mut tester, &format!("{FAMILY}-ae-xyz"));
    tester.type_text("x\u{301}");
    assert_eq!(text.text(), format!("{FAMILY}ae\u{301}"));
    text.select_all();
    tester.type_text("-");
    assert_eq!(text.text(), format!("{FAMILY}ae\u{301}"));
}

#[test]
fn a_read_only_field_copies_but_does_not_change() {
    let (mut tester, text) = field("fixed", |it| it.read_only(true));
    tester.type_text("x");
    tester.press_keys(COMMAND, 'a');
    tester.press_keys(COMMAND, 'c');
    tester.press_keys(COMMAND, 'x');
    tester.press_key(Backspace);
    paste(&mut tester, "y");
    assert_eq!(marked(&text), "^fixed|");
    tester.press_keys(COMMAND, 'c');
    assert_eq!(clipboard(&mut tester).unwrap(), "fixed");
}

#[test]
fn keys_that_a_field_has_no_use_for_reach_the_widgets_around_it() {
    let field = shortcuts(editable_text().autofocus(true))
        .bind(Modifiers::NONE, 'k', |_| log("k"))
        .bind(Modifiers::NONE, Escape, |_| log("escape"))
        .bind(Modifiers::NONE, ArrowDown, |_| log("down"))
        .bind(COMMAND, 's', |_| log("save"));
    let mut tester = Tester::new(field);
    tester.type_text("k");
    tester.press_key(Escape);
    tester.press_key(ArrowDown);
    tester.press_keys(COMMAND, 's');
    assert_eq!(logged(), "escape down save");
}

#[test]
fn a_screen_reader_reads_and_replaces_the_text() {
    let (mut tester, text) = field("old", |it| it.label("Name"));
    let node = tester.ui().semantics().nodes.remove(1);
    assert_eq!(
        (&*node.properties.label, node.properties.text_selection),
        ("Name", Some(3..3))
    );
    assert_eq!(tester.ui().semantics().focus, node.id);
    assert!(tester.ui().set_value(node.id, "new"));
    assert_eq!(marked(&text), "new|");
    tester.press_keys(COMMAND, 'z');
    assert_eq!(text.text(), "old");
}
