//! Putting a theme in the tree, and reading it.

use std::rc::Rc;

use millrace_widgets::*;

use crate::style::Properties;
use crate::{ColorScheme, ColorValue, IconSpec, Length, Style, Theme, Token, TokenValue};

mod sealed {
    pub trait Sealed {}

    impl Sealed for millrace_widgets::BuildCx<'_> {}
}

/// Reads the nearest theme while building. The widget rebuilds when that theme changes.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let note = builder(|cx| text("Saved").color(cx.token(colors::PRIMARY)).padding(cx.length(space::S)));
/// ```
pub trait ThemeCx: sealed::Sealed {
    /// The nearest theme, or the default one if there is none.
    fn theme(&mut self) -> Rc<Theme>;

    /// A token's value. If it has none, the build fails with a [`MissingToken`](crate::MissingToken).
    #[track_caller]
    fn token<T: TokenValue>(&mut self, token: Token<T>) -> T;

    /// A space token, a radius token or a fluid size, in logical pixels at the window's width.
    #[track_caller]
    fn length(&mut self, length: impl Into<Length>) -> f64;

    /// A colour or colour token, after its directives.
    #[track_caller]
    fn color(&mut self, color: impl Into<ColorValue>) -> Color;
}

impl ThemeCx for BuildCx<'_> {
    fn theme(&mut self) -> Rc<Theme> {
        thread_local!(static DEFAULT: Rc<Theme> = Rc::default());
        self.inherited().unwrap_or_else(|| DEFAULT.with(Rc::clone))
    }

    fn token<T: TokenValue>(&mut self, token: Token<T>) -> T {
        match self.theme().token(token) {
            Ok(value) => value,
            Err(missing) => self.fail(missing.to_string()),
        }
    }

    fn length(&mut self, length: impl Into<Length>) -> f64 {
        length.into().resolve(self)
    }

    fn color(&mut self, color: impl Into<ColorValue>) -> Color {
        color.into().resolve(self, None).unwrap_or_default()
    }
}

/// Gives `child` a theme, with no animation, and starts its text from `body_medium` in
/// `on_surface`. The plain controls take its colours. Tokens that the theme does not define are
/// inherited from the scope above.
#[track_caller]
pub fn theme_scope(theme: Theme, child: impl IntoWidget) -> Widget {
    let body = theme
        .text
        .body_medium
        .clone()
        .color(theme.colors.on_surface);
    let child = inherited(control_colors(&theme.colors), child);
    let child = default_text_style(body, inherited(IconSpec::default(), child)).into_widget();
    builder(move |cx| {
        let mut theme = theme.clone();
        if let Some(parent) = cx.inherited::<Theme>() {
            theme.tokens.inherit(&parent.tokens);
        }
        inherited(theme, &child)
    })
}

fn control_colors(scheme: &ColorScheme) -> ControlColors {
    let mut colors = ControlColors::with_accent(scheme.primary);
    colors.on_accent = scheme.on_primary;
    colors.surface = scheme.surface;
    colors.outline = scheme.outline;
    colors.muted = scheme.on_surface_variant;
    colors.error = scheme.error;
    colors
}

/// Overrides some tokens for `child`, which inherits all the others.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let gap = builder(|cx| text(cx.length(space::S)));
/// assert!(Tester::new(token_scope(gap).token(space::S, 10.0)).has("10"));
/// ```
#[track_caller]
#[must_use]
pub fn token_scope(child: impl IntoWidget) -> TokenScope {
    TokenScope {
        changes: Vec::new(),
        child: child.into_widget(),
    }
}

/// The widget that [`token_scope`] makes.
#[derive(Clone)]
pub struct TokenScope {
    changes: Vec<Rc<dyn Fn(Theme) -> Theme>>,
    child: Widget,
}

impl TokenScope {
    /// See [`Theme::with_token`].
    #[must_use]
    pub fn token<T: TokenValue>(self, token: Token<T>, value: impl Into<T>) -> Self {
        let value = value.into();
        self.map(move |theme| theme.with_token(token, value.clone()))
    }

    /// See [`Theme::with_style`].
    #[must_use]
    pub fn style<P: Properties>(self, token: Token<Style<P>>, style: Style<P>) -> Self {
        self.map(move |theme| theme.with_style(token, style.clone()))
    }

    /// Makes any other change to the inherited theme.
    #[must_use]
    pub fn map(mut self, change: impl Fn(Theme) -> Theme + 'static) -> Self {
        self.changes.push(Rc::new(change));
        self
    }
}

impl StatelessWidget for TokenScope {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        let parent = Theme::clone(&cx.theme());
        inherited(
            self.changes
                .iter()
                .fold(parent, |theme, change| change(theme)),
            &self.child,
        )
    }
}
