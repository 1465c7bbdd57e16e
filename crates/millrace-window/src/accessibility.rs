//! From the tree's semantics to AccessKit's, and AccessKit's actions back.

use std::collections::HashMap;

use accesskit::{
    Action, ActionData, ActionRequest, Affine, Invalid, Live, Node, NodeId, TextPosition,
    TextSelection, TreeId, TreeInfo, TreeUpdate,
};
use millrace_tree::{ElementId, Role, SemanticAction, SemanticsNode, SemanticsTree, Ui};

const ACTIONS: [(SemanticAction, Action); 12] = [
    (SemanticAction::Click, Action::Click),
    (SemanticAction::LongPress, Action::ShowContextMenu),
    (SemanticAction::Focus, Action::Focus),
    (SemanticAction::ScrollIntoView, Action::ScrollIntoView),
    (SemanticAction::SetValue, Action::SetValue),
    (SemanticAction::Increment, Action::Increment),
    (SemanticAction::Decrement, Action::Decrement),
    (SemanticAction::ScrollForward, Action::ScrollDown),
    (SemanticAction::ScrollForward, Action::ScrollRight),
    (SemanticAction::ScrollBackward, Action::ScrollUp),
    (SemanticAction::ScrollBackward, Action::ScrollLeft),
    (SemanticAction::Dismiss, Action::Collapse),
];

/// The low bits of a node's id number the lines of a text field.
const LINE_BITS: u32 = 32;

/// What AccessKit has been told, so that only changes are sent.
#[derive(Default)]
pub(crate) struct Mirror {
    ids: HashMap<ElementId, NodeId>,
    ids_given: u64,
    sent: HashMap<NodeId, Node>,
}

impl Mirror {
    pub(crate) fn update(&mut self, tree: &SemanticsTree, title: &str, scale: f64) -> TreeUpdate {
        let known = std::mem::take(&mut self.ids);
        for node in &tree.nodes {
            let id = known.get(&node.id).copied().unwrap_or_else(|| {
                self.ids_given += 1;
                NodeId(self.ids_given << LINE_BITS)
            });
            self.ids.insert(node.id, id);
        }

        let root = self.ids[&tree.nodes[0].id];
        let mut nodes = Vec::new();
        for source in &tree.nodes {
            let (id, mut node) = (self.ids[&source.id], convert(source));
            if id == root {
                node.set_label(title);
                node.set_transform(Affine::scale(scale));
            }
            add_lines(source, id, &mut node, &mut nodes);
            for child in &source.children {
                node.push_child(self.ids[child]);
            }
            nodes.push((id, node));
        }

        let before = std::mem::replace(&mut self.sent, nodes.iter().cloned().collect());
        nodes.retain(|(id, node)| before.get(id) != Some(node));
        TreeUpdate {
            nodes,
            tree: before.is_empty().then(|| TreeInfo::new(root)),
            tree_id: TreeId::ROOT,
            focus: self.ids[&tree.focus],
        }
    }

    pub(crate) fn perform(&self, request: ActionRequest, ui: &mut Ui) -> bool {
        let target = self.ids.iter().find(|(_, id)| **id == request.target_node);
        let action = ACTIONS.iter().find(|pair| pair.1 == request.action);
        let (Some((&element, _)), Some(&(action, _))) = (target, action) else {
            return false;
        };
        match (action, request.data) {
            (SemanticAction::SetValue, Some(ActionData::Value(text))) => {
                ui.set_value(element, text)
            }
            (SemanticAction::SetValue, Some(ActionData::NumericValue(number))) => {
                ui.set_value(element, number.to_string())
            }
            _ => ui.perform(element, action),
        }
    }
}

fn convert(source: &SemanticsNode) -> Node {
    let (properties, bounds) = (&source.properties, source.bounds);
    let mut node = Node::new(role(properties.role));
    node.set_bounds(accesskit::Rect::new(
        bounds.x0, bounds.y0, bounds.x1, bounds.y1,
    ));
    match properties.role {
        // AccessKit reads static text from the value.
        Role::Text => node.set_value(&*properties.label),
        _ if properties.label.is_empty() => {}
        _ => node.set_label(&*properties.label),
    }
    if let Some(value) = &properties.value {
        node.set_value(&**value);
    }
    if let Some(hint) = &properties.hint {
        node.set_description(&**hint);
    }
    if let Some(number) = properties.number {
        node.set_numeric_value(number.value);
        node.set_min_numeric_value(number.min);
        node.set_max_numeric_value(number.max);
    }
    if let Some(checked) = properties.checked {
        node.set_toggled(checked.into());
    }
    if let Some(selected) = properties.selected {
        node.set_selected(selected);
    }
    if let Some(expanded) = properties.expanded {
        node.set_expanded(expanded);
    }
    if properties.disabled {
        node.set_disabled();
    }
    if properties.invalid {
        node.set_invalid(Invalid::True);
    }
    if properties.live {
        node.set_live(Live::Polite);
    }
    for (ours, theirs) in ACTIONS {
        if ours == SemanticAction::ScrollIntoView || source.actions.contains(&ours) {
            node.add_action(theirs);
        }
    }
    node
}

