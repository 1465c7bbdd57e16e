//! Choosing between light, dark and high-contrast themes.

use std::time::Duration;

use millrace_widgets::*;
use serde::{Deserialize, Serialize};

use crate::{Brightness, ColorScheme, Theme, theme_scope};

/// Whether an app is light or dark. It is stored as `"system"`, `"light"` or `"dark"`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ThemeMode {
    /// As the system prefers.
    #[default]
    System,
    /// Always light.
    Light,
    /// Always dark.
    Dark,
}

/// An app's themes. One [`Theme`] converts into a set that has only that.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let themes = Themes::new(Theme::light()).dark(Theme::dark());
/// assert!(themes.choose(ThemeMode::Dark, &WindowInfo::default()).is_dark());
/// ```
#[derive(Clone, PartialEq, Debug, Default)]
pub struct Themes {
    theme: Theme,
    dark: Option<Theme>,
    high_contrast: Option<Theme>,
    high_contrast_dark: Option<Theme>,
}

impl Themes {
    /// A set whose only theme, so far, is this one.
    pub fn new(theme: Theme) -> Self {
        Self {
            theme,
            dark: None,
            high_contrast: None,
            high_contrast_dark: None,
        }
    }

    /// All four themes of a seed colour.
    pub fn from_seed(seed: Color) -> Self {
        let theme = |brightness, contrast| {
            Theme::new(ColorScheme::from_seed_with_contrast(
                seed, brightness, contrast,
            ))
        };
        Self::new(theme(Brightness::Light, 0.0))
            .dark(theme(Brightness::Dark, 0.0))
            .high_contrast(theme(Brightness::Light, 1.0))
            .high_contrast_dark(theme(Brightness::Dark, 1.0))
    }

    /// Sets the theme for dark mode.
    #[must_use]
    pub fn dark(mut self, theme: Theme) -> Self {
        self.dark = Some(theme);
        self
    }

    /// Sets the theme for when the system asks for high contrast.
    #[must_use]
    pub fn high_contrast(mut self, theme: Theme) -> Self {
        self.high_contrast = Some(theme);
        self
    }

    /// Sets the theme for dark mode when the system asks for high contrast.
    #[must_use]
    pub fn high_contrast_dark(mut self, theme: Theme) -> Self {
        self.high_contrast_dark = Some(theme);
        self
    }

    /// Changes every theme in the set.
    #[must_use]
    pub fn map(self, mut change: impl FnMut(Theme) -> Theme) -> Self {
        Self {
            theme: change(self.theme),
            dark: self.dark.map(&mut change),
            high_contrast: self.high_contrast.map(&mut change),
            high_contrast_dark: self.high_contrast_dark.map(&mut change),
        }
    }

    /// The first that is both wanted and supplied of: high-contrast dark, dark, high contrast,
    /// and the plain theme.
    pub fn choose(&self, mode: ThemeMode, window: &WindowInfo) -> &Theme {
        self.matching(mode, (window.dark, window.high_contrast))
    }

    fn matching(&self, mode: ThemeMode, (system_dark, high_contrast): (bool, bool)) -> &Theme {
        let dark = mode == ThemeMode::Dark || (mode == ThemeMode::System && system_dark);
        [
            (dark && high_contrast, &self.high_contrast_dark),
            (dark, &self.dark),
            (high_contrast, &self.high_contrast),
        ]
        .into_iter()
        .find_map(|(wanted, theme)| theme.as_ref().filter(|_| wanted))
        .unwrap_or(&self.theme)
    }
}

impl From<Theme> for Themes {
    fn from(theme: Theme) -> Self {
        Self::new(theme)
    }
}

/// Gives `child` the theme that suits the mode and the system's preferences, and animates each
/// change. The first frame shows the right theme at once.
///
/// ```
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let page = builder(|cx| text(cx.theme().is_dark()));
/// let app = themed(Themes::from_seed(Color::hex(0x009688)), page).mode(ThemeMode::Dark);
/// assert!(Tester::new(app).has("true"));
/// ```
#[track_caller]
#[must_use]
pub fn themed(themes: impl Into<Themes>, child: impl IntoWidget) -> Themed {
    Themed {
        themes: themes.into(),
        mode: ThemeMode::System,
        duration: Duration::from_millis(200),
        curve: Curve::LINEAR,
        child: child.into_widget(),
    }
}

/// The widget that [`themed`] makes.
#[derive(Clone, Debug)]
pub struct Themed {
    themes: Themes,
    mode: ThemeMode,
    duration: Duration,
    curve: Curve,
    child: Widget,
}

impl Themed {
    /// Sets the mode, which follows the system by default.
    #[must_use]
    pub fn mode(mut self, mode: ThemeMode) -> Self {
        self.mode = mode;
        self
    }

    /// Sets how a change animates. The default is 200 ms at a steady pace.
    #[must_use]
    pub fn transition(mut self, duration: Duration, curve: Curve) -> Self {
        (self.duration, self.curve) = (duration, curve);
        self
    }
}

impl StatelessWidget for Themed {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        let system = cx.inherited_part(|window: &WindowInfo| (window.dark, window.high_contrast));
        let target = self.themes.matching(self.mode, system.unwrap_or_default());
        let child = self.child.clone();
        animated(target.clone(), self.duration, move |theme, _| {
            theme_scope(theme.clone(), &child)
        })
        .curve(self.curve)
    }
}
