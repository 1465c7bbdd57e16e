//! A JSON file's text, however an editor or a shell saved it.

/// What is wrong with a file, and where.
#[derive(Debug)]
pub struct Fault {
    /// Counted from 1.
    pub line: usize,
    /// The cause and the remedy.
    pub cause: String,
}

impl Fault {
    /// A fault just after the text `before`.
    pub fn after(before: &str, cause: impl Into<String>) -> Self {
        let (line, cause) = (line_after(before), cause.into());
        Self { line, cause }
    }
}

/// The number of the line on which the text `before` ends.
pub fn line_after(before: &str) -> usize {
    before.matches('\n').count() + 1
}

/// Reads UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and any kind of line end.
/// A code page cannot be told from its bytes, so it is refused rather than guessed.
pub fn decode_text(bytes: &[u8]) -> Result<String, Fault> {
    // JSON starts with an ASCII character, so its zero bytes give an unmarked encoding away.
    let (encoding, (mut text, is_whole)) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => ("UTF-32", utf32(bytes, u32::from_le_bytes)),
        [0, 0, ..] => ("UTF-32", utf32(bytes, u32::from_be_bytes)),
        [0xff, 0xfe, ..] | [_, 0, ..] => ("UTF-16", utf16(bytes, u16::from_le_bytes)),
        [0xfe, 0xff, ..] | [0, ..] => ("UTF-16", utf16(bytes, u16::from_be_bytes)),
        _ => ("UTF-8", utf8(bytes)),
    };
    // Neither a line end nor DOS's end-of-file mark can be part of a JSON string.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    let text = with_unix_line_ends(text);
    if is_whole {
        return Ok(text);
    }
    let cause = format!(
        "this is not valid {encoding}; the file may be cut short, or in a legacy code page \
         such as Windows-1252. Save it as UTF-8"
    );
    Err(Fault::after(&text, cause))
}

/// In place, as the file may be large.
fn with_unix_line_ends(text: String) -> String {
    let (mut bytes, mut read, mut written) = (text.into_bytes(), 0, 0);
    while read < bytes.len() {
        let (byte, length) = match bytes[read..] {
            [b'\r', b'\r', b'\n', ..] => (b'\n', 3),
            [b'\r', b'\n', ..] => (b'\n', 2),
            [b'\r', ..] => (b'\n', 1),
            _ => (bytes[read], 1),
        };
        bytes[written] = byte;
        (read, written) = (read + length, written + 1);
    }
    bytes.truncate(written);
    String::from_utf8(bytes).expect("only ASCII was changed")
}

/// The text up to the first fault, and whether that is all of it.
type Decoded = (String, bool);

fn utf8(bytes: &[u8]) -> Decoded {
    let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    (valid.to_owned(), valid.len() == bytes.len())
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    let text: String = char::decode_utf16(units).map_while(Result::ok).collect();
    let is_whole = text.encode_utf16().count() * 2 == bytes.len();
    (text, is_whole)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Decoded {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    let text: String = units.map_while(char::from_u32).collect();
    let is_whole = text.chars().count() * 4 == bytes.len();
    (text, is_whole)
}
