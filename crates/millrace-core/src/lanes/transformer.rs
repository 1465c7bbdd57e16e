//! What to do with an event that arrives while its lane is busy.

use std::fmt;
use std::hash::Hash;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::Instant;

use super::key::LaneKey;
use super::load::LaneLoad;
use super::rooms::Place;
use super::shared_limit::{Seat, SharedLimit};
use crate::key_table::KeptKey;

pub(super) const UNLIMITED: u32 = u32::MAX;

/// How an event shares its lane with the work already in it.
///
/// Start from [`concurrent`], [`sequential`], [`droppable`] or [`restartable`]. By default a lane
/// is one event variant, or one `run` call site, of one source. When events with different
/// transformers share a lane, the arriving event's decides.
///
/// ```
/// # use millrace_core::{concurrent, restartable, sequential};
/// # use std::time::Duration;
/// let search = restartable().debounce(Duration::from_millis(300));
/// let save_in_order_for_each_document = sequential().lane(42);
/// let downloads = concurrent().limit(4).timeout(Duration::from_secs(30));
/// ```
#[derive(Clone)]
#[must_use]
pub struct Transformer {
    pub(super) mode: Mode,
    pub(super) limit: u32,
    /// Once it is posted: the runner whose runtime the event's caller was on.
    pub(super) runner: u16,
    pub(super) lane: Option<LaneKey>,
    /// Boxed, so that an event without them stays small in the mailbox.
    pub(super) options: Option<Box<Options>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Queue,
    Drop,
    Restart,
}

#[derive(Clone, Default)]
pub(super) struct Options {
    pub(super) debounce: Option<Duration>,
    pub(super) throttle: Option<Duration>,
    /// Whether the throttle lets the last event of a window through when the window ends.
    pub(super) keeps_latest: bool,
    pub(super) timeout: Option<Duration>,
    pub(super) judge: Option<Arc<Judge>>,
    pub(super) shared: Option<SharedLimit>,
    pub(super) priority: i32,
    pub(super) capacity: Option<(usize, Overflow)>,
    pub(super) standing: Standing,
}

type Judge = dyn Fn(LaneLoad) -> Admission + Send + Sync;

/// Where one posted event stands. A transformer that a user holds has none of it.
#[derive(Default)]
pub(super) struct Standing {
    /// When the event arrived, if a debounce or a throttle needs to know.
    pub(super) arrived: Option<Instant>,
    /// When its debounce or its timeout is due.
    pub(super) deadline: Option<Instant>,
    /// Its turn at the shared limit, among those of its priority.
    pub(super) turn: u64,
    pub(super) seat: Option<Seat>,
    pub(super) place: Option<Place>,
    /// Whether its lane's capacity was seen to as it was posted.
    pub(super) has_room: bool,
}

impl Clone for Standing {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// Every event starts at once. This is the default.
#[inline]
pub fn concurrent() -> Transformer {
    Transformer::plain(Mode::Queue, UNLIMITED)
}

/// An event waits until those before it in its lane have finished.
#[inline]
pub fn sequential() -> Transformer {
    Transformer::plain(Mode::Queue, 1)
}

/// An event is dropped if it arrives while an earlier one in its lane is unfinished.
#[inline]
pub fn droppable() -> Transformer {
    Transformer::plain(Mode::Drop, 1)
}

/// An event cancels the earlier ones in its lane, and starts once they are gone.
#[inline]
pub fn restartable() -> Transformer {
    Transformer::plain(Mode::Restart, 1)
}

impl Transformer {
    #[inline]
    fn plain(mode: Mode, limit: u32) -> Self {
        Self {
            mode,
            limit,
            runner: 0,
            lane: None,
            options: None,
        }
    }

