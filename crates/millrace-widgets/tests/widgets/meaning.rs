//! The semantics tree.

use millrace_widgets::*;

use crate::support::*;

fn outline(tester: &mut Tester) -> Vec<String> {
    let describe = |node: &SemanticsNode| {
        format!(
            "{:?} {:?} {:?}",
            node.properties.role, node.properties.label, node.actions
        )
    };
    tester.ui().semantics().nodes[1..]
        .iter()
        .map(describe)
        .collect()
}

fn button(label: &'static str) -> Semantics {
    semantics(focus(
        row((text(label), text("now"))).shrink().on_tap(logs(label)),
    ))
    .role(Role::Button)
    .merge()
}

#[test]
fn a_merged_node_gathers_labels_actions_and_the_focus() {
    let hidden = semantics(text("decoration"))
        .role(Role::Image)
        .label("Logo")
        .exclude_descendants(true);
    let mut tester = mounted(column((text("Title"), hidden, button("Save"))));
    assert_eq!(
        outline(&mut tester),
        [
            r#"Text "Title" []"#,
            r#"Image "Logo" []"#,
            r#"Button "Save now" [Focus, Click]"#
        ]
    );

    let (id, bounds) = (
        tester.find(by_label("Save now")).id(),
        tester.bounds(by_label("Save now")),
    );
    assert!(tester.ui().perform(id, SemanticAction::Click));
    assert!(!tester.ui().perform(id, SemanticAction::Dismiss));
    assert!(tester.ui().perform(id, SemanticAction::Focus));
    assert_eq!(logged(), "Save");
    let tree = tester.ui().semantics();
    assert_eq!(
        (
            tree.focus,
            tree.nodes[3].bounds,
            tree.nodes[0].children.len()
        ),
        (id, bounds, 3)
    );
}

#[test]
fn a_value_can_be_set_unless_the_node_is_disabled_or_gone() {
    let field = |disabled| {
        semantics(())
            .role(Role::TextInput)
            .value("old")
            .disabled(disabled)
            .on_set_value(|_, value| log(value))
    };
    let mut tester = mounted(field(false));
    let id = tester.find("old").id();
    assert!(tester.ui().set_value(id, "new"));
    tester.set_app(field(true));
    assert!(!tester.ui().set_value(id, "disabled"));
    tester.set_app(());
    assert!(!tester.ui().set_value(id, "gone"));
    assert_eq!(logged(), "new");
}

#[test]
fn a_focus_node_is_stood_for_by_its_first_descendant_with_meaning() {
    let mut tester = Tester::new(column((
        focus(block(5.0, 5.0)),
        text("plain"),
        focus(text("stop").padding(4.0)).autofocus(true),
    )));
    assert_eq!(
        outline(&mut tester),
        [r#"Text "plain" []"#, r#"Text "stop" [Focus]"#]
    );
    assert_eq!(tester.ui().semantics().focus, tester.find("stop").id());
}
