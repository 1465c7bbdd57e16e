//! Fluent messages in several languages.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentError, FluentResource, FluentValue};
use fluent_syntax::ast::{Entry, Pattern};
use millrace_widgets::TextDirection;

use super::{Locale, ParseLocaleError};

/// The marks that Fluent puts around each argument, so that its direction stays its own.
const ISOLATES: [char; 2] = ['\u{2068}', '\u{2069}'];

/// An app's messages, in [Fluent](https://projectfluent.org) syntax. Clones are cheap.
///
/// The first language added is the one that the others fall back on. Widgets read messages with
/// [`LocaleCx`](crate::LocaleCx).
///
/// ```
/// # use millrace_material::*;
/// let translations = Translations::new()
///     .with("en", "save = Save\nquit = Quit")?
///     .with("fr", "save = Enregistrer")?;
/// assert_eq!(translations.missing(), [("fr".parse()?, "quit".to_owned())]);
/// # Ok::<(), TranslationError>(())
/// ```
#[derive(Clone, Default)]
pub struct Translations(Vec<Arc<Language>>);

struct Language {
    locale: Locale,
    files: Vec<Arc<FluentResource>>,
    bundle: FluentBundle<Arc<FluentResource>>,
}

/// Why messages could not be added to [`Translations`].
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TranslationError {
    /// The language tag is malformed.
    #[error(transparent)]
    Locale(#[from] ParseLocaleError),
    /// The text is not valid Fluent.
    #[error("line {line} of the messages for {locale} is not valid Fluent: {reason}")]
    #[non_exhaustive]
    Syntax {
        /// Whose messages.
        locale: Locale,
        /// Counted from 1.
        line: usize,
        /// What the parser expected.
        reason: String,
    },
    /// Two messages or terms have one id.
    #[error("the messages for {locale} define `{id}` twice. Rename or remove one")]
    #[non_exhaustive]
    Duplicate {
        /// Whose messages.
        locale: Locale,
        /// The repeated id.
        id: String,
    },
}

/// A value for a message's variable. Numbers select plural forms; text is never read as Fluent.
#[derive(Clone, PartialEq, Debug)]
#[non_exhaustive]
pub enum MessageArg {
    /// Text.
    Text(String),
    /// A number.
    Number(f64),
}

macro_rules! arguments {
    ($($variant:ident: $($type:ty),* => |$value:ident| $converted:expr;)*) => {$($(
        impl From<$type> for MessageArg {
            fn from($value: $type) -> Self {
                Self::$variant($converted)
            }
        }
    )*)*};
}

arguments! {
    Text: &str, &String => |text| text.to_owned();
    Text: String => |text| text;
    Number: u8, u16, u32, i8, i16, i32, f32 => |number| number.into();
    Number: f64 => |number| number;
    Number: u64, usize, i64, isize => |number| number as f64;
}

/// A message, and what was wrong with it.
pub(super) struct Formatted {
    pub text: String,
    pub fault: Option<String>,
}

impl Translations {
    /// No messages yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the contents of an `.ftl` file for a language tag. A language may have several files.
    ///
    /// # Errors
    ///
    /// If the tag or the text is malformed, or a message is defined twice.
    pub fn with(mut self, locale: &str, fluent: &str) -> Result<Self, TranslationError> {
        let locale: Locale = locale.parse()?;
        let fluent = fluent.trim_start_matches('\u{feff}');
        let file = FluentResource::try_new(fluent.to_owned()).map_err(|(_, errors)| {
            let before = fluent.bytes().take(errors[0].pos.start);
            TranslationError::Syntax {
                locale: locale.clone(),
                line: 1 + before.filter(|&byte| byte == b'\n').count(),
                reason: errors[0].to_string(),
            }
        })?;
        let known = self.0.iter().position(|language| language.locale == locale);
        let mut files = known.map_or_else(Vec::new, |index| self.0[index].files.clone());
        files.push(Arc::new(file));
        let language = Arc::new(Language::new(locale, files)?);
        match known {
            Some(index) => self.0[index] = language,
            None => self.0.push(language),
        }
        Ok(self)
    }

    /// The languages, in the order they were added.
    pub fn locales(&self) -> impl Iterator<Item = &Locale> {
        self.0.iter().map(|language| &language.locale)
    }

    /// Each message or attribute that some language has and another lacks, with the locale that
    /// lacks it. Assert in a test that there are none.
    pub fn missing(&self) -> Vec<(Locale, String)> {
        let ids: BTreeSet<_> = self.0.iter().flat_map(|language| language.ids()).collect();
        let mut missing = Vec::new();
        for locale in self.locales() {
            let lacking = ids
                .iter()
                .filter(|id| self.translated(locale, id).is_none());
            missing.extend(lacking.map(|id| (locale.clone(), id.clone())));
        }
        missing
    }

    /// The closest language of the locale's own that has the message: "pt" serves "pt-BR".
    fn translated(&self, locale: &Locale, id: &str) -> Option<&Language> {
        let distance = |language: &&Language| {
            let own = &language.locale;
            let (script, region) = (own.script(), own.region());
            (
                script != locale.script(),
                region != locale.region(),
                region.is_some(),
            )
        };
        (self.0.iter().map(|language| &**language))
            .filter(|language| language.locale.language() == locale.language())
            .filter(|language| language.pattern(id).is_some())
            .min_by_key(distance)
    }

    pub(super) fn has(&self, locale: &Locale, id: &str) -> bool {
        self.translated(locale, id).is_some()
    }

    pub(super) fn format(
        &self,
        locale: &Locale,
        id: &str,
        args: &[(&str, MessageArg)],
    ) -> Formatted {
        if let Some(message) = self
            .translated(locale, id)
            .and_then(|own| own.format(id, args))
        {
            return message;
        }
        let fallback =
            (self.0.iter()).find_map(|other| Some((other, other.format(id, args)?.text)));
        let (text, fault) = match fallback {
            Some((other, text)) => (
                text,
                format!(
                    "the message `{id}` has no translation for {locale}, so it shows in {}. Add \
                     `{id} = ..` to the messages for {locale}",
                    other.locale,
                ),
            ),
            None if self.0.is_empty() => (
                id.to_owned(),
                format!(
                    "the message `{id}` cannot be shown, as there are no translations. Give the \
                     app some with `material_app().translations(..)`"
                ),
            ),
            None => (
                id.to_owned(),
                format!(
                    "no language has a message `{id}`. Check its spelling, or add `{id} = ..` to \
                     the messages for {locale}"
                ),
            ),
        };
        let fault = Some(fault);
        Formatted { text, fault }
    }
}

impl Language {
    fn new(locale: Locale, files: Vec<Arc<FluentResource>>) -> Result<Self, TranslationError> {
        let mut bundle = FluentBundle::new_concurrent(vec![locale.0.clone()]);
        bundle
            .add_builtins()
            .expect("a new bundle has no functions");
        for file in &files {
            for error in bundle.add_resource(file.clone()).err().unwrap_or_default() {
                if let FluentError::Overriding { id, .. } = error {
                    return Err(TranslationError::Duplicate { locale, id });
                }
            }
        }
        Ok(Self {
            locale,
            files,
            bundle,
        })
    }

    fn ids(&self) -> Vec<String> {
        let mut ids = Vec::new();
        for entry in self.files.iter().flat_map(|file| file.entries()) {
            if let Entry::Message(message) = entry {
                let name = message.id.name;
                ids.extend(message.value.as_ref().map(|_| name.to_owned()));
                let attributes = message.attributes.iter();
                ids.extend(attributes.map(|attribute| format!("{name}.{}", attribute.id.name)));
            }
        }
        ids
    }

    fn pattern(&self, id: &str) -> Option<&Pattern<&str>> {
        match id.split_once('.') {
            Some((id, attribute)) => Some(
                self.bundle
                    .get_message(id)?
                    .get_attribute(attribute)?
                    .value(),
            ),
            None => self.bundle.get_message(id)?.value(),
        }
    }

    fn format(&self, id: &str, args: &[(&str, MessageArg)]) -> Option<Formatted> {
        let value = |arg: &MessageArg| match arg {
            MessageArg::Text(text) => FluentValue::from(text.clone()),
            MessageArg::Number(number) if number.abs() < u64::MAX as f64 => {
                FluentValue::from(*number)
            }
            // Fluent's plural rules panic on these, and on NaN. As text they take the default form.
            MessageArg::Number(number) => FluentValue::from(number.to_string()),
        };
        let args: FluentArgs = args.iter().map(|(name, arg)| (*name, value(arg))).collect();
        let mut errors = Vec::new();
        let text = self
            .bundle
            .format_pattern(self.pattern(id)?, Some(&args), &mut errors);
        // Where all runs one way the marks do nothing, except surprise whoever compares the text.
        let text = match self.locale.direction() == TextDirection::Rtl
            || text.chars().any(may_run_leftwards)
        {
            true => text.into_owned(),
            false => text.replace(ISOLATES, ""),
        };
        let fault = errors.first().map(|error| {
            let reason = match error {
                FluentError::ResolverError(error) => error.to_string(),
                other => other.to_string(),
            };
            format!(
                "the message `{id}` for {} is incomplete: {reason}. Pass each of its variables to \
                 `tr_with`, and define each message and term that it refers to",
                self.locale,
            )
        });
        Some(Formatted { text, fault })
    }
}

/// The blocks that Unicode sets aside for right-to-left scripts, and the controls that ask for it.
fn may_run_leftwards(character: char) -> bool {
    matches!(
        u32::from(character),
        0x0590..=0x08FF | 0x200F | 0x202B | 0x202E | 0x2067 | 0xFB1D..=0xFDFF | 0xFE70..=0xFEFC
            | 0x1_0800..=0x1_0FFF | 0x1_E800..=0x1_EFFF
    )
}

/// Only clones are equal.
impl PartialEq for Translations {
    fn eq(&self, other: &Self) -> bool {
        self.0
            .iter()
            .map(Arc::as_ptr)
            .eq(other.0.iter().map(Arc::as_ptr))
    }
}

impl fmt::Debug for Translations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Translations")?;
        f.debug_list().entries(self.locales()).finish()
    }
}
