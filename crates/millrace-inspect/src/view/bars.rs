//! The two bars at the top: the pages, and time travel.

use millrace_material::{IconButton, icon_button};
use millrace_style::*;
use millrace_widgets::*;

use super::Handle;
use super::look::*;
use crate::model::{Model, Page};
use crate::values::count;

/// A narrower panel has no room for the button that copies the recording.
const ROOMY: f64 = 380.0;

fn tool(glyph: Icon, name: &str) -> IconButton {
    let compact = BoxStyler::new()
        .min_width(28.0)
        .min_height(28.0)
        .padding(5.0);
    icon_button(glyph, name).style(compact.icon(IconStyler::new().size(18.0)))
}

pub(super) fn tabs(model: &Model, own: Handle, width: f64) -> impl IntoWidget {
    let tab = |page: Page| {
        chip(format!("{page:?}"))
            .role(Role::Tab)
            .selected(page == model.page)
            .on_tap(own.handler(move |model, cx| model.turn_to(page, cx)))
    };
    let tabs = semantics(row(Page::ALL.map(tab)).shrink()).role(Role::TabList);
    let copy = tool(Icon::ContentCopy, "Copy the recording")
        .on_tap(own.handler(|model, cx| model.copy_recording(cx)));
    let close =
        tool(Icon::Close, "Close the inspector").on_tap(own.handler(|model, cx| model.toggle(cx)));
    let tabs = scroll_view(tabs).horizontal().scrollbar(false);
    row((tabs.expanded(), (width >= ROOMY).then_some(copy), close))
        .padding((4.0, 2.0))
        .background(RAISED)
}

pub(super) fn travel(model: &Model, own: Handle) -> impl IntoWidget {
    let is_past = model.trip.is_some();
    let back = tool(Icon::SkipPrevious, "Previous change")
        .enabled(model.earlier_stop().is_some())
        .on_tap(own.handler(|model, cx| model.step_back(cx)));
    let forward = tool(Icon::SkipNext, "Next change")
        .enabled(is_past)
        .on_tap(own.handler(|model, cx| model.step_forward(cx)));
    let status = match &model.trip {
        Some(trip) => {
            let later = model
                .journal
                .entries
                .iter()
                .filter(|entry| entry.mark.step > trip.moment.step);
            let ago = count(later.filter(|entry| entry.is_stop()).count(), "change");
            label(format!("The past: {ago} ago"))
                .color(AMBER)
                .weight(FontWeight::MEDIUM)
        }
        None => faint("The present"),
    };
    let leave = chip("Return (Esc)").on_tap(own.handler(|model, _| model.return_to_present()));
    let status = semantics(status).merge().role(Role::Status).live(true);
    let bar = row((
        back,
        forward,
        status.padding((6.0, 0.0)).expanded(),
        is_past.then_some(leave),
    ));
    let wash = if is_past {
        AMBER.with_alpha(0.14)
    } else {
        Color::TRANSPARENT
    };
    stretched((
        bar.padding((4.0, 1.0)).background(wash),
        rule(Axis::Horizontal),
    ))
    .shrink()
}
