//! What input does to a field.

use std::cell::RefCell;
use std::rc::Rc;

use millrace_tree::render::Affinity;
use millrace_tree::*;
use unicode_segmentation::UnicodeSegmentation;

use super::editor::Editor;
use super::history::EditKind;
use super::keys::Command;
use super::shown::Composition;
use super::{Options, TextController};
use crate::FormHandle;

/// What a field's callbacks share.
#[derive(Clone)]
pub(super) struct Field {
    pub editor: Rc<RefCell<Editor>>,
    pub options: Rc<Options>,
    pub controller: TextController,
    pub focus: FocusId,
    pub element: ElementId,
}

impl Field {
    /// Changes the editor and then tells everyone. The app's code never runs inside `change`.
    pub(super) fn edit<R>(&self, cx: &mut EventCx, change: impl FnOnce(&mut Editor) -> R) -> R {
        let mut editor = self.editor.borrow_mut();
        editor.follow(&self.controller);
        let (before, looked) = (editor.value.clone(), (editor.revision, editor.scroll));
        let result = change(&mut editor);
        let (after, looks) = (editor.value.clone(), (editor.revision, editor.scroll));
        drop(editor);

        #[cfg(feature = "inspect")]
        if self.options.obscured {
            tools::conceal(cx, after.text());
        }
        if looks != looked {
            cx.rebuild(self.element);
        }
        if after != before {
            self.controller.set(after.clone());
        }
        if after.text() != before.text() {
            self.options.on_change.call(cx, after.text().to_owned());
        }
        result
    }

    /// Puts input in place of the selection, as far as the field's limits allow.
    fn insert(&self, cx: &mut EventCx, input: &str, kind: EditKind) {
        let mut input = self.editor.borrow().format.clean(input);
        if let Some(filter) = &self.options.filter {
            input = filter(&input);
        }
        self.edit(cx, |editor| {
            let (text, range) = (editor.value.text(), editor.value.selection().range());
            if let Some(limit) = self.options.max_length {
                // An accent joins the letter before it, so only the whole can be counted.
                let (head, tail) = ([&text[..range.start], &input].concat(), &text[range.end..]);
                let room = limit.saturating_sub(tail.graphemes(true).count());
                let cut = head
                    .grapheme_indices(true)
                    .nth(room)
                    .map_or(head.len(), |(at, _)| at);
                input.truncate(cut.saturating_sub(range.start));
            }
            if !input.is_empty() {
                editor.replace(range, &input, kind);
            }
        });
    }

    pub(super) fn replace_all(&self, cx: &mut EventCx, text: &str) {
        self.edit(cx, |editor| {
            let all = 0..editor.value.text().len();
            editor.compose(None);
            match text {
                "" => editor.replace(all, "", EditKind::Whole),
                _ => editor.select(all, Affinity::default()),
            }
        });
        self.insert(cx, text, EditKind::Whole);
    }

    /// Returns whether the key was used.
    pub(super) fn key(&self, cx: &mut EventCx, event: &KeyEvent) -> bool {
        if !event.pressed {
            return false;
        }
        // The input method has every key, and sends the composition that results.
        if self.editor.borrow().composition.is_some() {
            return true;
        }
        let command = Command::for_key(event, self.options.is_multiline());
        match command.filter(|command| !(self.options.read_only && command.changes_text())) {
            None => return false,
            Some(Command::Submit) => return event.repeat || self.submit(cx),
            Some(Command::Insert(text)) => self.insert(cx, text, EditKind::Typing),
            Some(Command::Move { motion, extend }) => {
                self.edit(cx, |it| it.move_caret(motion, extend))
            }
            Some(Command::Delete(motion)) => self.edit(cx, |it| it.delete(motion)),
            Some(Command::SelectAll) => {
                self.edit(cx, |it| it.select(0..usize::MAX, Affinity::default()))
            }
            Some(Command::Copy) => self.copy(cx, false),
            Some(Command::Cut) => self.copy(cx, true),
            Some(Command::Paste) => {
                let text = cx.clipboard().text().unwrap_or_default();
                self.insert(cx, &text, EditKind::Whole);
            }
            Some(Command::Undo) => self.edit(cx, Editor::undo),
            Some(Command::Redo) => self.edit(cx, Editor::redo),
        }
        true
    }

    fn copy(&self, cx: &mut EventCx, cut: bool) {
        let value = self.edit(cx, |editor| editor.value.clone());
        if !self.options.obscured && !value.selection().is_empty() {
            cx.clipboard().set_text(value.selected_text());
            if cut {
                self.edit(cx, |it| {
                    it.replace(it.value.selection().range(), "", EditKind::Whole)
                });
            }
        }
    }

    fn submit(&self, cx: &mut EventCx) -> bool {
        if self.options.on_submit.is_set() {
            self.options.on_submit.call(cx, self.controller.text());
        } else if let Some(form) = FormHandle::find(cx) {
            form.submit(cx);
        } else {
            return false;
        }
        true
    }

    pub(super) fn ime(&self, cx: &mut EventCx, event: ImeEvent) {
        match event {
            ImeEvent::Preedit { text, cursor } => {
                let composition = (!text.is_empty()).then_some(Composition { text, cursor });
                self.edit(cx, |editor| editor.compose(composition));
            }
            ImeEvent::Commit(text) => {
                self.edit(cx, |editor| editor.compose(None));
                self.insert(cx, &text, EditKind::Typing);
            }
            _ => {}
        }
    }

    pub(super) fn focus_changed(&self, cx: &mut EventCx, focused: bool) {
        // The input method lets go of a field that loses the focus. What was typed is kept.
        let unfinished = self.editor.borrow().composition.clone();
        if let Some(composition) = unfinished.filter(|_| !focused) {
            self.ime(cx, ImeEvent::Commit(composition.text));
        }
        self.options.on_focus_change.call(cx, focused);
    }

    pub(super) fn wheel(&self, cx: &mut EventCx, delta: Vec2) -> bool {
        self.options.is_multiline()
            && self.edit(cx, |editor| editor.scroll_to(editor.scroll + delta))
    }
}
