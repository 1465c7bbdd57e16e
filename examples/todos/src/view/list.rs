//! The todos themselves.

use millrace::ui::prelude::*;

use super::{delete_with_undo, muted, send};
use crate::bloc::{Filter, Todo, TodoEvent, TodoList, TodosBloc};

pub(super) fn list() -> Widget {
    stateful(ScrollController::new, |scroll, cx| {
        let todos = cx.select::<TodosBloc, _>(TodoList::visible);
        let ids = Vec::from_iter(todos.iter().map(|todo| todo.id));
        let reorder = move |cx: &mut EventCx, (from, to): (usize, usize)| {
            if let Some((&id, &onto)) = ids.get(from).zip(ids.get(to)) {
                send(cx, TodoEvent::Move { id, onto });
            }
        };
        let lifted = BoxStyler::new()
            .color(colors::SURFACE_CONTAINER_HIGH)
            .radius(corners::MEDIUM)
            .elevation(shadows::LEVEL_2);
        let content = match todos.len() {
            0 => nothing_to_show(),
            count => reorderable_list(count, move |index, _| todo_row(&todos[index]), reorder)
                .rows_can_focus(false)
                .lifted(lifted.resolve(cx, WidgetStates::NONE).decoration)
                .controller(scroll)
                .padding(4.0)
                .into_widget(),
        };
        let show_newest = cx.handler(|scroll, _| scroll.jump_to_end());
        let content = source_listener(
            provided::<TodosBloc>(),
            move |cx, _| show_newest(cx),
            content,
        )
        .listen_when(|before, now| now.next_id > before.next_id);
        let panel = BoxStyler::new()
            .color(colors::SURFACE_CONTAINER_LOW)
            .radius(corners::LARGE);
        card(content).filled().style(panel)
    })
}

fn todo_row(todo: &Todo) -> Widget {
    let (id, deleted) = (todo.id, format!("Deleted “{}”", todo.title));
    let title = match todo.done {
        true => TextStyler::new()
            .strikethrough(true)
            .color(colors::ON_SURFACE_VARIANT),
        false => TextStyler::new(),
    };
    let delete = icon_button(Icon::Close, format!("Delete {}", todo.title))
        .style(
            BoxStyler::new()
                .padding(10.0)
                .icon(IconStyler::new().size(20.0)),
        )
        .on_tap(move |cx| {
            delete_with_undo(cx, TodoEvent::Delete(id), |todo| todo.id == id, &deleted)
        });
    let handle = icon(Icon::DragIndicator).size(20.0).color(colors::OUTLINE);
    list_tile(&todo.title)
        .checkbox(todo.done)
        .title_style(title)
        .trailing(row((delete, drag_handle(handle.padding(10.0)))).shrink())
        .style(
            BoxStyler::new()
                .padding_start(12.0)
                .padding_end(0.0)
                .radius(corners::MEDIUM),
        )
        .on_tap(move |cx| send(cx, TodoEvent::Toggle(id)))
        .key(id)
}

fn nothing_to_show() -> Widget {
    builder(|cx| {
        let (title, advice) = cx.select::<TodosBloc, _>(|list| match list.filter {
            _ if list.items.is_empty() => {
                ("Nothing to do yet", "Type a todo above and press Enter.")
            }
            _ if !list.search.trim().is_empty() => ("No matches", "Try another search or filter."),
            Filter::Done => ("Nothing done yet", "Click a todo to tick it off."),
            _ => ("Nothing left to do", "Enjoy the rest of your day."),
        });
        let advice = styled_text(
            muted(typography::BODY_MEDIUM).text_align(TextAlign::Center),
            advice,
        );
        let title = styled_text(typography::TITLE_MEDIUM, title);
        column((title, advice))
            .spacing(4.0)
            .shrink()
            .padding(16.0)
            .center()
    })
}
