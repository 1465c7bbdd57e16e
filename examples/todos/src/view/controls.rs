//! The entry field, the filters and the search.

use millrace::prelude::*;
use millrace::ui::prelude::*;

use super::{send, theme};
use crate::bloc::{Filter, TodoEvent, TodosBloc};

pub(super) struct Controls;

#[derive(Default)]
pub(super) struct Fields {
    entry: TextController,
    entry_focus: FocusId,
    search: TextController,
    search_focus: FocusId,
}

impl Fields {
    fn add(&mut self, cx: &mut UpdateCx<Controls>) {
        let title = self.entry.text();
        if !title.trim().is_empty() && !self.search.text().is_empty() {
            self.end_search(cx);
        }
        send(cx, TodoEvent::Add(title));
        self.entry.clear();
        cx.request_focus(self.entry_focus);
    }

    fn end_search(&mut self, cx: &mut UpdateCx<Controls>) {
        self.search.clear();
        send(cx, TodoEvent::Search(String::new()));
        cx.request_focus(self.entry_focus);
    }
}

into_widget!(stateful Controls);

impl StatefulWidget for Controls {
    type State = Fields;

    fn init(&self, cx: &mut StateCx<Self>) -> Fields {
        let search = cx
            .read::<TodosBloc>()
            .with(|list| TextController::new(&list.search));
        Fields {
            search,
            ..Fields::default()
        }
    }

    fn build(&self, fields: &mut Fields, cx: &mut StateCx<Self>) -> impl IntoWidget {
        let entry = editable_text()
            .controller(&fields.entry)
            .focus_id(fields.entry_focus)
            .autofocus()
            .placeholder("What needs doing?")
            .inset((18.0, 17.0))
            .on_submit(cx.handler_with(|fields, cx, _| fields.add(cx)));
        let add = button("Add").on_press(cx.handler(Fields::add));
        let entry = row((entry.expanded(), add)).padding(Insets::new(0.0, 0.0, 7.0, 0.0));

        let search = editable_text()
            .controller(&fields.search)
            .focus_id(fields.search_focus)
            .placeholder("Search")
            .inset(8.0)
            .on_change(|cx, search| send(cx, TodoEvent::Search(search)));
        let search =
            row((theme::magnifier(), search.expanded())).padding(Insets::new(12.0, 0.0, 0.0, 0.0));

        let filters = row([Filter::All, Filter::Active, Filter::Done].map(filter_tab)).shrink();
        let search = search.background(theme::well(cx.watch_focus(fields.search_focus)));
        let toolbar = row((
            filters.padding(3.0).background(theme::well(false)),
            search.expanded(),
        ));
        column((
            entry.background(theme::card(cx.watch_focus(fields.entry_focus))),
            shortcuts(theme::small(toolbar.spacing(10.0))).bind(
                Modifiers::NONE,
                KeyName::Escape,
                cx.handler(Fields::end_search),
            ),
        ))
        .spacing(16.0)
        .shrink()
    }
}

fn filter_tab(filter: Filter) -> Widget {
    builder(move |cx| {
        let chosen = cx.select::<TodosBloc, _>(move |list| list.filter == filter);
        custom_button(move |state, _| {
            let color = if chosen || state.hovered {
                theme::INK
            } else {
                theme::MUTED
            };
            let label = text(format!("{filter:?}"))
                .weight(FontWeight::MEDIUM)
                .color(color);
            label
                .padding((12.0, 5.0))
                .background(theme::tab(chosen, state.focused))
        })
        .role(Role::RadioButton)
        .checked(chosen)
        .on_press(move |cx| send(cx, TodoEvent::Show(filter)))
    })
}
