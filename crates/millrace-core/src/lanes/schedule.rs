//! Which events run, wait, or are turned away. It polls nothing and reads no clock of its own.

use std::collections::{BTreeSet, VecDeque};
use std::hash::{BuildHasher, Hash, RandomState};

use hashbrown::HashTable;
use slab::Slab;
use tokio::time::Instant;

use super::gates::Gate;
use super::job::{Arrival, Job, JobId, JobList, NONE, Phase, Receipt, Stop};
use super::key::LaneKey;
use super::ticket::Outcome;
use super::transformer::{Admission, LaneLoad, Mode, Transformer, UNLIMITED};
use crate::failure::{Failure, catch};

/// What tells one default lane from another: an event's variant, or a call site.
pub(crate) trait DefaultLane: Hash + Eq {}

impl<L: Hash + Eq> DefaultLane for L {}

#[derive(PartialEq, Eq, Hash)]
enum LaneName<L> {
    Default(L),
    Keyed(LaneKey),
}

pub(super) struct Lane<L> {
    name: LaneName<L>,
    /// The name's hash, once the lane is in the table.
    hash: u32,
    /// Jobs that are ready or running.
    active: JobList,
    queued: JobList,
    /// How many of the active are only finishing a section that must.
    stopping: u32,
    /// Every job in the lane, whatever its phase.
    members: u32,
    pub(super) debouncing: JobId,
    pub(super) trailing: JobId,
    pub(super) is_throttled: bool,
}

pub(super) struct Schedule<E, L> {
    pub(super) jobs: Slab<Job<E>>,
    pub(super) lanes: Slab<Lane<L>>,
    /// Each lane's hash and id. Growing it and removing from it touch no key.
    table: HashTable<(u32, u32)>,
    hasher: RandomState,
    /// The last lane looked up: a burst of one variant hashes its name once.
    recent_lane: u32,
    /// Ready jobs by arrival. Entries of jobs that have since ended are skipped.
    ready: VecDeque<(u64, JobId)>,
    arrivals: u64,
    pub(super) gates: BTreeSet<(Instant, u64, Gate)>,
    pub(super) timeouts: BTreeSet<(Instant, u64, JobId)>,
    /// For the driver: running jobs to stop.
    pub(super) to_stop: VecDeque<JobId>,
    /// For the driver: jobs that ended without starting.
    pub(super) turned_away: VecDeque<(Option<E>, Receipt, Outcome)>,
}

impl<E, L: DefaultLane> Schedule<E, L> {
    pub(super) fn new() -> Self {
        Self {
            jobs: Slab::new(),
            lanes: Slab::new(),
            table: HashTable::new(),
            hasher: RandomState::new(),
            recent_lane: NONE,
            ready: VecDeque::new(),
            arrivals: 0,
            gates: BTreeSet::new(),
            timeouts: BTreeSet::new(),
            to_stop: VecDeque::new(),
            turned_away: VecDeque::new(),
        }
    }

    #[inline(always)]
    pub(super) fn admit(&mut self, arrival: Arrival<E>, default_lane: L) {
        let Arrival {
            event,
            transformer,
            receipt,
        } = arrival;
        let arrived = (transformer.options.as_ref()).and_then(|options| options.arrived);
        let id = self.insert(Some(event), transformer, receipt, default_lane);
        match arrived {
            Some(arrived) => self.debounce(id, arrived),
            None => self.judge(id),
        }
    }

    /// Takes in a job that was started in `slot` while the schedule was empty.
    pub(super) fn admit_running(
        &mut self,
        transformer: Transformer,
        receipt: Receipt,
        default_lane: L,
        slot: u32,
    ) -> JobId {
        let id = self.insert(None, transformer, receipt, default_lane);
        let job = &mut self.jobs[id as usize];
        (job.phase, job.slot) = (Phase::Running, slot);
        let lane = job.lane;
        self.lanes[lane as usize].active.push(&mut self.jobs, id);
        id
    }

    #[inline(always)]
    fn insert(
        &mut self,
        event: Option<E>,
        mut transformer: Transformer,
        receipt: Receipt,
        default_lane: L,
    ) -> JobId {
        let key = transformer.lane.take();
        let lane = self.lane_named(key.map_or(LaneName::Default(default_lane), LaneName::Keyed));
        self.lanes[lane as usize].members += 1;
        self.arrivals += 1;
        receipt.reply.admitted_as(self.jobs.vacant_key() as JobId);
        self.jobs
            .insert(Job::new(event, transformer, receipt, self.arrivals, lane)) as JobId
    }

    #[inline]
    fn lane_named(&mut self, name: LaneName<L>) -> u32 {
        let recent = self.lanes.get(self.recent_lane as usize);
        if recent.is_none_or(|lane| lane.name != name) {
            self.recent_lane = self.look_up_lane(name);
        }
        self.recent_lane
    }