/// A screen reader follows the caret only through text runs: one for each line of a field.
fn add_lines(source: &SemanticsNode, id: NodeId, field: &mut Node, out: &mut Vec<(NodeId, Node)>) {
    let properties = &source.properties;
    let (Some(text), Some(selection)) = (&properties.value, &properties.text_selection) else {
        return;
    };
    let empty_last_line = (text.is_empty() || text.ends_with('\n')).then_some("");
    let lines = text.split_inclusive('\n').chain(empty_last_line);
    let (mut start, mut ends) = (0, [None; 2]);
    for (line, number) in lines.zip(1..) {
        let (line_id, mut run) = (NodeId(id.0 + number), Node::new(accesskit::Role::TextRun));
        run.set_value(line);
        run.set_character_lengths(Vec::from_iter(line.chars().map(|it| it.len_utf8() as u8)));
        for (end, offset) in ends.iter_mut().zip([selection.start, selection.end]) {
            if offset >= start {
                let before = line
                    .char_indices()
                    .take_while(|(at, _)| start + at < offset);
                *end = Some(TextPosition {
                    node: line_id,
                    character_index: before.count(),
                });
            }
        }
        start += line.len();
        field.push_child(line_id);
        out.push((line_id, run));
    }
    if let [Some(anchor), Some(focus)] = ends {
        field.set_text_selection(TextSelection { anchor, focus });
    }
}

fn role(role: Role) -> accesskit::Role {
    macro_rules! same_names {
        ($($name:ident)*) => {
            match role {
                $(Role::$name => accesskit::Role::$name,)*
                Role::Text => accesskit::Role::Label,
                _ => accesskit::Role::Group,
            }
        };
    }
    same_names! {
        Window Heading Image Button Link CheckBox RadioButton Switch Slider ProgressIndicator
        TextInput MultilineTextInput PasswordInput Form List ListItem ScrollView ScrollBar Tab
        TabList Menu MenuItem Navigation Toolbar Dialog Alert Status Tooltip
    }
}

#[cfg(test)]
mod tests {
    use accesskit_consumer::Tree;
    use millrace_widgets::*;

    use super::{Action, ActionData, ActionRequest, Mirror, TreeId};

    fn app() -> Tester {
        Tester::new(stateful(
            || false,
            |on, cx| {
                let tick = cx.handler_with(|on, _, wanted| *on = wanted);
                let notes = editable_text()
                    .label("Notes")
                    .initial_text("é\nab")
                    .lines(1, 3);
                column((
                    text("Hello"),
                    plain_checkbox(*on).label("Milk").on_change(tick),
                    notes.autofocus(true),
                ))
            },
        ))
    }

    #[test]
    fn a_screen_reader_sees_roles_labels_bounds_and_the_caret() {
        let mut tester = app();
        let tree = Tree::new(
            Mirror::default().update(&tester.ui().semantics(), "Title", 2.0),
            true,
        );
        let root = tree.state().root();
        assert_eq!(root.label().unwrap(), "Title");
        let [hello, milk, notes] = Vec::from_iter(root.children())[..] else {
            panic!("the window has three children");
        };
        assert_eq!(
            (hello.role(), hello.value().unwrap()),
            (accesskit::Role::Label, "Hello".into())
        );
        assert_eq!(
            (milk.role(), milk.toggled()),
            (accesskit::Role::CheckBox, Some(false.into()))
        );
        assert_eq!(
            milk.bounding_box().unwrap().width(),
            2.0 * tester.size(by_type::<PlainCheckbox>()).width
        );
        assert!(notes.is_focused());
        assert_eq!(notes.document_range().text(), "é\nab");
        assert_eq!(
            notes.text_selection_focus().unwrap().to_global_usv_index(),
            4
        );
    }

    #[test]
    fn actions_reach_the_widgets_and_only_changes_are_sent() {
        let (mut tester, mut mirror) = (app(), Mirror::default());
        let first = mirror.update(&tester.ui().semantics(), "", 1.0);
        let request = |label, action, data| ActionRequest {
            action,
            target_tree: TreeId::ROOT,
            target_node: first
                .nodes
                .iter()
                .find(|(_, node)| node.label() == Some(label))
                .unwrap()
                .0,
            data,
        };
        assert!(mirror.perform(request("Milk", Action::Click, None), tester.ui()));
        tester.pump();
        let changed = mirror.update(&tester.ui().semantics(), "", 1.0).nodes;
        assert_eq!(
            Vec::from_iter(changed.iter().map(|(_, node)| node.toggled())),
            [Some(true.into())]
        );

        let value = Some(ActionData::Value("new".into()));
        assert!(mirror.perform(request("Notes", Action::SetValue, value), tester.ui()));
        assert!(!mirror.perform(request("Milk", Action::Increment, None), tester.ui()));
        tester.pump();
        assert!(tester.has("new"));
    }
}
