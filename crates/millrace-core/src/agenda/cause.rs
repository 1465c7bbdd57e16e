//! The chain of writes that led to a callback, and whether it is a loop.
//!
//! Each write carries a summary of its own chain, so a wide cascade or another thread's writes add
//! nothing to it. Only a chain that keeps coming back to a source can be stopped.

use std::fmt;

use crate::sync::{NOBODY, ThreadToken, thread_token};

/// How many times one chain may come back to a source.
const LAP_LIMIT: u32 = 100_000;
/// For a loop that writes to a new source at each turn.
const DEPTH_LIMIT: u32 = 10_000_000;
/// A loop that multiplies would run out of memory long before it was deep. This is how many of its
/// states may wait at one source, beyond twice what went into it or any one callback wrote.
const GROWTH_LIMIT: usize = 1_000_000;
/// Many loops side by side would take hours to get deep. Past [`FEW_LAPS`] they share these turns.
const SHARED_LIMIT: usize = 10_000_000;
const FEW_LAPS: u32 = 100;

/// A write, with the writes that led to it. Sources are given by their short ids.
#[derive(Clone, Copy)]
pub(crate) struct Cause {
    /// How many writes the chain has.
    pub(super) depth: u32,
    /// The thread that made the first.
    pub(crate) thread: ThreadToken,
    /// The latest sources, which show a short loop at once.
    recent: [u32; 3],
    /// The source whose returns are counted, which finds a loop of any length (Brent's method).
    anchor: u32,
    laps: u32,
    /// Once the depth needs more bits than this, the anchor is taken to be outside any loop.
    anchor_bits: u8,
    /// How many of the writes, up to two, went to a source that the chain had been at.
    returns: u8,
    is_return: bool,
}

impl Cause {
    /// For code that no write has set off.
    pub(crate) const NONE: Self = Self {
        depth: 0,
        thread: NOBODY,
        recent: [0; 3],
        anchor: 0,
        laps: 0,
        anchor_bits: 0,
        returns: 0,
        is_return: false,
    };

    #[inline(always)]
    pub(crate) fn first(source: u32) -> Self {
        Self {
            depth: 1,
            thread: thread_token(),
            recent: [source, 0, 0],
            anchor: source,
            anchor_bits: 2,
            ..Self::NONE
        }
    }

    /// The chain after one more write.
    pub(super) fn then(&self, source: u32) -> Self {
        let is_return = source == self.anchor || self.recent.contains(&source);
        let mut next = Self {
            depth: self.depth + 1,
            recent: [source, self.recent[0], self.recent[1]],
            returns: 2.min(self.returns + u8::from(is_return)),
            is_return,
            ..*self
        };
        let bits = (u32::BITS - next.depth.leading_zeros()) as u8;
        if source == self.anchor {
            (next.laps, next.anchor_bits) = (self.laps + 1, bits + 1);
        } else if bits > self.anchor_bits {
            (next.anchor, next.laps, next.anchor_bits) = (source, 0, bits);
        }
        next
    }

    /// Whether the write comes back to a source, in a chain that has done so before. One return is
    /// only a listener that corrects a state.
    #[inline]
    pub(crate) fn is_circling(&self) -> bool {
        self.is_return && self.returns == 2
    }
}

/// What the callbacks under one outermost call have written.
pub(super) struct Cascade {
    before_circling: usize,
    circling: usize,
    /// The running callback, and how many circling writes it has made.
    of_callback: (u64, usize),
    /// The most that one has. However many, they came to an end.
    widest: usize,
    /// Sources whose loop has been reported.
    stopped: Vec<u32>,
}

/// Why a write is not made. It displays as what the callbacks did.
#[derive(Clone, Copy)]
pub(crate) enum Loop {
    Deep,
    Multiplying,
    /// One that has been reported already.
    Stopped,
}

impl Cascade {
    pub(super) const fn new() -> Self {
        Self {
            before_circling: 0,
            circling: 0,
            of_callback: (0, 0),
            widest: 0,
            stopped: Vec::new(),
        }
    }

    /// Counts `write`. `waiting` gives how many circling writes to its source are undelivered.
    pub(super) fn admit(
        &mut self,
        write: &Cause,
        callback: u64,
        waiting: impl FnOnce() -> usize,
    ) -> Option<Loop> {
        self.before_circling += usize::from(write.returns < 2);
        if !write.is_circling() && write.depth <= DEPTH_LIMIT {
            return None;
        }
        self.circling += 1;
        let earlier = if self.of_callback.0 == callback {
            self.of_callback.1
        } else {
            0
        };
        self.of_callback = (callback, earlier + 1);
        self.widest = self.widest.max(earlier + 1);
        let source = write.recent[0];
        let is_too_long = write.laps > FEW_LAPS && self.circling > SHARED_LIMIT;
        let found = if self.stopped.contains(&source) {
            return Some(Loop::Stopped);
        } else if write.laps > LAP_LIMIT || write.depth > DEPTH_LIMIT || is_too_long {
            Loop::Deep
        } else if waiting() > GROWTH_LIMIT + 2 * (self.before_circling + self.widest) {
            Loop::Multiplying
        } else {
            return None;
        };
        self.stopped.push(source);
        Some(found)
    }
}

impl fmt::Display for Loop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Multiplying => write!(
                f,
                "answered each of their own writes with several, until {GROWTH_LIMIT} were waiting"
            ),
            _ => write!(f, "answered their own writes more than {LAP_LIMIT} times"),
        }
    }
}
