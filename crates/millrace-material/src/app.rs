//! The widget at the top of an app.

use std::fmt;
use std::rc::Rc;

use millrace_style::{ThemeMode, Themes, themed};
use millrace_widgets::*;

use crate::navigation::{Backdrop, routing_setters};
use crate::{Locale, Navigator, Translations};

type ListResolver = dyn Fn(&[Locale], &[Locale]) -> Option<Locale>;
type SingleResolver = dyn Fn(Option<&Locale>, &[Locale]) -> Option<Locale>;

/// An app's theme, locale and [`navigator`](crate::navigator).
///
/// ```
/// # use millrace_material::*;
/// # use millrace_style::*;
/// # use millrace_widgets::*;
/// let translations = Translations::new().with("en", "hello = Hello")?.with("fr", "hello = Salut")?;
/// let app = material_app()
///     .themes(Themes::from_seed(Color::hex(0x009688)))
///     .translations(translations)
///     .home(builder(|cx| text(cx.tr("hello"))));
///
/// let mut tester = Tester::new(app);
/// tester.ui().update_window(|window| window.locales = vec!["fr-CA".into()]);
/// tester.pump();
/// assert!(tester.has("Salut"));
/// # Ok::<(), TranslationError>(())
/// ```
#[must_use]
pub fn material_app() -> MaterialApp {
    MaterialApp {
        navigator: Navigator {
            heroes_arc: true,
            ..Navigator::default()
        },
        themes: Themes::default(),
        theme_mode: ThemeMode::System,
        translations: Translations::new(),
        locale: None,
        supported: Vec::new(),
        resolve_list: None,
        resolve_single: None,
        around: None,
    }
}

/// The widget that [`material_app`] makes.
#[derive(Clone)]
pub struct MaterialApp {
    navigator: Navigator,
    themes: Themes,
    theme_mode: ThemeMode,
    translations: Translations,
    locale: Option<Locale>,
    supported: Vec<Locale>,
    resolve_list: Option<Rc<ListResolver>>,
    resolve_single: Option<Rc<SingleResolver>>,
    around: Option<Rc<dyn Fn(Widget) -> Widget>>,
}

impl MaterialApp {
    routing_setters!(navigator);

    /// Sets the theme, or a set of them to choose from; see [`themed`].
    #[must_use]
    pub fn themes(mut self, themes: impl Into<Themes>) -> Self {
        self.themes = themes.into();
        self
    }

    /// Chooses light or dark. By default the system does.
    #[must_use]
    pub fn theme_mode(mut self, mode: ThemeMode) -> Self {
        self.theme_mode = mode;
        self
    }

    /// Sets the messages, whose languages are the supported locales unless those are set.
    #[must_use]
    pub fn translations(mut self, translations: Translations) -> Self {
        self.translations = translations;
        self
    }

    /// Sets the locales to choose from, the fallback first.
    #[must_use]
    pub fn supported_locales(mut self, locales: impl IntoIterator<Item = Locale>) -> Self {
        self.supported = locales.into_iter().collect();
        self
    }

    /// Sets the user's choice, which stands in for the system's preferences. `None` follows those.
    #[must_use]
    pub fn locale(mut self, locale: impl Into<Option<Locale>>) -> Self {
        self.locale = locale.into();
        self
    }

    /// Chooses the locale from the preferred and the supported ones. `None` passes the choice to
    /// [`resolve_locale`](Self::resolve_locale).
    #[must_use]
    pub fn resolve_locales(
        mut self,
        choose: impl Fn(&[Locale], &[Locale]) -> Option<Locale> + 'static,
    ) -> Self {
        self.resolve_list = Some(Rc::new(choose));
        self
    }

    /// Chooses the locale from the user's favourite and the supported ones. `None` passes the
    /// choice to [`Locale::best_match`].
    #[must_use]
    pub fn resolve_locale(
        mut self,
        choose: impl Fn(Option<&Locale>, &[Locale]) -> Option<Locale> + 'static,
    ) -> Self {
        self.resolve_single = Some(Rc::new(choose));
        self
    }

    /// Wraps the navigator, inside the theme and the locale: for what stays as pages change.
    #[must_use]
    pub fn around<W: IntoWidget>(mut self, wrap: impl Fn(Widget) -> W + 'static) -> Self {
        self.around = Some(Rc::new(move |navigator| wrap(navigator).into_widget()));
        self
    }

    fn choose_locale(&self, cx: &mut BuildCx) -> Locale {
        let preferred: Vec<Locale> = match &self.locale {
            Some(chosen) => vec![chosen.clone()],
            None => {
                let tags = cx.inherited_part(|window: &WindowInfo| window.locales.clone());
                // Such names as "C" state no preference.
                tags.iter().flatten().flat_map(|tag| tag.parse()).collect()
            }
        };
        let mut supported = self.supported.clone();
        if supported.is_empty() {
            supported.extend(self.translations.locales().cloned());
        }
        let by_list = self.resolve_list.as_ref();
        (by_list.and_then(|choose| choose(&preferred, &supported)))
            .or_else(|| self.resolve_single.as_ref()?(preferred.first(), &supported))
            .or_else(|| Locale::best_match(&preferred, &supported).cloned())
            .or_else(|| self.locale.clone())
            .unwrap_or_default()
    }
}

impl StatelessWidget for MaterialApp {
    fn build(&self, cx: &mut BuildCx) -> impl IntoWidget {
        let mut content = self.navigator.clone().into_widget();
        if let Some(wrap) = &self.around {
            content = wrap(content);
        }
        let content = themed(self.themes.clone(), Backdrop(crate::snackbar_host(content)))
            .mode(self.theme_mode);
        let locale = self.choose_locale(cx);
        self.translations.scope(locale, content.into_widget())
    }
}

impl fmt::Debug for MaterialApp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MaterialApp")
            .field("navigator", &self.navigator)
            .field("theme_mode", &self.theme_mode)
            .field("locale", &self.locale)
            .finish_non_exhaustive()
    }
}
