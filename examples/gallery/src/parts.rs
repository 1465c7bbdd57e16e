//! The layout that the pages share.

use millrace::ui::Wrap;
use millrace::ui::prelude::*;

/// Scrolls, and remembers how far under `name`.
pub(crate) fn page_body(name: &'static str, gutter: f64, content: impl IntoWidget) -> Widget {
    let style = BoxStyler::new()
        .padding_x(gutter)
        .padding_top(space::XS2)
        .padding_bottom(space::L);
    let content = styled_box(
        style,
        content
            .width(f64::INFINITY)
            .max_width(960.0)
            .align(Alignment::TOP_START),
    );
    scroll_view(content).storage_key(name).into_widget()
}

pub(crate) fn sections(sections: impl IntoChildren) -> Flex {
    stretched(sections).spacing(28.0)
}

/// A heading and a line of explanation, from the message `id` and its `.about`.
pub(crate) fn section(id: &'static str, content: impl IntoWidget) -> Widget {
    let content = content.into_widget();
    builder(move |cx| {
        let style = TextStyler::new()
            .style(typography::TITLE_MEDIUM)
            .color(colors::PRIMARY);
        let heading = semantics(styled_text(style, cx.tr(id)));
        let about = quiet(typography::BODY_MEDIUM, cx.tr(&format!("{id}.about")));
        let intro = stretched((heading.role(Role::Heading).merge(), about)).spacing(2.0);
        stretched((intro, &content)).spacing(14.0)
    })
}

pub(crate) fn stretched(children: impl IntoChildren) -> Flex {
    column(children).cross_align(CrossAlign::Stretch).shrink()
}

/// Side by side, on as many lines as it takes.
pub(crate) fn flow(children: impl IntoChildren) -> Wrap {
    wrap(children)
        .spacing(12.0)
        .run_spacing(12.0)
        .cross_align(CrossAlign::Center)
}

/// Equal columns that are at least `narrowest` wide, and divide the cells evenly.
pub(crate) fn grid(narrowest: f64, cells: impl IntoChildren) -> Widget {
    const GAP: f64 = 12.0;
    let cells = cells.into_children();
    layout_builder(move |room, _| {
        let fitting = ((room.max.width + GAP) / (narrowest + GAP)) as usize;
        let columns = (1..=fitting)
            .rfind(|&columns| cells.len().is_multiple_of(columns))
            .unwrap_or(1);
        // One flat list, so that a cell keeps its state when it moves to another line.
        let width = ((room.max.width + GAP) / columns as f64 - GAP)
            .floor()
            .max(0.0);
        wrap(cells.iter().map(|cell| cell.width(width)))
            .spacing(GAP)
            .run_spacing(GAP)
    })
    .into_widget()
}

pub(crate) fn quiet(role: Token<TextStyle>, content: impl ToString) -> Widget {
    let style = TextStyler::new()
        .style(role)
        .color(colors::ON_SURFACE_VARIANT);
    styled_text(style, content).into_widget()
}

pub(crate) fn captioned(caption: impl ToString, sample: impl IntoWidget) -> Flex {
    column((sample, quiet(typography::LABEL_MEDIUM, caption)))
        .shrink()
        .spacing(8.0)
}
