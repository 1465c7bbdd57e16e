//! The lanes and the jobs in them, and which is next. It polls nothing and reads no clock of its own.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, VecDeque};
use std::hash::{BuildHasher, Hash, RandomState};
use std::sync::Arc;

use hashbrown::HashTable;
use tokio::time::Instant;

use super::control::Control;
use super::job::{Arrival, Job, JobId, JobList, NONE, Phase, Receipt, Stop};
use super::key::LaneKey;
use super::load::LaneLoad;
use super::paged::Paged;
use super::shared_limit::Seat;
use super::transformer::Transformer;
use crate::failure::{Failure, Outcome, catch};

/// A buffer keeps room for this many after a burst.
pub(super) const KEPT_CAPACITY: usize = 1024;

/// What holds events back until a deadline.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gate {
    Debounce(JobId),
    Window { lane: u32 },
}

#[derive(PartialEq, Eq, Hash)]
enum LaneName<L> {
    Default(L),
    Keyed(LaneKey),
}

pub(super) struct Lane<L> {
    name: LaneName<L>,
    /// The name's hash, once the lane is in the table.
    hash: u32,
    /// Jobs that have room in the lane.
    pub(super) active: JobList,
    pub(super) queued: JobList,
    /// How many of the active are only finishing a section that must.
    pub(super) stopping: u32,
    /// How many of the active wait for a shared limit.
    pub(super) sharing: u32,
    /// Every job in the lane, whatever its phase.
    members: u32,
    pub(super) debouncing: JobId,
    pub(super) trailing: JobId,
    pub(super) is_throttled: bool,
}

pub(super) struct Schedule<E, L> {
    pub(super) jobs: Paged<Job<E>>,
    pub(super) lanes: Paged<Lane<L>>,
    /// Each lane's hash and id. Growing it and removing from it touch no key.
    table: HashTable<(u32, u32)>,
    hasher: RandomState,
    /// The last lane looked up: a burst of one variant hashes its name once.
    recent_lane: u32,
    /// Ready jobs by arrival. Entries of jobs that have since ended are skipped.
    ready: VecDeque<(u64, JobId)>,
    /// Those that had to wait, and so belong somewhere in the middle of them.
    ready_late: BinaryHeap<Reverse<(u64, JobId)>>,
    arrivals: u64,
    pub(super) gates: BTreeSet<(Instant, u64, Gate)>,
    pub(super) timeouts: BTreeSet<(Instant, u64, JobId)>,
    /// Where a shared limit says that it has room.
    mailbox: Arc<dyn Control>,
    /// For the driver: running jobs to stop.
    pub(super) to_stop: VecDeque<JobId>,
    /// For the driver: jobs that ended without starting.
    pub(super) turned_away: VecDeque<(Option<E>, Receipt, Outcome)>,
    /// For the driver to give up, once the successors in their lanes have asked for theirs.
    pub(super) left_seats: Vec<Seat>,
}

impl<E, L: Hash + Eq> Schedule<E, L> {
    pub(super) fn new(mailbox: Arc<dyn Control>) -> Self {
        Self {
            jobs: Paged::new(),
            lanes: Paged::new(),
            table: HashTable::new(),
            hasher: RandomState::new(),
            recent_lane: NONE,
            ready: VecDeque::new(),
            ready_late: BinaryHeap::new(),
            arrivals: 0,
            gates: BTreeSet::new(),
            timeouts: BTreeSet::new(),
            mailbox,
            to_stop: VecDeque::new(),
            turned_away: VecDeque::new(),
            left_seats: Vec::new(),
        }
    }

