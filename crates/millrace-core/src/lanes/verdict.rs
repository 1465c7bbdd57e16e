//! What a transformer makes of an arriving event: it runs, waits, replaces others or is turned away.

use std::hash::Hash;

use super::job::{Arrival, Job, JobId, NONE, Phase, Stop};
use super::load::LaneLoad;
use super::schedule::{Lane, Schedule};
use super::transformer::{Admission, Overflow, UNLIMITED};
use crate::failure::{Failure, Outcome, catch};

impl<E, L: Hash + Eq> Schedule<E, L> {
    #[inline(always)]
    pub(super) fn admit(&mut self, mut arrival: Arrival<E>, default_lane: L) {
        let mut arrived = None;
        if let Some(options) = &mut arrival.transformer.options {
            arrived = options.standing.arrived;
            options.standing.turn = options.shared.as_ref().map_or(0, |it| it.next_turn());
            options
                .standing
                .place
                .iter_mut()
                .for_each(|place| place.note_read());
        }
        match (self.enter(arrival, default_lane), arrived) {
            (Some(id), Some(arrived)) => self.debounce(id, arrived),
            (Some(id), None) => self.judge(id),
            (None, _) => {}
        }
    }

    /// Applies the job's transformer, once it is past any debounce and throttle.
    #[inline(always)]
    pub(super) fn judge(&mut self, id: JobId) {
        let transformer = &self.jobs[id].transformer;
        if transformer.judges_by_arrival() || transformer.options.is_some() {
            self.judge_by_load(id);
        } else if transformer.limit == UNLIMITED {
            self.activate(id);
        } else {
            self.queue(id);
        }
    }

    fn judge_by_load(&mut self, id: JobId) {
        let (transformer, load) = (&self.jobs[id].transformer, self.load_before(id));
        match catch(|| transformer.admission(load)) {
            Ok(Admission::Start) => self.activate(id),
            Ok(Admission::Queue) => self.queue(id),
            Ok(Admission::Drop) => return self.turn_away(id, Outcome::Dropped),
            Ok(Admission::ReplaceQueued) => {
                while let Some(waiting) = self.oldest_waiting_before(id) {
                    self.pass_turn_on(waiting, id);
                    self.turn_away_in_place(waiting, Outcome::Dropped);
                }
                self.queue(id);
            }
            Ok(Admission::Restart) => {
                self.make_room_for(id);
                self.queue(id);
            }
            Err(payload) => {
                let failure = Failure::panicked("the custom transformer", &*payload);
                return self.turn_away(id, Outcome::Failed(failure));
            }
        }
        self.keep_within_capacity(id);
    }

    fn keep_within_capacity(&mut self, id: JobId) {
        let transformer = &mut self.jobs[id].transformer;
        let Some((most, overflow)) = transformer.most_unfinished() else {
            return;
        };
        let has_room = transformer.standing().has_room;
        let lane = self.lane_of(id);
        if has_room || (lane.active.len + lane.queued.len - lane.stopping) as usize <= most {
            return;
        }
        let mut waiting = self.waiting_in_lane_of(id);
        let (oldest, next) = (waiting.next(), waiting.next());
        drop(waiting);
        match (overflow, oldest) {
            (Overflow::RefuseNewest, _) if self.jobs[id].phase != Phase::Ready => {
                self.turn_away(id, Outcome::Refused);
            }
            (Overflow::DropOldest, Some(oldest)) => {
                // Or a lane that keeps overflowing would never get to the front of a shared limit.
                next.into_iter()
                    .for_each(|next| self.pass_turn_on(oldest, next));
                self.turn_away(oldest, Outcome::Dropped);
            }
            _ => {}
        }
    }

    fn list(&self, first: JobId) -> impl Iterator<Item = JobId> {
        let some = |id| Some(id).filter(|id| *id != NONE);
        std::iter::successors(some(first), move |&id| some(self.jobs[id].next))
    }

    fn lane_of(&self, id: JobId) -> &Lane<L> {
        &self.lanes[self.jobs[id].lane]
    }

    /// The jobs at the lane's gates that arrived before `id`, oldest first.
    fn gated_before(&self, id: JobId) -> impl Iterator<Item = JobId> {
        let (lane, number) = (self.lane_of(id), self.jobs[id].number);
        let gated = [lane.trailing, lane.debouncing].into_iter();
        gated.filter(move |&job| job != NONE && self.jobs[job].number < number)
    }

    #[inline]
    fn load_before(&self, id: JobId) -> LaneLoad {
        let lane = self.lane_of(id);
        LaneLoad {
            running: (lane.active.len - lane.sharing) as usize,
            queued: (lane.queued.len + lane.sharing) as usize + self.gated_before(id).count(),
        }
    }

    fn oldest_waiting_before(&self, id: JobId) -> Option<JobId> {
        let oldest = self.waiting_in_lane_of(id).next();
        oldest.or_else(|| self.gated_before(id).next())
    }

    /// The jobs that wait for a shared limit or for the lane, oldest first.
    fn waiting_in_lane_of(&self, id: JobId) -> impl Iterator<Item = JobId> {
        let lane = self.lane_of(id);
        let sharing =
            (self.list(lane.active.first)).filter(|id| self.jobs[*id].phase == Phase::Sharing);
        (sharing.take(lane.sharing as usize)).chain(self.list(lane.queued.first))
    }

    fn make_room_for(&mut self, id: JobId) {
        let (lane, load) = (self.lane_of(id), self.load_before(id));
        let live = load.running + load.queued - lane.stopping as usize;
        let mut excess = (live + 1).saturating_sub(self.jobs[id].transformer.limit as usize);
        let mut active = lane.active.first;
        while excess > 0 && active != NONE {
            let Job { next, stop, .. } = self.jobs[active];
            if stop.is_none() {
                self.pass_turn_on(active, id);
                self.stop_in_place(active, Stop::Cancelled);
                excess -= 1;
            }
            active = next;
        }
        for _ in 0..excess {
            if let Some(waiting) = self.oldest_waiting_before(id) {
                self.pass_turn_on(waiting, id);
                self.turn_away_in_place(waiting, Outcome::Cancelled);
            }
        }
    }

    /// Replacing a job does not send its lane to the back of a shared limit's line.
    #[inline]
    fn pass_turn_on(&mut self, from: JobId, to: JobId) {
        let options = |id: JobId| self.jobs[id].transformer.options.as_deref();
        if let (Some(old), Some(new)) = (options(from), options(to))
            && old.shared == new.shared
        {
            let turn = old.standing.turn.min(new.standing.turn);
            let standing = self.jobs[to].transformer.standing();
            standing.turn = turn;
            standing
                .seat
                .iter_mut()
                .for_each(|seat| seat.move_up_to(turn));
        }
    }
}
