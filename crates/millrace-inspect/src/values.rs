//! States as text.

use std::fmt::{self, Debug, Write};
use std::time::Duration;

use millrace_state::RecordedValue;
use millrace_state::diff::{diff, shorten, summary};

use crate::fold::fold_unchanged;
use crate::journal::Change;
use crate::secrets::mask;

/// Printing stops here, so that a huge state cannot stall the app.
const LONGEST_TEXT: usize = 1 << 20;
/// More than the widest row shows.
const LONGEST_LINE: usize = 240;
/// The length of the pretty text of a state that takes about half a row.
const LONGEST_WHOLE: usize = 40;
const TOO_LARGE: &str = "too large to compare";

/// The text, or as an error the first `limit` bytes of it.
fn bounded(text: fmt::Arguments, limit: usize) -> Result<String, String> {
    struct Bounded(String, usize);
    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            let fits = text.floor_char_boundary(self.1 - self.0.len());
            self.0.push_str(&text[..fits]);
            (fits == text.len()).then_some(()).ok_or(fmt::Error)
        }
    }
    let mut out = Bounded(String::new(), limit);
    match out.write_fmt(text) {
        Ok(()) => Ok(mask(out.0)),
        Err(_) => Err(mask(out.0 + "…")),
    }
}

pub(crate) fn one_line(text: fmt::Arguments) -> String {
    let (Ok(text) | Err(text)) = bounded(text, 4 * LONGEST_LINE);
    shorten(&text, LONGEST_LINE)
}

pub(crate) fn pretty(value: &dyn Debug) -> Result<String, String> {
    bounded(format_args!("{value:#?}"), LONGEST_TEXT)
}

pub(crate) fn pretty_recorded(value: &RecordedValue) -> Result<String, String> {
    value
        .snapshot()
        .map_or_else(|| Ok(mask(value.to_string())), |state| pretty(state))
}

/// A long state that gave way to another variant, as `Loading {…}`, so that the new one has room.
fn outline(old: &str, new: &str) -> Option<String> {
    let (mut lines, is_long) = (old.lines(), old.len() > LONGEST_WHOLE);
    let (opener, closer) = (lines.next()?, lines.next_back()?);
    (is_long && Some(opener) != new.lines().next()).then(|| format!("{opener}…{closer}"))
}

impl Change {
    fn texts(&self) -> Option<(String, String)> {
        Some((
            pretty_recorded(&self.old).ok()?,
            pretty_recorded(&self.new).ok()?,
        ))
    }

    /// What changed, on one line.
    pub(crate) fn summary(&self) -> String {
        let told = self
            .texts()
            .map_or(TOO_LARGE.into(), |(old, new)| match outline(&old, &new) {
                Some(old) => format!("{old} -> {}", one_line(format_args!("{}", self.new))),
                None => summary(&old, &new),
            });
        shorten(&told, LONGEST_LINE)
    }

    /// The lines of the diff, each with its sign: `-`, `+` or a space.
    pub(crate) fn diff(&self) -> Vec<(char, String)> {
        let Some((old, new)) = self.texts() else {
            return vec![(' ', TOO_LARGE.into())];
        };
        let text = diff(("before", &old), ("after", &new));
        let signed = |line: &str| Some((line.chars().nth(2)?, line.get(4..)?.to_owned()));
        // The first line is a legend, which colours make needless.
        fold_unchanged(text.lines().skip(1).filter_map(signed).collect())
    }
}

pub(crate) fn duration(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds if seconds >= 1.0 => format!("{seconds:.2} s"),
        seconds if seconds >= 0.1 => format!("{:.0} ms", seconds * 1e3),
        seconds => format!("{:.1} ms", seconds * 1e3),
    }
}

/// As in "1 change" and "2 changes".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
