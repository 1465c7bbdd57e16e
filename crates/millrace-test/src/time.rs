//! Writing and printing durations.

use std::time::Duration;

/// That many milliseconds.
pub const fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

/// That many seconds.
pub const fn secs(seconds: u64) -> Duration {
    Duration::from_secs(seconds)
}

/// As in `350ms`, `1.25s` and `1h30m`.
pub(crate) fn show(time: Duration) -> String {
    if time.is_zero() {
        return "0ms".to_owned();
    }
    let minutes = time.as_secs() / 60;
    let rest = time - secs(minutes * 60);
    let mut text = String::new();
    for (amount, unit) in [(minutes / 60, 'h'), (minutes % 60, 'm')] {
        if amount > 0 {
            text += &format!("{amount}{unit}");
        }
    }
    if !rest.is_zero() {
        text += &format!("{rest:?}");
    }
    text
}
