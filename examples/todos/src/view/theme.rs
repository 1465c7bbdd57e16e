//! Colours, surfaces and icons.

use std::f64::consts::{FRAC_PI_2, TAU};

use millrace::ui::prelude::*;
use millrace::ui::render::kurbo::{Arc, Shape};
use millrace::ui::render::{Circle, Line, Shadow, Stroke};

pub(super) const INK: Color = Color::hex(0x1B1E2B);
pub(super) const MUTED: Color = Color::hex(0x646B80);
pub(super) const RADIUS: f64 = 14.0;
const ACCENT: Color = Color::hex(0x4F46E5);
const DANGER: Color = Color::hex(0xD12F3F);

pub(super) fn body() -> TextStyle {
    TextStyle::new().size(16.0).line_height(1.375).color(INK)
}

pub(super) fn themed(page: impl IntoWidget) -> impl IntoWidget {
    let wash = [Color::hex(0xE9EAFD), Color::hex(0xF6F7FB)];
    let wash = BoxGradient::linear(Alignment::TOP_CENTER, Alignment::BOTTOM_CENTER, &wash);
    let page = default_text_style(body(), page.background(Decoration::new().gradient(wash)));
    let mut scrollbar = ScrollbarStyle::default();
    (scrollbar.color, scrollbar.active_color) = (MUTED.with_alpha(0.25), MUTED.with_alpha(0.6));
    inherited(
        ControlColors::with_accent(ACCENT),
        inherited(scrollbar, page),
    )
}

pub(super) fn small(child: impl IntoWidget) -> impl IntoWidget {
    default_text_style(body().size(14.0).line_height(20.0 / 14.0), child)
}

fn surface(color: Color, radius: f64, focused: bool) -> Decoration {
    let edge = if focused { ACCENT } else { Color::TRANSPARENT };
    Decoration::new()
        .color(color)
        .radius(radius)
        .border(1.5, edge)
}

pub(super) fn card(focused: bool) -> Decoration {
    surface(Color::WHITE, RADIUS, focused)
        .shadow(Shadow::new(INK.with_alpha(0.06), (0.0, 1.0), 2.0))
        .shadow(Shadow::new(ACCENT.with_alpha(0.08), (0.0, 6.0), 18.0))
}

pub(super) fn well(focused: bool) -> Decoration {
    let color = if focused {
        Color::WHITE
    } else {
        INK.with_alpha(0.06)
    };
    surface(color, 10.0, focused)
}

pub(super) fn tab(chosen: bool, focused: bool) -> Decoration {
    match chosen {
        true => surface(Color::WHITE, 8.0, focused).shadow(Shadow::new(
            INK.with_alpha(0.12),
            (0.0, 1.0),
            3.0,
        )),
        false => surface(Color::TRANSPARENT, 8.0, focused),
    }
}

fn icon(side: f64, paint: impl Fn(&mut Canvas) + 'static) -> ConstrainedBox {
    sized_box(custom_paint(move |canvas, _| paint(canvas))).size(side, side)
}

pub(super) fn progress_ring(share: f64) -> impl IntoWidget + use<> {
    let ring = custom_paint(move |canvas, size| {
        let (center, radius, pen) = (size.to_rect().center(), 27.0, Stroke::new(6.0));
        canvas.stroke(Circle::new(center, radius), &pen, ACCENT.with_alpha(0.14));
        if share > 0.0 {
            let arc = Arc::new(center, (radius, radius), -FRAC_PI_2, share * TAU, 0.0);
            canvas.stroke(arc.to_path(0.05), &pen, ACCENT);
        }
    });
    let percent = text(format!("{:.0}%", share * 100.0))
        .size(13.0)
        .weight(FontWeight::SEMI_BOLD);
    sized_box(ring.behind(percent.color(ACCENT).center())).size(60.0, 60.0)
}

pub(super) fn magnifier() -> ConstrainedBox {
    icon(16.0, |canvas| {
        canvas.stroke(Circle::new((7.0, 7.0), 4.75), &Stroke::new(1.5), MUTED);
        canvas.stroke(
            Line::new((10.5, 10.5), (14.0, 14.0)),
            &Stroke::new(1.5),
            MUTED,
        );
    })
}

pub(super) fn cross(state: Interaction) -> DecoratedBox {
    let (ink, fill) = match state.hovered || state.pressed {
        true => (
            DANGER,
            DANGER.with_alpha(if state.pressed { 0.2 } else { 0.1 }),
        ),
        false => (MUTED.with_alpha(0.7), Color::TRANSPARENT),
    };
    let cross = icon(30.0, move |canvas| {
        canvas.stroke(
            Line::new((11.0, 11.0), (19.0, 19.0)),
            &Stroke::new(1.5),
            ink,
        );
        canvas.stroke(
            Line::new((19.0, 11.0), (11.0, 19.0)),
            &Stroke::new(1.5),
            ink,
        );
    });
    cross.background(surface(fill, 8.0, state.focused))
}
