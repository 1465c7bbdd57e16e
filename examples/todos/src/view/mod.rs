//! The widgets. Each reads what it needs from the bloc, and rebuilds when only that changes.

mod controls;
mod list;
mod theme;

use std::time::Duration;

use millrace::ui::prelude::*;

use crate::bloc::{TodoEvent, TodoList, TodosBloc};

/// The whole interface, for a running bloc.
pub fn app(todos: &TodosBloc) -> Widget {
    let page = column((
        header(),
        controls::Controls,
        list::list().expanded(),
        theme::small(footer()),
    ))
    .cross_align(CrossAlign::Stretch)
    .spacing(16.0)
    .padding(Insets::new(24.0, 28.0, 24.0, 12.0))
    .max_width(680.0)
    .align(Alignment::TOP_CENTER);
    providers().shared(todos).child(theme::themed(page))
}

fn send(cx: &EventCx, event: TodoEvent) {
    cx.read::<TodosBloc>().add(event);
}

fn header() -> Widget {
    builder(|cx| {
        let (done, total) = cx.select::<TodosBloc, _>(|list| (list.done(), list.items.len()));
        let summary = match total - done {
            _ if total == 0 => "A clean slate".into(),
            0 => "All done".into(),
            left => format!("{left} of {total} left"),
        };
        let title = semantics(text("Todos").size(32.0).weight(FontWeight::BOLD));
        let words = column((
            title.role(Role::Heading).merge(),
            text(summary).color(theme::MUTED),
        ));
        let share = done as f64 / total.max(1) as f64;
        let ring = animated(share, Duration::from_millis(250), |share, _| {
            theme::progress_ring(*share)
        });
        row((
            words.cross_align(CrossAlign::Start).shrink().expanded(),
            ring,
        ))
    })
}

fn footer() -> Widget {
    builder(|cx| {
        let done = cx.select::<TodosBloc, _>(TodoList::done);
        let note = text("Click a todo to tick it")
            .size(13.0)
            .color(theme::MUTED);
        let clear = button("Clear done").flat().enabled(done > 0);
        row((
            note.expanded(),
            clear.on_press(|cx| send(cx, TodoEvent::ClearDone)),
        ))
    })
}
