//! The panel's colours and small parts. It is always dark, which sets it apart from the app.

use std::panic::Location;

use millrace_style::*;
use millrace_widgets::*;

use crate::journal::Status;

pub(crate) const ROW_HEIGHT: f64 = 24.0;
pub(crate) const TALL_ROW_HEIGHT: f64 = 42.0;
pub(super) const GUTTER: f64 = 10.0;

pub(super) const BACKGROUND: Color = Color::hex(0x16181D);
pub(super) const RAISED: Color = Color::hex(0x21242B);
pub(super) const LINE: Color = Color::hex(0x363B45);
pub(super) const CHOSEN: Color = Color::hex(0x28395A);
pub(super) const INK: Color = Color::hex(0xE4E7EC);
pub(super) const FAINT: Color = Color::hex(0xA0A7B4);
pub(super) const BLUE: Color = Color::hex(0x7FB2FF);
pub(super) const GREEN: Color = Color::hex(0x72D399);
pub(super) const RED: Color = Color::hex(0xFF8F87);
pub(super) const AMBER: Color = Color::hex(0xF5BE5B);
pub(super) const VIOLET: Color = Color::hex(0xC9A5FF);

/// More lines than this of one value are left out.
const MOST_LINES: usize = 300;

pub(super) fn theme() -> Theme {
    thread_local!(static THEME: Theme = Theme::from_seed(BLUE, Brightness::Dark));
    THEME.with(Theme::clone)
}

/// The frame around an app that shows the past.
pub(crate) fn outline(is_past: bool) -> Decoration {
    match is_past {
        true => Decoration::new().border(3.0, AMBER),
        false => Decoration::new(),
    }
}

pub(super) fn status_color(status: Status) -> Color {
    match status {
        Status::Queued => FAINT,
        Status::Running => BLUE,
        Status::Done => GREEN,
        Status::Failed => RED,
        Status::Cancelled => AMBER,
        Status::Dropped => VIOLET,
    }
}

/// One line, cut short if need be.
pub(super) fn label(content: impl ToString) -> Text {
    text(content).max_lines(1).no_wrap().ellipsis()
}

pub(super) fn faint(content: impl ToString) -> Text {
    label(content).color(FAINT)
}

pub(super) fn heading(content: impl ToString) -> Text {
    text(content).weight(FontWeight::SEMI_BOLD)
}

/// What an empty list says.
pub(super) fn hint(content: &str) -> Widget {
    let content = text(content).color(FAINT).text_align(TextAlign::Center);
    scroll_view(content.padding(16.0).center())
        .fill()
        .into_widget()
}

pub(super) fn swatch(color: Color, name: impl ToString) -> Flex {
    let square = container(()).size(8.0, 8.0).radius(2.0).color(color);
    row((square, faint(name).size(11.0))).spacing(4.0).shrink()
}

pub(super) fn rule(axis: Axis) -> Widget {
    let line = container(()).color(LINE);
    axis.pick(line.clone().height(1.0), line.width(1.0))
        .into_widget()
}

pub(super) fn stretched(children: impl IntoChildren) -> Flex {
    column(children).cross_align(CrossAlign::Stretch)
}

pub(super) fn chip(name: impl ToString) -> Pressable {
    let style = BoxStyler::new()
        .padding_x(8.0)
        .padding_y(4.0)
        .radius(6.0)
        .border(1.0, Color::TRANSPARENT)
        .foreground(FAINT)
        .on_hover(BoxStyler::new().color(LINE).foreground(INK))
        .on_selected(BoxStyler::new().color(CHOSEN).foreground(INK))
        .on_focus(BoxStyler::new().border_color(BLUE));
    pressable_box(style, label(name).weight(FontWeight::MEDIUM))
}

/// A row of a list whose choice the arrow keys move.
pub(super) fn list_row(
    content: impl IntoWidget,
    height: f64,
    is_chosen: bool,
    choose: impl Fn(&mut EventCx) + Clone + 'static,
) -> Semantics {
    let color = if is_chosen {
        CHOSEN
    } else {
        Color::TRANSPARENT
    };
    let content = content
        .padding((GUTTER, 0.0))
        .height(height)
        .background(color);
    semantics(content.on_tap(choose.clone()).cursor(Cursor::Pointer))
        .merge()
        .role(Role::ListItem)
        .selected(is_chosen)
        .on_action(SemanticAction::Click, choose)
}

/// Lines of a value, each with its sign in a diff or else a space.
pub(super) fn code(lines: Vec<(char, String)>) -> Flex {
    let left_out = lines.len().saturating_sub(MOST_LINES);
    let line = |(sign, line): (char, String)| {
        let (color, wash) = match sign {
            '+' => (GREEN, GREEN.with_alpha(0.12)),
            '-' => (RED, RED.with_alpha(0.12)),
            _ => (INK, Color::TRANSPARENT),
        };
        let style = TextStyle::new()
            .family(FontFamily::Monospace)
            .size(11.5)
            .color(color);
        let content = line.trim_start();
        // Padding, unlike spaces, also indents what wraps.
        let indent = (3.0 * (line.len() - content.len()) as f64).min(96.0);
        let sign = text(sign).style(style.clone()).width(12.0 + indent);
        let line = row((sign, text(content).style(style).expanded()));
        line.cross_align(CrossAlign::Start)
            .padding((4.0, 1.0))
            .background(wash)
    };
    stretched(lines.into_iter().take(MOST_LINES).map(line))
        .child((left_out > 0).then(|| faint(format!("… and {left_out} more lines"))))
        .shrink()
}

pub(super) fn value_text(text: Result<String, String>) -> Flex {
    let (Ok(text) | Err(text)) = text;
    code(text.lines().map(|line| (' ', line.to_owned())).collect())
}

/// The file's name and its folder, and the line.
pub(super) fn place(location: &Location) -> String {
    let file = location.file();
    let start = file
        .rmatch_indices(['/', '\\'])
        .nth(1)
        .map_or(0, |(at, _)| at + 1);
    format!("{}:{}", &file[start..], location.line())
}
