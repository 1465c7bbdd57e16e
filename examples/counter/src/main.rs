//! A number, and a button that adds one to it.

use millrace::ui::prelude::*;

pub(crate) fn counter() -> impl IntoWidget {
    stateful(
        || 0,
        |count, cx| {
            let add = button("Add").on_tap(cx.handler(|count, _| *count += 1));
            column((text(count).size(64.0), add)).shrink().center()
        },
    )
}

fn main() -> Result<(), millrace::window::AppError> {
    millrace::window::run(counter())
}
