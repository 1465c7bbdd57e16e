//! The home route: a list of pages beside, or in a drawer over, the chosen one.

use millrace::ui::WindowInfo;
use millrace::ui::prelude::*;

use crate::Page;
use crate::parts::page_body;

/// From this width the list of pages stays in view.
const WIDE: f64 = 900.0;

pub(crate) fn frame(first: Page) -> Widget {
    stateful(
        move || first,
        |&page, cx| {
            let is_wide =
                cx.inherited_part(|window: &WindowInfo| window.size.width >= WIDE) == Some(true);
            let choose = cx.handler_with(|page, _, chosen| *page = chosen);
            let mut menu = drawer().heading(cx.tr("app-title"));
            for other in Page::ALL {
                let choose = choose.clone();
                menu = menu.destination(
                    other.icon(),
                    cx.tr(other.name()),
                    other == page,
                    move |cx| {
                        choose(cx, other);
                        if !is_wide {
                            cx.pop();
                        }
                    },
                );
            }

            let (gutter, bar_style) = match is_wide {
                // The title lines up with the page below it and the heading beside it.
                true => (32.0, BoxStyler::new().padding_x(20.0).height(80.0)),
                false => (16.0, BoxStyler::new()),
            };
            let body = page_body(page.name(), gutter, page.build()).key(page);
            let content = scaffold(body).app_bar(app_bar(cx.tr(page.name())).style(bar_style));
            let (side, content) = match is_wide {
                true => (Some(menu.permanent().width(260.0)), content),
                false => (None, content.drawer(menu)),
            };
            row((side, content.expanded())).cross_align(CrossAlign::Stretch)
        },
    )
}
