//! What the gallery remembers between runs.

use millrace::prelude::*;
use millrace::ui::{Color, ColorScheme, Locale, ThemeMode};
use serde::{Deserialize, Serialize};

/// The user's choices.
#[derive(Clone, Copy, PartialEq, Debug, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// The colour that every scheme is made from.
    #[serde(with = "hex")]
    pub seed: Color,
    /// Light, dark, or as the system prefers.
    pub mode: ThemeMode,
    /// `None` follows the system.
    pub language: Option<Language>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: ColorScheme::DEFAULT_SEED,
            mode: ThemeMode::System,
            language: None,
        }
    }
}

impl Settings {
    /// The stored settings, which are saved at each change. They are there before any frame is.
    ///
    /// # Errors
    ///
    /// If the storage cannot be read.
    pub fn restore(storage: &Storage) -> Result<Cubit<Self>, StorageError> {
        Cubit::new(Self::default()).hydrate(storage, "settings")
    }
}

/// A language that the gallery speaks.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize, clap::ValueEnum)]
pub enum Language {
    /// English
    #[serde(rename = "en")]
    #[value(name = "en")]
    English,
    /// French
    #[serde(rename = "fr")]
    #[value(name = "fr")]
    French,
    /// Arabic, which is read from right to left
    #[serde(rename = "ar")]
    #[value(name = "ar")]
    Arabic,
}

impl Language {
    /// Every language, the fallback first.
    pub const ALL: [Self; 3] = [Self::English, Self::French, Self::Arabic];

    /// Its name for itself.
    pub fn name(self) -> &'static str {
        match self {
            Self::English => "English",
            Self::French => "Français",
            Self::Arabic => "العربية",
        }
    }

    pub(crate) fn tag(self) -> &'static str {
        match self {
            Self::English => "en",
            Self::French => "fr",
            Self::Arabic => "ar",
        }
    }

    pub(crate) fn locale(self) -> Locale {
        self.tag().parse().expect("each tag is well formed")
    }

    pub(crate) fn messages(self) -> &'static str {
        match self {
            Self::English => include_str!("../locales/en.ftl"),
            Self::French => include_str!("../locales/fr.ftl"),
            Self::Arabic => include_str!("../locales/ar.ftl"),
        }
    }
}

/// Stores a colour as `"#6750A4"`.
mod hex {
    use millrace::ui::Color;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn serialize<S: Serializer>(color: &Color, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(color)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Color, D::Error> {
        String::deserialize(from)?.parse().map_err(Error::custom)
    }
}