    /// A transformer of your own: `judge` sees how busy the lane is when an event arrives.
    ///
    /// It composes with the other options. Queued events run one at a time, or
    /// [`limit`](Self::limit) at a time.
    ///
    /// ```
    /// # use millrace_core::{Admission, Transformer};
    /// // Let the running save finish, then save only the newest change.
    /// let conflating = Transformer::custom(|_| Admission::ReplaceQueued);
    /// // Shed load past ten waiting events.
    /// let bounded = Transformer::custom(|lane| match lane.queued {
    ///     ..10 => Admission::Queue,
    ///     _ => Admission::Drop,
    /// });
    /// ```
    pub fn custom(judge: impl Fn(LaneLoad) -> Admission + Send + Sync + 'static) -> Self {
        let judge = KeptKey::new(judge);
        sequential().with(|options| options.judge = Some(Arc::new(move |load| judge.get()(load))))
    }

    /// Holds the event for `quiet`, and drops it if another debounced one comes to its lane first.
    ///
    /// The lane's running work is left alone until the wait is over.
    pub fn debounce(self, quiet: Duration) -> Self {
        self.with(|options| options.debounce = Some(quiet))
    }

    /// Lets an event through and drops the throttled ones that follow it within `window`.
    pub fn throttle(self, window: Duration) -> Self {
        self.with(|options| (options.throttle, options.keeps_latest) = (Some(window), false))
    }

    /// Like [`throttle`](Self::throttle), but the last event of a window goes when the window ends.
    pub fn throttle_latest(self, window: Duration) -> Self {
        self.with(|options| (options.throttle, options.keeps_latest) = (Some(window), true))
    }

    /// Cancels the handler `limit` after it starts. The event then fails as
    /// [`TimedOut`](crate::FailureKind::TimedOut).
    pub fn timeout(self, limit: Duration) -> Self {
        self.with(|options| options.timeout = Some(limit))
    }

    /// Gives the lane room for `at_once` events. Past that, a concurrent or sequential event
    /// waits, a droppable one is dropped, and a restartable one cancels the oldest.
    ///
    /// # Panics
    ///
    /// If `at_once` is zero.
    #[track_caller]
    pub fn limit(mut self, at_once: usize) -> Self {
        assert!(
            at_once > 0,
            "a limit of 0 would never run anything: use 1 or more"
        );
        self.limit = u32::try_from(at_once).unwrap_or(UNLIMITED);
        self
    }

    /// Puts the event in the source's lane for `key`, to share a lane between variants or to split
    /// one per entity.
    ///
    /// Keys of different types are different lanes, except that `&str` and `String` are alike.
    #[inline]
    pub fn lane(mut self, key: impl Hash + Eq + Send + Sync + 'static) -> Self {
        self.lane = Some(LaneKey::new(key));
        self
    }

    /// Makes the event wait for room in `limit` too, once its lane has room for it.
    ///
    /// Any lanes of any sources can share one. An event that restarts another takes over its turn.
    pub fn share(self, limit: &SharedLimit) -> Self {
        self.with(|options| options.shared = Some(limit.clone()))
    }

    /// Of the events that wait for a [shared limit](Self::share), a higher priority goes first, and
    /// equal ones go in the order they came. The default is 0. Nothing that runs is interrupted.
    pub fn priority(self, priority: i32) -> Self {
        self.with(|options| options.priority = priority)
    }

    /// Lets at most `waiting` events wait in the lane, behind those that it may run at once.
    ///
    /// ```
    /// # use millrace_core::{Overflow, sequential};
    /// let uploads = sequential().capacity(100, Overflow::RefuseNewest);
    /// let previews = sequential().capacity(1, Overflow::DropOldest);
    /// ```
    pub fn capacity(self, waiting: usize, overflow: Overflow) -> Self {
        self.with(|options| options.capacity = Some((waiting, overflow)))
    }

    fn with(mut self, edit: impl FnOnce(&mut Options)) -> Self {
        edit(self.options.get_or_insert_default());
        self
    }

    /// Whether the event's fate depends on what is unfinished at the moment it arrives.
    #[inline]
    pub(super) fn judges_by_arrival(&self) -> bool {
        self.mode != Mode::Queue || (self.options.as_ref()).is_some_and(|it| it.judge.is_some())
    }

