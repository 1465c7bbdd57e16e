use millrace::ui::prelude::*;

use crate::parts::*;

pub(super) fn page(cx: &mut BuildCx) -> Flex {
    let mut face = |id| {
        let lines = (
            styled_text(typography::TITLE_MEDIUM, cx.tr(id)),
            quiet(typography::BODY_MEDIUM, cx.tr("card-body")),
        );
        card(stretched(lines).spacing(4.0).padding(16.0)).on_tap(|_| {})
    };
    let cards = (
        face("elevated"),
        face("filled").filled(),
        face("outlined").outlined(),
    );

    let openers = (
        tonal_button(cx.tr("dialog")).on_tap(confirm_deletion),
        tonal_button(cx.tr("sheet")).on_tap(|cx| show_bottom_sheet(cx, builder(share_sheet))),
        tonal_button(cx.tr("snackbar")).on_tap(announce_deletion),
    );
    sections((
        section("cards", grid(200.0, cards)),
        section("overlays", flow(openers)),
        section("scaffold", mail_app().height(340.0)),
    ))
}

const MAILBOXES: [(Icon, &str); 3] = [
    (Icon::Inbox, "inbox"),
    (Icon::Star, "starred"),
    (Icon::Send, "sent"),
];

fn mail_app() -> Widget {
    stateful(
        || 0,
        |&selected, cx| {
            let mut bar = navigation_bar(selected)
                .on_select(cx.handler_with(|selected, _, now| *selected = now));
            for (glyph, id) in MAILBOXES {
                bar = bar.destination(glyph, cx.tr(id));
            }
            let mut message = |glyph: Icon, id: &str| {
                list_tile(cx.tr(id))
                    .subtitle(cx.tr(&format!("{id}.about")))
                    .leading(icon(glyph))
                    .on_tap(|_| {})
            };
            let list = stretched((
                message(Icon::Event, "mail-1"),
                divider().inset(56.0, 0.0),
                message(Icon::Photo, "mail-2"),
            ));
            let delete = icon_button(Icon::Delete, cx.tr("delete")).on_tap(confirm_deletion);
            let screen = scaffold(scroll_view(list))
                .app_bar(app_bar(cx.tr(MAILBOXES[selected].1)).action(delete))
                .navigation_bar(bar)
                .floating_button(floating_button(Icon::Edit, cx.tr("compose")).on_tap(|_| {}));
            let outline = Decoration::new().border(1.0, cx.theme().colors.outline_variant);
            decorated_box(outline.radius(12.0), clip(screen).radius(12.0)).in_front()
        },
    )
}

fn confirm_deletion(cx: &mut EventCx) {
    let question = builder(|cx| {
        dialog()
            .icon(Icon::Delete)
            .title(cx.tr("delete-question"))
            .content(text(cx.tr("delete-question.about")))
            .action(text_button(cx.tr("cancel")).on_tap(|cx| cx.pop()))
            .action(text_button(cx.tr("delete")).on_tap(|cx| cx.pop_with(true)))
    });
    cx.push(dialog_route::<bool>(question).on_result(|cx, confirmed| {
        if confirmed == Some(true) {
            announce_deletion(cx);
        }
    }));
}

fn announce_deletion(cx: &mut EventCx) {
    let message = snackbar(cx.tr("deleted")).action(cx.tr("undo"), |_| {});
    show_snackbar(cx, message);
}

fn share_sheet(cx: &mut BuildCx) -> Flex {
    let actions = [
        (Icon::Share, "share"),
        (Icon::Link, "copy-link"),
        (Icon::Print, "print"),
    ];
    stretched(actions.map(|(glyph, id)| {
        list_tile(cx.tr(id))
            .leading(icon(glyph))
            .on_tap(|cx| cx.pop())
    }))
}
