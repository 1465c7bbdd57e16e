//! Locales, and messages in them.

mod context;
mod locale;
mod resolve;
mod translations;

pub use context::{LocaleCx, localized};
pub use locale::{Locale, ParseLocaleError};
pub use translations::{MessageArg, TranslationError, Translations};
