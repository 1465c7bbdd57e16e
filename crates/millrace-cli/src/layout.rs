//! Spaces JSON as text, so that no number is rounded and no key changes places.

use std::borrow::Cow;

use serde::de::IgnoredAny;

/// Valid JSON as an app would store it, however an editor has spaced or escaped it. A state may be
/// most of its file, so it is copied only if it has to change.
pub(crate) fn compact(json: &str) -> Option<Cow<'_, str>> {
    // `output` stands for all that comes before `kept`.
    let (mut output, mut kept, mut at) = (String::new(), 0, 0);
    while let Some(skipped) = json[at..].find(['"', ' ', '\t', '\n', '\r']) {
        let (start, rest) = (at + skipped, &json[at + skipped..]);
        let mut respelled = String::new();
        at = start + 1;
        if rest.starts_with('"') {
            let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<IgnoredAny>();
            strings.next()?.ok()?;
            at = start + strings.byte_offset();
            let string = &json[start..at];
            if is_spelled_as_stored(string) {
                continue;
            }
            respelled =
                serde_json::to_string(&serde_json::from_str::<String>(string).ok()?).ok()?;
        }
        output.extend([&json[kept..start], &respelled]);
        kept = at;
    }
    Some(match kept {
        0 => json.into(),
        _ => (output + &json[kept..]).into(),
    })
}

/// Only `\u` and `\/` can spell what has another spelling.
fn is_spelled_as_stored(mut string: &str) -> bool {
    while let Some((_, escape)) = string.split_once('\\') {
        if escape.starts_with(['u', '/']) {
            return false;
        }
        string = escape.get(1..).unwrap_or_default();
    }
    true
}

/// Valid JSON with a line for each item, as if it began `depth` levels in.
pub(crate) fn pretty(json: &str, mut depth: usize) -> String {
    let mut output = String::with_capacity(json.len() * 2);
    let (mut is_in_string, mut is_escaped, mut previous) = (false, false, ' ');
    for next in json.chars() {
        if is_in_string {
            is_in_string = is_escaped || next != '"';
            is_escaped = !is_escaped && next == '\\';
            output.push(next);
        } else if !next.is_ascii_whitespace() {
            let (has_opened, closes) = (matches!(previous, '[' | '{'), matches!(next, ']' | '}'));
            depth = depth + usize::from(has_opened) - usize::from(closes);
            if previous == ',' || has_opened != closes {
                output.push('\n');
                output.extend(std::iter::repeat_n("  ", depth));
            } else if previous == ':' {
                output.push(' ');
            }
            output.push(next);
            (is_in_string, previous) = (next == '"', next);
        }
    }
    output
}
