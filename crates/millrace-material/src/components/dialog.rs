use std::time::Duration;

use millrace_style::*;
use millrace_widgets::*;

use crate::setters::{setters, style_setter};
use crate::{Material, NavigatorCx, Route, styles};

/// A question or a notice, for [`show_dialog`]. Content that is too tall scrolls.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let delete = text_button("Delete").on_tap(|cx| {
///     let question = dialog()
///         .title("Delete the draft?")
///         .action(text_button("Keep").on_tap(|cx| cx.pop()))
///         .action(text_button("Delete").on_tap(|cx| cx.pop_with(true)));
///     cx.push(dialog_route::<bool>(question).on_result(|_, answer| println!("{answer:?}")));
/// });
/// ```
#[must_use]
pub fn dialog() -> Dialog {
    Dialog::default()
}

/// The widget that [`dialog`] makes.
#[derive(Clone, Default)]
pub struct Dialog {
    icon: Option<Glyph>,
    title: Option<String>,
    content: Option<Widget>,
    actions: Vec<Widget>,
    style: BoxStyler,
}

impl Dialog {
    setters! {
        /// Puts an icon above the title, and centres both.
        icon(glyph: impl Into<Glyph>) => icon = Some(glyph.into());
        /// Sets the title, which also names the dialog for assistive technology.
        title(title: impl ToString) => title = Some(title.to_string());
        /// Sets what is under the title.
        content(content: impl IntoWidget) => content = Some(content.into_widget());
    }

    /// Adds a button. Put the one that confirms last.
    #[must_use]
    #[track_caller]
    pub fn action(mut self, button: impl IntoWidget) -> Self {
        self.actions.push(button.into_widget());
        self
    }

    style_setter!();
}

impl StatelessWidget for Dialog {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        let side = if self.icon.is_some() {
            TextAlign::Center
        } else {
            TextAlign::default()
        };
        let glyph =
            (self.icon.clone()).map(|glyph| icon(glyph).color(colors::SECONDARY).into_widget());
        let title = self.title.as_ref().map(|title| {
            let title = styled_text(cx.token(styles::DIALOG_TITLE).text_align(side), title);
            semantics(title).role(Role::Heading).merge().into_widget()
        });
        let content = (self.content.as_ref())
            .map(|content| text_defaults(cx.token(styles::DIALOG_CONTENT), content).into_widget());
        let upper = column(Vec::from_iter(
            [glyph, title, content].into_iter().flatten(),
        ))
        .cross_align(CrossAlign::Stretch)
        .spacing(16.0)
        .shrink();
        let actions = (!self.actions.is_empty()).then(|| {
            (wrap(self.actions.as_slice()).spacing(8.0).run_spacing(8.0))
                .main_align(MainAlign::End)
                .padding(Insets::new(0.0, 24.0, 0.0, 0.0))
        });
        let whole = column((scroll_view(upper).flexible(), actions));
        let whole = intrinsic_width(whole.cross_align(CrossAlign::Stretch).shrink());
        semantics(Material::themed(styles::DIALOG, whole).style(self.style.clone()))
            .role(Role::Dialog)
            .label(self.title.clone().unwrap_or_default())
    }
}

/// A route that shows `dialog` in the middle of the window, and is popped with a `T`.
#[track_caller]
pub fn dialog_route<T: 'static>(dialog: impl IntoWidget) -> Route<T> {
    Route::modal(center(dialog).padding(24.0))
        .durations(Duration::from_millis(200), Duration::from_millis(150))
        .transition(|t, child| {
            let t = Curve::EASE_OUT_CUBIC.at(t);
            child.scaled(0.9 + 0.1 * t).opacity(t).into_widget()
        })
}

/// Pushes a [`dialog_route`] that has no result.
#[track_caller]
pub fn show_dialog(cx: &mut EventCx, dialog: impl IntoWidget) {
    cx.push(dialog_route::<()>(dialog));
}
