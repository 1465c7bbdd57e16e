//! `serde_json::Value` rounds an integer that needs more than 64 bits. So that a migration cannot
//! damage one, it passes through as `{"$millrace::integer": "digits"}`.

use std::borrow::Cow;

use super::json::outside_strings;

const OPEN: &str = r#"{"$millrace::integer":""#;
const CLOSE: &str = r#""}"#;

/// Wraps each integer that a `Value` cannot hold.
pub(crate) fn protect(json: &[u8]) -> Cow<'_, [u8]> {
    let in_number = |byte: &u8| matches!(byte, b'0'..=b'9' | b'-' | b'+' | b'.' | b'e' | b'E');
    let mut output = Vec::new();
    let (mut copied, mut end) = (0, 0);
    for (start, byte) in outside_strings(json) {
        if start >= end && in_number(&byte) {
            end = start + json[start..].iter().take_while(|b| in_number(b)).count();
            let number = &json[start..end];
            if str::from_utf8(number).is_ok_and(is_wide) {
                for part in [
                    &json[copied..start],
                    OPEN.as_bytes(),
                    number,
                    CLOSE.as_bytes(),
                ] {
                    output.extend_from_slice(part);
                }
                copied = end;
            }
        }
    }
    if copied == 0 {
        return Cow::Borrowed(json);
    }
    output.extend_from_slice(&json[copied..]);
    Cow::Owned(output)
}

/// Undoes [`protect`] in compact JSON. Quotes inside strings are escaped, so none can match.
pub(crate) fn restore(json: Vec<u8>) -> Vec<u8> {
    let Some(text) = str::from_utf8(&json)
        .ok()
        .filter(|text| text.contains(OPEN))
    else {
        return json;
    };
    let mut pieces = text.split(OPEN);
    let mut output = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece.split_once(CLOSE) {
            Some((number, rest)) if is_wide(number) => output.extend([number, rest]),
            _ => output.extend([OPEN, piece]),
        }
    }
    output.into_bytes()
}

fn is_wide(number: &str) -> bool {
    let digits = number.strip_prefix('-').unwrap_or(number);
    digits.len() > 18
        && digits.bytes().all(|byte| byte.is_ascii_digit())
        && number.parse::<u64>().is_err()
        && number.parse::<i64>().is_err()
}
