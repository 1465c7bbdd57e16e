//! The todos themselves.

use millrace::ui::prelude::*;

use super::{send, theme};
use crate::bloc::{Filter, Todo, TodoEvent, TodoList, TodosBloc};

pub(super) fn list() -> Widget {
    stateful(ScrollController::new, |scroll, cx| {
        let todos = cx.select::<TodosBloc, _>(TodoList::visible);
        let content = match todos.len() {
            0 => nothing_to_show(),
            count => lazy_list(count, move |index, _| todo_row(&todos[index]))
                .controller(scroll)
                .padding(6.0)
                .into_widget(),
        };
        let show_newest = cx.handler(|scroll, _| scroll.jump_to_end());
        source_listener(
            provided::<TodosBloc>(),
            move |cx, _| show_newest(cx),
            clip(content).radius(theme::RADIUS),
        )
        .listen_when(|before, now| now.next_id > before.next_id)
        .background(theme::card(false))
    })
}

fn todo_row(todo: &Todo) -> Widget {
    let id = todo.id;
    let style = theme::body().strikethrough(todo.done);
    let title =
        text(&todo.title)
            .style(style)
            .color(if todo.done { theme::MUTED } else { theme::INK });
    let tick = checkbox(todo.done)
        .child(title)
        .inset(12.0)
        .on_change(move |cx, _| send(cx, TodoEvent::Toggle(id)));
    let delete = custom_button(|state, _| theme::cross(state))
        .label(format!("Delete {}", todo.title))
        .on_press(move |cx| send(cx, TodoEvent::Delete(id)));
    row((tick.expanded(), delete.padding((8.0, 0.0)))).key(id)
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
        let advice = text(advice)
            .size(14.0)
            .color(theme::MUTED)
            .text_align(TextAlign::Center);
        let title = text(title).weight(FontWeight::SEMI_BOLD);
        column((title, advice))
            .spacing(4.0)
            .shrink()
            .padding(16.0)
            .center()
    })
}
