//! Time, in whole milliseconds. It passes on tokio's clock, so that a test can pause it.
//!
//! That clock stands still while the machine sleeps, so every reading looks at the wall clock too,
//! and adds its jumps forward. Its jumps back only change how a time relates to the calendar, which
//! stored entries need.

use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicI64, Ordering::SeqCst};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime, UNIX_EPOCH};

/// A wall clock that has moved less than this since it was last checked has not jumped.
const CHECK_PERIOD_MS: u64 = 100;
/// Nor has one that is out by no more than this.
const TOLERANCE_MS: i64 = 1_000;

static ORIGIN: LazyLock<Instant> = LazyLock::new(Instant::now);
/// One for the whole process, which makes ages exact across a test's simulated restart.
static WALL: LazyLock<Wall> = LazyLock::new(|| Wall::new(*measure_offset().end()));

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Moment(i64);

impl Moment {
    /// Long enough ago for any time to live to have passed.
    const UNKNOWN: Self = Self(i64::MIN);

    #[inline]
    pub(crate) fn now() -> Self {
        let skipped = WALL.skipped(wall_ms(), measure_offset);
        Self(since_origin(tokio::time::Instant::now().into_std()) + skipped)
    }

    /// When an entry that carries this Unix time was stored. If that is yet to come, the wall
    /// clock has gone back, and nobody can tell.
    pub(crate) fn of_unix_ms(unix_ms: i64, now: Self) -> Self {
        match unix_ms.saturating_sub(WALL.unix_ms_at_zero()) {
            moment if moment > now.0 + TOLERANCE_MS => Self::UNKNOWN,
            moment => Self(moment.min(now.0)),
        }
    }

    pub(crate) fn unix_ms(self) -> i64 {
        self.0 + WALL.unix_ms_at_zero()
    }

    #[inline]
    pub(crate) fn since(self, earlier: Self) -> Duration {
        Duration::from_millis(self.0.saturating_sub(earlier.0).max(0).unsigned_abs())
    }

    #[inline]
    pub(crate) fn age_at(self, now: Self) -> Option<Duration> {
        (self != Self::UNKNOWN).then(|| now.since(self))
    }
}

struct Wall {
    /// The Unix time at [`ORIGIN`]. The two below change under its lock.
    offset: Mutex<i64>,
    checked_at: AtomicI64,
    /// The sum of the jumps forward.
    skipped: AtomicI64,
}

impl Wall {
    fn new(offset: i64) -> Self {
        Self {
            offset: Mutex::new(offset),
            checked_at: AtomicI64::new(i64::MIN),
            skipped: AtomicI64::new(0),
        }
    }

    #[inline]
    fn skipped(&self, wall_ms: i64, measure: impl FnOnce() -> RangeInclusive<i64>) -> i64 {
        if wall_ms.abs_diff(self.checked_at.load(SeqCst)) >= CHECK_PERIOD_MS {
            let mut offset = self.lock();
            let (least, most) = measure().into_inner();
            if !(least - TOLERANCE_MS..=most + TOLERANCE_MS).contains(&offset) {
                self.skipped.fetch_add((least - *offset).max(0), SeqCst);
                *offset = least;
            }
            self.checked_at.store(wall_ms, SeqCst);
        }
        self.skipped.load(SeqCst)
    }

    fn unix_ms_at_zero(&self) -> i64 {
        let offset = self.lock();
        *offset - self.skipped.load(SeqCst)
    }

    fn lock(&self) -> MutexGuard<'_, i64> {
        self.offset.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Between two readings, so that a thread that was held up does not see a jump.
fn measure_offset() -> RangeInclusive<i64> {
    let before = since_origin(Instant::now());
    let wall = wall_ms();
    wall - since_origin(Instant::now())..=wall - before
}

#[inline]
fn wall_ms() -> i64 {
    match SystemTime::now().duration_since(UNIX_EPOCH) {
        Ok(since) => since.as_millis() as i64,
        Err(early) => -(early.duration().as_millis() as i64),
    }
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

    /// What the clock reads after each step of so many milliseconds awake, and a jump.
    fn readings(steps: &[(i64, i64)]) -> Vec<i64> {
        let (mut awake, mut offset) = (0, 500_000 * HOUR);
        let wall = Wall::new(offset);
        let read = |(passed, jump): &(i64, i64)| {
            (awake, offset) = (awake + passed, offset + jump);
            let moment = awake + wall.skipped(awake + offset, || offset..=offset);
            assert!((moment + wall.unix_ms_at_zero() - awake - offset).abs() <= TOLERANCE_MS);
            moment
        };
        steps.iter().map(read).collect()
    }

    #[test]
    fn entries_age_while_the_machine_sleeps() {
        assert_eq!(readings(&[(0, 0), (500, 8 * HOUR)]), [0, 8 * HOUR + 500]);
    }

    #[test]
    fn the_first_reading_after_a_sleep_has_all_of_it_and_later_ones_add_none() {
        let read = readings(&[(0, 0), (0, HOUR), (1, 0), (200, 0)]);
        assert_eq!(read, [0, HOUR, HOUR + 1, HOUR + 201]);
    }

    #[test]
    fn a_wall_clock_that_goes_back_makes_nothing_younger() {
        assert_eq!(readings(&[(0, 0), (500, -HOUR)]), [0, 500]);
        assert_eq!(readings(&[(0, HOUR), (500, -HOUR)]), [HOUR, HOUR + 500]);
    }

    #[test]
    fn short_sleeps_add_up() {
        assert_eq!(readings(&[(0, 600), (0, 600)]), [0, 1_200]);
    }
}
