//! serde's messages quote the values that they reject. Ours must not.

use serde_json::error::Category;

use super::Codec;

const WITHHELD: &str = "its message is withheld, as the storage is encrypted";

impl Codec {
    /// Text from the app's own code, which may quote anything.
    pub(crate) fn foreign_text<'a>(&self, text: &'a str) -> &'a str {
        if self.encrypts() { WITHHELD } else { text }
    }

    /// What went wrong and where in the text, without the value.
    pub(crate) fn describe(&self, error: &serde_json::Error) -> String {
        self.cause_of(error) + &position(error)
    }

    /// What went wrong, without the value.
    pub(super) fn cause_of(&self, error: &serde_json::Error) -> String {
        let full = error.to_string();
        let message = full.strip_suffix(&position(error)).unwrap_or(&full);
        match (error.classify(), without_value(message)) {
            (Category::Data, Some(cause)) => cause,
            (Category::Data, None) => {
                format!("a value was refused ({})", self.foreign_text(message))
            }
            _ => message.to_owned(),
        }
    }
}

fn position(error: &serde_json::Error) -> String {
    match error.line() {
        0 => String::new(),
        line => format!(" at line {line} column {}", error.column()),
    }
}

/// Rewords one of serde's standard messages; `None` for any other.
fn without_value(message: &str) -> Option<String> {
    let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| message.starts_with(prefix));
    // These name only parts of the type.
    if starts(&[
        "missing field `",
        "duplicate field `",
        "invalid length ",
        "data did not match any variant of ",
    ]) {
        return Some(message.to_owned());
    }
    if !starts(&[
        "invalid type: ",
        "invalid value: ",
        "unknown variant `",
        "unknown field `",
    ]) {
        return None;
    }
    // The value is quoted, and what was expected follows it.
    let found = message.split(['`', '"', ',']).next()?.trim_end();
    let nothing_expected =
        message.ends_with("there are no variants") || message.ends_with("there are no fields");
    Some(match message.rsplit_once(", expected ") {
        Some((_, expected)) if !nothing_expected => format!("{found}, expected {expected}"),
        _ => found.to_owned(),
    })
}
