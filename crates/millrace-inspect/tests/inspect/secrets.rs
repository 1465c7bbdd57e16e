//! What is typed into an obscured field shows nowhere.

use millrace_core::*;
use millrace_state::*;
use millrace_widgets::*;

use crate::support::*;

const PASSWORD: &str = "zq\"x\\7é";

#[derive(Debug)]
struct Typed(String);

struct Login;

impl Bloc for Login {
    type Event = Typed;
    type State = (char, String);

    fn transformer(&self, event: &Typed) -> Transformer {
        sequential().lane(event.0.clone())
    }

    async fn handle(&self, event: Typed, out: &Emitter<Self::State>) -> HandlerResult {
        out.emit(('"', event.0.clone()));
        out.send_effect(event.0.clone());
        Err(format!("{:?} is too short", event.0).into())
    }
}

#[track_caller]
fn assert_no_secret(app: &mut Inspected) {
    let said = [app.texts(), app.labels()].concat();
    assert!(!said.iter().any(|it| it.contains("zq")), "{said:#?}");
}

#[test]
fn a_password_is_masked_in_events_states_diffs_failures_lanes_and_the_copied_recording() {
    let _turn = turn();
    let mut app = Inspected::new(());
    let login = Login.start(('"', String::new()));
    let (typed, told) = (TextController::new("").named("password"), login.clone());
    let field = editable_text()
        .controller(&typed)
        .obscured(true)
        .autofocus(true);
    let field = field.on_change(move |_, text| told.add(Typed(text)));
    app.set_app(millrace_inspect::inspector(field.key("app")));
    app.type_text(PASSWORD);
    assert_eq!(login.get().1, PASSWORD);

    app.press_key(F12);
    app.assert_says("Typed(\"•••••••\")");
    app.press_key(KeyName::Home);
    for _ in 0..45 {
        app.press_key(KeyName::ArrowDown);
        assert_no_secret(&mut app);
    }
    app.press_key('2');
    app.assert_says("text: \"•••••••\"");
    for key in [KeyName::ArrowDown, KeyName::ArrowLeft, KeyName::ArrowLeft] {
        app.press_key(key);
        assert_no_secret(&mut app);
    }

    app.come_back();
    app.click(by_label("Copy the recording"));
    let copied = app.call(by_key("app"), |cx| cx.clipboard().text()).unwrap();
    assert!(
        copied.contains("•••••••") && !copied.contains("zq"),
        "{copied}"
    );
    Recording::from_json_lines(copied).unwrap();
}

#[test]
fn a_password_is_masked_where_a_long_value_is_cut_in_the_middle_of_it() {
    let _turn = turn();
    let long = "zq".repeat(3000);
    let mut app = Inspected::open(editable_text().initial_text(&long).obscured(true));
    let _state = Cubit::new(long);
    app.catch_up();
    app.assert_says("••••");
    assert_no_secret(&mut app);
}

#[test]
fn a_past_in_which_the_field_was_not_obscured_does_not_show_todays_password() {
    let _turn = turn();
    let is_hidden = Cubit::new(false);
    let mut app = Inspected::new(source_builder(&is_hidden, |&is_hidden, _| {
        editable_text().obscured(is_hidden).autofocus(true)
    }));
    is_hidden.emit(true);
    app.pump();
    app.type_text("zq");
    app.press_key(F12);
    app.back();
    assert!(app.has("••") && !app.has("zq"));
}
