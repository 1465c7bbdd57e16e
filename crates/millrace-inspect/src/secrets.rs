//! The texts that obscured fields have held. They reach events and states through the app's own
//! code, so they are looked for in whatever the inspector prints.

use std::cell::RefCell;
use std::collections::BTreeMap;

use serde_json::Value;

thread_local! {
    /// Each as `Debug` writes it between the quotes, and its length in characters.
    static SECRETS: RefCell<BTreeMap<String, usize>> = const { RefCell::new(BTreeMap::new()) };
}

fn escaped(text: &str) -> String {
    let quoted = format!("{text:?}");
    quoted[1..quoted.len() - 1].to_owned()
}

pub(crate) fn add(text: &str) {
    if !text.is_empty() {
        SECRETS.with_borrow_mut(|secrets| secrets.insert(escaped(text), text.chars().count()));
    }
}

pub(crate) fn contains(text: &str) -> bool {
    SECRETS.with_borrow(|secrets| secrets.contains_key(&escaped(text)))
}

pub(crate) fn forget_all() {
    _ = SECRETS.try_with(RefCell::take);
}

/// Puts bullets in place of each string in `text` that is a secret.
pub(crate) fn mask(text: String) -> String {
    SECRETS.with_borrow(|secrets| {
        if secrets.is_empty() {
            return text;
        }
        let mut is_escaped = false;
        let pieces = text.split(|character| {
            let is_quote = character == '"' && !is_escaped;
            is_escaped = character == '\\' && !is_escaped;
            is_quote
        });
        let length = |piece: &str| {
            // A long text is cut short, perhaps in the middle of a secret.
            let start = piece.strip_suffix('…').filter(|start| !start.is_empty());
            let cut = || {
                let (secret, length) = secrets.range(start?.to_owned()..).next()?;
                secret.starts_with(start?).then_some(length)
            };
            secrets.get(piece).or_else(cut).copied()
        };
        let masked = pieces.enumerate().map(|(index, piece)| {
            let length = length(piece).filter(|_| index > 0);
            length.map_or_else(|| piece.to_owned(), |length| "•".repeat(length))
        });
        Vec::from_iter(masked).join("\"")
    })
}

/// A lane that is keyed by a string is named by it, with no quotes.
pub(crate) fn mask_lane(lane: String) -> String {
    match contains(&lane) {
        true => "•".repeat(lane.chars().count()),
        false => mask(lane),
    }
}

pub(crate) fn mask_json_lines(lines: &str) -> String {
    fn visit(name: &str, value: &mut Value) {
        match value {
            Value::String(text) if name == "lane" => *text = mask_lane(std::mem::take(text)),
            Value::String(text) => *text = mask(std::mem::take(text)),
            Value::Object(fields) => fields.iter_mut().for_each(|(name, it)| visit(name, it)),
            _ => {}
        }
    }
    let masked = |line: &str| {
        let original: Value = serde_json::from_str(line).expect("the recorder writes JSON");
        let mut value = original.clone();
        visit("", &mut value);
        match value == original {
            true => format!("{line}\n"),
            false => format!("{value}\n"),
        }
    };
    lines.lines().map(masked).collect()
}