    /// How many unfinished events the lane may hold, and what happens past that.
    #[inline]
    pub(super) fn most_unfinished(&self) -> Option<(usize, Overflow)> {
        let options = self.options.as_ref()?;
        let (waiting, overflow) = options.capacity?;
        let shared = options
            .shared
            .as_ref()
            .map_or(usize::MAX, SharedLimit::size);
        let at_once = shared.min(self.limit as usize);
        Some((waiting.saturating_add(at_once), overflow))
    }

    #[inline]
    pub(super) fn is_timed(&self) -> bool {
        (self.options.as_ref()).is_some_and(|it| it.debounce.is_some() || it.throttle.is_some())
    }

    /// What becomes of the event in a lane that is this busy. It may run a user's closure.
    pub(super) fn admission(&self, load: LaneLoad) -> Admission {
        let custom = (self.options.as_ref()).and_then(|options| options.judge.as_ref());
        match (custom, self.mode) {
            (Some(judge), _) => judge(load),
            (None, Mode::Restart) => Admission::Restart,
            (None, Mode::Queue) if self.limit != UNLIMITED => Admission::Queue,
            (None, _) if load.running + load.queued < self.limit as usize => Admission::Start,
            (None, _) => Admission::Drop,
        }
    }

    #[inline]
    pub(super) fn standing(&mut self) -> &mut Standing {
        &mut self.options.get_or_insert_default().standing
    }

    /// Whether it does nothing to the event or to others but make it wait for its lane.
    #[inline]
    pub(super) fn only_queues(&self) -> bool {
        self.mode == Mode::Queue && self.options.is_none()
    }

    /// Notes the time of arrival, if it matters.
    #[inline]
    pub(super) fn stamp(&mut self, now: impl FnOnce() -> Instant) {
        if self.is_timed() {
            self.standing().arrived = Some(now());
        }
    }

    pub(super) fn lane_label(&self) -> Option<String> {
        Some(self.lane.as_ref()?.label())
    }
}

impl Default for Transformer {
    fn default() -> Self {
        concurrent()
    }
}

/// Reads as the code that would build it.
impl fmt::Debug for Transformer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let options = self.options.as_deref().cloned().unwrap_or_default();
        f.write_str(match (self.mode, self.limit) {
            _ if options.judge.is_some() => "Transformer::custom(..)",
            (Mode::Queue, 1) => "sequential()",
            (Mode::Queue, _) => "concurrent()",
            (Mode::Drop, _) => "droppable()",
            (Mode::Restart, _) => "restartable()",
        })?;
        if ![1, UNLIMITED].contains(&self.limit) {
            write!(f, ".limit({})", self.limit)?;
        }
        let throttle = ["throttle", "throttle_latest"][usize::from(options.keeps_latest)];
        let timings = [
            ("debounce", options.debounce),
            (throttle, options.throttle),
            ("timeout", options.timeout),
        ];
        for (name, duration) in timings {
            duration.map_or(Ok(()), |duration| write!(f, ".{name}({duration:?})"))?;
        }
        if let Some((waiting, overflow)) = options.capacity {
            write!(f, ".capacity({waiting}, Overflow::{overflow:?})")?;
        }
        if options.shared.is_some() {
            f.write_str(".share(..)")?;
        }
        if options.priority != 0 {
            write!(f, ".priority({})", options.priority)?;
        }
        (self.lane_label()).map_or(Ok(()), |label| write!(f, ".lane({label})"))
    }
}

/// What a lane does with an event that comes when it is full. See [`Transformer::capacity`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overflow {
    /// The event is [refused](crate::Outcome::Refused), as by a full source.
    RefuseNewest,
    /// The event that has waited longest is [dropped](crate::Outcome::Dropped) to make room.
    DropOldest,
}

/// What becomes of an arriving event. See [`Transformer::custom`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Admission {
    /// Start it now, beside whatever is running.
    Start,
    /// Put it at the back of the lane's queue.
    Queue,
    /// Drop it.
    Drop,
    /// Drop the queued events, and queue this one.
    ReplaceQueued,
    /// Cancel the oldest events until there is room, and start it once they are gone.
    Restart,
}
