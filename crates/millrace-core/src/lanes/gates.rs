//! The schedule's timers: debounces, throttle windows and timeouts.

use std::hash::Hash;

use tokio::time::Instant;

use super::job::{JobId, NONE, Phase, Stop};
use super::schedule::{Gate, Schedule};
use crate::cell::after;
use crate::failure::Outcome;

impl<E, L: Hash + Eq> Schedule<E, L> {
    /// The first gate that an event with timing meets.
    pub(super) fn debounce(&mut self, id: JobId, now: Instant) {
        let job = &mut self.jobs[id];
        let options = job.transformer.options.get_or_insert_default();
        let Some(quiet) = options.debounce else {
            return self.throttle(id, now);
        };
        let deadline = *options.standing.deadline.insert(after(now, quiet));
        job.phase = Phase::Debouncing;
        self.gates
            .insert((deadline, job.number, Gate::Debounce(id)));
        let lane = job.lane;
        self.drop_gated(self.lanes[lane].debouncing);
        self.lanes[lane].debouncing = id;
    }

    fn throttle(&mut self, id: JobId, now: Instant) {
        let job = &mut self.jobs[id];
        let options = job.transformer.options.get_or_insert_default();
        let Some(window) = options.throttle else {
            return self.judge(id);
        };
        let (lane_id, lane) = (job.lane, &mut self.lanes[job.lane]);
        if !lane.is_throttled {
            lane.is_throttled = true;
            let gate = Gate::Window { lane: lane_id };
            self.gates.insert((after(now, window), job.number, gate));
            self.judge(id);
        } else if options.keeps_latest {
            job.phase = Phase::Trailing;
            let replaced = lane.trailing;
            self.drop_gated(replaced);
            self.lanes[lane_id].trailing = id;
        } else {
            self.turn_away(id, Outcome::Dropped);
        }
    }

    fn drop_gated(&mut self, id: JobId) {
        if id != NONE {
            self.turn_away(id, Outcome::Dropped);
        }
    }

    /// Opens the earliest gate if it is due by `now`, and says whether it did.
    pub(super) fn open_next_gate(&mut self, now: Instant) -> bool {
        let Some(&(deadline, _, gate)) = self.gates.first().filter(|first| first.0 <= now) else {
            return false;
        };
        self.gates.pop_first();
        let released = match gate {
            Gate::Debounce(id) => {
                let lane = self.jobs[id].lane;
                std::mem::replace(&mut self.lanes[lane].debouncing, NONE)
            }
            Gate::Window { lane: id } => {
                let lane = &mut self.lanes[id];
                lane.is_throttled = false;
                let trailing = std::mem::replace(&mut lane.trailing, NONE);
                self.drop_lane_if_idle(id);
                trailing
            }
        };
        if released != NONE {
            self.jobs[released].phase = Phase::Arriving;
            self.throttle(released, deadline);
        }
        true
    }

    #[inline]
    pub(super) fn start_timeout(&mut self, id: JobId, now: impl FnOnce() -> Instant) {
        let job = &mut self.jobs[id];
        if let Some(options) = &mut job.transformer.options
            && let Some(limit) = options.timeout
        {
            let deadline = *options.standing.deadline.insert(after(now(), limit));
            self.timeouts.insert((deadline, job.number, id));
        }
    }

    pub(super) fn expire_timeouts(&mut self, now: Instant) {
        while let Some(&(_, _, id)) = self.timeouts.first().filter(|first| first.0 <= now) {
            self.timeouts.pop_first();
            self.stop(id, Stop::TimedOut);
        }
    }

    #[inline]
    pub(super) fn next_deadline(&self) -> Option<Instant> {
        let gate = self.gates.first().map(|first| first.0);
        let timeout = self.timeouts.first().map(|first| first.0);
        gate.into_iter().chain(timeout).min()
    }
}
