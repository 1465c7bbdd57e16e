use millrace::ui::prelude::*;

use crate::parts::*;

fn acknowledge(cx: &mut EventCx) {
    let message = cx.tr("button-pressed");
    show_snackbar(cx, snackbar(message));
}

pub(super) fn page(cx: &mut BuildCx) -> Flex {
    let mut common = || {
        [
            filled_button(cx.tr("filled")),
            tonal_button(cx.tr("tonal")),
            elevated_button(cx.tr("elevated")),
            outlined_button(cx.tr("outlined")),
            text_button(cx.tr("text")),
        ]
    };
    let enabled = flow(common().map(|button| button.on_tap(acknowledge)));
    let with_icons = flow(common().map(|button| button.icon(Icon::Add).on_tap(acknowledge)));
    let disabled = flow(common());

    let (favourite, compose) = (cx.tr("favourite"), cx.tr("compose"));
    let toggles = stateful(
        || false,
        move |&on, cx| {
            let glyph = if on {
                Icon::Favorite
            } else {
                Icon::FavoriteBorder
            };
            let button = || icon_button(glyph, &favourite).on_tap(cx.handler(|on, _| *on = !*on));
            flow((
                button().selected(on),
                button().filled(),
                button().tonal(),
                button().outlined(),
                icon_button(glyph, &favourite),
            ))
        },
    );
    let floating = || floating_button(Icon::Edit, &compose).on_tap(acknowledge);
    let floating = flow((
        floating().small(),
        floating(),
        floating().large(),
        floating().extended(),
    ));
    sections((
        section(
            "common-buttons",
            stretched((enabled, with_icons)).spacing(12.0),
        ),
        section("disabled-buttons", disabled),
        section("icon-buttons", toggles),
        section("floating-buttons", floating.spacing(16.0).run_spacing(16.0)),
    ))
}