    /// The only lane stays out of the table, so that a lone event costs no hashing at all.
    fn look_up_lane(&mut self, name: LaneName<L>) -> u32 {
        if self.lanes.is_empty() {
            return self.lanes.insert(Lane::new(name)) as u32;
        }
        if self.table.is_empty() {
            let hash = self
                .hasher
                .hash_one(&self.lanes[self.recent_lane as usize].name);
            self.add_to_table(self.recent_lane, hash as u32);
        }
        let hash = self.hasher.hash_one(&name) as u32;
        let is_it =
            |&(other, id): &(u32, u32)| other == hash && self.lanes[id as usize].name == name;
        if let Some(&(_, id)) = self.table.find(widen(hash), is_it) {
            return id;
        }
        let id = self.lanes.insert(Lane::new(name)) as u32;
        self.add_to_table(id, hash);
        id
    }

    fn add_to_table(&mut self, id: u32, hash: u32) {
        self.lanes[id as usize].hash = hash;
        (self.table).insert_unique(widen(hash), (hash, id), |&(hash, _)| widen(hash));
    }

    #[inline]
    pub(super) fn drop_lane_if_idle(&mut self, id: u32) {
        let lane = &self.lanes[id as usize];
        if lane.members == 0 && !lane.is_throttled {
            let hash = self.lanes.remove(id as usize).hash;
            if let Ok(entry) = self.table.find_entry(widen(hash), |entry| entry.1 == id) {
                entry.remove();
            }
        }
    }

    /// Applies the job's transformer, once it is past any debounce and throttle.
    #[inline]
    pub(super) fn judge(&mut self, id: JobId) {
        let job = &self.jobs[id as usize];
        if job.transformer.judges_by_arrival() {
            self.judge_by_load(id);
        } else if job.transformer.limit == UNLIMITED {
            self.activate(id);
        } else {
            self.queue(id);
        }
    }

