//! Time, in whole milliseconds. It passes on tokio's clock, so that a test can pause it. The wall
//! clock only says how that relates to the calendar, which stored entries need.

use std::sync::{LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

/// How often a cache that is in use looks at the wall clock.
const CHECK_PERIOD_MS: u64 = 100;
/// A wall clock that is out by no more than this has not jumped.
const TOLERANCE_MS: i64 = 1_000;

static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);

/// A reading of tokio's clock, which stands still while the machine sleeps.
#[derive(Clone, Copy)]
pub(crate) struct Tick(i64);

impl Tick {
    #[inline]
    pub(crate) fn now() -> Self {
        Self(since_origin(tokio::time::Instant::now().into_std()))
    }

    pub(crate) fn since(self, earlier: Self) -> Duration {
        Duration::from_millis((self.0 - earlier.0).max(0).unsigned_abs())
    }
}

/// A time on one cache's [`Clock`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moment(i64);

impl Moment {
    /// Long enough ago for any time to live to have passed.
    const UNKNOWN: Self = Self(i64::MIN);

    #[inline]
    pub(crate) fn age_at(self, now: Self) -> Option<Duration> {
        let age = now.0.saturating_sub(self.0).max(0).unsigned_abs();
        (self != Self::UNKNOWN).then(|| Duration::from_millis(age))
    }
}

/// Follows the wall clock's jumps forward, as after a sleep, and none of its jumps back.
pub(crate) struct Clock {
    checked_at: Tick,
    /// The Unix time at tick 0.
    offset: i64,
    /// The sum of the jumps forward.
    skipped: i64,
}

impl Clock {
    pub(crate) fn new() -> Self {
        Self {
            checked_at: Tick::now(),
            offset: wall_offset(),
            skipped: 0,
        }
    }

    #[inline]
    pub(crate) fn at(&mut self, tick: Tick) -> Moment {
        if tick.0.abs_diff(self.checked_at.0) >= CHECK_PERIOD_MS {
            self.adjust(tick, wall_offset());
        }
        Moment(tick.0 + self.skipped)
    }

    fn adjust(&mut self, tick: Tick, offset: i64) {
        self.skipped += (offset - self.offset).max(0);
        (self.checked_at, self.offset) = (tick, offset);
    }

    /// When an entry that carries this Unix time was stored. If that is yet to come, the wall
    /// clock has gone back, and nobody can tell.
    pub(crate) fn moment_of(&self, unix_ms: i64, now: Tick) -> Moment {
        match unix_ms.saturating_sub(self.offset) {
            tick if tick > now.0 + TOLERANCE_MS => Moment::UNKNOWN,
            tick => Moment(tick.min(now.0).saturating_add(self.skipped)),
        }
    }
}

pub(crate) fn unix_ms(tick: Tick) -> i64 {
    tick.0 + wall_offset()
}

/// The Unix time at tick 0. It is the same for the whole process until the wall clock jumps, which
/// makes ages exact across a test's simulated restart.
fn wall_offset() -> i64 {
    static OFFSET: Mutex<Option<i64>> = Mutex::new(None);
    let mut offset = OFFSET.lock().unwrap_or_else(PoisonError::into_inner);
    // Two readings, so that a thread that was held up in between does not see a jump.
    let before = since_origin(Instant::now());
    let wall = match SystemTime::now().duration_since(UNIX_EPOCH) {
        Ok(since) => since.as_millis() as i64,
        Err(early) => -(early.duration().as_millis() as i64),
    };
    let after = since_origin(Instant::now());
    let plausible = wall - after - TOLERANCE_MS..=wall - before + TOLERANCE_MS;
    offset.take_if(|offset| !plausible.contains(offset));
    *offset.get_or_insert(wall - before)
}

/// Rounds down on both sides of the origin: a paused clock may be behind it.
#[inline]
fn since_origin(instant: Instant) -> i64 {
    match instant.checked_duration_since(*ORIGIN) {
        Some(since) => since.as_millis() as i64,
        None => -((*ORIGIN - instant).as_nanos().div_ceil(1_000_000) as i64),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: i64 = 3_600_000;

    fn age_after_jumps(jumps: &[i64]) -> Option<Duration> {
        let mut clock = Clock::new();
        let (start, later) = (clock.checked_at, Tick(clock.checked_at.0 + 500));
        let stored = clock.at(start);
        for jump in jumps {
            clock.adjust(later, clock.offset + jump);
        }
        stored.age_at(clock.at(later))
    }

    #[test]
    fn entries_age_while_the_machine_sleeps() {
        let age = Duration::from_secs(8 * 3600) + Duration::from_millis(500);
        assert_eq!(age_after_jumps(&[8 * HOUR]), Some(age));
    }

    #[test]
    fn a_wall_clock_that_goes_back_makes_nothing_younger() {
        assert_eq!(age_after_jumps(&[-HOUR]), Some(Duration::from_millis(500)));
        assert_eq!(age_after_jumps(&[HOUR, -HOUR]), age_after_jumps(&[HOUR]));
    }

    #[test]
    fn a_cache_in_use_notices_a_jump_by_itself() {
        let mut clock = Clock::new();
        let start = clock.checked_at;
        let stored = clock.at(start);
        clock.offset -= HOUR;
        let age = stored.age_at(clock.at(Tick(start.0 + 100)));
        assert_eq!(age, Some(Duration::from_millis(3_600_100)));
    }
}
