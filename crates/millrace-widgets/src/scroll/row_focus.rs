use millrace_tree::*;

use crate::{Decoration, decorated_box};

/// Names the focus node of a row, and the one around its content.
#[derive(Clone, Copy, Default)]
pub(super) struct RowFocus {
    pub id: FocusId,
    inside: FocusId,
}

/// The colour of the text here, which suits whatever theme is in use.
pub(super) fn text_color(cx: &mut BuildCx) -> Color {
    cx.inherited_part(|style: &TextStyle| style.color)
        .unwrap_or(Color::BLACK)
}

/// Lets a row take the focus, and draws a ring while the row itself, not a control in it, has it.
pub(super) fn focusable_row(RowFocus { id, inside }: RowFocus, row: impl IntoWidget) -> Focus {
    let row = row.into_widget();
    let ringed = builder(move |cx| {
        let is_own = cx.watch_focus(id) && !cx.watch_focus(inside);
        let ring = if is_own && cx.shows_focus_highlights() {
            Decoration::new()
                .border(2.0, text_color(cx).multiply_alpha(0.6))
                .radius(4.0)
        } else {
            Decoration::new()
        };
        decorated_box(ring, focus(&row).id(inside).can_focus(false)).in_front()
    });
    focus(ringed).id(id)
}
