//! The entry field, the filters and the search.

use millrace::prelude::*;
use millrace::ui::prelude::*;

use super::send;
use crate::bloc::{Filter, TodoEvent, TodosBloc};

pub(super) struct Controls;

#[derive(Default)]
pub(super) struct Fields {
    entry: TextController,
    entry_focus: FocusId,
    search: TextController,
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
        let add = icon_button(Icon::Add, "Add")
            .filled()
            .on_tap(cx.handler(Fields::add));
        let entry = outlined_field()
            .controller(&fields.entry)
            .focus_id(fields.entry_focus)
            .autofocus(true)
            .placeholder("What needs doing?")
            .trailing(add.padding(Edges::directional(0.0, 0.0, 4.0, 0.0)))
            .style(BoxStyler::new().radius(corners::FULL))
            .on_submit(cx.handler_with(|fields, cx, _| fields.add(cx)));

        let pill = BoxStyler::new()
            .min_height(40.0)
            .radius(corners::FULL)
            .text(typography::BODY_MEDIUM)
            .icon(IconStyler::new().size(20.0))
            .color(colors::SURFACE_CONTAINER_HIGH)
            .border_color(Color::TRANSPARENT)
            .on_hover(BoxStyler::new().border_color(colors::OUTLINE));
        let search = outlined_field()
            .controller(&fields.search)
            .placeholder("Search")
            .leading(icon(Icon::Search))
            .style(pill)
            .on_change(|cx, search| send(cx, TodoEvent::Search(search)));

        let filters = row([Filter::All, Filter::Active, Filter::Done].map(filter_tab)).shrink();
        let toolbar = shortcuts(row((filters, search.expanded())).spacing(8.0));
        let end_search = cx.handler(Fields::end_search);
        column((
            entry,
            toolbar.bind(Modifiers::NONE, KeyName::Escape, end_search),
        ))
        .spacing(12.0)
        .shrink()
    }
}

fn filter_tab(filter: Filter) -> Widget {
    builder(move |cx| {
        let chosen = BoxStyler::new()
            .color(colors::SECONDARY_CONTAINER)
            .foreground(colors::ON_SECONDARY_CONTAINER);
        let style = BoxStyler::new()
            .min_width(48.0)
            .foreground(colors::ON_SURFACE_VARIANT)
            .on_selected(chosen);
        text_button(format!("{filter:?}"))
            .role(Role::RadioButton)
            .checked(cx.select::<TodosBloc, _>(move |list| list.filter == filter))
            .style(style)
            .on_tap(move |cx| send(cx, TodoEvent::Show(filter)))
    })
}
