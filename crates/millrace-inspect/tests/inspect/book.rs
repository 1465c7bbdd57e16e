//! The code of the book's page on the inspector.

use millrace_state::Cubit;
use millrace_widgets::*;

use crate::support::*;

// ANCHOR: past_state
/// Shows a title in capitals, which it works out only when the title changes.
struct Banner(String);

impl StatefulWidget for Banner {
    type State = String;

    fn init(&self, _: &mut StateCx<Self>) -> String {
        self.0.to_uppercase()
    }

    fn updated(&self, old: &Self, capitals: &mut String, _: &mut StateCx<Self>) {
        if self.0 != old.0 {
            *capitals = self.0.to_uppercase();
        }
    }

    fn past_state(&self, _: &Self, _: &String, cx: &mut StateCx<Self>) -> Option<String> {
        Some(self.init(cx))
    }

    fn build(&self, capitals: &mut String, _: &mut StateCx<Self>) -> impl IntoWidget {
        text(capitals)
    }
}
// ANCHOR_END: past_state

into_widget!(stateful Banner);

#[test]
fn a_state_derived_from_its_widget_is_derived_again_in_the_past() {
    let _turn = turn();
    let title = Cubit::new("draft");
    let mut app = Inspected::open(source_builder(&title, |title, _| Banner(title.to_string())));
    title.emit("final");
    app.back();
    assert_eq!(app.app_texts(), ["DRAFT"]);
    app.come_back();
    assert_eq!(app.app_texts(), ["FINAL"]);
}