    /// Makes a job of the event, in no list yet, unless its lane's key panics.
    #[inline(always)]
    pub(super) fn enter(&mut self, mut arrival: Arrival<E>, default_lane: L) -> Option<JobId> {
        let key = arrival.transformer.lane.take();
        let name = key.map_or(LaneName::Default(default_lane), LaneName::Keyed);
        let (event, receipt) = (Some(arrival.event), arrival.receipt);
        match catch(|| self.lane_named(name)) {
            Ok(lane) => Some(self.insert(event, arrival.transformer, receipt, lane)),
            Err(payload) => {
                let failure = Failure::panicked("the lane's key", &*payload);
                (self.turned_away).push_back((event, receipt, Outcome::Failed(failure)));
                None
            }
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
        let lane = self.lane_named(LaneName::Default(default_lane));
        let id = self.insert(None, transformer, receipt, lane);
        let job = &mut self.jobs[id];
        (job.phase, job.slot) = (Phase::Running, slot);
        self.lanes[lane].active.push(&mut self.jobs, id);
        id
    }

    #[inline(always)]
    fn insert(
        &mut self,
        event: Option<E>,
        with: Transformer,
        receipt: Receipt,
        lane: u32,
    ) -> JobId {
        self.lanes[lane].members += 1;
        self.arrivals += 1;
        self.jobs.insert_with(|id| {
            receipt.reply.admitted_as(id);
            Job::new(event, with, receipt, self.arrivals, lane)
        })
    }

    #[inline(always)]
    fn lane_named(&mut self, name: LaneName<L>) -> u32 {
        let recent = self.lanes.get(self.recent_lane);
        if recent.is_none_or(|lane| lane.name != name) {
            self.recent_lane = self.look_up_lane(name);
        }
        self.recent_lane
    }

    /// The only lane stays out of the table, so that a lone event costs no hashing at all. But a
    /// user's `Hash` runs for its own event, which is the one that its panic is to fail.
    fn look_up_lane(&mut self, name: LaneName<L>) -> u32 {
        if self.lanes.is_empty() && !matches!(name, LaneName::Keyed(LaneKey::Other(_))) {
            return self.lanes.insert_with(|_| Lane::new(name));
        }
        if self.table.is_empty() && !self.lanes.is_empty() {
            let hash = self.hasher.hash_one(&self.lanes[self.recent_lane].name);
            self.add_to_table(self.recent_lane, hash as u32);
        }
        let hash = self.hasher.hash_one(&name) as u32;
        self.find_lane(hash, &name).unwrap_or_else(|| {
            let id = self.lanes.insert_with(|_| Lane::new(name));
            self.add_to_table(id, hash);
            id
        })
    }

    fn find_lane(&self, hash: u32, name: &LaneName<L>) -> Option<u32> {
        let is_it = |&(other, id): &(u32, u32)| other == hash && self.lanes[id].name == *name;
        self.table.find(widen(hash), is_it).map(|&(_, id)| id)
    }

    fn add_to_table(&mut self, id: u32, hash: u32) {
        self.lanes[id].hash = hash;
        (self.table).insert_unique(widen(hash), (hash, id), |&(hash, _)| widen(hash));
    }

    pub(super) fn load_of(&self, key: &LaneKey) -> LaneLoad {
        let name = LaneName::Keyed(key.clone());
        let recent = self.lanes.get(self.recent_lane);
        let lane = recent.filter(|lane| lane.name == name).or_else(|| {
            let id = self.find_lane(self.hasher.hash_one(&name) as u32, &name)?;
            Some(&self.lanes[id])
        });
        lane.map_or(LaneLoad::default(), |lane| {
            let running = (lane.active.len - lane.sharing) as usize;
            let queued = lane.members as usize - running;
            LaneLoad { running, queued }
        })
    }

    /// Gives back what a burst has left in the buffers.
    pub(super) fn trim(&mut self) {
        self.ready.shrink_to(KEPT_CAPACITY);
        self.ready_late.shrink_to(KEPT_CAPACITY);
        self.to_stop.shrink_to(KEPT_CAPACITY);
        self.turned_away.shrink_to(KEPT_CAPACITY);
        self.left_seats.shrink_to(KEPT_CAPACITY);
        if self.table.capacity() > KEPT_CAPACITY + 8 * self.table.len() {
            self.table.shrink_to_fit(|&(hash, _)| widen(hash));
        }
    }

    #[inline]
    pub(super) fn drop_lane_if_idle(&mut self, id: u32) {
        let lane = &self.lanes[id];
        if lane.members == 0 && !lane.is_throttled {
            let hash = self.lanes.remove(id).hash;
            if let Ok(entry) = self.table.find_entry(widen(hash), |entry| entry.1 == id) {
                entry.remove();
            }
        }
    }

    #[inline]
    pub(super) fn queue(&mut self, id: JobId) {
        let job = &mut self.jobs[id];
        job.phase = Phase::Queued;
        let lane = job.lane;
        self.lanes[lane].queued.push(&mut self.jobs, id);
        self.fill_room(lane);
    }

    #[inline]
    fn fill_room(&mut self, lane_id: u32) {
        loop {
            let lane = &mut self.lanes[lane_id];
            let id = lane.queued.first;
            if id == NONE || lane.active.len >= self.jobs[id].transformer.limit {
                return;
            }
            lane.queued.remove(&mut self.jobs, id);
            self.activate(id);
        }
    }

    /// Gives the job room in its lane.
    #[inline(always)]
    pub(super) fn activate(&mut self, id: JobId) {
        let job = &mut self.jobs[id];
        job.phase = Phase::Ready;
        let (number, lane, has_options) = (job.number, job.lane, job.transformer.options.is_some());
        self.lanes[lane].active.push(&mut self.jobs, id);
        if !has_options || self.take_seat(id) {
            self.push_ready((number, id));
        }
    }

    /// Asks for room in the job's shared limit, if it has one, and says whether it may start.
    fn take_seat(&mut self, id: JobId) -> bool {
        let job = &mut self.jobs[id];
        let options = job.transformer.options.get_or_insert_default();
        let Some(limit) = &options.shared else {
            return true;
        };
        let (turn, mailbox) = (options.standing.turn, &self.mailbox);
        let (seat, is_given) = limit.ask(options.priority, turn, mailbox, id);
        options.standing.seat = Some(seat);
        if !is_given {
            job.phase = Phase::Sharing;
            self.lanes[job.lane].sharing += 1;
        }
        is_given
    }

    /// Makes the job ready if its shared limit has room for it. It may be another by now.
    pub(super) fn seat(&mut self, id: JobId) {
        if self
            .jobs
            .get(id)
            .is_some_and(|job| job.phase == Phase::Sharing)
        {
            let job = &mut self.jobs[id];
            if job
                .transformer
                .standing()
                .seat
                .as_ref()
                .is_some_and(Seat::is_given)
            {
                let number = job.number;
                job.phase = Phase::Ready;
                self.lanes[job.lane].sharing -= 1;
                self.push_ready((number, id));
            }
        }
    }

    /// Handlers start in arrival order across lanes too, so one that had to wait goes ahead.
    #[inline(always)]
    fn push_ready(&mut self, entry: (u64, JobId)) {
        if self.ready.back().is_none_or(|last| *last < entry) {
            self.ready.push_back(entry);
        } else {
            self.ready_late.push(Reverse(entry));
        }
    }

    /// The next job to start, which now counts as running.
    #[inline(always)]
    pub(super) fn next_ready(&mut self) -> Option<JobId> {
        loop {
            let is_ahead = |late: &Reverse<_>| self.ready.front().is_none_or(|it| late.0 < *it);
            let (number, id) = match self.ready_late.peek().is_some_and(is_ahead) {
                true => self.ready_late.pop()?.0,
                false => self.ready.pop_front()?,
            };
            if self.jobs.get(id).is_some_and(|job| job.number == number) {
                self.jobs[id].phase = Phase::Running;
                return Some(id);
            }
        }
    }

    pub(super) fn has_ready(&self) -> bool {
        !(self.ready.is_empty() && self.ready_late.is_empty())
    }

    /// Ends a job that has not started, or asks the driver to stop one that has.
    pub(super) fn stop(&mut self, id: JobId, stop: Stop) {
        let lane = self.jobs[id].lane;
        self.stop_in_place(id, stop);
        self.move_on(lane);
    }

    pub(super) fn stop_in_place(&mut self, id: JobId, stop: Stop) {
        let job = &mut self.jobs[id];
        if !matches!(job.phase, Phase::Running | Phase::Ended) {
            self.turn_away_in_place(id, Outcome::Cancelled);
        } else if job.stop.is_none() {
            job.stop = Some(stop);
            self.lanes[job.lane].stopping += 1;
            if job.phase == Phase::Running {
                self.to_stop.push_back(id);
            }
        }
    }

    /// Cancels the jobs that `is_chosen`, oldest first.
    pub(super) fn cancel_all(&mut self, is_chosen: impl Fn(&Job<E>) -> bool) {
        let chosen = self.jobs.iter().filter(|(_, job)| is_chosen(job));
        let mut chosen: Vec<_> = chosen.map(|(id, job)| (job.number, id, job.lane)).collect();
        chosen.sort_unstable();
        for &(_, id, _) in &chosen {
            self.stop_in_place(id, Stop::Cancelled);
        }
        for (_, _, lane) in chosen {
            if self.lanes.get(lane).is_some() {
                self.move_on(lane);
            }
        }
    }

    pub(super) fn turn_away(&mut self, id: JobId, outcome: Outcome) {
        let lane = self.jobs[id].lane;
        self.turn_away_in_place(id, outcome);
        self.move_on(lane);
    }

    /// Leaves the lane as it is, for a caller that is about to queue a job in it.
    pub(super) fn turn_away_in_place(&mut self, id: JobId, outcome: Outcome) {
        let event = self.jobs[id].event.take();
        let receipt = self.remove(id);
        self.turned_away.push_back((event, receipt, outcome));
    }

    /// Takes the job out, and lets its lane move on.
    #[inline(always)]
    pub(super) fn finish(&mut self, id: JobId) -> Receipt {
        let lane = self.jobs[id].lane;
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
        let job = &mut self.jobs[id];
        let lane = &mut self.lanes[job.lane];
        lane.members -= 1;
        lane.stopping -= u32::from(job.stop.is_some());
        if let Some(options) = &mut job.transformer.options {
            if let Some(deadline) = options.standing.deadline {
                (self.gates).remove(&(deadline, job.number, Gate::Debounce(id)));
                self.timeouts.remove(&(deadline, job.number, id));
            }
            lane.sharing -= u32::from(job.phase == Phase::Sharing);
            self.left_seats.extend(options.standing.seat.take());
        }
        match job.phase {
            Phase::Sharing | Phase::Ready | Phase::Running | Phase::Ended => {
                lane.active.remove(&mut self.jobs, id);
            }
            Phase::Queued => lane.queued.remove(&mut self.jobs, id),
            Phase::Debouncing => lane.debouncing = NONE,
            Phase::Trailing => lane.trailing = NONE,
            Phase::Arriving => {}
        }
        self.jobs.remove(id).receipt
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
            sharing: 0,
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
