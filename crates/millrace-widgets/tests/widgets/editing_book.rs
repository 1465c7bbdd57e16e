//! The examples of the book's page on text editing.

use millrace_core::Source;
use millrace_widgets::*;

use crate::support::{log as save, logged};

#[test]
fn a_build_follows_a_controller() {
    // ANCHOR: controller
    let message = stateful(TextController::default, |message, cx| {
        let words = message.with(|value| value.text().split_whitespace().count());
        column((
            text_field().controller(message).lines(2, 6).autofocus(true),
            text(format!("{words} words")),
            button("Clear").on_tap(cx.handler(|message, _| message.clear())),
        ))
    });
    // ANCHOR_END: controller
    let mut tester = Tester::new(message);
    tester.type_text("one\ntwo");
    assert!(tester.has("2 words"));
    tester.tap("Clear");
    assert!(tester.has("0 words"));
}

#[test]
fn a_form_is_submitted_only_when_valid() {
    // ANCHOR: form
    let sign_up = stateful(TextController::default, |email, cx| {
        let field = text_field()
            .label("Email")
            .controller(email)
            .validator(|text| match text.contains('@') {
                true => Ok(()),
                false => Err("An address has an @ in it".into()),
            });
        let send = button("Sign up").on_tap(|cx| _ = FormHandle::of(cx).submit(cx));
        form(column((field, send))).on_submit(cx.handler(|email, _| save(email.text())))
    });
    // ANCHOR_END: form
    let mut tester = Tester::new(sign_up);
    tester.tap("Sign up");
    assert!(tester.has("An address has an @ in it"));
    tester.type_text("a@example.com\n");
    assert_eq!(logged(), "a@example.com");
}
