//! Spaces JSON as text, so that no number is rounded and no key changes places.

/// Valid JSON as an app would store it, however an editor has spaced or escaped it.
pub(crate) fn compact(mut json: &str) -> Option<String> {
    let mut output = String::with_capacity(json.len());
    loop {
        let (between, rest) = json.split_at(json.find('"').unwrap_or(json.len()));
        output.extend(between.split_ascii_whitespace());
        let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
        let Some(string) = strings.next() else {
            return Some(output);
        };
        output.push_str(&serde_json::to_string(&string.ok()?).ok()?);
        json = &rest[strings.byte_offset()..];
    }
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
