use millrace::ui::prelude::*;

use crate::parts::*;

pub(super) fn page(cx: &mut BuildCx) -> Flex {
    let fields = (
        outlined_field()
            .label(cx.tr("name"))
            .helper(cx.tr("name.helper")),
        filled_field()
            .label(cx.tr("search"))
            .leading(icon(Icon::Search))
            .helper(cx.tr("search.helper")),
        outlined_field()
            .label(cx.tr("password"))
            .obscured(true)
            .trailing(icon(Icon::Lock))
            .helper(cx.tr("password.helper")),
        filled_field()
            .label(cx.tr("disabled"))
            .enabled(false)
            .helper(cx.tr("read-only")),
    );
    let email = stateful(
        || false,
        |&is_valid, cx| {
            let field = outlined_field().label(cx.tr("email"));
            field
                .error((!is_valid).then(|| cx.tr("email.error")))
                .on_change(
                    cx.handler_with(|is_valid, _, text: String| *is_valid = text.contains('@')),
                )
        },
    );
    sections((
        section(
            "fields",
            stretched((grid(280.0, fields), email)).spacing(12.0),
        ),
        section("toggles", toggles()),
        section("progress", progress()),
    ))
}

fn toggles() -> Widget {
    stateful(
        || true,
        |&on, cx| {
            let (same, opposite) = (cx.tr("same"), cx.tr("opposite"));
            let follow = cx.handler_with(|on, _, now: bool| *on = now);
            let oppose = cx.handler_with(|on, _, now: bool| *on = !now);
            let boxes = row((
                checkbox(on).label(&same).on_change(follow.clone()),
                checkbox(!on).label(&opposite).on_change(oppose.clone()),
                checkbox(on).label(cx.tr("disabled")),
            ));
            let switches = row((
                switch(on).label(&same).on_change(follow),
                switch(!on).label(&opposite).on_change(oppose),
                switch(on).label(cx.tr("disabled")),
            ));
            flow([boxes, switches].map(|group| group.shrink().spacing(8.0))).spacing(32.0)
        },
    )
}

fn progress() -> Widget {
    stateful(
        || false,
        |&is_endless, cx| {
            let (value, label) = ((!is_endless).then_some(0.6), cx.tr("progress"));
            let bars = row((
                circular_progress(value).label(&label),
                linear_progress(value).label(&label).expanded(),
            ));
            let endless = switch(is_endless).label(cx.tr("endless"));
            let endless =
                endless.on_change(cx.handler_with(|is_endless, _, now| *is_endless = now));
            stretched((
                bars.spacing(24.0),
                row((endless, text(cx.tr("endless")))).spacing(12.0),
            ))
            .spacing(12.0)
        },
    )
}