    fn judge_by_load(&mut self, id: JobId) {
        let job = &self.jobs[id as usize];
        let (transformer, load) = (&job.transformer, self.load_before(id));
        let custom = (transformer.options.as_ref()).and_then(|options| options.judge.as_ref());
        let admission = match (custom, transformer.mode) {
            (Some(judge), _) => catch(|| judge(load)),
            (None, Mode::Restart) => Ok(Admission::Restart),
            (None, _) if load.running + load.queued < transformer.limit as usize => {
                Ok(Admission::Start)
            }
            (None, _) => Ok(Admission::Drop),
        };
        match admission {
            Ok(Admission::Start) => self.activate(id),
            Ok(Admission::Queue) => self.queue(id),
            Ok(Admission::Drop) => self.turn_away(id, Outcome::Dropped),
            Ok(Admission::ReplaceQueued) => {
                while let Some(waiting) = self.oldest_waiting_before(id) {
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
                self.turn_away(id, Outcome::Failed(failure));
            }
        }
    }

    fn lane_of(&self, id: JobId) -> &Lane<L> {
        &self.lanes[self.jobs[id as usize].lane as usize]
    }

    /// The jobs at the lane's gates that arrived before `id`, oldest first.
    fn gated_before(&self, id: JobId) -> impl Iterator<Item = JobId> {
        let (lane, number) = (self.lane_of(id), self.jobs[id as usize].number);
        let gated = [lane.trailing, lane.debouncing].into_iter();
        gated.filter(move |&job| job != NONE && self.jobs[job as usize].number < number)
    }

    fn load_before(&self, id: JobId) -> LaneLoad {
        let lane = self.lane_of(id);
        LaneLoad {
            running: lane.active.len as usize,
            queued: lane.queued.len as usize + self.gated_before(id).count(),
        }
    }

    fn oldest_waiting_before(&self, id: JobId) -> Option<JobId> {
        let queued = Some(self.lane_of(id).queued.first).filter(|&job| job != NONE);
        queued.or_else(|| self.gated_before(id).next())
    }

    fn make_room_for(&mut self, id: JobId) {
        let (lane, load) = (self.lane_of(id), self.load_before(id));
        let live = load.running + load.queued - lane.stopping as usize;
        let mut excess =
            (live + 1).saturating_sub(self.jobs[id as usize].transformer.limit as usize);
        let mut active = lane.active.first;
        while excess > 0 && active != NONE {
            let Job { next, stop, .. } = self.jobs[active as usize];
            if stop.is_none() {
                self.stop_in_place(active, Stop::Cancelled);
                excess -= 1;
            }
            active = next;
        }
        for _ in 0..excess {
            if let Some(waiting) = self.oldest_waiting_before(id) {
                self.turn_away_in_place(waiting, Outcome::Cancelled);
            }
        }
    }

    #[inline]
    fn queue(&mut self, id: JobId) {
        let job = &mut self.jobs[id as usize];
        job.phase = Phase::Queued;
        let lane = job.lane;
        self.lanes[lane as usize].queued.push(&mut self.jobs, id);
        self.fill_room(lane);
    }

    #[inline]
    fn fill_room(&mut self, lane_id: u32) {
        loop {
            let lane = &mut self.lanes[lane_id as usize];
            let id = lane.queued.first;
            if id == NONE || lane.active.len >= self.jobs[id as usize].transformer.limit {
                return;
            }
            lane.queued.remove(&mut self.jobs, id);
            self.activate(id);
        }
    }

    #[inline]
    fn activate(&mut self, id: JobId) {
        let job = &mut self.jobs[id as usize];
        job.phase = Phase::Ready;
        let (entry, lane) = ((job.number, id), job.lane);
        self.lanes[lane as usize].active.push(&mut self.jobs, id);
        // Handlers start in arrival order across lanes too, so one that had to wait goes ahead.
        if self.ready.back().is_none_or(|last| *last < entry) {
            self.ready.push_back(entry);
        } else if self.ready.front().is_some_and(|first| entry < *first) {
            self.ready.push_front(entry);
        } else {
            let position = self.ready.partition_point(|other| *other < entry);
            self.ready.insert(position, entry);
        }
    }

    /// The next job to start, which now counts as running.
    #[inline]
    pub(super) fn next_ready(&mut self) -> Option<JobId> {
        loop {
            let (number, id) = self.ready.pop_front()?;
            if let Some(job) = self.jobs.get_mut(id as usize)
                && job.number == number
            {
                job.phase = Phase::Running;
                return Some(id);
            }
        }
    }

    pub(super) fn has_ready(&self) -> bool {
        !self.ready.is_empty()
    }

    /// Ends a job that has not started, or asks the driver to stop one that has.
    pub(super) fn stop(&mut self, id: JobId, stop: Stop) {
        let lane = self.jobs[id as usize].lane;
        self.stop_in_place(id, stop);
        self.move_on(lane);
    }

    fn stop_in_place(&mut self, id: JobId, stop: Stop) {
        let job = &mut self.jobs[id as usize];
        if !matches!(job.phase, Phase::Running | Phase::Ended) {
            self.turn_away_in_place(id, Outcome::Cancelled);
        } else if job.stop.is_none() {
            job.stop = Some(stop);
            self.lanes[job.lane as usize].stopping += 1;
            if job.phase == Phase::Running {
                self.to_stop.push_back(id);
            }
        }
    }

    pub(super) fn cancel_all(&mut self) {
        let mut all: Vec<_> = self.jobs.iter().map(|(id, job)| (job.number, id)).collect();
        all.sort_unstable();
        for (_, id) in all {
            self.stop_in_place(id as JobId, Stop::Cancelled);
        }
        self.gates.clear();
    }

    pub(super) fn turn_away(&mut self, id: JobId, outcome: Outcome) {
        let lane = self.jobs[id as usize].lane;
        self.turn_away_in_place(id, outcome);
        self.move_on(lane);
    }

    /// Leaves the lane as it is, for a caller that is about to queue a job in it.
    fn turn_away_in_place(&mut self, id: JobId, outcome: Outcome) {
        let event = self.jobs[id as usize].event.take();
        let receipt = self.remove(id);
        self.turned_away.push_back((event, receipt, outcome));
    }

    /// Takes the job out, and lets its lane move on.
    #[inline(always)]
    pub(super) fn finish(&mut self, id: JobId) -> Receipt {
        let lane = self.jobs[id as usize].lane;
        let receipt = self.remove(id);
        self.move_on(lane);
        receipt
    }

    #[inline]
    fn move_on(&mut self, lane: u32) {
        self.fill_room(lane);
        self.drop_lane_if_idle(lane);
    }

    #[inline(always)]
    fn remove(&mut self, id: JobId) -> Receipt {
        let job = &self.jobs[id as usize];
        let lane = &mut self.lanes[job.lane as usize];
        lane.members -= 1;
        lane.stopping -= u32::from(job.stop.is_some());
        if let Some(deadline) = job.transformer.options.as_ref().and_then(|it| it.deadline) {
            self.gates
                .remove(&(deadline, job.number, Gate::Debounce(id)));
            self.timeouts.remove(&(deadline, job.number, id));
        }
        match job.phase {
            Phase::Ready | Phase::Running | Phase::Ended => lane.active.remove(&mut self.jobs, id),
            Phase::Queued => lane.queued.remove(&mut self.jobs, id),
            Phase::Debouncing => lane.debouncing = NONE,
            Phase::Trailing => lane.trailing = NONE,
            Phase::Arriving => {}
        }
        self.jobs.remove(id as usize).receipt
    }
}

impl<L> Lane<L> {
    fn new(name: LaneName<L>) -> Self {
        Self {
            name,
            hash: 0,
            active: JobList::EMPTY,
            queued: JobList::EMPTY,
            stopping: 0,
            members: 0,
            debouncing: NONE,
            trailing: NONE,
            is_throttled: false,
        }
    }
}

/// The table takes its bucket from a hash's low bits and its tag from the high ones.
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
