use std::fmt;
use std::str::FromStr;

use millrace_widgets::TextDirection;
use serde::{Deserialize, Serialize};
use unic_langid::LanguageIdentifier;

// `unic_langid`'s own table counts every language that is ever written in Arabic, such as Malay.
const RTL_SCRIPTS: [&str; 10] = [
    "Adlm", "Arab", "Aran", "Hebr", "Mand", "Nkoo", "Rohg", "Samr", "Syrc", "Thaa",
];
const RTL_LANGUAGES: [&str; 23] = [
    "ar", "arc", "ars", "ary", "arz", "azb", "bal", "ckb", "dv", "fa", "he", "iw", "ks", "lrc",
    "mzn", "nqo", "pnb", "ps", "sd", "syr", "ug", "ur", "yi",
];

/// A language, perhaps with a script and a region. It is written and stored as a BCP 47 tag.
///
/// ```
/// # use millrace_material::*;
/// # use millrace_widgets::*;
/// let locale: Locale = "ar_EG.UTF-8".parse()?;
/// assert_eq!(locale.to_string(), "ar-EG");
/// assert_eq!(locale.direction(), TextDirection::Rtl);
/// # Ok::<(), ParseLocaleError>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Locale(pub(super) LanguageIdentifier);

impl Locale {
    /// The language, such as `"zh"`.
    pub fn language(&self) -> &str {
        self.0.language.as_str()
    }

    /// The script, such as `"Hant"`.
    pub fn script(&self) -> Option<&str> {
        self.0.script.as_ref().map(|script| script.as_str())
    }

    /// The country or other region, such as `"TW"`.
    pub fn region(&self) -> Option<&str> {
        self.0.region.as_ref().map(|region| region.as_str())
    }

    /// The way its script, or else its language, is read.
    pub fn direction(&self) -> TextDirection {
        let is_rtl = match (self.script(), self.language(), self.region()) {
            (Some(script), ..) => RTL_SCRIPTS.contains(&script),
            (None, "az", Some("IR")) | (None, "pa", Some("PK")) | (None, "uz", Some("AF")) => true,
            (None, language, _) => RTL_LANGUAGES.contains(&language),
        };
        if is_rtl {
            TextDirection::Rtl
        } else {
            TextDirection::Ltr
        }
    }
}

/// American English.
impl Default for Locale {
    fn default() -> Self {
        "en-US".parse().expect("the tag is well formed")
    }
}

/// Text that is no language tag.
#[derive(Clone, PartialEq, Eq, Debug, thiserror::Error)]
#[error("{0:?} is not a locale. Write a language tag such as \"fr\", \"pt-BR\" or \"zh-Hant-TW\"")]
pub struct ParseLocaleError(String);

/// Reads a BCP 47 tag or a POSIX locale name. Extensions and encodings are dropped.
impl FromStr for Locale {
    type Err = ParseLocaleError;

    fn from_str(text: &str) -> Result<Self, ParseLocaleError> {
        let name = text.split(['.', '@']).next().unwrap_or(text);
        let subtags: Vec<_> = name
            .split(['-', '_'])
            .take_while(|subtag| subtag.len() != 1)
            .collect();
        let has_language = subtags.first().is_some_and(|language| language.len() <= 3);
        let parsed = subtags.join("-").parse().ok().filter(|_| has_language);
        parsed
            .map(Self)
            .ok_or_else(|| ParseLocaleError(text.to_owned()))
    }
}

impl TryFrom<String> for Locale {
    type Error = ParseLocaleError;

    fn try_from(text: String) -> Result<Self, ParseLocaleError> {
        text.parse()
    }
}

impl From<Locale> for String {
    fn from(locale: Locale) -> Self {
        locale.to_string()
    }
}

impl fmt::Display for Locale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl fmt::Debug for Locale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Locale({self})")
    }
}
